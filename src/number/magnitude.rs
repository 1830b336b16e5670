//! Upper bounds of unlimited range, for the radii of enclosures.

use std::ops::{Add, Mul};

use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::natural::Natural;
use malachite_q::Rational;

use super::ring::Ring;

const BITS: i64 = 60;

/// A non-negative `mantissa · 2^exponent`. Every operation rounds up.
///
/// The mantissa is 0 or has exactly 60 bits, so the derived order is the numerical one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Magnitude {
    exponent: i64,
    mantissa: u64,
}

impl Magnitude {
    pub(crate) const ZERO: Self = Self { exponent: i64::MIN, mantissa: 0 };

    /// At least `mantissa · 2^exponent`.
    pub(crate) fn new(mantissa: u128, exponent: i64) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let excess = 128 - i64::from(mantissa.leading_zeros()) - BITS;
        if excess <= 0 {
            return Self { mantissa: (mantissa << -excess) as u64, exponent: exponent + excess };
        }
        Self::new(((mantissa - 1) >> excess) + 1, exponent + excess)
    }

    /// At least `n · 2^exponent`.
    pub(crate) fn above(n: &Natural, exponent: i64) -> Self {
        let (top, shift) = leading_bits(n);
        Self::new(top + u128::from(shift > 0), exponent + shift)
    }

    /// At most `n · 2^exponent`.
    pub(crate) fn below(n: &Natural, exponent: i64) -> Self {
        let (top, shift) = leading_bits(n);
        Self::new(top, exponent + shift)
    }

    /// At least `|q|`.
    pub(crate) fn of(q: &Rational) -> Self {
        Self::above(q.numerator_ref(), 0).over(Self::below(q.denominator_ref(), 0))
    }

    /// `|x|` exactly, for a finite float.
    pub(crate) fn from_f64(x: f64) -> Self {
        let (biased, fraction) = ((x.to_bits() >> 52 & 0x7ff) as i64, x.to_bits() & ((1 << 52) - 1));
        Self::new((fraction | u64::from(biased > 0) << 52).into(), biased.max(1) - 1075)
    }

    /// At least `self / divisor`, for a divisor that is not zero.
    pub(crate) fn over(self, divisor: Self) -> Self {
        if self.is_zero() {
            return self;
        }
        let quotient = (u128::from(self.mantissa) << 64).div_ceil(divisor.mantissa.into());
        Self::new(quotient, self.exponent - divisor.exponent - 64)
    }

    pub(crate) fn sqrt(self) -> Self {
        if self.is_zero() {
            return self;
        }
        let shift = 64 + self.exponent.rem_euclid(2);
        Self::new((u128::from(self.mantissa) << shift).isqrt() + 1, (self.exponent - shift) / 2)
    }

    /// At most `self - other`, if that is positive.
    pub(crate) fn excess_over(self, other: Self) -> Option<Self> {
        if self <= other {
            return None;
        }
        let rest = self.mantissa - other.in_units_of(self.exponent);
        (rest > 0).then(|| Self::new(rest.into(), self.exponent))
    }

    /// The mantissa at an exponent that is no smaller, rounded up.
    fn in_units_of(self, exponent: i64) -> u64 {
        match self.mantissa {
            0 => 0,
            mantissa => ((mantissa - 1) >> (exponent - self.exponent).min(63)) + 1,
        }
    }

    /// The least `k` with `self < 2^k`; very negative for zero.
    pub(crate) fn log2(self) -> i64 {
        if self.is_zero() { i64::MIN / 4 } else { self.exponent + BITS }
    }

    pub(crate) fn to_rational(self) -> Rational {
        if self.is_zero() { Rational::from(0) } else { Rational::from(self.mantissa) << self.exponent }
    }

    /// The nearest float to `self / 2^exponent`; 0 far below the range of floats.
    pub(crate) fn to_f64_in_units(self, exponent: i64) -> f64 {
        let power = self.log2() - exponent;
        if power < -1000 {
            return 0.0;
        }
        let fraction = self.mantissa as f64 / (1u64 << BITS) as f64;
        fraction * f64::from_bits(((power.min(1024) + 1023) as u64) << 52)
    }

    /// A float that is no smaller.
    pub(crate) fn to_f64(self) -> f64 {
        match self.exponent {
            _ if self.is_zero() => 0.0,
            900.. => f64::INFINITY,
            exponent => (self.mantissa as f64).next_up() * 2f64.powi(exponent.max(-1000) as i32),
        }
    }
}

/// The first 60 bits of `n`, and how many were cut off.
fn leading_bits(n: &Natural) -> (u128, i64) {
    let shift = (n.significant_bits() as i64 - BITS).max(0);
    let limbs = n.as_limbs_asc();
    let limb = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
    let first = shift as usize / 64;
    ((limb(first) | limb(first + 1) << 64) >> (shift % 64), shift)
}

impl Add for Magnitude {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new((self.in_units_of(exponent) + other.in_units_of(exponent)).into(), exponent)
    }
}

impl Mul for Magnitude {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::new(u128::from(self.mantissa) * u128::from(other.mantissa), self.exponent + other.exponent)
    }
}

/// Signs are dropped, so a formula evaluated in magnitudes bounds its absolute value.
impl Ring for Magnitude {
    fn int(n: i64) -> Self {
        Self::new(n.unsigned_abs().into(), 0)
    }
    fn is_zero(&self) -> bool {
        self.mantissa == 0
    }
    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }
    fn negated(&self) -> Self {
        *self
    }
}
