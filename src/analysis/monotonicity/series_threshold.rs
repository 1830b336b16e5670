//! The largest parameter at which a rational generating function has no negative Taylor coefficient.

use super::series::{Pole, Signs, poles, signs_given};
use crate::analysis::answer::{Answer, Value};
use crate::number::rational::{middle, power_of_two};
use crate::number::{Complex, Number, Poly, Rational, RationalFunction, Real, Ring};

/// The relative width of an enclosure is `2^-BITS`.
const BITS: u32 = 44;
const COARSE_BITS: u32 = 6;
/// Bisection steps on each side of a point that could not be decided.
const STEPS_AROUND_UNKNOWN: usize = 10;
/// The highest degree in the parameter of a term whose exact root is sought.
const EXACT_DEGREE: usize = 100;

/// A function of `x` whose coefficients are polynomials in a parameter `r ≥ 0`. The `r` at which its
/// series is non-negative must form an interval from 0.
pub(super) struct GeneratingFunction {
    pub(super) numerator: Poly<Poly<Number>>,
    pub(super) denominator: Poly<Poly<Number>>,
    /// For `f(x - r)`, the poles of `f`. They only move with `r`, and no factor ever cancels.
    pub(super) moving_poles: Option<Vec<Pole>>,
    /// Says that the given term turns negative.
    pub(super) describe: fn(usize) -> String,
}

/// The series is non-negative at `lo`. At `hi` it is not, for the given cause.
pub(super) struct Bracket {
    pub(super) lo: Rational,
    pub(super) hi: Option<(Rational, Signs)>,
}

impl GeneratingFunction {
    pub(super) fn signs_at(&self, r: &Real, known_zero: Option<usize>) -> Signs {
        let [numerator, denominator] = [&self.numerator, &self.denominator].map(|p| p.map(|c| c.at(&r.clone().into())));
        if self.moving_poles.is_some() {
            return signs_given(&RationalFunction { numerator, denominator }, || self.moved_poles(r), known_zero);
        }
        let reduced = RationalFunction::new(&numerator, &denominator);
        reduced.map_or(Signs::NegativeTail, |f| signs_given(&f, || poles(&f.denominator), known_zero))
    }

    pub(super) fn moved_poles(&self, r: &Real) -> Option<Vec<Pole>> {
        let (mut poles, shift) = (self.moving_poles.clone()?, Complex::real(r.enclosure(256)));
        for pole in &mut poles {
            pole.place = &pole.place + &shift;
        }
        Some(poles)
    }

    /// For exact coefficients. It is exact where one term sets it, otherwise as `finish` can make it, or enclosed.
    pub(super) fn threshold(&self, finish: impl Fn(&Bracket) -> Option<Answer>) -> Answer {
        if let cause @ (Signs::Negative(_) | Signs::NegativeTail) = self.signs_at(&Real::zero(), None) {
            return Answer::zero(self.cause(cause));
        }
        // A coarse bracket is often enough to tell which term sets the limit.
        let mut bracket = Bracket { lo: 0.into(), hi: None };
        let mut tried = None;
        for bits in [COARSE_BITS, BITS] {
            bracket = self.bisect(bracket, bits);
            if let Some((_, Signs::Negative(n))) = bracket.hi
                && tried.replace(n) != Some(n)
                && let Some(answer) = self.root_of_term(n)
            {
                return answer;
            }
        }
        let Some((hi, cause)) = &bracket.hi else { return Value::Between(bracket.lo, None).into() };
        finish(&bracket).unwrap_or_else(|| {
            Answer::from(Value::Between(bracket.lo.clone(), Some(hi.clone()))).because(self.cause(*cause))
        })
    }

    pub(super) fn coefficients(&self) -> impl Iterator<Item = &Number> {
        self.numerator.coefficients().iter().chain(self.denominator.coefficients()).flat_map(Poly::coefficients)
    }

    pub(super) fn cause(&self, signs: Signs) -> String {
        if let Signs::Negative(n) = signs {
            (self.describe)(n)
        } else {
            "beyond it no positive pole dominates the series".into()
        }
    }

    fn bisect(&self, mut bracket: Bracket, bits: u32) -> Bracket {
        // Beyond a pole on the way the series says nothing about the interval.
        let pole = self.denominator.coefficient(0).values().positive_roots().next();
        let probe = |r: &Rational| match Real::from(r.clone()) {
            r if pole.as_ref().is_some_and(|pole| r >= *pole) => Signs::NegativeTail,
            r => self.signs_at(&r, None),
        };
        let mut unknown: Option<(Rational, Rational)> = None;
        let mut steps_left = 2 * STEPS_AROUND_UNKNOWN;
        loop {
            let from = unknown.as_ref().map_or(&bracket.lo, |(_, highest)| highest);
            let r = match (&bracket.hi, &unknown) {
                (_, Some(_)) if steps_left == 0 => return bracket,
                (_, Some((lowest, _))) if steps_left.is_multiple_of(2) => middle(&bracket.lo, lowest),
                (None, _) if *from > power_of_two(BITS.into()) => return bracket,
                (None, _) => (from << 1u32).max(1.into()),
                (Some((hi, _)), _) if hi - &bracket.lo < hi.clone().max(power_of_two(-4)) >> bits => return bracket,
                (Some((hi, _)), _) => middle(from, hi),
            };
            steps_left -= usize::from(unknown.is_some());
            match probe(&r) {
                Signs::NonNegative => bracket.lo = r,
                Signs::Unknown => {
                    unknown = Some(unknown.map_or((r.clone(), r.clone()), |(a, b)| (a.min(r.clone()), b.max(r))))
                }
                cause => bracket.hi = Some((r, cause)),
            }
            unknown = unknown.filter(|(a, b)| *a > bracket.lo && bracket.hi.as_ref().is_none_or(|(hi, _)| b < hi));
        }
    }

    /// The first sign change of term `n`, or of a term that is negative there, if the series is non-negative at it.
    fn root_of_term(&self, mut n: usize) -> Option<Answer> {
        let mut previous: Option<Real> = None;
        loop {
            let r = self.term(n)?.values().first_negative()?;
            let pole = self.denominator.coefficient(0).values().positive_roots().next();
            if previous.iter().chain(&pole).any(|limit| r >= *limit) {
                return None;
            }
            match if r.is_zero() { Signs::NonNegative } else { self.signs_at(&r, Some(n)) } {
                Signs::NonNegative => return Some(Answer::from(r).because((self.describe)(n))),
                Signs::Negative(other) => (n, previous) = (other, Some(r)),
                _ => return None,
            }
        }
    }

    /// Term `n` times the positive `denominator(0)ⁿ⁺¹`, as a polynomial in `r`.
    fn term(&self, n: usize) -> Option<Poly<Number>> {
        let constant = self.denominator.coefficient(0);
        let degrees = self.denominator.coefficients().iter().map(Poly::degree);
        // Radicals make each coefficient costlier.
        let weight = Real::field_degree(self.coefficients().map(|c| &c.value)).isqrt();
        ((n + 1) * degrees.max()? * weight <= EXACT_DEGREE).then_some(())?;
        let (numerator, rest) = (self.numerator.stretched(&constant), self.denominator.lowered(1).stretched(&constant));
        let mut terms: Vec<Poly<Number>> = Vec::new();
        for k in 0..=n {
            terms.push(
                numerator.coefficient(k) - Poly::sum_of_products(rest.coefficients().iter().zip(terms.iter().rev())),
            );
        }
        terms.pop()
    }
}
