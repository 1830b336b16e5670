//! Problems with one or two unknowns.

use crate::stepper::{Problem, Term};

#[derive(Clone, Copy)]
pub(super) enum Small {
    /// `u′ = λ(u - g) + g′` with `g = sin(t + 1)`.
    ProtheroRobinson(f64),
    /// Example 3.1 of the notes on implicit methods, and their equations 3.17 and 3.18.
    Ignition,
    Oscillator,
    StiffCosine,
}

/// A problem with its end time.
impl Problem for (Small, f64) {
    fn initial(&self) -> Vec<f64> {
        self.exact(0.0).unwrap_or_else(|| vec![0.01])
    }

    fn end_time(&self) -> f64 {
        self.1
    }

    fn rhs(&self, t: f64, u: &[f64], slope: &mut [f64]) {
        let mut stiff = [0.0; 2];
        self.term(Term::Implicit, t, u, &mut stiff[..u.len()]);
        self.term(Term::Explicit, t, u, slope);
        slope.iter_mut().zip(stiff).for_each(|(slope, stiff)| *slope += stiff);
    }

    fn term(&self, term: Term, t: f64, u: &[f64], slope: &mut [f64]) {
        slope.fill(0.0);
        match (self.0, term) {
            (Small::ProtheroRobinson(_), Term::Explicit) => slope[0] = (t + 1.0).cos(),
            (Small::ProtheroRobinson(lambda), Term::Implicit) => slope[0] = lambda * (u[0] - (t + 1.0).sin()),
            (Small::Ignition, Term::Implicit) => slope[0] = 500.0 * u[0] * u[0] * (1.0 - u[0]),
            (Small::Oscillator, Term::Explicit) => slope[0] = u[1],
            (Small::Oscillator, Term::Implicit) => slope[1] = -u[0],
            (Small::StiffCosine, Term::Implicit) => slope[0] = -2000.0 * (u[0] - t.cos()),
            _ => {}
        }
    }

    fn exact(&self, t: f64) -> Option<Vec<f64>> {
        match self.0 {
            Small::ProtheroRobinson(_) => Some(vec![(t + 1.0).sin()]),
            Small::Ignition => None,
            Small::Oscillator => Some(vec![t.cos(), -t.sin()]),
            Small::StiffCosine => Some(vec![(4e6 * (t.cos() - (-2000.0 * t).exp()) + 2000.0 * t.sin()) / (4e6 + 1.0)]),
        }
    }
}
