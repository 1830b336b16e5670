//! The end of the interval from 0 on which some enclosed quantities, the margins, are all non-negative.
//!
//! The margins must be such that they are non-negative on all of `[0, r]` if they are at `r`. A point at which
//! one is surely negative is then an upper bound, and one at which none can be negative is a lower bound.
//!
//! In an optimal method many margins vanish together at the end, some of them to high order, and no table of
//! finite precision shows those to be positive near it. They count as zero where the first margin to fall is.

use crate::number::rational::{from_f64, middle, power_of_two, rough_log2};
use crate::number::{Magnitude, Number, Rational, Ring, Signed, Threshold};

/// The first probes lie 2 to this power of the guess away from it, and each next one 8 times as far.
const FIRST_OFFSET: i64 = -24;
/// A margin has a multiple zero if it is not yet positive 2 to this power as far back as those that fall first.
const MULTIPLE_ZERO_REACH: u32 = 10;
/// The bracket is not narrowed further once this many of its lower ends were points that tell nothing.
const MOST_BLIND_PROBES: usize = 8;
/// Bounds that agree to this many bits are narrow.
const NARROW_BITS: u32 = 8;
/// How often the search starts again from a failure below its bracket.
const RESTARTS: usize = 8;

/// The margins at a point; `None` where nothing can be said.
pub(super) type Margins<'a> = &'a dyn Fn(&Rational) -> Option<Vec<Number>>;

/// A point with the margins there.
struct Probe {
    r: Rational,
    margins: Vec<Number>,
}

impl Probe {
    fn violated(&self) -> impl Iterator<Item = usize> {
        (0..self.margins.len()).filter(|&k| self.margins[k].is_surely_negative())
    }

    fn fails(&self) -> bool {
        self.violated().next().is_some()
    }

    fn is_blind(&self) -> bool {
        self.margins.is_empty() || self.margins.iter().any(|margin| margin.sign().is_err())
    }

    fn is_safe(&self, k: usize) -> bool {
        self.margins.get(k).is_some_and(|margin| margin.is_zero() || margin.is_surely_positive())
    }

    fn vanishes(&self, k: usize) -> bool {
        self.margins.get(k).is_some_and(|margin| margin.vanishes() == Ok(true))
    }
}

pub(super) struct Crossing {
    pub(super) threshold: Threshold,
    /// The margins that turn negative first.
    pub(super) violated: Vec<usize>,
}

/// The bits to which a threshold of these numbers is worth finding.
pub(super) fn known_bits<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> i64 {
    let relative_error = |x: &Number| x.error().over(x.value.size().max(Magnitude::one()));
    let largest = numbers.into_iter().map(relative_error).max().unwrap_or(Magnitude::ZERO);
    (-largest.log2()).clamp(8, 1 << 16)
}

impl Crossing {
    /// Encloses the end near `guess`, to a relative width of `2^-bits` or as well as the margins allow.
    pub(super) fn find(margins: Margins, guess: f64, bits: i64) -> Self {
        let search = Search { margins, bits };
        let guess = from_f64(guess).max(power_of_two(-bits));
        let Some(mut hi) = search.failure_near(&guess) else {
            return Self { threshold: Threshold::Within(search.safe_below(&guess), None), violated: Vec::new() };
        };
        for _ in 0..RESTARTS {
            let lo;
            (lo, hi) = search.narrowed(search.before(&guess.clone().min(hi.r.clone())), hi);
            match search.enclosure(&lo, &hi) {
                Ok(threshold) => return Self { threshold, violated: hi.violated().collect() },
                Err(earlier_failure) => hi = earlier_failure,
            }
        }
        Self { violated: hi.violated().collect(), threshold: Threshold::Within(0.into(), Some(hi.r)) }
    }
}

struct Search<'a> {
    margins: Margins<'a>,
    bits: i64,
}

