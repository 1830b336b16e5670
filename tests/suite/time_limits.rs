//! `--time-limit` and budgets: work that would take hours ends with what it has.

use std::fs;
use std::time::Duration;

use kutta::Budget;
use kutta::search::{Control, Design, Goal, Search};

use crate::support::*;

fn line(words: &str) -> Run {
    kutta(&words.split(' ').collect::<Vec<_>>())
}

#[test]
fn what_runs_out_is_undecided() {
    let report = line("analyze rk4 --only stages,internal_amplification --json --time-limit 0");
    let properties = &report.json()["properties"];
    assert_eq!((report.status, &properties["stages"]["value"]), (0, &4.into()));
    assert_eq!(properties["internal_amplification"]["status"], "undecided");
    let report = line("check rk4 --claim internal_amplification>=0 --time-limit 0");
    assert!(report.status == 1 && report.stdout.contains("cannot be decided: the time limit was reached"));
    line("analyze rk4 --time-limit=-1").refused(&["seconds"]);
    assert_eq!(line("analyze rk4 --time-limit 1000").ok(), line("analyze rk4").ok());
}

#[test]
fn work_without_a_partial_result_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for words in [
        "run rk4 --problem oscillator --steps 4000000000 -o out.csv",
        "plot solution rk4 --problem burgers --steps 4000000000 -o out.svg",
        "design ssp-multistep --steps 100 --order 20 --implicit --downwind -o out.toml",
    ] {
        let words: Vec<&str> = words.split(' ').chain(["--time-limit", "0.05"]).collect();
        let run = run_in(folder.path(), &words, b"");
        assert!(run.status == 124 && run.stderr.contains("the time limit was reached"), "{words:?}: {}", run.stderr);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_sweep_that_is_cut_resumes_to_the_same_table() {
    let folder = tempfile::tempdir().unwrap();
    let sweep = "sweep two-step --grid eta=0:3/2:300 --show starting_threshold,a_stable --exact --json";
    let run = |more: &str| run_in(folder.path(), &format!("{sweep}{more}").split(' ').collect::<Vec<_>>(), b"");
    for limit in ["0.02", "0.05", "0.1"] {
        let cut = run(&format!(" --checkpoint state --time-limit {limit}"));
        assert!(!cut.stdout.contains("time limit") && [0, 124].contains(&cut.status));
    }
    assert_eq!(run(" --checkpoint state").ok(), run("").ok());
}

#[test]
fn a_cancelled_search_gives_its_best_so_far() {
    let mut design = Design::new(Goal::SspRungeKutta, 4, 3);
    design.multistart.starts = Some(u64::MAX);
    let (search, budget) = (Search::design(&design).unwrap(), Budget::unlimited());
    let cancel = |done, _| {
        if done == 20 {
            budget.cancel();
        }
    };
    let mut control = Control::default();
    control.progress = Some(&cancel);
    let best = budget.run(|| search.run(&control)).unwrap();
    assert_eq!(best.answer("ssp_coefficient").unwrap().to_f64(), Some(2.0));
    let none = Budget::with_time_limit(Duration::ZERO).run(|| search.run(&Control::default()));
    assert!(none.unwrap_err().is_out_of_budget());
}

/// Runs `job` again and again, each time cancelled from another thread once it has done more work.
fn cut_at_many_points<T>(job: impl Fn() -> kutta::Result<T>) -> Vec<T> {
    const CUTS: u64 = 24;
    let whole = kutta::Budget::unlimited();
    whole.run(&job).unwrap();
    let cut = |work: u64| {
        let budget = kutta::Budget::unlimited();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while budget.work() < work && !budget.is_cancelled() {
                    std::thread::yield_now();
                }
                budget.cancel();
            });
            let result = budget.run(&job).ok();
            budget.cancel();
            result
        })
    };
    (0..=CUTS).filter_map(|k| cut(whole.work() * k / CUTS)).collect()
}

#[test]
fn a_check_that_is_cut_short_passes_no_false_claim() {
    // The angle of BDF6 is 17.8398 degrees to four places, and below 17.84.
    let method = kutta::load("bdf:6").unwrap().with_digits(16).unwrap();
    let reports = cut_at_many_points(|| method.check(&["stability_angle>=17.84"]));
    assert!(!reports.is_empty() && reports.iter().all(|report| !report.passed()));
}

#[test]
fn a_diagnosis_that_is_cut_short_says_so() {
    // The classical method, but for its last weight.
    let text = "kind = 'runge-kutta'\nA = [[], ['1/2'], [0, '1/2'], [0, 0, 1]]\nb = ['1/6', '1/3', '1/3', '1/5']";
    let method = kutta::Method::from_toml(text).unwrap();
    for report in cut_at_many_points(|| method.check(&["order=4"])) {
        let text = report.to_string();
        assert!(text.contains("suspect: b[4]") || text.contains("the work was interrupted"), "{text}");
    }
}
