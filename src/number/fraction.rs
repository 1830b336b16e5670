//! Rational functions of one variable.

use super::poly::Poly;
use super::ring::{Field, Ring, operators};
use super::rounded::Number;

/// `numerator / denominator` in lowest terms, the denominator's lowest coefficient being 1.
///
/// The lowest and highest terms that rounding can explain are dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RationalFunction<T = Number> {
    pub(crate) numerator: Poly<T>,
    pub(crate) denominator: Poly<T>,
}

impl RationalFunction {
    /// `None` if the denominator vanishes.
    pub(crate) fn new(numerator: &Poly<Number>, denominator: &Poly<Number>) -> Option<Self> {
        let (mut numerator, mut denominator) = (numerator.snapped(), denominator.snapped());
        let shared_zeros = numerator.valuation().unwrap_or(usize::MAX).min(denominator.valuation()?);
        if numerator.is_zero() {
            return Some(Self::zero());
        }
        (numerator, denominator) = (numerator.lowered(shared_zeros), denominator.lowered(shared_zeros));
        if numerator.degree() > 0 && denominator.degree() > 0 {
            let exact = numerator.values().gcd(&denominator.values()).numbers();
            let common = if exact.degree() > 0 { exact } else { common_within_rounding(&numerator, &denominator) };
            if common.degree() > 0 {
                // Dividing from the low end keeps an exact constant term exact.
                let divide = |p: &Poly<Number>| p.series_over(&common, p.degree() - common.degree() + 1).map(Poly::new);
                (numerator, denominator) = (divide(&numerator)?, divide(&denominator)?);
            }
        }
        let scale = denominator.coefficient(denominator.valuation()?).as_written().inverse()?;
        Some(Self { numerator: numerator.scaled(&scale), denominator: denominator.scaled(&scale) })
    }

    pub(crate) fn polynomial(numerator: Poly<Number>) -> Self {
        Self { numerator, denominator: Poly::one() }
    }

    pub(crate) fn constant(value: Number) -> Self {
        Self::polynomial(Poly::constant(value))
    }

    /// The function as a polynomial, if it is one.
    pub(crate) fn as_polynomial(&self) -> Option<Poly<Number>> {
        let scale = (self.denominator.degree() == 0).then(|| self.denominator.leading().inverse())??;
        Some(self.numerator.scaled(&scale))
    }

    pub(crate) fn as_constant(&self) -> Option<Number> {
        self.as_polynomial().filter(|p| p.degree() == 0).map(|p| p.coefficient(0))
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = &Number> {
        self.numerator.coefficients().iter().chain(self.denominator.coefficients())
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.coefficients().all(Number::is_exact)
    }

    /// The limit at infinity, or `None` if it is infinite.
    pub(crate) fn at_infinity(&self) -> Option<Number> {
        let n = self.denominator.degree();
        (self.numerator.degree() <= n).then(|| self.numerator.coefficient(n).over(&self.denominator.leading()))?
    }

    /// The first `count` Taylor coefficients at 0; `None` for a pole there.
    pub(crate) fn series(&self, count: usize) -> Option<Vec<Number>> {
        self.numerator.series_over(&self.denominator, count)
    }

    /// Whether the function is bounded on `Re z ≤ 0`.
    pub(crate) fn is_bounded_on_left_half_plane(&self) -> bool {
        self.at_infinity().is_some() && self.denominator.has_roots_only_in_right_half_plane()
    }

    fn or_unreduced(numerator: Poly<Number>, denominator: Poly<Number>) -> Self {
        Self::new(&numerator, &denominator).unwrap_or(Self { numerator, denominator })
    }
}

/// A factor that rounded polynomials share within their rounding, or else 1. A remainder counts as zero
/// only while its error is small beside the dividend, not once errors have grown to cover everything.
fn common_within_rounding(p: &Poly<Number>, q: &Poly<Number>) -> Poly<Number> {
    let (mut a, mut b) = if p.degree() >= q.degree() { (p.clone(), q.clone()) } else { (q.clone(), p.clone()) };
    while let Some((_, rest)) = a.divide(&b).filter(|_| b.degree() > 0 && !(p.is_exact() && q.is_exact())) {
        if rest.snapped().is_zero() {
            let is_sharp = rest
                .coefficients()
                .iter()
                .zip(a.coefficients())
                .all(|(r, a)| r.error.log2() < a.value.size().log2() - 20);
            return if is_sharp && !b.coefficient(0).vanishes() { b } else { Poly::one() };
        }
        (a, b) = (b, rest.snapped());
    }
    Poly::one()
}

impl Ring for RationalFunction {
    fn int(n: i64) -> Self {
        Self::constant(Number::int(n))
    }

    fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if self.denominator.degree() + other.denominator.degree() == 0 && self.denominator == other.denominator {
            return Self { numerator: &self.numerator + &other.numerator, denominator: self.denominator.clone() };
        }
        let numerator = &self.numerator * &other.denominator + &other.numerator * &self.denominator;
        Self::or_unreduced(numerator, &self.denominator * &other.denominator)
    }

    fn times(&self, other: &Self) -> Self {
        let (numerator, denominator) = (&self.numerator * &other.numerator, &self.denominator * &other.denominator);
        if denominator.degree() == 0 {
            Self { numerator, denominator }
        } else {
            Self::or_unreduced(numerator, denominator)
        }
    }

    fn negated(&self) -> Self {
        Self { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Field for RationalFunction {
    fn inverse(&self) -> Option<Self> {
        match self.as_constant() {
            Some(value) => value.inverse().map(Self::constant),
            None => Self::new(&self.denominator, &self.numerator),
        }
    }
}

operators!(RationalFunction);
