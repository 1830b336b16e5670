//! The minimal polynomial of an algebraic number over the rationals.
//!
//! Linear algebra finds a polynomial with the number as a root, and a search among its roots finds the least factor.
//! Beyond the limits below the result may be a multiple of the minimal polynomial; the number itself never changes.

use std::collections::BTreeMap;
use std::sync::Arc;

use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::integer::Integer;
use malachite_q::Rational;

use super::ball::Ball;
use super::complex::Complex;
use super::gcd::divides;
use super::generator::Generator;
use super::matrix::Matrix;
use super::poly::Poly;
use super::rational::{nearest_integer, without_content};
use super::real::Real;
use super::ring::Ring;
use super::roots::root_bound;

/// Up to this degree all factors are sought, by trying subsets of the complex roots. Beyond it,
/// only the linear and quadratic ones.
const FULL_FACTORING_DEGREE: usize = 14;
/// Numbers in larger fields keep the form in which they were computed.
const ELIMINATION_DEGREE: usize = 48;
/// The precision at which roots are first told apart. It doubles until they are.
const FIRST_BITS: u64 = 60;
/// Bits beyond the size of a factor's coefficients, so that their enclosures hold one integer at most.
const GUARD_BITS: u64 = 64;

impl Real {
    /// The generators that `numbers` involve, directly or through other generators.
    pub(super) fn generators<'a>(numbers: impl IntoIterator<Item = &'a Real>) -> Vec<Arc<Generator>> {
        fn visit(x: &Real, found: &mut Vec<Arc<Generator>>) {
            let Some((generator, polynomial)) = x.expansion() else { return };
            if !found.iter().any(|known| known.rank(generator).is_eq()) {
                found.push(generator.clone());
                for c in generator.polynomial.coefficients() {
                    visit(c, found);
                }
            }
            for c in polynomial.coefficients() {
                visit(c, found);
            }
        }
        let mut found = Vec::new();
        for x in numbers {
            visit(x, &mut found);
        }
        found
    }

    /// An upper bound on the degree of the field that `numbers` generate.
    pub(crate) fn field_degree<'a>(numbers: impl IntoIterator<Item = &'a Real>) -> usize {
        Self::generators(numbers).iter().fold(1, |degree, g| degree.saturating_mul(g.polynomial.degree()))
    }

    /// The same number as a fraction if it is one, as `a + b√n` if it is quadratic, and otherwise as
    /// the root of a polynomial with rational coefficients.
    pub(crate) fn simplified(&self) -> Self {
        if self.as_rational().is_some() {
            return self.clone();
        }
        let Some(multiple) = self.annihilator() else { return self.clone() };
        let minimal = self.least_factor(&multiple.square_free());
        self.among(minimal.real_roots())
    }

    /// The one of the distinct `roots` that this number is known to equal.
    fn among(&self, mut roots: Vec<Real>) -> Self {
        let mut bits = FIRST_BITS;
        while roots.len() > 1 {
            roots.retain(|root| (root.enclosure(bits) - self.enclosure(bits)).least_size().is_none());
            bits *= 2;
        }
        roots.pop().expect("the number is a root")
    }

    /// A rational polynomial with this root: the first linear relation among its powers. `None` for a fraction, and in
    /// a field of a degree above `ELIMINATION_DEGREE`.
    fn annihilator(&self) -> Option<Poly<Real>> {
        let (generator, polynomial) = self.expansion()?;
        let generators = Self::generators([self]);
        if generators.len() == 1 && polynomial.degree() == 1 {
            // If x = a + bθ and p(θ) = 0, then p((x - a)/b) = 0.
            let inverse_map = (Poly::x() - Poly::constant(polynomial.coefficient(0))).quotient(&polynomial.lowered(1));
            return Some(generator.polynomial.composed(&inverse_map));
        }
        let degree = Self::field_degree([self]);
        if degree > ELIMINATION_DEGREE {
            return None;
        }
        // Column k holds the coordinates of xᵏ, with a row for each product of powers of the generators.
        let mut rows: BTreeMap<Vec<usize>, Vec<Real>> = BTreeMap::new();
        let mut power = Self::one();
        for k in 0..=degree {
            power.coordinates(&generators, vec![0; generators.len()], &mut |monomial, q| {
                rows.entry(monomial).or_insert_with(|| vec![Self::zero(); degree + 1])[k] = q.clone().into();
            });
            power = power * self;
        }
        Matrix::from_rows(rows.into_values().collect()).first_dependency().map(Poly::new)
    }

    /// Visits the rational coefficient of each product of powers of the generators.
    fn coordinates(
        &self,
        basis: &[Arc<Generator>],
        monomial: Vec<usize>,
        visit: &mut dyn FnMut(Vec<usize>, &Rational),
    ) {
        let Some((generator, polynomial)) = self.expansion() else {
            return visit(monomial, self.as_rational().expect("no generator"));
        };
        let position = basis.iter().position(|g| g.rank(generator).is_eq()).expect("the basis is complete");
        for (power, c) in polynomial.coefficients().iter().enumerate() {
            let mut monomial = monomial.clone();
            monomial[position] = power;
            c.coordinates(basis, monomial, visit);
        }
    }

    /// The least factor of the square-free, rational `p` that can be found and has this root.
    fn least_factor(&self, p: &Poly<Real>) -> Poly<Real> {
        let p = p.lowered(p.valuation().unwrap_or(0));
        let integers = p.to_integers().expect("rational");
        let n = p.degree();
        let highest_degree = if n <= FULL_FACTORING_DEGREE { n - 1 } else { 2 };
        // The leading coefficient times a monic factor has integer coefficients.
        let bits_per_root = root_bound(&p).max(0) as u64 + 1;
        let bits = integers.leading().significant_bits() + highest_degree as u64 * bits_per_root + GUARD_BITS;
        // The other root of a real quadratic factor is real, so complex roots serve only the higher degrees.
        let complex = if n > 2 && n <= FULL_FACTORING_DEGREE { p.complex_roots(bits) } else { None };
        let roots =
            complex.unwrap_or_else(|| p.real_roots().iter().map(|x| Complex::real(x.enclosure(bits))).collect());
        let this = Complex::real(self.enclosure(bits));
        let others: Vec<_> = roots.into_iter().filter(|z| (z - &this).norm().is_positive()).collect();
        let leading = Complex::real(Ball::around(&integers.leading().into(), bits));
        let search = FactorSearch { integers: &integers, others: &others, leading };
        for degree in 1..=highest_degree {
            if let Some(factor) = search.extend(&mut vec![this.clone()], 0, degree - 1)
                && factor.sign_at(self).is_eq()
            {
                return factor;
            }
        }
        p
    }
}

