//! Coefficients, and whatever is computed from them, with the effect of rounding carried along.

use std::cmp::Ordering;

use malachite_q::Rational;

use super::ball::Ball;
use super::decimal;
use super::magnitude::Magnitude;
use super::poly::Poly;
use super::rational::power_of_ten;
use super::real::Real;
use super::ring::{Field, Ring, Signed, operators};

/// An exact value as written, and a rigorous bound on how far rounding may have moved it.
///
/// In an exact table every error is zero, so one routine serves exact and rounded tables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub(crate) value: Real,
    pub(crate) error: Magnitude,
}

impl Number {
    /// `value` as a coefficient of a table with `digits` digits: unless it is zero, it may be off by
    /// `10^(1 - digits) · max(1, |value|)`.
    pub(crate) fn rounded(value: Real, digits: u32) -> Self {
        let error = if value.is_zero() { Magnitude::ZERO } else { unit(digits) * value.size().max(Magnitude::one()) };
        Self { value, error }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.error.is_zero()
    }

    /// The value with its error dropped.
    pub(crate) fn as_written(&self) -> Self {
        self.value.clone().into()
    }

    /// The sign, where what rounding can explain counts as zero.
    pub(crate) fn sign(&self) -> Ordering {
        if self.is_exact() || self.enclosure(64).least_size().is_some() { self.value.signum() } else { Ordering::Equal }
    }

    /// Whether this is zero, or rounding can explain the difference.
    pub(crate) fn vanishes(&self) -> bool {
        self.sign().is_eq()
    }

    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        if self.is_exact() && other.is_exact() { self.value == other.value } else { (self - other).vanishes() }
    }

    /// Exactly zero if it vanishes within rounding.
    pub(crate) fn snapped(&self) -> Self {
        if self.vanishes() { Self::zero() } else { self.clone() }
    }

    pub(crate) fn abs(&self) -> Self {
        Self { value: self.value.abs(), error: self.error }
    }

    pub(crate) fn lower(&self) -> Real {
        &self.value - Real::from(self.error.to_rational())
    }

    pub(crate) fn upper(&self) -> Real {
        &self.value + Real::from(self.error.to_rational())
    }

    pub(crate) fn enclosure(&self, bits: u64) -> Ball {
        self.value.enclosure(bits).widened(self.error)
    }

    pub(crate) fn to_f64(&self) -> f64 {
        self.value.to_f64()
    }

    /// The real `n`-th root; `None` if there is none.
    pub(crate) fn root(&self, n: usize) -> Option<Self> {
        let value = self.value.root(n)?;
        // |(1 + t)^(1/n) - 1| ≤ |t| for |t| ≤ 1.
        let error = match self.enclosure(64).least_size() {
            _ if self.is_exact() => Magnitude::ZERO,
            Some(least) => value.size() * self.error.over(least),
            None => Real::from((self.error * Magnitude::int(4)).to_rational()).root(n)?.size(),
        };
        Some(Self { value, error })
    }

    /// How many significant digits rounding leaves intact, from 1 to `most`.
    pub(crate) fn good_digits(&self, most: usize) -> usize {
        if self.is_exact() || self.value.is_zero() {
            return most;
        }
        let ratio = self.value.size().over(self.error).to_rational();
        decimal::exponent(&ratio).clamp(1, most as i64) as usize
    }
}

/// The error of a coefficient of size at most 1 in a table with `digits` digits.
fn unit(digits: u32) -> Magnitude {
    Magnitude::of(&power_of_ten(1 - i64::from(digits)))
}

impl From<Real> for Number {
    fn from(value: Real) -> Self {
        Self { value, error: Magnitude::ZERO }
    }
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Self {
        Real::from(value).into()
    }
}

fn product_error(x: &Number, y: &Number) -> Magnitude {
    if x.is_exact() && y.is_exact() {
        return Magnitude::ZERO;
    }
    (x.value.size() + x.error) * y.error + y.value.size() * x.error
}

impl Ring for Number {
    fn int(n: i64) -> Self {
        Real::int(n).into()
    }

    fn is_zero(&self) -> bool {
        self.is_exact() && self.value.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        Self { value: &self.value + &other.value, error: self.error + other.error }
    }

    fn minus(&self, other: &Self) -> Self {
        Self { value: &self.value - &other.value, error: self.error + other.error }
    }

    fn times(&self, other: &Self) -> Self {
        Self { value: &self.value * &other.value, error: product_error(self, other) }
    }

    fn negated(&self) -> Self {
        Self { value: -&self.value, error: self.error }
    }

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let pairs = pairs.filter(|(x, y)| !x.is_zero() && !y.is_zero());
        let error = pairs.clone().fold(Magnitude::ZERO, |sum, (x, y)| sum + product_error(x, y));
        Self { value: Real::sum_of_products(pairs.map(|(x, y)| (&x.value, &y.value))), error }
    }
}

impl Field for Number {
    fn inverse(&self) -> Option<Self> {
        let value = self.value.inverse()?;
        if self.is_exact() {
            return Some(value.into());
        }
        let error = (self.error * value.size()).over(self.enclosure(64).least_size()?);
        Some(Self { value, error })
    }
}

operators!(Number);

impl Poly<Number> {
    pub(crate) fn values(&self) -> Poly<Real> {
        self.map(|c| c.value.clone())
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.coefficients().iter().all(Number::is_exact)
    }

    /// Without the lowest and highest terms that rounding can explain.
    pub(crate) fn snapped(&self) -> Self {
        let c = self.coefficients();
        let Some(last) = c.iter().rposition(|x| !x.vanishes()) else { return Self::zero() };
        let first = c.iter().position(|x| !x.vanishes()).unwrap_or(0);
        Self::new(c[first..=last].to_vec()).raised(first)
    }

    /// The largest that the polynomial can be at each `x ≥ 0`.
    pub(crate) fn upper(&self) -> Poly<Real> {
        self.map(Number::upper)
    }

    /// The first `x ≥ 0` beyond which the polynomial is provably negative, as the [`crossing`] there.
    ///
    /// [`crossing`]: Self::crossing
    pub(crate) fn first_negative(&self) -> Option<Number> {
        let p = self.snapped();
        Some(p.crossing(p.upper().first_negative()?))
    }

    /// `x`, where the polynomial turns provably negative, with the distance back to where it was
    /// provably positive as its error.
    pub(crate) fn crossing(&self, x: Real) -> Number {
        if self.is_exact() || x.is_zero() {
            return x.into();
        }
        let earlier = self.map(Number::lower).positive_roots().take_while(|root| *root < x).last();
        let start = earlier.unwrap_or_else(Real::zero);
        let mut bits = 64;
        loop {
            let gap = x.enclosure(bits) - start.enclosure(bits);
            if gap.is_accurate_to(8) {
                return Number { value: x.bounds(bits).1.into(), error: gap.size() * Magnitude::new(33, -5) };
            }
            bits *= 2;
        }
    }
}

impl Poly<Real> {
    pub(crate) fn numbers(&self) -> Poly<Number> {
        self.map(|c| c.clone().into())
    }
}

impl From<&Ball> for Number {
    fn from(ball: &Ball) -> Self {
        Self { value: ball.midpoint().into(), error: ball.radius() }
    }
}
