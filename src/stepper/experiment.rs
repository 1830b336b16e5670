//! Measurements on runs: errors, observed orders and observed thresholds.

use std::collections::VecDeque;
use std::sync::OnceLock;

use serde_json::{Value as Json, json};

use super::driver::{Setup, Solution, Stepping, reference};
use super::problem::Problem;
use super::system::largest;
use crate::analysis::Analysis;
use crate::error::{Result, error};
use crate::format::json;
use crate::method::Scheme;

/// A solution counts as positive above this \[GW99, section 4.1\].
const POSITIVE: f64 = -1e-8;
/// Growth of the total variation below this share is rounding.
const VARIATION_NOISE: f64 = 1e-10;
/// Errors below this are rounding, or the reference's own.
const RESOLVED: f64 = 3e-12;
/// A step that changes the observed order by more than this, after a steadier one, has met rounding.
const UNSTEADY: f64 = 0.5;

/// A problem with its reference solution, which is computed when first needed.
pub(crate) struct Experiment {
    pub(crate) problem: Box<dyn Problem + Send>,
    reference: OnceLock<Option<Vec<f64>>>,
}

/// A run, with what was watched along the way.
pub(crate) struct Run {
    pub(crate) solution: Solution,
    lowest: f64,
    highest: f64,
    /// The largest share by which the total variation passed its earlier values.
    growth: Option<f64>,
}

/// The scaled 2-norm and the maximum norm of a difference.
fn distances(x: &[f64], y: &[f64]) -> [f64; 2] {
    let difference: Vec<f64> = x.iter().zip(y).map(|(x, y)| x - y).collect();
    [(difference.iter().map(|x| x * x).sum::<f64>() / x.len() as f64).sqrt(), largest(&difference)]
}

fn extremes(u: &[f64]) -> (f64, f64) {
    u.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), &x| {
        (if x < lo { x } else { lo }, if x > hi { x } else { hi })
    })
}

impl Run {
    fn keeps(&self, is_variation: bool) -> bool {
        self.solution.failure.is_none()
            && if is_variation { self.growth <= Some(VARIATION_NOISE) } else { self.lowest > POSITIVE }
    }
}

impl Experiment {
    pub(crate) fn new(problem: Box<dyn Problem + Send>, with_reference: bool) -> Self {
        Self { problem, reference: if with_reference { OnceLock::new() } else { None.into() } }
    }

    pub(crate) fn reference(&self) -> Option<&[f64]> {
        self.reference.get_or_init(|| reference(&*self.problem)).as_deref()
    }

    /// Also shows each step to `observe`, until that returns false.
    pub(crate) fn run(
        &self,
        setup: &Setup,
        stepping: Stepping,
        observe: &mut dyn FnMut(f64, &[f64]) -> bool,
    ) -> Result<Run> {
        // A k-step method promises no more than the largest of its last k values.
        let memory = if let Scheme::Multistep(method) = &setup.method.scheme { method.steps() } else { 1 };
        let (mut lowest, mut highest, mut growth, mut recent) =
            (f64::INFINITY, f64::NEG_INFINITY, None, VecDeque::new());
        let solution = setup.run(&*self.problem, stepping, &mut |t, u| {
            let (lo, hi) = extremes(u);
            (lowest, highest) = (lowest.min(lo), highest.max(hi));
            if let Some(variation) = self.problem.total_variation(u) {
                let before = recent.iter().copied().reduce(f64::max).unwrap_or(variation);
                growth = Some(((variation - before) / before.max(1.0)).max(growth.unwrap_or(0.0)));
                recent.push_front(variation);
                recent.truncate(memory);
            }
            observe(t, u)
        })?;
        Ok(Run { solution, lowest, highest, growth })
    }

    /// The time error in the scaled 2-norm and the maximum norm.
    pub(crate) fn time_errors(&self, solution: &Solution) -> Option<[f64; 2]> {
        solution.failure.is_none().then(|| Some(distances(&solution.values, self.reference()?)))?
    }

