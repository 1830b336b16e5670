//! Exact numbers that a float may stand for. These are guesses, for exact evaluation to judge.

use crate::number::rational::{from_f64, simplest_between};
use crate::number::{Poly, Real, Ring};

/// The simplest fraction within `tolerance` of `x`.
pub(super) fn fraction(x: f64, tolerance: f64) -> Real {
    simplest_between(&(from_f64(x) - from_f64(tolerance)), &(from_f64(x) + from_f64(tolerance))).into()
}

/// A number of degree at most 3 within `tolerance` of `x`, whose polynomial is too small for that to be chance.
pub(super) fn algebraic(x: f64, tolerance: f64) -> Option<Real> {
    (1..=3).find_map(|degree: u32| {
        // About heightⁿ⁺¹ polynomials have a root in a unit interval.
        let height =
            (0.002 / tolerance).powf(1.0 / f64::from(degree + 1)).min([1e5, 300.0, 40.0][degree as usize - 1]) as i64;
        let width = 2 * height + 1;
        (0..height * width.pow(degree - 1)).find_map(|code| {
            let middle = (0..degree - 1).map(|k| code / width.pow(k) % width - height);
            let upper = middle.chain([code / width.pow(degree - 1) + 1]);
            let (value, slope) = upper
                .clone()
                .rev()
                .fold((0.0, 0.0), |(value, slope), c| ((value + c as f64) * x, slope * x + value + c as f64));
            ((value - value.round()).abs() <= tolerance * slope.abs()
                && value.abs() <= (height as f64) * x.abs().max(1.0))
            .then_some(())?;
            let polynomial: Poly<Real> = [-value.round() as i64].into_iter().chain(upper).map(Real::int).collect();
            polynomial.root_nearest(&from_f64(x).into()).filter(|root| (root.to_f64() - x).abs() <= 2.0 * tolerance)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_constants_are_found_and_others_are_not() {
        let found = |x: f64| algebraic(x, 1e-11).map(|x| x.simplified().to_string());
        assert_eq!(found(2.0 - 2f64.sqrt()).as_deref(), Some("2 - sqrt(2)"));
        assert_eq!(found(0.435866521508459).as_deref(), Some("root(6*x^3 - 18*x^2 + 9*x - 1, 0.435867)"));
        assert_eq!(found(std::f64::consts::FRAC_1_PI), None);
    }
}
