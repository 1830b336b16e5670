//! Coefficients, and whatever is computed from them, with the effect of rounding carried along.
//!
//! A rounded table stands for an unknown true method, and a [`Number`] encloses that method's value. The one
//! assumption is in [`Number::sign`]: what may be zero is zero, if its error is small beside the terms that
//! cancelled in it. Otherwise it is [`Swamped`].

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::sync::Arc;

use malachite_q::Rational;

use super::ball::Ball;
use super::decimal;
use super::deviation::{Deviation, Symbol};
use super::magnitude::Magnitude;
use super::rational::nearest_integer;
use super::real::Real;
use super::ring::{Field, Ring, Signed, operators};
use crate::error::Error;

/// An error is small beside a term if it is at most 2 to this power of it. That share is also about the chance
/// that a number which has no reason to vanish is taken for zero.
const SMALL_ERROR: i64 = -10;
/// A number is clear of zero if it is this many times its error. See [`Number::is_clear_of_zero`].
const CLEARANCE: i64 = 64;
/// A value is shortened only if that saves this many bits.
const SPARE_BITS: i64 = 64;

/// Rounding leaves a sign unknown, and with it whatever depends on that sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Swamped;

impl Display for Swamped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the table has too few good digits to tell")
    }
}

impl Swamped {
    /// For a task that cannot go on without the answer.
    pub(crate) fn error(self) -> Error {
        Error::new(self.to_string())
    }
}

pub(crate) type Decided<T> = Result<T, Swamped>;

/// Whether all `tests` hold. One that fails decides, even if others are swamped.
pub(crate) fn all(tests: impl IntoIterator<Item = Decided<bool>>) -> Decided<bool> {
    any(tests.into_iter().map(|test| Ok(!test?))).map(|one_fails| !one_fails)
}

/// Whether one of the `tests` holds. One that does decides, even if others are swamped.
pub(crate) fn any(tests: impl IntoIterator<Item = Decided<bool>>) -> Decided<bool> {
    Ok(find(tests, |test| *test)?.is_some())
}

/// The first item that is known to pass `test`; `None` if all are known to fail it.
pub(crate) fn find<T>(items: impl IntoIterator<Item = T>, test: impl Fn(&T) -> Decided<bool>) -> Decided<Option<T>> {
    let mut otherwise = Ok(None);
    for item in items {
        match test(&item) {
            Ok(true) => return Ok(Some(item)),
            Ok(false) => {}
            Err(swamped) => otherwise = Err(swamped),
        }
    }
    otherwise
}

/// Whether `error` is small beside `terms`, so that what it hides may be taken for zero.
pub(crate) fn is_small_beside(error: Magnitude, terms: Magnitude) -> bool {
    error <= terms * Magnitude::new(1, SMALL_ERROR)
}

/// A value, and a proved bound on its distance from the true method's.
///
/// In an exact table there is no such distance, so one routine serves exact and rounded tables.
#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub(crate) value: Real,
    rounding: Option<Arc<Rounding>>,
}

#[derive(Debug)]
struct Rounding {
    deviation: Deviation,
    /// The size of the value if that cannot be zero, and otherwise of the largest term that cancelled in it.
    terms: Magnitude,
}

impl Number {
    /// Some number within `error` of `value`. Its clones stand for the same number.
    pub(crate) fn within(value: Real, error: Magnitude) -> Self {
        if error.is_zero() { value.into() } else { Self::uncancelled(value, Deviation::with_symbol(error)) }
    }

    /// The same as a plain interval, for tables with too many entries to follow each.
    pub(crate) fn roughly_within(value: Real, error: Magnitude) -> Self {
        if error.is_zero() { value.into() } else { Self::uncancelled(value, Deviation::interval(error)) }
    }

    /// Some number from `lo` to `hi`.
    pub(crate) fn between(lo: &Rational, hi: &Rational) -> Self {
        Self::within(((lo + hi) >> 1u32).into(), Magnitude::of(&((hi - lo) >> 1u32)))
    }

    /// A member of `ball`, which came from terms of the given size. It is meant for signs, not for more arithmetic.
    pub(crate) fn in_ball(ball: &Ball, terms: Magnitude) -> Self {
        Self::roughly_within(ball.midpoint().into(), ball.radius()).cancelled_from(terms)
    }

    fn uncancelled(value: Real, deviation: Deviation) -> Self {
        let terms = value.size();
        Self { value, rounding: Some(Arc::new(Rounding { deviation, terms })) }
    }