    /// The fields of `run --json`. What was not measured is null.
    pub(crate) fn summary(&self, run: &Run) -> Json {
        let Solution { values, time, steps, work, failure } = &run.solution;
        let finished = Some(values).filter(|_| failure.is_none());
        let (time_errors, ends) = (self.time_errors(&run.solution), finished.map(|values| extremes(values)));
        let full_errors = finished.and_then(|values| Some(distances(values, &self.problem.continuous(*time)?)));
        json!({
            "steps": steps, "time": time,
            "time_error_l2": time_errors.map(|e| json::number(e[0])), "time_error_max": time_errors.map(|e| json::number(e[1])),
            "full_error_l2": full_errors.map(|e| json::number(e[0])), "full_error_max": full_errors.map(|e| json::number(e[1])),
            "min": ends.map(|ends| ends.0), "max": ends.map(|ends| ends.1),
            "min_over_time": json::number(run.lowest), "max_over_time": json::number(run.highest),
            "total_variation": finished.and_then(|values| self.problem.total_variation(values)).map(json::number),
            "total_variation_growth": run.growth.map(json::number),
            "work": {"evaluations": work.evaluations, "jacobians": work.jacobians, "factorisations": work.factorisations,
                "solves": work.solves, "rejected_steps": work.rejected_steps},
            "failure": run.solution.fault().map(|message| json!({"step": steps + 1, "message": message})),
        })
    }

    /// Runs with `steps`, twice as many, and so on, each with its time error.
    pub(crate) fn refinements(&self, setup: &Setup, steps: usize, levels: u32) -> Result<Vec<(Solution, Option<f64>)>> {
        self.reference().ok_or_else(|| error!("there is no reference solution to measure errors against"))?;
        let level = |k: u32| {
            let solution = setup.run(
                &*self.problem,
                Stepping::Constant(steps.saturating_mul(1usize << k), self.problem.end_time()),
                &mut |_, _| true,
            )?;
            let error = self.time_errors(&solution).map(|errors| errors[0]);
            Ok((solution, error))
        };
        (0..levels).map(level).collect()
    }

    /// The observed order, from the finest pair of runs that doubles resolve, beside the proved one.
    pub(crate) fn convergence(&self, setup: &Setup, steps: usize) -> Result<Json> {
        let runs = self.refinements(setup, steps, 5)?;
        let order = |k: usize| Some((runs[k.checked_sub(1)?].1? / runs[k].1.filter(|&error| error > RESOLVED)?).log2());
        let orders: Vec<f64> = (0..runs.len()).filter_map(order).collect();
        let is_near_rounding = runs.iter().filter_map(|run| run.1).any(|error| error < 100.0 * RESOLVED);
        let observed = match orders[..] {
            [.., first, second, last]
                if is_near_rounding && (second - first).abs() < UNSTEADY && (last - second).abs() > UNSTEADY =>
            {
                Some(second)
            }
            _ => orders.last().copied(),
        };
        let row =
            |k: usize| json!({"steps": steps << k, "time_error_l2": runs[k].1.map(json::number), "order": order(k)});
        let methods = [Some(&setup.method), setup.splitting.as_ref()].into_iter().flatten();
        let proved =
            methods.map(|method| Analysis::new(method).order().order).chain(setup.splitting.iter().map(|_| 2)).min();
        Ok(
            json!({"runs": (0..runs.len()).map(row).collect::<Json>(), "observed_order": observed, "proved_order": proved}),
        )
    }

    /// The largest steps that kept positivity and the total variation, beside the guaranteed one.
    ///
    /// Steps grow by a tenth until one fails, and bisection follows, so larger steps may work again.
    pub(crate) fn thresholds(&self, setup: &Setup) -> Result<Json> {
        let euler = self
            .problem
            .forward_euler_step()
            .ok_or_else(|| error!("this problem has no forward Euler step to compare with"))?;
        let end = self.problem.end_time();
        let largest_step = |is_variation: bool| -> Result<Json> {
            let keeps = |h: f64| {
                let steps = (end / h).ceil().max(setup.method.scheme.size().min(8) as f64);
                Ok(self
                    .run(setup, Stepping::Constant(steps as usize, steps * h), &mut |_, u| {
                        is_variation || extremes(u).0 > POSITIVE
                    })?
                    .keeps(is_variation))
            };
            let (mut lo, mut hi) = (0.0, euler / 8.0);
            while keeps(hi)? {
                (lo, hi) = (hi, hi * 1.1);
                if lo > end {
                    return Ok(json::number(f64::INFINITY));
                }
            }
            while hi - lo > 1e-3 * hi && hi > euler / 64.0 {
                let middle = (lo + hi) / 2.0;
                *if keeps(middle)? { &mut lo } else { &mut hi } = middle;
            }
            Ok(lo.into())
        };
        let coefficient =
            Analysis::new(&setup.method).property("ssp_coefficient")?.to_f64().filter(|_| setup.splitting.is_none());
        let has_variation = self.problem.total_variation(&self.problem.initial()).is_some();
        Ok(json!({
            "forward_euler_step": euler,
            "guaranteed_step": coefficient.map(|c| json::number(c * euler)),
            "positivity_step": largest_step(false)?,
            "total_variation_step": has_variation.then(|| largest_step(true)).transpose()?,
        }))
    }
}
