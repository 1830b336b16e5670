//! The order of a method, by the rule for rounded tables.
//!
//! The order is the highest whose relative residuals all stay under `10^(-D/2)`, or `1e-10` for an
//! exact table. It is exact if they are zero, rounded if rounding can explain them, and otherwise approximate.

use crate::analysis::answer::{Answer, Status, Value};
use crate::number::{Magnitude, Number, Rational, Real, Ring, Signed, decimal, rational};

/// The precision that gives an exact table its threshold of `1e-10`.
const EXACT_TABLE_DIGITS: u32 = 20;

#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub(crate) order: usize,
    /// Of the conditions up to `order`.
    pub(crate) tally: Tally,
    /// The first condition that fails; `None` if the search ended at the limit.
    pub(crate) failure: Option<String>,
}

/// What the residuals of some conditions amount to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally {
    pub(crate) any_nonzero: bool,
    pub(crate) any_unexplained: bool,
    pub(crate) largest: Magnitude,
}

impl Tally {
    pub(crate) const EXACT: Self = Self { any_nonzero: false, any_unexplained: false, largest: Magnitude::ZERO };

    pub(crate) fn of(residual: &Number) -> Self {
        Self {
            any_nonzero: !residual.value.is_zero(),
            any_unexplained: !residual.vanishes(),
            largest: residual.value.size(),
        }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            any_nonzero: self.any_nonzero || other.any_nonzero,
            any_unexplained: self.any_unexplained || other.any_unexplained,
            largest: self.largest.max(other.largest),
        }
    }

    /// The digits to which the conditions hold.
    pub(crate) fn digits(&self) -> u32 {
        if self.largest.is_zero() {
            u32::MAX
        } else {
            (-decimal::exponent(&self.largest.to_rational()) - 1).max(2) as u32
        }
    }
}

/// The size from which a relative residual counts as a failure.
pub(crate) struct Threshold {
    /// Its square, which is rational.
    square: Rational,
    pub(super) below: Magnitude,
    pub(super) above: Magnitude,
}

impl Threshold {
    pub(crate) fn new(digits: Option<u32>) -> Self {
        let square = rational::power_of_ten(-i64::from(digits.unwrap_or(EXACT_TABLE_DIGITS)));
        let above = Magnitude::of(&square).sqrt();
        Self { square, below: above * Magnitude::new((1 << 30) - 1, -30), above }
    }

    pub(crate) fn is_reached_by(&self, residual: &Real) -> bool {
        residual.size() >= self.below && !(residual * residual - Real::from(self.square.clone())).is_negative()
    }
}

/// `at order 3, b·c² = 5/12, not 1/3 (off by 0.083)`.
pub(crate) fn describe_failure(order: usize, formula: &str, found: &Number, expected: &Real) -> String {
    let residual = (&found.value - expected).decimal(2);
    format!("at order {order}, {formula} = {}, not {expected} (off by {residual})", found.brief())
}

impl Order {
    pub(crate) fn answer(&self) -> Answer {
        let Some(failure) = &self.failure else {
            return Answer::from(Value::Between(self.order.into(), None)).because("the next order has too many trees");
        };
        let status = match self.tally {
            Tally { any_unexplained: true, .. } => Status::Approximate,
            Tally { any_nonzero: true, .. } => Status::Rounded,
            _ => Status::Exact,
        };
        let digits = (status == Status::Approximate).then(|| self.tally.digits());
        Answer { status, digits, ..Answer::from(self.order).because(failure) }
    }
}
