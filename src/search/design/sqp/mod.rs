//! Sequential quadratic programming for `max r` subject to `c(x) = 0` and `x ≥ 0`, where `r` is the last unknown.
//! It finds a local maximum, in floats.
//!
//! The Hessian is a multiple of the identity that adapts like a trust region. Each quadratic program is
//! then a projection, whose dual has one unknown for each equation and takes a few Newton steps. That
//! costs microseconds, where a dense quasi-Newton subproblem in all the unknowns costs milliseconds.

mod projection;

use projection::{Projector, norm};

use super::shu_osher_equations::{Equations, Linearisation};

/// Residuals below this count as zero. It is a few thousand rounding errors of terms of size 1.
const FEASIBLE: f64 = 1e-12;
/// The least regularisation of a projection. It keeps the dual regular where the linearised equations have no solution.
const LEAST_DAMPING: f64 = 1e-10;

/// The Levenberg–Marquardt steps after which a start is given up.
const FEASIBILITY_STEPS: usize = 100;
/// The damping is divided by the first after a step that lowers the residuals, and multiplied by the second otherwise.
const DAMPING_DECREASE: f64 = 5.0;
const DAMPING_INCREASE: f64 = 8.0;
/// Newton steps that do not shrink the residuals by this factor began too far from the constraints.
const CONTRACTION: f64 = 0.5;

/// The ascent steps after which the best point so far is returned.
const ASCENT_STEPS: usize = 600;
/// The step size is the inverse of the Hessian's multiple. The weights lie in `[0, 1]`, so it starts small.
const FIRST_STEP_SIZE: f64 = 0.1;
const LARGEST_STEP_SIZE: f64 = 1e3;
/// The ratio test of a trust region: a step is taken if it gains the first share of what the linearisation predicts,
/// and the step size grows if it gains the second.
const ACCEPTABLE_GAIN: f64 = 0.1;
const GOOD_GAIN: f64 = 0.6;
const STEP_INCREASE: f64 = 2.5;
const STEP_DECREASE: f64 = 4.0;
/// A predicted gain below this share of `r` is rounding noise: the point is stationary.
const STATIONARY: f64 = 1e-13;
/// The ascent also ends when `STALL_STEPS` steps gain less than `STALL_GAIN` together.
const STALL_STEPS: usize = 20;
const STALL_GAIN: f64 = 1e-10;

pub(super) struct Solver<'a> {
    equations: &'a Equations,
    linearisation: Linearisation,
    projector: Projector,
}

impl<'a> Solver<'a> {
    pub(super) fn new(equations: &'a Equations) -> Self {
        Self { equations, linearisation: equations.linearisation(), projector: Projector::new(equations.count()) }
    }

    /// A local maximum from `start`; `None` if no feasible point is reached. Every iterate is feasible.
    pub(super) fn maximise(&mut self, start: Vec<f64>) -> Option<Vec<f64>> {
        let r = start.len() - 1;
        let mut x = self.find_feasible(start)?;
        let mut step_size = FIRST_STEP_SIZE;
        let mut dual_variables = vec![0.0; self.equations.count()];
        let mut earlier_r = x[r];
        for step in 1..=ASCENT_STEPS {
            self.linearise(&x);
            // The multipliers of the projection are the dual variables times the step size.
            let mut multipliers: Vec<f64> = dual_variables.iter().map(|dual| dual * step_size).collect();
            let trial = self.projector.project(&self.linearisation, &x, step_size, LEAST_DAMPING, &mut multipliers);
            dual_variables = multipliers.iter().map(|multiplier| multiplier / step_size).collect();

            let predicted_gain = trial[r] - x[r];
            if predicted_gain < STATIONARY * x[r] {
                break;
            }
            match self.restore_feasibility(trial) {
                Some(next) if next[r] - x[r] > ACCEPTABLE_GAIN * predicted_gain => {
                    if next[r] - x[r] > GOOD_GAIN * predicted_gain {
                        step_size = (step_size * STEP_INCREASE).min(LARGEST_STEP_SIZE);
                    }
                    x = next;
                }
                _ => step_size /= STEP_DECREASE,
            }
            if step % STALL_STEPS == 0 {
                if x[r] - earlier_r < STALL_GAIN {
                    break;
                }
                earlier_r = x[r];
            }
        }
        Some(x)
    }

    /// From anywhere to a feasible point, by Levenberg–Marquardt steps.
    fn find_feasible(&mut self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        let mut residual = self.residual_norm(&x);
        let mut damping = 1.0;
        for _ in 0..FEASIBILITY_STEPS {
            if residual < FEASIBLE {
                return Some(x);
            }
            self.linearise(&x);
            let trial = self.newton_step(&x, damping);
            let trial_residual = self.residual_norm(&trial);
            if trial_residual < residual {
                x = trial;
                residual = trial_residual;
                damping = (damping / DAMPING_DECREASE).max(LEAST_DAMPING);
            } else {
                damping *= DAMPING_INCREASE;
            }
        }
        None
    }

    /// From nearby back to a feasible point, by Newton steps. `None` as soon as they do not contract.
    fn restore_feasibility(&mut self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        let mut previous = f64::INFINITY;
        loop {
            let residual = self.residual_norm(&x);
            if residual < FEASIBLE {
                return Some(x);
            }
            if residual >= CONTRACTION * previous {
                return None;
            }
            previous = residual;
            self.equations.differentiate(&x, &mut self.linearisation);
            x = self.newton_step(&x, LEAST_DAMPING);
        }
    }

    /// The `y ≥ 0` that minimises `|c + J(y - x)|² + damping · |y - x|²`. The equations must be linearised at `x`.
    fn newton_step(&mut self, x: &[f64], damping: f64) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.equations.count()];
        self.projector.project(&self.linearisation, x, 0.0, damping, &mut multipliers)
    }

    /// `|c(x)|`, or infinity where the equations are not defined.
    fn residual_norm(&mut self, x: &[f64]) -> f64 {
        self.equations.evaluate(x, &mut self.linearisation);
        let residual = norm(&self.linearisation.residuals);
        if residual.is_finite() { residual } else { f64::INFINITY }
    }

    fn linearise(&mut self, x: &[f64]) {
        self.equations.evaluate(x, &mut self.linearisation);
        self.equations.differentiate(x, &mut self.linearisation);
    }
}
