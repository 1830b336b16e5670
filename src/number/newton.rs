//! Newton's method to many digits, with residuals in high precision and Jacobians in floats.

use nalgebra::{DMatrix, DVector};

use super::rational::{from_f64, power_of_two};
use super::{Ball, Magnitude, Real, Ring};

/// Singular values below these shares of the largest are taken as zero. The first that converges is used.
const RANK_TOLERANCES: [f64; 3] = [1e-7, 1e-10, 1e-13];
/// Steps without a gain of a factor 2, after which the iteration is given up.
const PATIENCE: usize = 4;

/// A zero of `residuals` near `start`, to `digits` digits. There may be more or fewer equations than
/// unknowns: each step is the shortest least-squares one, with unknown `k` scaled by `freedom[k]`.
/// It gains about as many digits as a float holds.
pub(crate) fn solve(
    start: &[Real],
    freedom: &DVector<f64>,
    digits: u32,
    residuals: impl Fn(&[Ball]) -> Option<Vec<Ball>>,
    jacobian: impl Fn(&[f64]) -> DMatrix<f64>,
) -> Option<Vec<Real>> {
    let target = -(i64::from(digits) * 10 / 3 + 24);
    let bits = (128 - target) as u64;
    RANK_TOLERANCES.iter().find_map(|tolerance| {
        let mut x: Vec<Ball> = start.iter().map(|x| x.enclosure(bits).centre(bits)).collect();
        let (mut best, mut patience, mut inverse) = (i64::MAX, PATIENCE, None);
        loop {
            let values = residuals(&x)?;
            let size = values.iter().map(Ball::size).max().unwrap_or(Magnitude::ZERO).log2();
            if size < target {
                return Some(x.iter().map(|x| x.midpoint().into()).collect());
            }
            (best, patience) = if size < best { (size, PATIENCE) } else { (best, patience.checked_sub(1)?) };
            // Once the floats of the point stop changing, so does the Jacobian.
            if size > -70 || inverse.is_none() {
                let scaled =
                    jacobian(&x.iter().map(Ball::to_f64).collect::<Vec<_>>()) * DMatrix::from_diagonal(freedom);
                scaled.iter().all(|entry| entry.is_finite()).then_some(())?;
                let decomposition = scaled.try_svd(true, true, f64::EPSILON, 100_000)?;
                let cut = decomposition.singular_values.max() * tolerance;
                inverse = Some(decomposition.pseudo_inverse(cut).ok()?);
            }
            let unit = Ball::around(&power_of_two(-size), 64);
            let step = inverse.as_ref()?
                * DVector::from_iterator(values.len(), values.iter().map(|value| (value * &unit).to_f64()));
            for (x, step) in x.iter_mut().zip(&step.component_mul(freedom)) {
                *x = x.minus(&Ball::around(&(from_f64(*step) << size), bits)).centre(bits);
            }
        }
    })
}
