//! The maximum of `|θⱼ(z)|` over a stability region `|P(z)| ≤ |Q(z)|`, enclosed by branch and bound.
//!
//! The upper half-plane is covered by squares in `z` and in `1/z`. On each, Taylor models in interval
//! arithmetic bound the functions to second order, so only a few squares survive each halving.

use crate::number::rational::{from_f64, power_of_two};
use crate::number::{Ball, Complex, Field, Interval, Number, Poly, Ring, budget};

/// Relative widths of the enclosure, tried from the coarsest for as long as the budget lasts.
const TOLERANCES: [f64; 4] = [1e-1, 1e-3, 1e-6, 1e-9];
/// Complex interval multiplications in all: a few seconds.
const BUDGET: usize = 100_000_000;
/// The cost of a multiplication in high precision, in the same unit.
const PRECISE_COST: usize = 30;
/// A cell's values are computed afresh once their relative width passes this.
const BLUR: f64 = 1e-11;
/// The errors of a rounded table's polynomials grow by about this factor on the way to the maximum.
const ERROR_GROWTH: f64 = 100.0;
/// A little more than √2, the radius of the disc around a square of half-width 1.
const REACH: f64 = 1.415;

type Taylor = Poly<Complex<Interval>>;

/// Bounds on the maximum, given `P`, `Q` and the numerators of the `θⱼ` over `Q`, and about where the
/// lower one is attained.
pub(super) fn enclose(polynomials: &[Poly<Number>]) -> (Interval, Complex<f64>) {
    let degree = polynomials.iter().map(Poly::degree).max().unwrap_or(0);
    let bits = 128 + 3 * degree as u64;
    let chart = |at_infinity: bool| -> Vec<_> {
        let enclose = |p: &Poly<Number>| {
            if at_infinity { p.reversed(degree) } else { p.clone() }.map(|c| Complex::real(c.enclosure(bits)))
        };
        polynomials.iter().map(enclose).collect()
    };
    let cost = degree * degree / 2 + 60;
    let inexact = polynomials.iter().flat_map(Poly::coefficients).filter(|c| !c.may_vanish());
    let noise = inexact.map(|c| c.error().over(c.value.size()).to_f64() * ERROR_GROWTH).fold(0.0, f64::max);
    let mut search = Search {
        blur: BLUR.max(noise),
        charts: [chart(false), chart(true)],
        bits,
        cost,
        budget: BUDGET,
        attained: 0.0,
        place: Complex::zero(),
    };
    // Far zeros of P lie in islands of the region that are too small for the squares to land in.
    let factors = polynomials[0].true_square_free_factors().unwrap_or_default();
    for zero in factors.iter().flat_map(|(factor, _)| factor.complex_roots(bits).unwrap_or_default()) {
        let at = |p: &Poly<Complex<Ball>>| p.at(&zero).norm();
        let ratios: Vec<_> =
            search.charts[0][2..].iter().filter_map(|p| at(p).over(&at(&search.charts[0][1]))).collect();
        ratios.iter().for_each(|ratio| search.attain(Interval::enclosing(ratio).lo, zero.map(Ball::to_f64)));
    }
    let upper = TOLERANCES
        .iter()
        .filter(|&&tolerance| tolerance > noise)
        .map_while(|&tolerance| search.upper_bound(tolerance))
        .last();
    (Interval { lo: search.attained, hi: upper.unwrap_or(f64::INFINITY) }.sqrt(), search.place)
}

/// A square with the polynomials that still matter in it: `P`, `Q`, then some numerators.
struct Cell {
    chart: usize,
    centre: Complex<f64>,
    half_width: f64,
    /// Each with its index, in the variable `(z - centre) / half_width` and up to a common factor.
    polynomials: Vec<(usize, Taylor)>,
}

/// `|T(w)|² = value + 2 Re(gradient · w) ± remainder` for `|w| ≤ REACH`.
struct Model {
    value: Interval,
    gradient: Complex<Interval>,
    remainder: Interval,
}

fn modulus(z: &Complex<Interval>) -> Interval {
    z.map(|part| Interval::point(part.size())).norm().sqrt()
}

impl Model {
    fn of(p: &Taylor) -> Self {
        let (value, slope, reach) = (p.coefficient(0), p.coefficient(1), Interval::point(REACH));
        let rest = p.lowered(2).map(modulus).at(&reach) * reach * reach;
        let remainder = modulus(&value) * rest * Interval::int(2) + (modulus(&slope) * reach + rest).power(2);
        Self { value: value.norm(), gradient: value.conjugate() * slope, remainder }
    }

    fn scaled(&self, factor: f64) -> Self {
        let factor = Interval::point(factor);
        Self {
            value: self.value * factor,
            gradient: self.gradient.map(|x| x * factor),
            remainder: self.remainder * factor,
        }
    }

    fn minus(&self, other: &Self) -> Self {
        let remainder = Interval::point(self.remainder.size()).widened(other.remainder);
        Self { value: self.value - other.value, gradient: &self.gradient - &other.gradient, remainder }
    }

    fn at(&self, w: &Complex<Interval>) -> Interval {
        (self.value + (&self.gradient * w).re * Interval::int(2)).widened(self.remainder)
    }

    fn range(&self) -> Interval {
        self.value.widened(modulus(&self.gradient) * Interval::point(2.0 * REACH)).widened(self.remainder)
    }
}

