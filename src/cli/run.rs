//! `kutta run`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value as Json, json};

use super::{Exit, MethodArgument, check_output, emit};
use crate::error::{Result, error};
use crate::format::source::{load, parse_setting};
use crate::format::{json, report};
use crate::method::Method;
use crate::stepper::experiment::Experiment;
use crate::stepper::problems::{self, Settings};
use crate::stepper::{Setup, Stepping};

/// Run a method on a test problem in floating point
#[derive(Args)]
#[command(after_help = "\
Examples:
  kutta run rk32 --problem advection-block --steps 20
  kutta run rk32 --problem burgers --find-threshold
  kutta run bdf:3 --problem heat --steps 10 --convergence")]
pub(super) struct Run {
    #[command(flatten)]
    method: MethodArgument,
    #[command(flatten)]
    options: RunOptions,
    /// Write the solution to this file as CSV
    #[arg(short, long, alias = "csv", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(crate) struct RunOptions {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Also halve the step four times, and set the observed order beside the proved one
    #[arg(long, conflicts_with = "tolerance")]
    convergence: bool,
    /// Also find the largest steps that keep positivity and the total variation
    #[arg(long)]
    find_threshold: bool,
}

#[derive(Args)]
pub(super) struct ProblemOptions {
    /// A built-in problem (see `kutta list`) or a problem file
    #[arg(long, value_name = "NAME")]
    pub(super) problem: Option<String>,
    /// The number of equal steps; a picture takes a list [default: 100]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) steps: Vec<u32>,
    /// Choose the steps for this local error instead; a picture takes a list
    #[arg(long, value_name = "TOL", value_delimiter = ',', conflicts_with = "steps")]
    pub(super) tolerance: Vec<f64>,
    /// The cells of the grid, along each side in two dimensions
    #[arg(long, value_name = "N")]
    cells: Option<usize>,
    /// The end time
    #[arg(long, value_name = "T")]
    end: Option<f64>,
    /// Give a parameter of the problem a value
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// The one-step method that starts a multistep method [default: an accurate solution]
    #[arg(long, value_name = "METHOD")]
    start: Option<PathBuf>,
    /// Use Strang splitting, with this method for the stiff term
    #[arg(long, value_name = "METHOD")]
    splitting: Option<PathBuf>,
    /// Skip the reference solution, and so the time errors
    #[arg(long)]
    no_reference: bool,
}

impl ProblemOptions {
    pub(super) fn experiment(&self) -> Result<Experiment> {
        let name =
            self.problem.as_ref().ok_or_else(|| error!("--problem is missing").suggesting("", problems::NAMES))?;
        let parameters = self
            .param
            .iter()
            .map(|text| match parse_setting(text)? {
                (name, value) if value.to_f64().is_finite() => Ok((name, value.to_f64())),
                _ => Err(error!("`{text}` lies beyond the range of floating point")),
            })
            .collect::<Result<_>>()?;
        Ok(Experiment::new(
            problems::open(name, &Settings { cells: self.cells, end_time: self.end, parameters })?,
            !self.no_reference,
        ))
    }

    pub(super) fn setup(&self, method: &Method) -> Result<Setup> {
        Ok(Setup {
            method: method.clone(),
            start: self.start.as_ref().map(load).transpose()?,
            splitting: self.splitting.as_ref().map(load).transpose()?,
        })
    }

    pub(super) fn steppings(&self, experiment: &Experiment, default: &[u32]) -> Result<Vec<Stepping>> {
        if !self.tolerance.iter().all(|tolerance| (1e-15..1.0).contains(tolerance)) {
            return Err(error!("a tolerance must lie between 1e-15 and 1"));
        }
        let counts = if self.steps.is_empty() && self.tolerance.is_empty() { default } else { &self.steps };
        let constant = counts.iter().map(|&steps| Stepping::Constant(steps as usize, experiment.problem.end_time()));
        Ok(constant.chain(self.tolerance.iter().copied().map(Stepping::Tolerance)).collect())
    }
}