impl Search<'_> {
    fn probe(&self, r: Rational) -> Probe {
        Probe { margins: (self.margins)(&r).unwrap_or_default(), r }
    }

    /// At a short fraction about `distance` below `r`, or at 0.
    fn probe_below(&self, r: &Rational, distance: &Rational) -> Probe {
        let point = middle(&(r - distance - (distance >> 2u32)), &(r - distance));
        self.probe(point.max(0.into()))
    }

    /// Above the guess if there is one below `2^bits`. Otherwise below it, where errors may be smaller.
    fn failure_near(&self, guess: &Rational) -> Option<Probe> {
        let offsets = (0..).map(|k| guess << (3 * k + FIRST_OFFSET)).take_while(|d| rough_log2(d) < self.bits);
        let above = offsets.map(|d| middle(&(guess + (&d >> 1u32)), &(guess + d)));
        let below = (1..self.bits).map(|k| guess >> k).take_while(|r| rough_log2(r) > -8);
        above.chain(below).map(|r| self.probe(r)).find(Probe::fails)
    }

    /// A point below `r` without a failure, or 0.
    fn before(&self, r: &Rational) -> Probe {
        let mut probes = (0..).map(|k| self.probe_below(r, &(r << (3 * k + FIRST_OFFSET))));
        probes.find(|probe| !probe.fails() || probe.r == 0).expect("the probes reach 0")
    }

    /// A lower bound that rests on no assumption.
    fn safe_below(&self, r: &Rational) -> Rational {
        let is_safe = |probe: &Probe| !probe.is_blind() && (0..probe.margins.len()).all(|k| probe.is_safe(k));
        (0..self.bits).map(|k| self.probe(r >> k)).find(is_safe).map_or_else(|| 0.into(), |probe| probe.r)
    }

    /// Moves both ends to the first point at which a margin is surely negative, by secants and bisection.
    fn narrowed(&self, mut lo: Probe, mut hi: Probe) -> (Probe, Probe) {
        let mut blind_probes = 0;
        while blind_probes < MOST_BLIND_PROBES {
            let (width, tolerance) = (&hi.r - &lo.r, (&hi.r >> self.bits).max(power_of_two(-2 * self.bits)));
            if width <= tolerance {
                break;
            }
            let (centre, step) = (secant(&lo, &hi), (&width >> 20u32).max(tolerance >> 2u32));
            let mut split = |r: Rational, lo: &mut Probe, hi: &mut Probe| {
                if lo.r < r && r < hi.r {
                    let next = self.probe(r);
                    blind_probes += usize::from(!next.fails() && next.is_blind());
                    if next.fails() { *hi = next } else { *lo = next }
                }
            };
            if let Some(centre) = centre {
                split(middle(&centre, &(&centre + &step)), &mut lo, &mut hi);
                split(middle(&(&centre - &step), &centre), &mut lo, &mut hi);
            }
            if (&hi.r - &lo.r) << 1u32 > width {
                split(middle(&lo.r, &hi.r), &mut lo, &mut hi);
            }
        }
        (lo, hi)
    }

    /// Steps back from `hi` to a lower bound. A failure on the way is returned instead.
    fn enclosure(&self, lo: &Probe, hi: &Probe) -> Result<Threshold, Probe> {
        let step_back = |distance: &Rational| {
            let probe = self.probe_below(&hi.r, distance);
            if probe.fails() && probe.r > 0 { Err(probe) } else { Ok(probe) }
        };
        let mut distance = width_of_doubt(lo, hi).max(&hi.r - &lo.r);
        let mut probe = step_back(&distance)?;
        while probe.r > 0 && !hi.violated().all(|k| probe.is_safe(k)) {
            distance <<= 2u32;
            probe = step_back(&distance)?;
        }
        if probe.r == 0 && (probe.fails() || hi.violated().any(|k| probe.vanishes(k))) {
            return Ok(Threshold::zero());
        }

        let count = hi.margins.len();
        if !(0..count).all(|k| probe.is_safe(k)) {
            let far = step_back(&(&distance << MULTIPLE_ZERO_REACH).min(&hi.r >> 3u32).max(&distance << 1u32))?;
            // The assumption must not hide a failure further back, where the margins are larger.
            for share in [3u32, 1] {
                step_back(&(&hi.r >> share))?;
            }
            while probe.r > 0 && !(0..count).all(|k| probe.is_safe(k) || (probe.vanishes(k) && far.vanishes(k))) {
                distance <<= 2u32;
                probe = step_back(&distance)?;
            }
        }
        // Narrow bounds are reported by their middle, which should be where the margins as written vanish.
        let mirrored = ((&hi.r << 1u32) - width_of_doubt(lo, hi)) - &probe.r;
        let is_narrow = &hi.r - &probe.r < &hi.r >> NARROW_BITS;
        Ok(Threshold::Within(probe.r, Some(if is_narrow { mirrored.max(hi.r.clone()) } else { hi.r.clone() })))
    }
}

/// Where the first of the violated margins would turn surely negative, were they linear.
fn secant(lo: &Probe, hi: &Probe) -> Option<Rational> {
    let share = |k: usize| {
        let [before, after] = [lo.margins.get(k)?, &hi.margins[k]].map(|margin| margin.upper().approximation(64));
        (before > after).then(|| &before / (&before - after))
    };
    hi.violated().filter_map(share).min().map(|share| &lo.r + (&hi.r - &lo.r) * share)
}

/// An estimate of the distance over which the violated margins may be zero. It only says where to probe.
fn width_of_doubt(lo: &Probe, hi: &Probe) -> Rational {
    let width = |k: usize| {
        let fall = &lo.margins.get(k)?.value - &hi.margins[k].value;
        let fall = fall.is_positive().then(|| fall.approximation(64))?;
        Some((hi.margins[k].error().to_rational() << 1u32) * (&hi.r - &lo.r) / fall)
    };
    hi.violated().filter_map(width).min().unwrap_or_default().min(&hi.r >> 4u32)
}
