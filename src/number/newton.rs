//! Newton's method to many digits, with residuals in high precision and Jacobians in floats.

use nalgebra::{DMatrix, DVector};

use super::rational::{from_f64, power_of_two};
use super::{Ball, Magnitude, Real, Ring};

/// Singular values below these shares of the largest are taken as zero. The first that converges is used.
const RANK_TOLERANCES: [f64; 3] = [1e-7, 1e-10, 1e-13];
/// Steps without a gain of a factor 2, after which the iteration is given up.
const PATIENCE: usize = 4;
/// The residuals must be this many bits smaller than the digits ask, to allow for the condition of the equations.
const CONDITION_BITS: i64 = 24;
/// The arithmetic carries this many bits more, so that its own rounding stays far below the residuals.
const GUARD_BITS: i64 = 128;
/// With residuals below 2 to this power, the floats of the point no longer change, and so neither does the Jacobian.
const SETTLED_EXPONENT: i64 = -70;
/// Far more than a singular value decomposition needs; it only rules out an endless loop.
const SVD_ITERATIONS: usize = 100_000;

/// A zero of `residuals` near `start`, to `digits` digits. There may be more or fewer equations than unknowns: with
/// `S = diag(freedom)`, each step is the shortest least-squares one,
///
/// ```text
/// x ← x - S (J S)⁺ F(x).
/// ```
///
/// It gains about as many digits as a float holds. `None` if the residuals stop shrinking at every rank tolerance.
pub(crate) fn solve(
    start: &[Real],
    freedom: &DVector<f64>,
    digits: u32,
    residuals: impl Fn(&[Ball]) -> Option<Vec<Ball>>,
    jacobian: impl Fn(&[f64]) -> DMatrix<f64>,
) -> Option<Vec<Real>> {
    let newton = Newton { freedom, residuals: &residuals, jacobian: &jacobian };
    // A digit is a little less than 10/3 bits.
    let target_exponent = -(i64::from(digits) * 10 / 3 + CONDITION_BITS);
    RANK_TOLERANCES.into_iter().find_map(|rank_tolerance| newton.iterate(start, target_exponent, rank_tolerance))
}

struct Newton<'a, F, J> {
    freedom: &'a DVector<f64>,
    residuals: &'a F,
    jacobian: &'a J,
}

impl<F, J> Newton<'_, F, J>
where
    F: Fn(&[Ball]) -> Option<Vec<Ball>>,
    J: Fn(&[f64]) -> DMatrix<f64>,
{
    /// Steps until every residual is below `2^target_exponent`.
    fn iterate(&self, start: &[Real], target_exponent: i64, rank_tolerance: f64) -> Option<Vec<Real>> {
        let bits = (GUARD_BITS - target_exponent) as u64;
        let mut x: Vec<Ball> = start.iter().map(|x| x.enclosure(bits).centre(bits)).collect();
        let mut least_exponent = i64::MAX;
        let mut steps_without_gain = 0;
        let mut inverse = None;
        loop {
            let residuals = (self.residuals)(&x)?;
            let exponent = residuals.iter().map(Ball::size).max().unwrap_or(Magnitude::ZERO).log2();
            if exponent < target_exponent {
                return Some(x.iter().map(|x| x.midpoint().into()).collect());
            }
            if exponent < least_exponent {
                least_exponent = exponent;
                steps_without_gain = 0;
            } else if steps_without_gain == PATIENCE {
                return None;
            } else {
                steps_without_gain += 1;
            }
            if exponent > SETTLED_EXPONENT || inverse.is_none() {
                inverse = Some(self.pseudo_inverse(&x, rank_tolerance)?);
            }
            // The residuals may be too small for floats, so the step is computed in units of 2^exponent.
            let scale = Ball::around(&power_of_two(-exponent), 64);
            let scaled = DVector::from_iterator(residuals.len(), residuals.iter().map(|f| (f * &scale).to_f64()));
            let step = (inverse.as_ref()? * scaled).component_mul(self.freedom);
            for (x, &step) in x.iter_mut().zip(&step) {
                *x = x.minus(&Ball::around(&(from_f64(step) << exponent), bits)).centre(bits);
            }
        }
    }

    /// `(J S)⁺` at `x`. `None` if an entry is not finite.
    fn pseudo_inverse(&self, x: &[Ball], rank_tolerance: f64) -> Option<DMatrix<f64>> {
        let floats: Vec<f64> = x.iter().map(Ball::to_f64).collect();
        let scaled = (self.jacobian)(&floats) * DMatrix::from_diagonal(self.freedom);
        if !scaled.iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let svd = scaled.try_svd(true, true, f64::EPSILON, SVD_ITERATIONS)?;
        let cutoff = svd.singular_values.max() * rank_tolerance;
        svd.pseudo_inverse(cutoff).ok()
    }
}