impl RunOptions {
    /// The object that `--json` prints, the places of the unknowns if they have any, and the solution.
    pub(crate) fn execute(&self, method: &Method) -> Result<(Json, Option<Vec<f64>>, Vec<f64>)> {
        let (experiment, setup) = (self.problem.experiment()?, self.problem.setup(method)?);
        let [stepping] = self.problem.steppings(&experiment, &[100])?[..] else {
            return Err(error!("a run takes one number of steps, or one tolerance"));
        };
        let run = experiment.run(&setup, stepping, &mut |_, _| true)?;
        let mut object = json!({"format": json::FORMAT, "name": method.name, "problem": self.problem.problem, "status": "numerical"});
        experiment.summary(&run).as_object().into_iter().flatten().for_each(|(key, value)| object[key] = value.clone());
        if let (true, Stepping::Constant(steps, _)) = (self.convergence, stepping) {
            object["convergence"] = experiment.convergence(&setup, steps)?;
        }
        if self.find_threshold {
            object["threshold"] = experiment.thresholds(&setup)?;
        }
        Ok((object, experiment.problem.positions(), run.solution.values))
    }
}

impl Run {
    pub(super) fn run(self) -> Result<Exit> {
        check_output(self.output.as_deref())?;
        let (object, positions, values) = self.options.execute(&self.method.open()?.method()?)?;
        let has_failed = !object["failure"].is_null();
        if let Some(path) = self.output.as_ref().filter(|_| !has_failed) {
            let mut table = format!("{},u\n", if positions.is_some() { "x" } else { "unknown" });
            for (i, u) in values.iter().enumerate() {
                let _ =
                    writeln!(table, "{},{u:?}", positions.as_ref().map_or((i + 1) as f64, |positions| positions[i]));
            }
            emit(Some(path), &table)?;
        }
        emit(None, &if self.json { json::text(&object) } else { text(&object) })?;
        Ok(if has_failed { Exit::Refuted } else { Exit::Success })
    }
}

fn shown(value: &Json) -> String {
    match (value.as_u64(), value.as_f64()) {
        (Some(count), _) => count.to_string(),
        (_, Some(x)) => crate::number::decimal::trimmed(&crate::number::rational::from_f64(x), 4),
        _ => report::printable(value.as_str().unwrap_or("none")),
    }
}

fn text(run: &Json) -> String {
    let mut rows = Vec::new();
    let mut add = |label: &str, value: &Json, remark: String| {
        rows.extend((!value.is_null()).then(|| (label.to_string(), (shown(value), remark))))
    };
    add("failure", &run["failure"]["message"], String::new());
    add("time error", &run["time_error_l2"], format!("at most {}", shown(&run["time_error_max"])));
    add("error against the PDE", &run["full_error_l2"], format!("at most {}", shown(&run["full_error_max"])));
    add("minimum", &run["min"], format!("{} over all steps", shown(&run["min_over_time"])));
    add("maximum", &run["max"], format!("{} over all steps", shown(&run["max_over_time"])));
    add(
        "total variation",
        &run["total_variation"],
        format!("largest growth in a step {}", shown(&run["total_variation_growth"])),
    );
    let work = run["work"].as_object().into_iter().flatten().skip(1).filter(|(_, count)| **count != 0);
    add(
        "evaluations",
        &run["work"]["evaluations"],
        work.map(|(key, count)| format!("{count} {}", key.replace('_', " "))).collect::<Vec<_>>().join(", "),
    );
    let convergence = &run["convergence"];
    for level in convergence["runs"].as_array().into_iter().flatten() {
        let order = level["order"].as_f64().map_or_else(String::new, |order| format!("order {order:.2}"));
        add(&format!("with {} steps", level["steps"]), &level["time_error_l2"], order);
    }
    add(
        "proved order",
        &convergence["proved_order"],
        format!(
            "observed {}",
            convergence["observed_order"].as_f64().map_or("none".into(), |order| format!("{order:.2}"))
        ),
    );
    let threshold = &run["threshold"];
    for (label, key) in [
        ("guaranteed step", "guaranteed_step"),
        ("positive up to", "positivity_step"),
        ("variation kept up to", "total_variation_step"),
    ] {
        let ratio = threshold[key].as_f64().zip(threshold["forward_euler_step"].as_f64());
        add(
            label,
            &threshold[key],
            ratio.map_or_else(String::new, |(step, euler)| format!("{:.2} forward Euler steps", step / euler)),
        );
    }
    let [name, problem, steps, time] = ["name", "problem", "steps", "time"].map(|key| shown(&run[key]));
    format!("{name} on {problem}   {steps} steps to t = {time}, in floating point\n\n{}", report::columns(&rows))
}
