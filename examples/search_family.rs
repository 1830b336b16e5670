//! Sweeps a family, then finds its best member and proves that none is better, within a time limit.

use std::time::Duration;

use kutta::search::{Control, Grid, Objective, OptimizeOptions, Search, Sweep, SweepOptions};
use kutta::{Budget, ReadOptions, Source};

fn main() -> kutta::Result<()> {
    let family = Source::open("gerisch-weiner", &ReadOptions::new())?;

    let line = family.with(&ReadOptions::new().set("b2", "1/3")?.set("b3", "1/3")?)?;
    let options = SweepOptions::new(vec![Grid::new("gamma", "1/12", "1/3", 4)], &["ssp_coefficient"]);
    for row in Sweep::new(&line, &options)?.rows() {
        println!("gamma = {:.4}: {}", row.point[0], row.answers?[0]);
    }

    let mut options = OptimizeOptions::new(Objective::Maximize("ssp_coefficient".into()));
    options.prove = true;
    options.multistart.starts = Some(4);
    let search = Search::optimize(&family, &options)?;
    let best = Budget::with_time_limit(Duration::from_secs(600)).run(|| search.run(&Control::default()))?;
    for (name, value) in &best.parameters {
        println!("{name} = {value}");
    }
    let bound = best.bound.expect("a proof was asked for");
    assert_eq!((bound.upper, bound.is_attained), (2.0, Some(true)));
    println!("no member has more than {}", bound.upper);
    Ok(())
}
