//! The irrational numbers from which all others are built: isolated roots of polynomials.

mod refinement;

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use malachite_q::Rational;
use refinement::{Isolation, narrow};

use super::ball::Ball;
use super::poly::Poly;
use super::real::Real;
use super::ring::Signed;

/// The precision of the first ball around a root.
const FIRST_BITS: u64 = 64;
/// Bits beyond those asked for, so that rounding a ball does not cost it its accuracy.
const GUARD_BITS: u64 = 8;
/// The precisions at which an enclosure may settle a sign, before field arithmetic must.
const SIGN_BITS: [u64; 2] = [128, 512];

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
    /// The interval as it was given. It is part of the definition, and never changes.
    isolation: Isolation,
    narrowest: Mutex<Narrowest>,
}

/// The narrowest interval so far, and a ball around it.
#[derive(Debug)]
struct Narrowest {
    interval: Isolation,
    ball: Ball,
}

impl Generator {
    /// The polynomial must have opposite signs at `lo` and `hi`.
    pub(super) fn new(polynomial: &Poly<Real>, lo: Rational, hi: Rational, label: Option<String>) -> Arc<Self> {
        let polynomial = polynomial.monic();
        let depths = polynomial.coefficients().iter().filter_map(|c| Some(c.generator()?.depth));
        let depth = depths.max().map_or(0, |depth| depth + 1);
        let ball = Ball::between(&lo, &hi, FIRST_BITS);
        let isolation = Isolation { lo, hi };
        let narrowest = Mutex::new(Narrowest { interval: isolation.clone(), ball });
        Arc::new(Self { polynomial, label, depth, isolation, narrowest })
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
        factor.degree() > 0 && sign(&self.isolation.lo) != sign(&self.isolation.hi)
    }

    /// A ball around the root with a relative accuracy of `bits`.
    pub(super) fn enclosure(&self, bits: u64) -> Ball {
        // A budget can end a refinement, which leaves a valid interval behind.
        let Narrowest { interval, ball } = &mut *self.narrowest.lock().unwrap_or_else(PoisonError::into_inner);
        if !ball.is_accurate_to(bits) {
            narrow(&self.polynomial, interval, bits + 2);
            *ball = Ball::between(&interval.lo, &interval.hi, bits + GUARD_BITS);
        }
        ball.with_precision(bits + GUARD_BITS)
    }
}

impl Poly<Real> {
    /// The exact sign of `p(x)`. An enclosure usually settles it without field arithmetic.
    pub(crate) fn sign_at(&self, x: &Real) -> Ordering {
        let enclosed = |bits| self.map(|c| c.enclosure(bits)).at(&x.enclosure(bits)).sign();
        SIGN_BITS.into_iter().find_map(enclosed).unwrap_or_else(|| self.at(x).signum())
    }
}