    /// The same number, known to be what is left of terms of the given size.
    pub(crate) fn cancelled_from(self, terms: Magnitude) -> Self {
        let Some(rounding) = self.rounding.as_ref().filter(|_| self.may_vanish()) else { return self };
        let deviation = rounding.deviation.clone();
        Self { value: self.value, rounding: Some(Arc::new(Rounding { deviation, terms })) }
    }

    /// The same number, to be taken for zero only if its error is small beside `scale` too.
    pub(crate) fn measured_against(self, scale: Magnitude) -> Self {
        if scale < self.terms() { self.cancelled_from(scale) } else { self }
    }

    /// The result of an operation. Digits far below the error are cut off, so that values stay short.
    fn computed(mut value: Real, mut deviation: Deviation, mut terms: Magnitude) -> Self {
        if deviation.bound().is_zero() {
            return value.into();
        }
        let last_place = deviation.resolution().log2() - 4;
        let bits = (value.size().log2() - last_place).max(0);
        let is_long = value.as_rational().is_none() || value.height() as i64 > bits + last_place.abs() + SPARE_BITS;
        if is_long && !deviation.resolution().is_zero() {
            let units = nearest_integer(&(value.approximation(bits as u64 + 8) >> last_place));
            value = (Rational::from(units) << last_place).into();
            deviation.widen(Magnitude::new(1, last_place));
        }
        if value.size() > deviation.bound() {
            terms = value.size();
        }
        Self { value, rounding: Some(Arc::new(Rounding { deviation, terms })) }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.rounding.is_none()
    }

    /// A proved bound on the distance from the value to the true one.
    pub(crate) fn error(&self) -> Magnitude {
        self.rounding.as_ref().map_or(Magnitude::ZERO, |rounding| rounding.deviation.bound())
    }

    /// The size of the value, or of the largest term that cancelled in it if it may vanish.
    pub(crate) fn terms(&self) -> Magnitude {
        self.rounding.as_ref().map_or_else(|| self.value.size(), |rounding| rounding.terms)
    }

