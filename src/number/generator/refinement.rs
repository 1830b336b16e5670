//! Quadratic interval refinement of a real root (\[Abb06\]).
//!
//! The interval is cut into `2^gain` parts. A secant proposes where the root lies, and exact signs confirm it. A
//! success doubles `gain`; a failure halves it, and bisects.

use malachite_q::Rational;

use crate::number::rational::{nearest_integer, power_of_two, rough_log2};
use crate::number::{Ball, Poly, Real, Ring};

/// The least gain in bits, which cuts the interval into four.
const LEAST_GAIN: i64 = 2;
/// Covers the error of `rough_log2` in the width, and the error of a value in the secant's proposal.
const MARGIN_BITS: i64 = 4;
/// The first evaluation carries this many bits more than it needs, against cancellation near the root.
const GUARD_BITS: u64 = 96;
/// The precision doubles from one evaluation in balls to the next. After this many the value is computed exactly.
const BALL_ATTEMPTS: usize = 5;

/// An interval that holds one simple root of a polynomial, and no other root.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Isolation {
    pub(super) lo: Rational,
    pub(super) hi: Rational,
}

impl Isolation {
    /// The bits that it lacks for a relative width of `2^-bits`.
    fn missing_bits(&self, bits: u64) -> i64 {
        let width = &self.hi - &self.lo;
        if width == 0 {
            return 0;
        }
        rough_log2(&width) - rough_log2(&(&self.lo + &self.hi)) + bits as i64 + MARGIN_BITS
    }
}

/// Narrows an isolating interval of `p` to a relative width of `2^-bits`. It is valid after every step.
pub(super) fn narrow(p: &Poly<Real>, interval: &mut Isolation, bits: u64) {
    if interval.missing_bits(bits) <= 0 {
        return;
    }
    let mut gain = LEAST_GAIN;
    let mut evaluator = Evaluator { p, precision: 0, enclosed: Poly::zero() };
    let (at_lo, at_hi) = (evaluator.at(&interval.lo, gain), evaluator.at(&interval.hi, gain));
    let mut refinement = Refinement { evaluator, interval, at_lo, at_hi };
    loop {
        let missing = refinement.interval.missing_bits(bits);
        if missing <= 0 {
            return;
        }
        gain = gain.min(missing + 1).max(LEAST_GAIN);
        if refinement.secant_step(gain) {
            gain *= 2;
        } else {
            gain /= 2;
            refinement.bisect(gain);
        }
    }
}

/// An isolating interval with the values at its ends.
struct Refinement<'a> {
    evaluator: Evaluator<'a>,
    interval: &'a mut Isolation,
    at_lo: Rational,
    at_hi: Rational,
}

impl Refinement<'_> {
    /// Probes one part to either side of the secant's zero. Returns whether the root lies between the probes.
    fn secant_step(&mut self, gain: i64) -> bool {
        let part = (&self.interval.hi - &self.interval.lo) * power_of_two(-gain);
        let parts_to_zero = (&self.at_lo / (&self.at_lo - &self.at_hi)) << gain;
        let proposal = &self.interval.lo + Rational::from(nearest_integer(&parts_to_zero)) * &part;
        let (left, right) = (&proposal - &part, &proposal + &part);
        // The values must be good enough for the next secant, which has twice the gain.
        self.split(&left, 2 * gain);
        self.split(&right, 2 * gain);
        left <= self.interval.lo && self.interval.hi <= right
    }

    fn bisect(&mut self, bits: i64) {
        let middle = (&self.interval.lo + &self.interval.hi) >> 1u32;
        self.split(&middle, bits);
    }

    /// Moves one end of the interval to `x`, if that lies inside. The value there gets `bits` bits.
    fn split(&mut self, x: &Rational, bits: i64) {
        if *x <= self.interval.lo || *x >= self.interval.hi {
            return;
        }
        let value = self.evaluator.at(x, bits);
        if value == 0 {
            *self.interval = Isolation { lo: x.clone(), hi: x.clone() };
        } else if (value > 0) == (self.at_lo > 0) {
            self.interval.lo = x.clone();
            self.at_lo = value;
        } else {
            self.interval.hi = x.clone();
            self.at_hi = value;
        }
    }
}

/// Values of a polynomial with the right sign, at a precision that grows as needed.
struct Evaluator<'a> {
    p: &'a Poly<Real>,
    /// That of `enclosed`; 0 before the first evaluation.
    precision: u64,
    enclosed: Poly<Ball>,
}

impl Evaluator<'_> {
    /// `p(x)` to a relative accuracy of `bits`.
    fn at(&mut self, x: &Rational, bits: i64) -> Rational {
        let bits = (bits.max(LEAST_GAIN) + MARGIN_BITS) as u64;
        for attempt in 0..BALL_ATTEMPTS {
            if attempt > 0 || self.precision == 0 {
                self.precision = (2 * self.precision).max(bits + GUARD_BITS);
                self.enclosed = self.p.map(|c| c.enclosure(self.precision));
            }
            let value = self.enclosed.at(&Ball::around(x, self.precision));
            if value.is_accurate_to(bits) {
                return value.midpoint();
            }
        }
        self.p.at(&x.clone().into()).approximation(bits)
    }
}