/// A search for a factor over the integers, among the subsets of a polynomial's roots.
struct FactorSearch<'a> {
    integers: &'a Poly<Integer>,
    /// The roots besides the one that the factor must have.
    others: &'a [Complex<Ball>],
    leading: Complex<Ball>,
}

impl FactorSearch<'_> {
    /// A factor whose roots are `chosen` and `extra` more, taken from `others[from..]`.
    fn extend(&self, chosen: &mut Vec<Complex<Ball>>, from: usize, extra: usize) -> Option<Poly<Real>> {
        if extra == 0 {
            return self.factor_with(chosen);
        }
        for i in from..self.others.len() {
            chosen.push(self.others[i].clone());
            let found = self.extend(chosen, i + 1, extra - 1);
            chosen.pop();
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// The factor `leading · Π (x - root)`, if its coefficients are integers. Exact division confirms it.
    fn factor_with(&self, roots: &[Complex<Ball>]) -> Option<Poly<Real>> {
        // The sum of the roots gives one coefficient cheaply, which rules out most subsets.
        integer_within(&(Complex::sum(roots) * &self.leading))?;
        let mut product = Poly::constant(self.leading.clone());
        for root in roots {
            product = product * Poly::linear(-root, Complex::one());
        }
        let coefficients = product.coefficients().iter().map(integer_within).collect::<Option<_>>()?;
        let factor = Poly::new(without_content(coefficients));
        divides(&factor, self.integers).then(|| factor.map(|n| n.clone().into()))
    }
}

/// The integer nearest to the centre of an enclosure, if the enclosure holds it.
fn integer_within(z: &Complex<Ball>) -> Option<Integer> {
    if z.im.least_size().is_some() {
        return None;
    }
    let n = nearest_integer(&z.re.midpoint());
    (z.re.lower() <= n && z.re.upper() >= n).then_some(n)
}
