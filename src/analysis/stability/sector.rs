//! The angle of A(α)-stability by bisection over sectors with rational edges.

use crate::analysis::answer::{Answer, Value};
use crate::number::angle::degrees_from_half_tangent;
use crate::number::rational::{middle, power_of_two};
use crate::number::{Complex, Magnitude, Number, Rational, Real};

/// The enclosure is about `2^-BITS` radians wide.
const BITS: i64 = 38;

/// An enclosure in degrees of the largest stable sector about the negative real axis. `is_stable` gets
/// the direction of a sector's upper edge, and must hold for the angle 0 and fail for 90°.
///
/// It also gets the reading of rounded coefficients to use: the most favourable, or that as written.
pub(super) fn largest_angle(is_exact: bool, is_stable: impl Fn(&Complex<Rational>, Reading) -> bool) -> Answer {
    let (lo, hi) = bisect(|edge| is_stable(edge, Number::upper));
    if is_exact {
        return Value::Between(lo, Some(hi)).into();
    }
    let (written, _) = bisect(|edge| is_stable(edge, |c| c.value.clone()));
    Number { error: Magnitude::of(&((hi - &written) << 1u32)), value: written.into() }.into()
}

pub(super) type Reading = fn(&Number) -> Real;

fn bisect(is_stable: impl Fn(&Complex<Rational>) -> bool) -> (Rational, Rational) {
    let (mut lo, mut hi) = (Rational::from(0), Rational::from(1));
    while &hi - &lo > power_of_two(-BITS) {
        let t = middle(&lo, &hi);
        let edge = Complex { re: &t * &t - Rational::from(1), im: &t << 1u32 };
        *if is_stable(&edge) { &mut lo } else { &mut hi } = t;
    }
    let upper = degrees_from_half_tangent(&hi).upper().min(90.into());
    (degrees_from_half_tangent(&lo).lower(), upper)
}
