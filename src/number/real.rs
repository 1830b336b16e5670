//! Real algebraic numbers with exact arithmetic and signs.
//!
//! An irrational number is a polynomial in one [`Generator`] whose coefficients involve only
//! earlier generators, so a tableau lives in one tower of fields. Defining polynomials are never
//! factored: where an enclosure cannot separate a value from zero, a gcd decides.

use std::cmp::Ordering;
use std::sync::Arc;

use malachite_base::num::arithmetic::traits::{Reciprocal, Sign};
use malachite_nz::integer::Integer;
use malachite_q::Rational;

use super::ball::Ball;
use super::budget;
use super::generator::Generator;
use super::magnitude::Magnitude;
use super::poly::Poly;
use super::rational;
use super::ring::{Field, Ring, Signed, operators};

/// A real algebraic number.
#[derive(Clone, Debug)]
pub(crate) struct Real(Repr);

#[derive(Clone, Debug)]
enum Repr {
    Rational(Rational),
    /// Never zero, though it may be a rational in disguise.
    Algebraic(Arc<Algebraic>),
}

#[derive(Debug)]
struct Algebraic {
    generator: Arc<Generator>,
    /// Of a degree from 1 to one less than the generator's.
    polynomial: Poly<Real>,
    /// Good to `STORED_BITS`, so it gives the sign.
    enclosure: Ball,
}

const STORED_BITS: u64 = 62;
/// What an operation on fractions costs however short they are, in units of a budget.
const OPERATION_WORK: u64 = 8;

impl Real {
    pub(super) fn generated_by(generator: &Arc<Generator>) -> Self {
        Self::in_powers_of(generator, Poly::x())
    }

    /// `polynomial(generator)`.
    fn in_powers_of(generator: &Arc<Generator>, mut polynomial: Poly<Real>) -> Self {
        if polynomial.degree() >= generator.polynomial.degree() {
            polynomial = polynomial.divide(&generator.polynomial).expect("monic").1;
        }
        if polynomial.degree() == 0 {
            return polynomial.coefficient(0);
        }
        let mut bits = 96;
        let mut may_vanish = true;
        loop {
            let enclosure = evaluate(&polynomial, generator, bits);
            if enclosure.is_accurate_to(STORED_BITS) && !enclosure.is_zero() {
                let generator = generator.clone();
                return Self(Repr::Algebraic(Arc::new(Algebraic { generator, polynomial, enclosure })));
            }
            // Large coefficients cancel to about their own height, which is no hint of a zero.
            if may_vanish && enclosure.least_size().is_none() && bits > 128 + height(&polynomial) {
                if generator.is_root_of(&polynomial.gcd(&generator.polynomial)) {
                    return Self::zero();
                }
                may_vanish = false;
            }
            bits *= 2;
        }
    }

