//! Step size control, and Strang splitting \[GW99, equation 2 and section 4.2\].

use super::problem::Term;
use super::system::{Failure, Step, Stepper, System};

/// A step with a measure of its error.
pub(super) trait Controlled {
    /// Takes the step. With a tolerance it returns the factor by which the step could have been
    /// longer, which is below 1 if it has to be rejected.
    fn attempt(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64], tolerance: Option<f64>) -> Step<f64>;
}

/// Estimates its error by an embedded method, or else by Richardson's comparison with two half steps.
pub(super) struct Estimating {
    pub(super) stepper: Box<dyn Stepper>,
    /// Of the embedded method, if there is one.
    pub(super) order: usize,
    pub(super) coarse: Vec<f64>,
}

impl Controlled for Estimating {
    fn attempt(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64], tolerance: Option<f64>) -> Step<f64> {
        let Some(tolerance) = tolerance else { return self.stepper.step(system, t, h, u).map(|()| 1.0) };
        if self.stepper.estimate().is_some() {
            self.stepper.step(system, t, h, u)?;
        } else {
            u.clone_into(&mut self.coarse);
            self.stepper.step(system, t, h, &mut self.coarse)?;
            [t, t + h / 2.0].into_iter().try_for_each(|t| self.stepper.step(system, t, h / 2.0, u))?;
            let scale = 2f64.powi(self.order.max(1) as i32) - 1.0;
            self.coarse.iter_mut().zip(&*u).for_each(|(coarse, fine)| *coarse = (fine - *coarse) / scale);
        }
        let errors = self.stepper.estimate().unwrap_or(&self.coarse).iter().zip(&*u);
        let mean_square =
            errors.map(|(error, u)| (error / (tolerance * (1.0 + u.abs()))).powi(2)).sum::<f64>() / u.len() as f64;
        Ok(if mean_square.is_nan() { 0.0 } else { mean_square.powf(-0.5 / (self.order + 1) as f64) })
    }
}

/// Half a step of the explicit term, a step of the implicit one, and the other half.
pub(super) struct Strang(pub(super) [Estimating; 2]);

impl Controlled for Strang {
    fn attempt(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64], tolerance: Option<f64>) -> Step<f64> {
        let mut room = Ok(f64::INFINITY);
        for (term, t, h) in
            [(Term::Explicit, t, h / 2.0), (Term::Implicit, t, h), (Term::Explicit, t + h / 2.0, h / 2.0)]
        {
            system.focus = Some(term);
            if let Ok(so_far @ 1.0..) = room {
                room = self.0[term as usize].attempt(system, t, h, u, tolerance).map(|room| room.min(so_far));
            }
        }
        system.focus = None;
        room
    }
}

/// Integrates over a span with steps chosen for a tolerance.
pub(super) struct Adaptive {
    pub(super) method: Box<dyn Controlled>,
    pub(super) tolerance: f64,
    /// The attempts that are left.
    pub(super) attempts: u64,
}

impl Adaptive {
    /// Shows each accepted step to `observe`, which can end the run by returning a failure.
    pub(super) fn run(
        &mut self,
        system: &mut System,
        (mut t, end): (f64, f64),
        u: &mut [f64],
        mut observe: impl FnMut(f64, &[f64]) -> Step,
    ) -> Step {
        let (mut h, mut trial) = ((end - t) * 1e-3, u.to_vec());
        while t < end {
            self.attempts = self.attempts.checked_sub(1).filter(|_| t + h > t).ok_or(Failure::StepTooSmall)?;
            let next = if t + 1.01 * h >= end { end } else { t + h };
            trial.copy_from_slice(u);
            let room = match self.method.attempt(system, t, next - t, &mut trial, Some(self.tolerance)) {
                Err(Failure::Newton | Failure::Singular) => 0.0,
                outcome => outcome?,
            };
            h = (next - t) * (0.85 * room).clamp(0.2, 3.0);
            if room >= 1.0 {
                t = next;
                u.copy_from_slice(&trial);
                observe(t, u)?;
            } else {
                system.work.rejected_steps += 1;
            }
        }
        Ok(())
    }
}
