//! Pictures of runs: solutions, convergence, and work against precision.

use super::chart::{Chart, Point, Style};
use crate::analysis::Analysis;
use crate::error::Result;
use crate::stepper::Setup;
use crate::stepper::experiment::{Experiment, Steps};

/// A history is cut off where it passes this size, so that what came before stays visible.
const EXPLODED: f64 = 1e3;

/// The solution over space at the end time. Without a grid: over time, or in the plane for two unknowns.
pub(super) fn solution(experiment: &Experiment, setups: &[Setup], choices: &[Steps]) -> Result<Chart> {
    let (problem, title) = (&experiment.problem, &experiment.name);
    let (n, end) = (problem.initial().len(), problem.end_time());
    let positions = problem.positions().or_else(|| (n > 8).then(|| (1..=n).map(|i| i as f64).collect()));
    let mut chart = match (&positions, n) {
        (Some(_), _) => Chart::new(
            format!("{title} at t = {end}"),
            if problem.positions().is_some() { "x" } else { "unknown" },
            "u",
        ),
        (None, 2) => Chart::new(title, "u1", "u2"),
        _ => Chart::new(title, "t", if n == 1 { "u" } else { "u1" }),
    };
    let trace = |t: f64, u: &[f64]| if n == 2 { (u[0], u[1]) } else { (t, u[0]) };
    let profile = |u: &[f64]| positions.iter().flatten().copied().zip(u.iter().copied()).collect::<Vec<Point>>();
    let exact_history =
        || (0..=2000).map(|k| end * f64::from(k) / 2000.0).map(|t| Some(trace(t, &problem.exact(t)?))).collect();
    let guide: Option<Vec<Point>> =
        if positions.is_some() { experiment.reference().map(profile) } else { exact_history() };
    guide.into_iter().for_each(|guide| chart.add(Some("reference".into()), Style::Guide(0), vec![guide]));
    for (k, (setup, &steps)) in
        setups.iter().flat_map(|setup| choices.iter().map(move |steps| (setup, steps))).enumerate()
    {
        let mut history = Vec::new();
        let run = experiment.watch(setup, experiment.stepping(steps)?, &mut |t, u| {
            history.extend(positions.is_none().then(|| trace(t, u)).filter(|(_, y)| y.abs() < EXPLODED));
            true
        })?;
        let (name, solution) = (&setup.method.name, run.solution);
        let label = match steps {
            _ if solution.failure.is_some() => format!("{name}, fails in step {}", solution.steps + 1),
            Steps::Equal(steps) => format!("{name}, {steps} steps"),
            Steps::Tolerance(_) => format!("{name}, {} adaptive steps", solution.steps),
        };
        let style = if (1..=60).contains(&history.len()) { Style::Marked(k) } else { Style::Line(k) };
        chart.add(
            Some(label),
            style,
            vec![if positions.is_some() && solution.failure.is_none() { profile(&solution.values) } else { history }],
        );
    }
    Ok(chart)
}

/// The time error against the step, with a line of the proved slope below each method.
pub(super) fn convergence(experiment: &Experiment, setups: &[Setup], steps: usize) -> Result<Chart> {
    let mut chart = Chart { is_logarithmic: true, ..Chart::new(&experiment.name, "step size", "time error") };
    for (k, setup) in setups.iter().enumerate() {
        let runs = experiment.refinements(setup, steps, 6)?;
        let points: Vec<Point> = runs
            .iter()
            .filter_map(|run| Some((experiment.problem.end_time() / run.steps as f64, run.time_error?)))
            .collect();
        let order = Analysis::new(&setup.method).order().order;
        chart.add(Some(setup.method.name.clone()), Style::Marked(k), vec![points.clone()]);
        if let [.., (coarse, error), _, (fine, _)] = points[..] {
            let slope = vec![(coarse, error / 3.0), (fine, error / 3.0 * (fine / coarse).powi(order as i32))];
            chart.add(Some(format!("slope {order}")), Style::Guide(k), vec![slope]);
        }
    }
    Ok(chart)
}

/// The time error against the evaluations of the right-hand side, one point for each choice of steps.
pub(super) fn work_precision(experiment: &Experiment, setups: &[Setup], choices: &[Steps]) -> Result<Chart> {
    let mut chart = Chart { is_logarithmic: true, ..Chart::new(&experiment.name, "evaluations", "time error") };
    for (k, setup) in setups.iter().enumerate() {
        let point = |&steps| {
            let solution = setup.run(&*experiment.problem, experiment.stepping(steps)?, &mut |_, _| true)?;
            Ok((solution.evaluations() as f64, experiment.time_error(&solution).map_or(f64::NAN, |error| error.l2)))
        };
        chart.add(
            Some(setup.method.name.clone()),
            Style::Marked(k),
            vec![choices.iter().map(point).collect::<Result<_>>()?],
        );
    }
    Ok(chart)
}
