//! The first point at which one of several enclosed quantities becomes provably negative.

use crate::number::rational::{from_f64, middle, power_of_two, rough_log2, simplest_between};
use crate::number::{Ball, Magnitude, Number, Rational};

/// A point with the enclosures there.
struct Probe {
    r: Rational,
    margins: Vec<Ball>,
}

impl Probe {
    fn violated(&self) -> impl Iterator<Item = usize> {
        (0..self.margins.len()).filter(|&k| self.margins[k].is_negative())
    }

    fn is_feasible(&self) -> bool {
        self.violated().next().is_none()
    }
}

/// No margin is provably negative at `lo`, and the margins `violated` are at `hi`.
pub(super) struct Crossing {
    pub(super) lo: Rational,
    pub(super) hi: Rational,
    pub(super) violated: Vec<usize>,
    /// The distance over which the enclosure of a violated margin contains zero, to first order.
    spread: Magnitude,
}

impl Crossing {
    /// Brackets the crossing near `guess` to a relative width of `2^-bits`; `None` if there is none
    /// below `2^bits`. An empty list of margins stands for a point at which nothing can be proved.
    pub(super) fn find(margins: impl Fn(&Rational) -> Vec<Ball>, guess: f64, bits: i64) -> Option<Self> {
        let probe = |r: Rational| Probe { margins: margins(&r), r };
        let guess = from_f64(guess).max(power_of_two(-bits));
        let near = |offset: Rational| {
            simplest_between(
                &(&guess + (&offset >> 1u32).min(offset.clone())),
                &(&guess + (&offset >> 1u32).max(offset)),
            )
        };
        let offsets = || (0..).map(|k| &guess << (3 * k - 24));
        let mut hi =
            offsets().take_while(|d| rough_log2(d) < bits).map(|d| probe(near(d))).find(|p| !p.is_feasible())?;
        let mut lo = offsets().map(|d| probe(near(-d).max(0.into()))).find(|p| p.is_feasible() || p.r == 0)?;
        let tolerance = (&hi.r >> bits).max(power_of_two(-2 * bits));
        while &hi.r - &lo.r > tolerance {
            let width = &hi.r - &lo.r;
            let step = (&width >> 20u32).max(&tolerance >> 2u32);
            let secant = hi.violated().filter_map(|k| Some((lo.margins.get(k)?.upper(), hi.margins[k].upper())));
            let share = secant
                .filter(|(before, after)| before > after)
                .map(|(before, after)| &before / (&before - after))
                .min();
            let centre = &lo.r + &width * share.unwrap_or_default();
            let beside = |sign: i32| {
                middle(
                    &(&centre + &step * Rational::from(sign.min(0))),
                    &(&centre + &step * Rational::from(sign.max(0))),
                )
            };
            for r in [Some(beside(1)), Some(beside(-1)), None] {
                // Bisection takes over when the secant gains less than a half.
                let r = r.or_else(|| ((&hi.r - &lo.r) << 1u32 > width).then(|| middle(&lo.r, &hi.r)));
                if let Some(next) = r.filter(|r| lo.r < *r && *r < hi.r).map(probe) {
                    let end = if next.is_feasible() { &mut lo } else { &mut hi };
                    *end = next;
                }
            }
        }
        let spread = hi.violated().filter_map(|k| {
            let fall = Some(lo.margins.get(k)?.midpoint() - hi.margins[k].midpoint()).filter(|fall| *fall > 0)?;
            Some(hi.margins[k].radius() * Magnitude::of(&((&hi.r - &lo.r) * Rational::from_signeds(17, 8) / fall)))
        });
        let spread = spread.min().unwrap_or_else(|| Magnitude::of(&hi.r));
        Some(Self { violated: hi.violated().collect(), lo: lo.r, hi: hi.r, spread })
    }

    pub(super) fn number(&self) -> Number {
        Number { value: self.lo.clone().into(), error: self.spread + Magnitude::of(&(&self.hi - &self.lo)) }
    }
}