    /// The signed share of the error that each symbol makes up. Floats may propose with it.
    pub(crate) fn error_shares(&self) -> impl Iterator<Item = (Symbol, f64)> + '_ {
        self.rounding.iter().flat_map(|rounding| rounding.deviation.shares())
    }

    /// The value with its error dropped.
    pub(crate) fn as_written(&self) -> Self {
        self.value.clone().into()
    }

    /// Whether zero lies within the error. This alone decides nothing.
    pub(crate) fn may_vanish(&self) -> bool {
        match &self.rounding {
            None => self.value.is_zero(),
            // A size is too large by less than this share of itself.
            Some(_) => self.value.size() <= self.error() * Magnitude::new((1 << 50) + 1, -50),
        }
    }

    /// The true number's sign, given that an equality which holds to the table's precision holds exactly.
    pub(crate) fn sign(&self) -> Decided<Ordering> {
        if self.is_exact() || !self.may_vanish() {
            Ok(self.value.signum())
        } else if is_small_beside(self.error(), self.terms()) {
            Ok(Ordering::Equal)
        } else {
            Err(Swamped)
        }
    }

    pub(crate) fn is_surely_positive(&self) -> bool {
        self.sign() == Ok(Ordering::Greater)
    }

    pub(crate) fn is_surely_negative(&self) -> bool {
        self.sign() == Ok(Ordering::Less)
    }

    /// Whether it is far from zero, measured by its error.
    ///
    /// Where terms of a sequence vanish up to some index, the next is normally of full size. If it barely shows
    /// above its error, the sequence may rather be one of small terms that grow, and the index is unknown.
    pub(crate) fn is_clear_of_zero(&self) -> bool {
        self.value.size() > self.error() * Magnitude::int(CLEARANCE)
    }

    pub(crate) fn vanishes(&self) -> Decided<bool> {
        Ok(self.sign()?.is_eq())
    }

    pub(crate) fn compare(&self, other: &Self) -> Decided<Ordering> {
        if self.is_exact() && other.is_exact() { Ok(self.value.cmp(&other.value)) } else { (self - other).sign() }
    }

    pub(crate) fn agrees_with(&self, other: &Self) -> Decided<bool> {
        Ok(self.compare(other)?.is_eq())
    }

    /// Whether the two may be equal. This alone decides nothing.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.agrees_with(other) != Ok(false)
    }

    /// Exactly zero if it vanishes; otherwise, or if that is unknown, the same number.
    pub(crate) fn snapped(&self) -> Self {
        if self.vanishes() == Ok(true) { Self::zero() } else { self.clone() }
    }

    /// The same enclosure, but about zero if it vanishes.
    pub(crate) fn centred(self) -> Self {
        if self.vanishes() != Ok(true) {
            return self;
        }
        Self::roughly_within(Real::zero(), self.error() + self.value.size())
            .cancelled_from(self.terms() * Magnitude::int(2))
    }

    pub(crate) fn abs(&self) -> Self {
        if self.may_vanish() {
            return Self::within(self.value.abs(), self.error()).cancelled_from(self.terms());
        }
        if self.value.is_negative() { self.negated() } else { self.clone() }
    }

    pub(crate) fn lower(&self) -> Real {
        &self.value - Real::from(self.error().to_rational())
    }

    pub(crate) fn upper(&self) -> Real {
        &self.value + Real::from(self.error().to_rational())
    }

    pub(crate) fn enclosure(&self, bits: u64) -> Ball {
        self.value.enclosure(bits).widened(self.error())
    }

    pub(crate) fn to_f64(&self) -> f64 {
        self.value.to_f64()
    }

    /// The real `n`-th root; `None` if there is none.
    pub(crate) fn root(&self, n: usize) -> Option<Self> {
        let value = self.value.root(n)?;
        let Some(rounding) = &self.rounding else { return Some(value.into()) };
        let Some(least) = self.value.enclosure(64).least_size().filter(|_| !self.may_vanish()) else {
            let error = Real::from((self.error() * Magnitude::int(4)).to_rational()).root(n)?.size();
            return Some(Self::within(value, error));
        };
        // |(1 + t)^(1/n) - 1 - t/n| ≤ t² for |t| ≤ 1.
        let slope = value.over(&(&self.value * Real::count(n)))?;
        let second_order = value.size() * self.error().over(least).power(2);
        let deviation = Deviation::combination(&[(&slope, &rounding.deviation)], second_order);
        Some(Self::computed(value, deviation, Magnitude::ZERO))
    }

    /// How many significant digits rounding leaves intact, from 1 to `most`.
    pub(crate) fn good_digits(&self, most: usize) -> usize {
        if self.is_exact() || self.value.is_zero() {
            return most;
        }
        let ratio = self.value.size().over(self.error()).to_rational();
        decimal::exponent(&ratio).clamp(1, most as i64) as usize
    }

    /// `Σ xᵢ`, whose value is known already.
    fn sum_with_value(value: Real, summands: &[&Self]) -> Self {
        let one = Real::one();
        let parts: Vec<_> = summands.iter().filter_map(|x| Some((&one, &x.rounding.as_ref()?.deviation))).collect();
        let terms = summands.iter().map(|x| x.terms()).max().unwrap_or(Magnitude::ZERO);
        Self::computed(value, Deviation::combination(&parts, Magnitude::ZERO), terms)
    }

    /// `Σ x y`, whose value is known already: `(x + δx)(y + δy) = xy + y δx + x δy + δx δy`.
    fn products_with_value<'a>(value: Real, pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self {
        let (mut parts, mut second_order, mut terms) = (Vec::new(), Magnitude::ZERO, Magnitude::ZERO);
        for (x, y) in pairs {
            parts.extend(x.rounding.as_ref().map(|rounding| (&y.value, &rounding.deviation)));
            parts.extend(y.rounding.as_ref().map(|rounding| (&x.value, &rounding.deviation)));
            second_order = second_order + x.error() * y.error();
            terms = terms.max(x.terms() * y.terms());
        }
        Self::computed(value, Deviation::combination(&parts, second_order), terms)
    }

    fn is_one(&self) -> bool {
        self.is_exact() && self.value.as_rational().is_some_and(|q| *q == 1)
    }
}

/// The same value with the same error, which need not be the same true number.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value && self.error() == other.error()
    }
}

impl Eq for Number {}

impl From<Real> for Number {
    fn from(value: Real) -> Self {
        Self { value, rounding: None }
    }
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Self {
        Real::from(value).into()
    }
}

impl From<&Ball> for Number {
    fn from(ball: &Ball) -> Self {
        Self::within(ball.midpoint().into(), ball.radius())
    }
}

impl Ring for Number {
    fn int(n: i64) -> Self {
        Real::int(n).into()
    }

    fn is_zero(&self) -> bool {
        self.is_exact() && self.value.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_exact() && other.is_exact() {
            return (&self.value + &other.value).into();
        }
        Self::sum([self, other])
    }