    /// The number as a fraction, if it is stored as one. See also `simplified`.
    pub(crate) fn as_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Repr::Rational(q) => Some(q),
            Repr::Algebraic(_) => None,
        }
    }

    pub(super) fn generator(&self) -> Option<&Arc<Generator>> {
        self.expansion().map(|(generator, _)| generator)
    }

    /// The last generator, and the number as a polynomial in it.
    pub(super) fn expansion(&self) -> Option<(&Arc<Generator>, &Poly<Real>)> {
        match &self.0 {
            Repr::Rational(_) => None,
            Repr::Algebraic(x) => Some((&x.generator, &x.polynomial)),
        }
    }

    /// The bits of the longest fraction in the representation.
    pub(crate) fn height(&self) -> u64 {
        match &self.0 {
            Repr::Rational(q) => rational::height(q),
            Repr::Algebraic(x) => height(&x.polynomial),
        }
    }

    /// An enclosure with a relative radius of at most about `2^-bits`.
    pub(crate) fn enclosure(&self, bits: u64) -> Ball {
        match &self.0 {
            Repr::Rational(q) => Ball::around(q, bits + 4),
            Repr::Algebraic(x) if x.enclosure.is_accurate_to(bits) => x.enclosure.with_precision(bits + 32),
            Repr::Algebraic(x) => std::iter::successors(Some(bits + 16), |bits| Some(2 * bits))
                .map(|working| evaluate(&x.polynomial, &x.generator, working))
                .find(|ball| ball.is_accurate_to(bits))
                .expect("the number is not zero"),
        }
    }

    /// A fraction within a relative distance `2^-bits`; the number itself if it is one.
    pub(crate) fn approximation(&self, bits: u64) -> Rational {
        self.as_rational().cloned().unwrap_or_else(|| self.enclosure(bits).midpoint())
    }

    /// Fractions below and above, at a relative distance of at most about `2^-bits`.
    pub(crate) fn bounds(&self, bits: u64) -> (Rational, Rational) {
        match self.as_rational() {
            Some(q) => (q.clone(), q.clone()),
            None => (self.enclosure(bits).lower(), self.enclosure(bits).upper()),
        }
    }

    pub(crate) fn to_f64(&self) -> f64 {
        rational::to_f64(&self.approximation(STORED_BITS))
    }

    /// An upper bound on the absolute value.
    pub(crate) fn size(&self) -> Magnitude {
        match &self.0 {
            Repr::Rational(q) => Magnitude::of(q),
            Repr::Algebraic(x) => x.enclosure.size(),
        }
    }

    /// A short fraction strictly between this number and a greater one.
    pub(crate) fn fraction_below(&self, greater: &Self) -> Rational {
        std::iter::successors(Some(STORED_BITS), |bits| Some(2 * bits))
            .map(|bits| (self.bounds(bits).1, greater.bounds(bits).0))
            .find(|(lo, hi)| lo < hi)
            .map(|(lo, hi)| rational::middle(&lo, &hi))
            .expect("the numbers differ")
    }

    /// A total order on representations, unrelated to size.
    pub(super) fn rank_all(these: &[Self], those: &[Self]) -> Ordering {
        let rank = |(x, y): (&Self, &Self)| match (&x.0, &y.0) {
            (Repr::Rational(p), Repr::Rational(q)) => p.cmp(q),
            (Repr::Rational(_), _) => Ordering::Less,
            (_, Repr::Rational(_)) => Ordering::Greater,
            (Repr::Algebraic(x), Repr::Algebraic(y)) => (x.generator.rank(&y.generator))
                .then_with(|| Self::rank_all(x.polynomial.coefficients(), y.polynomial.coefficients())),
        };
        let first_difference = || these.iter().zip(those).map(rank).find(|order| order.is_ne());
        these.len().cmp(&those.len()).then_with(|| first_difference().unwrap_or(Ordering::Equal))
    }

    /// Applies `operation` to two numbers, not both rational, as polynomials in the later generator.
    fn combine(&self, other: &Self, operation: fn(&Poly<Real>, &Poly<Real>) -> Poly<Real>) -> Self {
        let constant = |x: &Self| Poly::constant(x.clone());
        match (self.expansion(), other.expansion()) {
            (Some((g, p)), Some((h, q))) => match g.rank(h) {
                Ordering::Equal => Self::in_powers_of(g, operation(p, q)),
                Ordering::Greater => Self::in_powers_of(g, operation(p, &constant(other))),
                Ordering::Less => Self::in_powers_of(h, operation(&constant(self), q)),
            },
            (Some((g, p)), None) => Self::in_powers_of(g, operation(p, &constant(other))),
            (None, Some((h, q))) => Self::in_powers_of(h, operation(&constant(self), q)),
            (None, None) => unreachable!("the callers handle two fractions"),
        }
    }
}

fn evaluate(polynomial: &Poly<Real>, generator: &Generator, bits: u64) -> Ball {
    polynomial.map(|c| c.enclosure(bits - 16)).at(&generator.enclosure(bits))
}

