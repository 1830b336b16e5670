//! The angle of A(α)-stability by bisection over sectors with rational edges.

use crate::number::angle::degrees_from_half_tangent;
use crate::number::rational::{middle, power_of_two};
use crate::number::{Complex, Decided, Rational, Threshold};

/// The enclosure is about `2^-BITS` radians wide.
const BITS: i64 = 38;

/// An enclosure in degrees of the largest stable sector about the negative real axis. `is_stable` gets
/// the direction of a sector's upper edge, and must hold for the angle 0.
pub(super) fn largest_angle(is_stable: impl Fn(&Complex<Rational>) -> Decided<bool>) -> Threshold {
    // The tangents of half the angle.
    let test = |t: &Rational| is_stable(&Complex { re: t * t - Rational::from(1), im: t << 1u32 });
    let (mut stable, mut unstable) = (Rational::from(0), Rational::from(1));
    // The least and the greatest tangent between those at which rounding leaves it open.
    let mut open: Option<(Rational, Rational)> = None;
    loop {
        let (least, greatest) = open.clone().unwrap_or_else(|| (unstable.clone(), stable.clone()));
        let resolution = power_of_two(-BITS).max((&greatest - &least) >> 3u32);
        let t = if &least - &stable > resolution {
            middle(&stable, &least)
        } else if &unstable - &greatest > resolution {
            middle(&greatest, &unstable)
        } else {
            break;
        };
        match (test(&t), open.clone()) {
            (Ok(true), _) => stable = t,
            (Ok(false), _) => unstable = t,
            (Err(_), None) => open = Some((t.clone(), t)),
            (Err(_), Some((least, greatest))) => open = Some((least.min(t.clone()), greatest.max(t))),
        }
        open = open.filter(|(least, greatest)| stable < *least && *greatest < unstable);
    }
    let upper = degrees_from_half_tangent(&unstable).upper().min(90.into());
    Threshold::Within(degrees_from_half_tangent(&stable).lower(), Some(upper))
}