    fn minus(&self, other: &Self) -> Self {
        if self.is_exact() && other.is_exact() {
            return (&self.value - &other.value).into();
        }
        Self::sum([self, &other.negated()])
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_exact() && other.is_exact() {
            (&self.value * &other.value).into()
        } else if self.is_zero() || other.is_one() {
            self.clone()
        } else if other.is_zero() || self.is_one() {
            other.clone()
        } else {
            Self::products_with_value(&self.value * &other.value, std::iter::once((self, other)))
        }
    }

    fn negated(&self) -> Self {
        let negated = |of: &Arc<Rounding>| Arc::new(Rounding { deviation: of.deviation.negated(), terms: of.terms });
        Self { value: -&self.value, rounding: self.rounding.as_ref().map(negated) }
    }

    fn sum<'a>(terms: impl IntoIterator<Item = &'a Self>) -> Self {
        let summands: Vec<&Self> = terms.into_iter().filter(|x| !x.is_zero()).collect();
        if let [only] = summands[..] {
            return only.clone();
        }
        let value = Real::sum(summands.iter().map(|x| &x.value));
        if summands.iter().all(|x| x.is_exact()) { value.into() } else { Self::sum_with_value(value, &summands) }
    }

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let pairs = pairs.filter(|(x, y)| !x.is_zero() && !y.is_zero());
        let value = Real::sum_of_products(pairs.clone().map(|(x, y)| (&x.value, &y.value)));
        if pairs.clone().all(|(x, y)| x.is_exact() && y.is_exact()) {
            return value.into();
        }
        Self::products_with_value(value, pairs)
    }
}

impl Field for Number {
    /// `1/(x + δ) = 1/x - δ/x² + δ²/(x² (x + δ))`.
    fn inverse(&self) -> Option<Self> {
        let value = self.value.inverse()?;
        let Some(rounding) = &self.rounding else { return Some(value.into()) };
        let least = self.enclosure(64).least_size().filter(|_| !self.may_vanish())?;
        let slope = -(&value * &value);
        let second_order = (self.error().power(2) * slope.size()).over(least);
        let deviation = Deviation::combination(&[(&slope, &rounding.deviation)], second_order);
        let terms = value.size();
        Some(Self::computed(value, deviation, terms))
    }
}

operators!(Number);

#[cfg(test)]
mod tests {
    use super::*;

    fn near(p: i64, q: i64, error: i64) -> Number {
        Number::within(Real::ratio(p, q), Magnitude::new(1, error))
    }

    #[test]
    fn chains_of_operations_enclose_the_true_result() {
        let mut rng = fastrand::Rng::with_seed(8);
        for round in 0..300 {
            let error = [-12, -50, -200][round % 3];
            let mut pool: Vec<(Number, Real)> = Vec::new();
            for _ in 0..4 {
                let written = near(rng.i64(-99..99) | 1, rng.i64(1..30), error);
                let truth = if rng.bool() { written.lower() } else { written.upper() };
                pool.push((written, truth));
            }
            for _ in 0..12 {
                let ((x, true_x), (y, true_y)) = (&pool[rng.usize(..pool.len())], &pool[rng.usize(..pool.len())]);
                let result = match rng.u8(0..4) {
                    0 => Some((x + y, true_x + true_y)),
                    1 => Some((x - y, true_x - true_y)),
                    2 => Some((x * y, true_x * true_y)),
                    _ => x.over(y).zip(true_x.over(true_y)),
                };
                pool.extend(result);
            }
            assert!(pool.iter().all(|(x, truth)| x.lower() <= *truth && *truth <= x.upper()));
        }
    }

    #[test]
    fn a_recurrence_keeps_the_bound_of_its_derivative() {
        // T₄₀₀(x) at x = cos(π/3), whose derivative is 400 sin(400π/3)/sin(π/3) = -400.
        let x = near(1, 2, -50);
        let (mut previous, mut current) = (Number::one(), x.clone());
        for _ in 1..400 {
            (previous, current) = (current.clone(), Number::int(2) * &x * &current - previous);
        }
        let gain = current.error().over(x.error()).to_f64();
        assert!((400.0..401.0).contains(&gain), "{gain}");
    }

    #[test]
    fn only_a_sharp_cancellation_is_zero() {
        assert_eq!((near(1, 3, -40) - near(1, 3, -40)).sign(), Ok(Ordering::Equal));
        assert_eq!((near(1, 3, -4) - near(1, 3, -4)).sign(), Err(Swamped));
        assert_eq!(near(1, 1 << 50, -40).sign(), Err(Swamped));
    }
}
