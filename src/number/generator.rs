//! The irrational numbers from which all others are built: isolated roots of polynomials.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use malachite_q::Rational;

use super::ball::Ball;
use super::poly::Poly;
use super::rational::{self, nearest_integer, power_of_two};
use super::real::Real;
use super::ring::{Ring, Signed};

/// The only root of a monic, square-free polynomial in an open interval.
///
/// The polynomial need not be irreducible, and its coefficients may involve other generators.
#[derive(Debug)]
pub(super) struct Generator {
    pub(super) polynomial: Poly<Real>,
    /// How a method file writes it, where the polynomial does not tell: `cos(pi/18)`.
    pub(super) label: Option<String>,
    /// One more than the greatest depth among the generators of the coefficients.
    depth: usize,
    isolation: (Rational, Rational),
    /// The narrowest interval so far, and a ball around it.
    narrowest: Mutex<((Rational, Rational), Ball)>,
}

impl Generator {
    /// The polynomial must have opposite signs at `lo` and `hi`.
    pub(super) fn new(polynomial: &Poly<Real>, lo: Rational, hi: Rational, label: Option<String>) -> Arc<Self> {
        let polynomial = polynomial.monic();
        let depths = polynomial.coefficients().iter().filter_map(|c| Some(c.generator()?.depth));
        let depth = depths.max().map_or(0, |depth| depth + 1);
        let narrowest = Mutex::new(((lo.clone(), hi.clone()), Ball::between(&lo, &hi, 64)));
        Arc::new(Self { polynomial, label, depth, isolation: (lo, hi), narrowest })
    }

    /// An order in which each generator follows those of its coefficients. It depends on the
    /// definitions alone, so that two readings of `sqrt(2)` are the same generator.
    pub(super) fn rank(self: &Arc<Self>, other: &Arc<Self>) -> Ordering {
        if Arc::ptr_eq(self, other) {
            return Ordering::Equal;
        }
        (self.depth.cmp(&other.depth))
            .then_with(|| Real::rank_all(self.polynomial.coefficients(), other.polynomial.coefficients()))
            .then_with(|| self.isolation.cmp(&other.isolation))
    }

    /// Whether this is a root of `factor`, a divisor of its polynomial.
    pub(super) fn is_root_of(&self, factor: &Poly<Real>) -> bool {
        let sign = |x: &Rational| factor.sign_at(&x.clone().into());
        factor.degree() > 0 && sign(&self.isolation.0) != sign(&self.isolation.1)
    }

    pub(super) fn enclosure(&self, bits: u64) -> Ball {
        // A budget can end a refinement, which leaves a valid interval behind.
        let (interval, ball) = &mut *self.narrowest.lock().unwrap_or_else(PoisonError::into_inner);
        if !ball.is_accurate_to(bits) {
            narrow(&self.polynomial, interval, bits + 2);
            *ball = Ball::between(&interval.0, &interval.1, bits + 8);
        }
        ball.with_precision(bits + 8)
    }
}

/// Narrows an isolating interval to a relative width of `2^-bits`. A secant proposes a part of the
/// interval and exact signs confirm it; each success squares the gain (Abbott's quadratic refinement).
fn narrow(p: &Poly<Real>, (lo, hi): &mut (Rational, Rational), bits: u64) {
    let missing = |lo: &Rational, hi: &Rational| match hi - lo {
        width if width == 0 => 0,
        width => rational::rough_log2(&width) - rational::rough_log2(&(lo + hi)) + bits as i64 + 4,
    };
    if missing(lo, hi) <= 0 {
        return;
    }
    let mut evaluator = Evaluator { p, precision: 0, enclosed: Poly::zero() };
    let mut gain: i64 = 2;
    let (mut f_lo, mut f_hi) = (evaluator.at(lo, gain), evaluator.at(hi, gain));
    while missing(lo, hi) > 0 {
        gain = gain.min(missing(lo, hi) + 1).max(2);
        let step = (&*hi - &*lo) * power_of_two(-gain);
        let share = (&f_lo / (&f_lo - &f_hi)) << gain;
        let proposal = &*lo + Rational::from(nearest_integer(&share)) * &step;
        let probes = [&proposal - &step, &proposal + &step];
        for x in &probes {
            evaluator.split(x, 2 * gain, (lo, &mut f_lo), (hi, &mut f_hi));
        }
        if *lo >= probes[0] && *hi <= probes[1] {
            gain *= 2;
        } else {
            gain /= 2;
            evaluator.split(&((&*lo + &*hi) >> 1u32), gain, (lo, &mut f_lo), (hi, &mut f_hi));
        }
    }
}

/// Values of a polynomial with the right sign, at a precision that grows as needed.
struct Evaluator<'a> {
    p: &'a Poly<Real>,
    precision: u64,
    enclosed: Poly<Ball>,
}

type End<'a> = (&'a mut Rational, &'a mut Rational);

impl Evaluator<'_> {
    /// `p(x)` to a relative accuracy of `bits`.
    fn at(&mut self, x: &Rational, bits: i64) -> Rational {
        let bits = bits.max(2) as u64 + 4;
        for attempt in 0..5 {
            if attempt > 0 || self.precision == 0 {
                self.precision = (2 * self.precision).max(bits + 96);
                self.enclosed = self.p.map(|c| c.enclosure(self.precision));
            }
            let value = self.enclosed.at(&Ball::around(x, self.precision));
            if value.is_accurate_to(bits) {
                return value.midpoint();
            }
        }
        self.p.at(&x.clone().into()).approximation(bits)
    }

    /// Moves one end of the interval to `x`, if that lies inside.
    fn split(&mut self, x: &Rational, bits: i64, lo: End, hi: End) {
        if *x <= *lo.0 || *x >= *hi.0 {
            return;
        }
        let value = self.at(x, bits);
        if value == 0 {
            (*lo.0, *hi.0) = (x.clone(), x.clone());
        } else {
            let end = if (value > 0) == (*lo.1 > 0) { lo } else { hi };
            (*end.0, *end.1) = (x.clone(), value);
        }
    }
}

impl Poly<Real> {
    /// The exact sign of `p(x)`. An enclosure usually settles it without field arithmetic.
    pub(crate) fn sign_at(&self, x: &Real) -> Ordering {
        let enclosed = |bits| self.map(|c| c.enclosure(bits)).at(&x.enclosure(bits)).sign();
        enclosed(128).or_else(|| enclosed(512)).unwrap_or_else(|| self.at(x).signum())
    }
}
