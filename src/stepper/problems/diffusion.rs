//! The heat equation and Fisher's equation, by second-order differences.

use std::f64::consts::PI;

use super::{conservation, variation};
use crate::stepper::{Problem, Term};

/// `uₜ = ε uₓₓ + γ u(1 - u²)` on `(0, 6)` \[HR03, Example 1.3\].
const EPSILON: f64 = 0.01;
const GAMMA: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Diffusion {
    /// `uₜ = uₓₓ` on `(0, 1)` with zero at both ends, from a sine or a block.
    Sine,
    Block,
    /// On cell centres, with no flux through the ends.
    Fisher,
}

pub(super) struct Grid {
    equation: Diffusion,
    places: Vec<f64>,
    /// The diffusion coefficient over `Δx²`.
    rate: f64,
    end: f64,
}

impl Diffusion {
    pub(super) fn on(self, cells: usize, end: f64) -> Grid {
        let n = cells as f64;
        let (places, rate) = match self {
            Self::Fisher => ((0..cells).map(|i| 6.0 * (i as f64 + 0.5) / n).collect(), EPSILON * (n / 6.0).powi(2)),
            _ => ((1..cells).map(|i| i as f64 / n).collect(), n * n),
        };
        Grid { equation: self, places, rate, end }
    }
}

impl Grid {
    fn reaction(&self, u: f64) -> f64 {
        if self.equation == Diffusion::Fisher { GAMMA * u * (1.0 - u * u) } else { 0.0 }
    }

    fn sine(&self, decay: f64) -> Option<Vec<f64>> {
        (self.equation == Diffusion::Sine)
            .then(|| self.places.iter().map(|x| (-decay).exp() * (PI * x).sin()).collect())
    }
}

impl Problem for Grid {
    fn initial(&self) -> Vec<f64> {
        self.continuous(0.0).unwrap_or_else(|| self.places.iter().copied().map(conservation::BLOCK).collect())
    }

    fn end_time(&self) -> f64 {
        self.end
    }

    fn rhs(&self, t: f64, u: &[f64], slope: &mut [f64]) {
        self.term(Term::Implicit, t, u, slope);
        slope.iter_mut().zip(u).for_each(|(slope, &u)| *slope += self.reaction(u));
    }

    fn term(&self, term: Term, _: f64, u: &[f64], slope: &mut [f64]) {
        if term == Term::Explicit {
            return slope.iter_mut().zip(u).for_each(|(slope, &u)| *slope = self.reaction(u));
        }
        slope[1..]
            .iter_mut()
            .zip(u.windows(3))
            .for_each(|(slope, u)| *slope = self.rate * ((u[0] - u[1]) + (u[2] - u[1])));
        let (last, own) = (u.len() - 1, if self.equation == Diffusion::Fisher { 1.0 } else { 2.0 });
        (slope[0], slope[last]) = (self.rate * (u[1] - own * u[0]), self.rate * (u[last - 1] - own * u[last]));
    }

    fn bandwidth(&self) -> Option<usize> {
        Some(1)
    }

    fn exact(&self, t: f64) -> Option<Vec<f64>> {
        self.sine(4.0 * self.rate * (PI * self.places[0] / 2.0).sin().powi(2) * t)
    }

    fn continuous(&self, t: f64) -> Option<Vec<f64>> {
        let (steepness, speed) = ((GAMMA / (2.0 * EPSILON)).sqrt(), 1.5 * (2.0 * GAMMA * EPSILON).sqrt());
        let wave = |x: &f64| 1.0 / (1.0 + (steepness * (x - 1.0 - speed * t)).exp());
        self.sine(PI * PI * t)
            .or_else(|| (self.equation == Diffusion::Fisher).then(|| self.places.iter().map(wave).collect()))
    }

    fn forward_euler_step(&self) -> Option<f64> {
        Some(1.0 / (2.0 * self.rate + if self.equation == Diffusion::Fisher { 2.0 * GAMMA } else { 0.0 }))
    }

    fn total_variation(&self, u: &[f64]) -> Option<f64> {
        (self.equation != Diffusion::Fisher).then(|| variation(0.0, u, Some(0.0)))
    }

    fn positions(&self) -> Option<Vec<f64>> {
        Some(self.places.clone())
    }
}