struct Search {
    charts: [Vec<Poly<Complex<Ball>>>; 2],
    bits: u64,
    blur: f64,
    /// Of moving one polynomial to a new centre.
    cost: usize,
    budget: usize,
    /// A proved lower bound on the square of the maximum.
    attained: f64,
    place: Complex<f64>,
}

impl Search {
    fn attain(&mut self, square: f64, place: Complex<f64>) {
        if square > self.attained {
            (self.attained, self.place) = (square, place);
        }
    }

    /// A proved upper bound on the square of the maximum, if the budget suffices.
    fn upper_bound(&mut self, tolerance: f64) -> Option<f64> {
        let polynomials: Vec<_> =
            (0..self.charts[0].len()).map(|k| (k, Poly::constant(Complex::real(Interval::ALL)))).collect();
        let whole =
            |chart, half_width| Cell { chart, centre: Complex::zero(), half_width, polynomials: polynomials.clone() };
        let mut cells = vec![whole(0, 4.0), whole(1, 0.25)];
        while !cells.is_empty() {
            let mut next = Vec::new();
            for parent in &cells {
                let corners = [(-0.5, 0.5), (0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)];
                for &(re, im) in &corners[..if parent.centre.im == 0.0 { 2 } else { 4 }] {
                    let cell = self.quarter(parent, &Complex::new(re, im))?;
                    next.extend(self.examine(cell, tolerance));
                }
            }
            cells = next;
        }
        Some(self.attained * (1.0 + tolerance))
    }

    /// The polynomials come from the parent's, or afresh in high precision once cancellation has blurred those.
    fn quarter(&mut self, parent: &Cell, offset: &Complex<f64>) -> Option<Cell> {
        let (centre, half_width) = (&parent.centre + offset.map(|x| x * parent.half_width), parent.half_width / 2.0);
        // Beyond this the centres would no longer be exact floats.
        (half_width > 1e-14 * centre.abs()).then_some(())?;
        self.budget = self.budget.checked_sub(parent.polynomials.len() * self.cost)?;
        budget::spend((parent.polynomials.len() * self.cost) as u64);
        let moved = |p: &Taylor| {
            p.shifted(&offset.map(|&x| Interval::point(x))).stretched(&Complex::real(Interval::point(0.5)))
        };
        let mut polynomials: Vec<_> = parent.polynomials.iter().map(|(k, p)| (*k, moved(p))).collect();
        let scale =
            polynomials[..2].iter().flat_map(|(_, p)| p.coefficients()).map(|c| modulus(c).hi).fold(0.0, f64::max);
        let is_sharp = |p: &Taylor| p.coefficient(0).re.width() <= self.blur * (scale + modulus(&p.coefficient(0)).hi);
        if !(1e-50..1e50).contains(&scale) || !polynomials.iter().all(|(_, p)| is_sharp(p)) {
            self.budget = self.budget.checked_sub(polynomials.len() * self.cost * PRECISE_COST)?;
            let ball = |x: &f64| Ball::around(&from_f64(*x), self.bits);
            let expand = |k: usize| {
                self.charts[parent.chart][k].shifted(&centre.map(ball)).stretched(&Complex::real(ball(&half_width)))
            };
            let precise: Vec<_> = polynomials.iter().map(|(k, _)| expand(*k)).collect();
            let largest = precise[..2].iter().flat_map(Poly::coefficients).map(|c| c.size().log2()).max()?;
            let factor = Ball::around(&power_of_two(-largest), self.bits);
            for ((_, p), precise) in polynomials.iter_mut().zip(precise) {
                *p = precise.map(|c| c.map(|part| Interval::enclosing(&(part * &factor))));
            }
        }
        Some(Cell { chart: parent.chart, centre, half_width, polynomials })
    }

    /// Raises the lower bound if it can, and keeps the `θⱼ` that may pass it by the tolerance in the cell.
    fn examine(&mut self, mut cell: Cell, tolerance: f64) -> Option<Cell> {
        let q = Model::of(&cell.polynomials[1].1);
        let stability = q.minus(&Model::of(&cell.polynomials[0].1));
        if stability.range().hi < 0.0 {
            return None;
        }
        let gradient = stability.gradient.map(|x| x.middle());
        // A Newton step to just inside the boundary, where the maximum lies.
        let depth = 2.0 * (stability.remainder.size() + stability.value.width()) - stability.value.middle();
        let step = gradient.conjugate().map(|x| Interval::point(x * depth / (2.0 * gradient.norm())));
        let inside = [step, Complex::zero()].into_iter().find(|w| modulus(w).hi <= REACH && stability.at(w).lo >= 0.0);
        let place =
            if cell.chart == 0 { cell.centre.clone() } else { cell.centre.inverse().unwrap_or_else(Complex::zero) };
        cell.polynomials.retain(|(k, p)| {
            if *k < 2 {
                return true;
            }
            let theta = Model::of(p);
            if let Some(ratio) = inside.as_ref().and_then(|w| theta.at(w).over(&q.at(w))) {
                self.attain(ratio.lo, place.clone());
            }
            // In the region, room ≥ room - λ · stability for any λ ≥ 0; this λ cancels most of the gradient.
            let room = q.scaled(self.attained * (1.0 + tolerance)).minus(&theta);
            let lambda = ((room.gradient.map(|x| x.middle()) * gradient.conjugate()).re / gradient.norm()).max(0.0);
            room.range().lo < 0.0 && room.minus(&stability.scaled(lambda)).range().lo < 0.0
        });
        (cell.polynomials.len() > 2).then_some(cell)
    }
}
