//! Intervals of floats, rounded outward: rigorous, and fast enough for branch and bound.

use super::ball::Ball;
use super::rational::to_f64;
use super::ring::{Field, Ring, operators};

/// The real numbers from `lo` to `hi`. Either end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl Interval {
    pub(crate) const ALL: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };

    pub(crate) fn point(x: f64) -> Self {
        if x.is_finite() { Self { lo: x, hi: x } } else { Self::ALL }
    }

    /// Contains the exact results of which `lo` and `hi` are the nearest floats.
    fn outward(lo: f64, hi: f64) -> Self {
        if lo <= hi { Self { lo: lo.next_down(), hi: hi.next_up() } } else { Self::ALL }
    }

    pub(crate) fn enclosing(ball: &Ball) -> Self {
        if ball.is_zero() { Self::zero() } else { Self::outward(to_f64(&ball.lower()), to_f64(&ball.upper())) }
    }

    pub(crate) fn middle(self) -> f64 {
        self.lo / 2.0 + self.hi / 2.0
    }

    pub(crate) fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// The largest absolute value.
    pub(crate) fn size(self) -> f64 {
        self.hi.max(-self.lo)
    }

    /// Widened on both sides by the largest absolute value in `amount`.
    pub(crate) fn widened(self, amount: Self) -> Self {
        self + Self { lo: -amount.size(), hi: amount.size() }
    }

    /// The square roots of the members that are not negative.
    pub(crate) fn sqrt(self) -> Self {
        Self::outward(self.lo.max(0.0).sqrt(), self.hi.max(0.0).sqrt())
    }
}

impl Ring for Interval {
    fn int(n: i64) -> Self {
        if n.unsigned_abs() <= 1 << 53 { Self::point(n as f64) } else { Self::outward(n as f64, n as f64) }
    }

    fn is_zero(&self) -> bool {
        self.lo == 0.0 && self.hi == 0.0
    }

    fn plus(&self, other: &Self) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => *other,
            (_, true) => *self,
            _ => Self::outward(self.lo + other.lo, self.hi + other.hi),
        }
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        // `min` and `max` pass over the NaN of 0 · ∞, whose limit the other products cover.
        let [a, b, c, d] = [self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi];
        Self::outward(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }

    fn negated(&self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl Field for Interval {
    fn inverse(&self) -> Option<Self> {
        (self.lo > 0.0 || self.hi < 0.0).then(|| Self::outward(self.hi.recip(), self.lo.recip()))
    }
}

operators!(Interval);
