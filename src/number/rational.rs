//! Helpers for rational numbers.

use malachite_base::num::arithmetic::traits::{Abs, DivExact, Gcd, Lcm, Pow};
use malachite_base::num::conversion::traits::RoundingFrom;
use malachite_base::num::logic::traits::SignificantBits;
use malachite_base::rounding_modes::RoundingMode;
use malachite_nz::integer::Integer;
use malachite_nz::natural::Natural;
use malachite_q::Rational;
use malachite_q::rational::arithmetic::traits::SimplestRationalInInterval;

pub(crate) fn numerator(q: &Rational) -> Integer {
    Integer::from_sign_and_abs_ref(*q >= 0, q.numerator_ref())
}

pub(crate) fn power_of_two(exponent: i64) -> Rational {
    Rational::from(1) << exponent
}

pub(crate) fn power_of_ten(exponent: i64) -> Rational {
    Rational::from(10).pow(exponent)
}

pub(crate) fn nearest_integer(q: &Rational) -> Integer {
    Integer::rounding_from(q, RoundingMode::Nearest).0
}

pub(crate) fn floor(q: &Rational) -> Integer {
    Integer::rounding_from(q, RoundingMode::Floor).0
}

pub(crate) fn to_f64(q: &Rational) -> f64 {
    f64::rounding_from(q, RoundingMode::Nearest).0
}

/// The exact value of a float; 0 for what is not finite.
pub(crate) fn from_f64(x: f64) -> Rational {
    Rational::try_from(x).unwrap_or_default()
}

/// The bits that it takes to write `q` down.
pub(crate) fn height(q: &Rational) -> u64 {
    q.significant_bits()
}

/// `log₂|q|` to within 1.
pub(crate) fn rough_log2(q: &Rational) -> i64 {
    q.numerator_ref().significant_bits() as i64 - q.denominator_ref().significant_bits() as i64
}

/// The fraction with the least denominator in `[lo, hi]`.
pub(crate) fn simplest_between(lo: &Rational, hi: &Rational) -> Rational {
    Rational::simplest_rational_in_closed_interval(lo, hi)
}

/// The simplest fraction within a relative distance `tolerance` of `x`.
pub(crate) fn simplest_near(x: f64, tolerance: f64) -> Rational {
    let (centre, radius) = (from_f64(x), from_f64(x * tolerance).abs());
    simplest_between(&(&centre - &radius), &(centre + radius))
}

/// A short fraction in the middle half of `[lo, hi]`, to bisect with.
pub(crate) fn middle(lo: &Rational, hi: &Rational) -> Rational {
    let quarter = (hi - lo) >> 2u32;
    simplest_between(&(lo + &quarter), &(hi - quarter))
}

/// The coprime integers that are a positive multiple of `values`.
pub(crate) fn primitive_integers(values: &[&Rational]) -> Vec<Integer> {
    let common = values.iter().fold(Natural::from(1u32), |lcm, q| lcm.lcm(q.denominator_ref()));
    let scaled = values.iter().map(|q| numerator(q) * Integer::from((&common).div_exact(q.denominator_ref())));
    without_content(scaled.collect())
}

/// `values` divided by their greatest common divisor.
pub(crate) fn without_content(values: Vec<Integer>) -> Vec<Integer> {
    let content = values.iter().fold(Natural::from(0u32), |gcd, n| gcd.gcd(n.unsigned_abs_ref()));
    if content <= 1 {
        return values;
    }
    let content = Integer::from(content);
    values.into_iter().map(|n| n.div_exact(&content)).collect()
}

/// `Σ x y` over a running common denominator, which saves most of the greatest common divisors.
pub(crate) fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Rational, &'a Rational)>) -> Rational {
    let (mut sum, mut common) = (Integer::from(0), Natural::from(1u32));
    for (x, y) in pairs.filter(|(x, y)| **x != 0 && **y != 0) {
        let mut term = x.numerator_ref() * y.numerator_ref();
        let denominator = x.denominator_ref() * y.denominator_ref();
        super::budget::spend(4 + term.significant_bits() / 16);
        if denominator != common {
            let shared = (&common).gcd(&denominator);
            term *= (&common).div_exact(&shared);
            let missing = denominator.div_exact(shared);
            common *= &missing;
            sum *= Integer::from(missing);
        }
        sum += Integer::from_sign_and_abs((*x > 0) == (*y > 0), term);
    }
    Rational::from_integers(sum, common.into())
}

/// From the type of the public interface.
pub(crate) fn from_public(q: &num_rational::BigRational) -> Rational {
    let integer = |n: &num_bigint::BigInt| {
        let (sign, limbs) = n.to_u64_digits();
        Integer::from_sign_and_abs(sign != num_bigint::Sign::Minus, Natural::from_owned_limbs_asc(limbs))
    };
    Rational::from_integers(integer(q.numer()), integer(q.denom()))
}

/// To the type of the public interface.
pub(crate) fn to_public(q: &Rational) -> num_rational::BigRational {
    let integer = |text: String| text.parse().expect("an integer");
    num_rational::BigRational::new_raw(integer(numerator(q).to_string()), integer(q.denominator_ref().to_string()))
}
