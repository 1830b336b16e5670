//! The largest margin at finitely many samples, by a logarithmic barrier method.
//!
//! With the slacks `sₖ = 1 - |R(wₖ)|² - m ω(wₖ)`, damped Newton steps minimise
//!
//! ```text
//! φ(c, m) = -m/μ - Σₖ log sₖ
//! ```
//!
//! for ever smaller `μ`. At the minimum for `N` samples, `m` is within the duality gap `Nμ` of the best margin.

use nalgebra::{DMatrix, DVector};

use super::basis::combination;
use super::{AffineSpace, Sample};
use crate::number::Complex;
use crate::number::budget;

/// The most Newton steps, over all values of `μ`.
const NEWTON_STEPS: usize = 600;
/// Below this Newton decrement a point counts as the minimum for its `μ`.
const CENTRED: f64 = 0.3;
/// The duality gap is widened by this factor, since the point is only near the minimum.
const GAP_SAFETY: f64 = 1.3;
/// A smaller gap is lost in the rounding of the slacks.
const LEAST_GAP: f64 = 1e-11;
/// `μ` is divided by this at each minimum.
const MU_REDUCTION: f64 = 8.0;
/// Armijo's rule: a step must gain this share of what the slope promises. It is halved up to `HALVINGS` times.
const SUFFICIENT_DECREASE: f64 = 0.1;
const HALVINGS: i32 = 40;

/// A polynomial, and a margin that it exceeds at every sample.
pub(super) struct Iterate {
    pub(super) coefficients: DVector<f64>,
    pub(super) margin: f64,
}

/// `H⁻¹∇φ`, which is to be subtracted from an iterate.
struct NewtonStep {
    coefficients: DVector<f64>,
    margin: f64,
    /// `√(∇φᵀ H⁻¹ ∇φ)`.
    decrement: f64,
}

impl Iterate {
    fn after(&self, step: &NewtonStep, length: f64) -> Self {
        Self {
            coefficients: &self.coefficients - &step.coefficients * length,
            margin: self.margin - step.margin * length,
        }
    }
}

/// A polynomial of the space with at least half the best margin, or within `LEAST_GAP` of it. `None` if that margin
/// is not positive, or if Newton's method fails.
pub(super) fn maximise_margin(samples: &[Sample], space: &AffineSpace) -> Option<Iterate> {
    let barrier = Barrier::new(samples, &space.null_space);
    let count = samples.len() as f64;
    // Any polynomial is strictly feasible with a margin that is low enough.
    let least = samples.iter().map(|sample| sample.margin(&space.particular)).fold(f64::INFINITY, f64::min);
    let mut iterate = Iterate { coefficients: space.particular.clone(), margin: least - least.abs() - 1.0 };
    let mut mu = iterate.margin.abs() / count;
    for _ in 0..NEWTON_STEPS {
        budget::check();
        let step = barrier.newton_step(&iterate, mu)?;
        let length = barrier.step_length(&iterate, &step, mu);
        iterate = iterate.after(&step, length);
        if step.decrement < CENTRED || length == 0.0 {
            let gap = GAP_SAFETY * mu * count;
            let is_sign_known = iterate.margin > gap || iterate.margin + gap < 0.0;
            if is_sign_known || gap < LEAST_GAP {
                return (iterate.margin > 0.0).then_some(iterate);
            }
            mu /= MU_REDUCTION;
        }
    }
    None
}

/// `φ` as a function of the coordinates in the null space, and then of the margin.
struct Barrier<'a> {
    samples: &'a [Sample],
    null_space: &'a DMatrix<f64>,
    /// For each sample, the derivatives of `R(wₖ)` by the coordinates.
    derivatives: Vec<Vec<Complex<f64>>>,
}

impl<'a> Barrier<'a> {
    fn new(samples: &'a [Sample], null_space: &'a DMatrix<f64>) -> Self {
        let derivatives_at = |sample: &Sample| {
            null_space.row_iter().map(|row| combination(&sample.basis_values, &row.transpose())).collect()
        };
        Self { samples, null_space, derivatives: samples.iter().map(derivatives_at).collect() }
    }

    /// The Hessian is `H = BᵀB`, where `B` has three rows for each sample: `-∇s/s`, and the real and imaginary
    /// parts of `√(2/s) ∇R`. Factoring `B` by QR avoids squaring its condition number. `None` if `B` is singular.
    fn newton_step(&self, iterate: &Iterate, mu: f64) -> Option<NewtonStep> {
        let margin_column = self.null_space.nrows();
        let mut b = DMatrix::zeros(3 * self.samples.len(), margin_column + 1);
        for (k, sample) in self.samples.iter().enumerate() {
            let r = combination(&sample.basis_values, &iterate.coefficients);
            let slack = 1.0 - r.norm() - iterate.margin * sample.weight;
            let scale = (2.0 / slack).sqrt();
            for (j, derivative) in self.derivatives[k].iter().enumerate() {
                b[(3 * k, j)] = 2.0 * (r.re * derivative.re + r.im * derivative.im) / slack;
                b[(3 * k + 1, j)] = derivative.re * scale;
                b[(3 * k + 2, j)] = derivative.im * scale;
            }
            b[(3 * k, margin_column)] = sample.weight / slack;
        }
        // ∇φ is the sum of the rows -∇s/s, and -1/μ for the margin.
        let mut gradient = DVector::from_fn(b.ncols(), |j, _| b.column(j).iter().step_by(3).sum::<f64>());
        gradient[margin_column] -= 1.0 / mu;

        let triangle = b.qr().r();
        let half_solved = triangle.tr_solve_upper_triangular(&gradient)?;
        let step = triangle.solve_upper_triangular(&half_solved)?;
        Some(NewtonStep {
            coefficients: self.null_space.tr_mul(&step.rows(0, margin_column)),
            margin: step[margin_column],
            decrement: half_solved.norm(),
        })
    }

    /// The first of 1, 1/2, 1/4, … that meets Armijo's rule, or 0.
    fn step_length(&self, iterate: &Iterate, step: &NewtonStep, mu: f64) -> f64 {
        // φ up to a constant. At an infeasible point it is NaN, which fails the comparison below.
        let phi = |length: f64| {
            let trial = iterate.after(step, length);
            let logarithms = self.samples.iter().map(|sample| (sample.margin(&trial.coefficients) - trial.margin).ln());
            length * step.margin / mu - logarithms.sum::<f64>()
        };
        let start = phi(0.0);
        for halvings in 0..HALVINGS {
            let length = 0.5f64.powi(halvings);
            if phi(length) <= start - SUFFICIENT_DECREASE * length * step.decrement * step.decrement {
                return length;
            }
        }
        0.0
    }
}
