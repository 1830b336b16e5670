//! The point at which a test that holds below it stops holding: in floats, exactly, and among whole numbers.

use super::Rational;
use super::budget::{self, Spent};
use super::rational::{middle, power_of_two};

/// Probes close in on a span of undecided ones until the gap on each side is `2^-UNDECIDED_BITS` of its width.
const UNDECIDED_BITS: u32 = 5;
/// No upper bound is sought beyond 2 to this power.
const LARGEST_EXPONENT: i64 = 44;

/// Halves `[lo, hi]` until `is_narrow(lo, hi)`, and gives its ends. It only estimates: no verdict may rest on it.
pub(crate) fn in_floats(
    mut lo: f64,
    mut hi: f64,
    is_narrow: impl Fn(f64, f64) -> bool,
    mut holds: impl FnMut(f64) -> bool,
) -> [f64; 2] {
    while !is_narrow(lo, hi) {
        let middle = (lo + hi) / 2.0;
        if holds(middle) {
            lo = middle;
        } else {
            hi = middle;
        }
    }
    [lo, hi]
}

/// The largest number from `least` to `most` that `holds`, which `least` is taken to do. It tries `most` first, since
/// that is the usual answer for a count of digits.
pub(crate) fn last_that_holds(mut least: u32, mut most: u32, holds: impl Fn(u32) -> bool) -> u32 {
    let mut next = most;
    while least < most {
        if holds(next) {
            least = next;
        } else {
            most = next - 1;
        }
        next = (least + most).div_ceil(2);
    }
    least
}

/// A test is proved to hold at `lo`, and to fail at `hi` if there is one.
#[derive(Clone, Debug)]
pub(crate) struct Bracket {
    pub(crate) lo: Rational,
    pub(crate) hi: Option<Rational>,
}

/// The span of the probes inside a bracket that could not be decided.
struct Undecided {
    lowest: Rational,
    highest: Rational,
}

impl Bracket {
    /// Probes at short fractions until the bracket is no wider than `width(hi)`. `holds` gives `None` where it cannot
    /// decide; the bracket then closes in on those points from both sides.
    ///
    /// If the budget runs out it says so, and the bracket is still valid.
    pub(crate) fn narrow(
        &mut self,
        width: impl Fn(&Rational) -> Rational,
        mut holds: impl FnMut(&Rational) -> Option<bool>,
    ) -> Result<(), Spent> {
        let mut undecided: Option<Undecided> = None;
        while let Some(r) = self.next_probe(undecided.as_ref(), &width) {
            match (budget::attempt(|| holds(&r))?, &mut undecided) {
                (Some(true), _) => self.lo = r,
                (Some(false), _) => self.hi = Some(r),
                (None, Some(span)) if r < span.lowest => span.lowest = r,
                (None, Some(span)) => span.highest = r,
                (None, None) => undecided = Some(Undecided { lowest: r.clone(), highest: r }),
            }
            undecided = undecided.filter(|span| self.surrounds(span));
        }
        Ok(())
    }

    fn surrounds(&self, span: &Undecided) -> bool {
        self.lo < span.lowest && self.hi.as_ref().is_none_or(|hi| span.highest < *hi)
    }

    /// In the wider of the gaps that are left, or at twice the highest probe while there is no upper end.
    fn next_probe(&self, undecided: Option<&Undecided>, width: impl Fn(&Rational) -> Rational) -> Option<Rational> {
        let highest = undecided.map_or(&self.lo, |span| &span.highest);
        if self.hi.is_none() && *highest <= power_of_two(LARGEST_EXPONENT) {
            return Some((highest << 1u32).max(1.into()));
        }
        let top = self.hi.as_ref().unwrap_or(highest);
        let Some(span) = undecided else { return (top - &self.lo > width(top)).then(|| middle(&self.lo, top)) };
        // Without an upper end the span says nothing about how finely the test decides.
        let blur = if self.hi.is_some() { &span.highest - &span.lowest } else { span.lowest.clone() };
        let resolution = width(&span.lowest).max(blur >> UNDECIDED_BITS);
        let (from, to) =
            if &span.lowest - &self.lo >= top - highest { (&self.lo, &span.lowest) } else { (highest, top) };
        (to - from > resolution).then(|| middle(from, to))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::budget::Budget;

    fn fraction(p: i64, q: i64) -> Rational {
        Rational::from_signeds(p, q)
    }

    #[test]
    fn a_bracket_closes_in_on_the_points_that_cannot_be_decided() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let from = fraction(rng.i64(1..5000), rng.i64(1..100));
            let blur = fraction(rng.i64(0..3), 10i64.pow(rng.u32(0..12)));
            let to = &from + &blur;
            let mut bracket = Bracket { lo: 0.into(), hi: None };
            let holds = |r: &Rational| if *r < from { Some(true) } else { (*r > to).then_some(false) };
            bracket.narrow(|_| power_of_two(-40), holds).unwrap();
            let (lo, hi) = (bracket.lo, bracket.hi.unwrap());
            assert!(lo < from && to < hi);
            assert!(hi - lo <= blur * fraction(17, 16) + power_of_two(-39));
        }
    }

    #[test]
    fn a_bracket_that_runs_out_of_budget_keeps_its_bounds() {
        let (budget, mut probes) = (Budget::unlimited(), 0);
        let mut bracket = Bracket { lo: 1.into(), hi: Some(2.into()) };
        let holds = |r: &Rational| {
            probes += 1;
            if probes > 8 {
                budget.cancel();
            }
            budget::check();
            Some(r * r < 2)
        };
        assert_eq!(budget::within(Some(&budget), || bracket.narrow(|_| power_of_two(-40), holds)), Err(Spent));
        let (lo, hi) = (bracket.lo, bracket.hi.unwrap());
        assert!(&lo * &lo < 2 && &hi * &hi > 2 && hi - lo < fraction(1, 9));
    }
}