fn height(polynomial: &Poly<Real>) -> u64 {
    polynomial.coefficients().iter().map(Real::height).max().unwrap_or(0)
}

/// A polynomial `u` with `u p = 1` at each root of the square-free `modulus` at which `p ≠ 0`.
fn inverse_modulo(p: &Poly<Real>, modulus: &Poly<Real>) -> Poly<Real> {
    let (mut a, mut b) = (modulus.clone(), p.divide(modulus).expect("not zero").1);
    let (mut u, mut v) = (Poly::zero(), Poly::one());
    while b.degree() > 0 {
        let (quotient, rest) = a.divide(&b).expect("b is not zero");
        if rest.is_zero() {
            return inverse_modulo(p, &modulus.quotient(&b));
        }
        let scale = rest.leading().inverse().expect("not zero");
        let w = (u - quotient * &v).scaled(&scale);
        (a, b, u, v) = (b, rest.scaled(&scale), v, w);
    }
    v.scaled(&b.leading().inverse().expect("not zero"))
}

impl Ring for Real {
    fn int(n: i64) -> Self {
        Rational::from(n).into()
    }

    fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(|q| *q == 0)
    }

    fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            _ if other.is_zero() => self.clone(),
            _ if self.is_zero() => other.clone(),
            (Repr::Rational(p), Repr::Rational(q)) => (p + q).into(),
            _ => self.combine(other, Poly::plus),
        }
    }

    fn minus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Repr::Rational(p), Repr::Rational(q)) => (p - q).into(),
            _ => self.combine(other, Poly::minus),
        }
    }

    fn times(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Repr::Rational(p), Repr::Rational(q)) => (p * q).into(),
            (Repr::Rational(q), _) if *q == 1 => other.clone(),
            (_, Repr::Rational(q)) if *q == 1 => self.clone(),
            _ => self.combine(other, Poly::times),
        }
    }

    fn negated(&self) -> Self {
        match &self.0 {
            Repr::Rational(q) => (-q).into(),
            Repr::Algebraic(x) => Self(Repr::Algebraic(Arc::new(Algebraic {
                generator: x.generator.clone(),
                polynomial: -&x.polynomial,
                enclosure: -&x.enclosure,
            }))),
        }
    }

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let fractions = |(x, y): (&'a Self, &'a Self)| x.as_rational().zip(y.as_rational());
        let sum = Self::from(rational::sum_of_products(pairs.clone().filter_map(fractions)));
        let others = pairs.filter(|&(x, y)| fractions((x, y)).is_none() && !x.is_zero() && !y.is_zero());
        others.fold(sum, |sum, (x, y)| sum + x * y)
    }
}

impl Field for Real {
    fn inverse(&self) -> Option<Self> {
        match &self.0 {
            Repr::Rational(q) => (*q != 0).then(|| q.reciprocal().into()),
            Repr::Algebraic(x) => {
                Some(Self::in_powers_of(&x.generator, inverse_modulo(&x.polynomial, &x.generator.polynomial)))
            }
        }
    }
}

impl Signed for Real {
    fn signum(&self) -> Ordering {
        match &self.0 {
            Repr::Rational(q) => q.sign(),
            Repr::Algebraic(x) => x.enclosure.sign().expect("the enclosure avoids zero"),
        }
    }
}

operators!(Real);

impl From<Rational> for Real {
    /// Every exact operation ends here, so this is where its work is counted.
    fn from(q: Rational) -> Self {
        budget::spend(OPERATION_WORK + rational::height(&q) / 8);
        Self(Repr::Rational(q))
    }
}

impl From<Integer> for Real {
    fn from(n: Integer) -> Self {
        Rational::from(n).into()
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some(p), Some(q)) = (self.as_rational(), other.as_rational()) {
            return p.cmp(q);
        }
        let apart = (self.enclosure(STORED_BITS) - other.enclosure(STORED_BITS)).sign();
        apart.unwrap_or_else(|| (self - other).signum())
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Real {}
