//! The maximum internal amplification factor of \[KLP14\], enclosed by branch and bound:
//!
//! ```text
//! M = max |θⱼ(z)|  over the stages j and the stability region |P(z)| ≤ |Q(z)|,    where θⱼ = Nⱼ/Q.
//! ```
//!
//! The upper half-plane is covered by squares in `z` and in `1/z`. On each, Taylor models in interval
//! arithmetic bound the functions to second order, so only a few squares survive each halving.

mod taylor_model;

use std::ops::Range;

use taylor_model::{Model, Taylor, modulus};

use crate::number::rational::{from_f64, power_of_two};
use crate::number::{Ball, Complex, Field, Interval, Number, Poly, Ring, budget};

/// Relative widths of the enclosure of `M²`, tried from the coarsest for as long as the work lasts.
const TOLERANCES: [f64; 4] = [1e-1, 1e-3, 1e-6, 1e-9];
/// Complex interval multiplications in all: a few seconds.
const WORK: usize = 100_000_000;
/// The cost of a multiplication in high precision, in the same unit.
const PRECISE_COST: usize = 30;
/// A square's values are computed afresh once their relative width passes this, a hundredth of the finest tolerance.
const WIDEST_VALUE: f64 = 1e-11;
/// They are also rescaled when they leave this range, long before their squares and products overflow.
const SAFE_SIZES: Range<f64> = 1e-50..1e50;
/// Relative to its centre, a smaller square would have quarters whose centres are not exact floats.
const SMALLEST_SQUARE: f64 = 1e-14;
/// The errors of a rounded table's polynomials grow by about this factor on the way to the maximum.
const ERROR_GROWTH: f64 = 100.0;
/// The first squares have this half-width in `z`, and its inverse in `1/z`, so that together they cover the plane.
const FIRST_HALF_WIDTH: f64 = 4.0;

/// Proved bounds on `M`, and about where the lower one is attained. The polynomials are `P`, `Q` and the `Nⱼ`. The
/// upper bound is infinite if not even the coarsest tolerance is reached.
pub(super) fn enclose(polynomials: &[Poly<Number>]) -> (Interval, Complex<f64>) {
    let noise = relative_error(polynomials) * ERROR_GROWTH;
    let mut search = Search::new(polynomials, WIDEST_VALUE.max(noise));
    search.visit_zeros(&polynomials[0]);
    let mut upper = f64::INFINITY;
    for tolerance in TOLERANCES.into_iter().filter(|&tolerance| tolerance > noise) {
        match search.upper_bound(tolerance) {
            Some(bound) => upper = bound,
            None => break,
        }
    }
    (Interval { lo: search.lower.squared_value, hi: upper }.sqrt(), search.lower.place)
}

/// The largest relative error of a coefficient; 0 for an exact method.
fn relative_error(polynomials: &[Poly<Number>]) -> f64 {
    let coefficients = polynomials.iter().flat_map(Poly::coefficients).filter(|c| !c.may_vanish());
    coefficients.map(|c| c.error().over(c.value.size()).to_f64()).fold(0.0, f64::max)
}

/// The variable in which a square lies.
#[derive(Clone, Copy)]
enum Chart {
    /// `z`.
    Finite,
    /// `1/z`.
    AtInfinity,
}

/// `P`, `Q` and some of the `Nⱼ`, up to a common factor.
struct Polynomials<T> {
    p: T,
    q: T,
    numerators: Vec<Numerator<T>>,
}

struct Numerator<T> {
    stage: usize,
    polynomial: T,
}

type Precise = Poly<Complex<Ball>>;

impl<T> Polynomials<T> {
    fn map<U>(&self, f: impl Fn(&T) -> U) -> Polynomials<U> {
        let numerators = self.numerators.iter().map(|n| Numerator { stage: n.stage, polynomial: f(&n.polynomial) });
        Polynomials { p: f(&self.p), q: f(&self.q), numerators: numerators.collect() }
    }

    fn iter(&self) -> impl Iterator<Item = &T> {
        [&self.p, &self.q].into_iter().chain(self.numerators.iter().map(|n| &n.polynomial))
    }
}

struct Square {
    chart: Chart,
    centre: Complex<f64>,
    half_width: f64,
    /// Those that still matter here, in the variable `w = (z - centre) / half_width`.
    polynomials: Polynomials<Taylor>,
}

impl Square {
    /// The centres of the quarters in `w`. By symmetry, those below the real axis are left out.
    fn quarter_centres(&self) -> Vec<Complex<f64>> {
        let mut centres = vec![Complex::new(-0.5, 0.5), Complex::new(0.5, 0.5)];
        if self.centre.im != 0.0 {
            centres.extend([Complex::new(-0.5, -0.5), Complex::new(0.5, -0.5)]);
        }
        centres
    }

    /// The centre in `z`.
    fn place(&self) -> Complex<f64> {
        match self.chart {
            Chart::Finite => self.centre.clone(),
            Chart::AtInfinity => self.centre.inverse().unwrap_or_else(Complex::zero),
        }
    }
}

/// A proved lower bound on `M²`, and about where it is attained.
struct LowerBound {
    squared_value: f64,
    place: Complex<f64>,
}

impl LowerBound {
    fn raise(&mut self, squared_value: f64, place: Complex<f64>) {
        if squared_value > self.squared_value {
            *self = Self { squared_value, place };
        }
    }
}

struct Search {
    /// All the polynomials in each chart, to `bits` bits.
    finite: Polynomials<Precise>,
    at_infinity: Polynomials<Precise>,
    bits: u64,
    widest_value: f64,
    /// The work of moving one polynomial to a new centre.
    shift_cost: usize,
    work_left: usize,
    lower: LowerBound,
}

impl Search {
    fn new(polynomials: &[Poly<Number>], widest_value: f64) -> Self {
        let degree = polynomials.iter().map(Poly::degree).max().unwrap_or(0);
        // Cancellation in the powers of z costs a few bits for each degree.
        let bits = 128 + 3 * degree as u64;
        let numerators = polynomials[2..].iter().enumerate().map(|(stage, polynomial)| Numerator { stage, polynomial });
        let exact = Polynomials { p: &polynomials[0], q: &polynomials[1], numerators: numerators.collect() };
        let enclosed = |p: &Poly<Number>| p.map(|c| Complex::real(c.enclosure(bits)));
        Self {
            finite: exact.map(|p| enclosed(p)),
            at_infinity: exact.map(|p| enclosed(&p.reversed(degree))),
            bits,
            widest_value,
            shift_cost: degree * degree / 2 + 60, // Horner's scheme, and the Taylor model.
            work_left: WORK,
            lower: LowerBound { squared_value: 0.0, place: Complex::zero() },
        }
    }

    /// Far zeros of `P` lie in islands of the region that are too small for the squares to land in.
    fn visit_zeros(&mut self, p: &Poly<Number>) {
        for (factor, _) in p.true_square_free_factors().unwrap_or_default() {
            for zero in factor.complex_roots(self.bits).unwrap_or_default() {
                let q_squared = self.finite.q.at(&zero).norm();
                for numerator in &self.finite.numerators {
                    if let Some(theta_squared) = numerator.polynomial.at(&zero).norm().over(&q_squared) {
                        self.lower.raise(Interval::enclosing(&theta_squared).lo, zero.map(Ball::to_f64));
                    }
                }
            }
        }
    }

    /// A proved upper bound on `M²`, at `1 + tolerance` times the lower one. `None` if the work runs out, or the
    /// squares become too small.
    fn upper_bound(&mut self, tolerance: f64) -> Option<f64> {
        let first_square = |chart, half_width| {
            // Nothing is known yet, so the quarters will be expanded afresh.
            let polynomials = self.finite.map(|_| Poly::constant(Complex::real(Interval::ALL)));
            Square { chart, centre: Complex::zero(), half_width, polynomials }
        };
        let mut squares = vec![
            first_square(Chart::Finite, FIRST_HALF_WIDTH),
            first_square(Chart::AtInfinity, 1.0 / FIRST_HALF_WIDTH),
        ];
        while !squares.is_empty() {
            let mut survivors = Vec::new();
            for parent in &squares {
                for offset in parent.quarter_centres() {
                    let quarter = self.quarter(parent, &offset)?;
                    survivors.extend(self.prune(quarter, tolerance));
                }
            }
            squares = survivors;
        }
        Some(self.lower.squared_value * (1.0 + tolerance))
    }

    /// The quarter around `w = offset`. Its polynomials come from the parent's, unless cancellation has spoilt those.
    fn quarter(&mut self, parent: &Square, offset: &Complex<f64>) -> Option<Square> {
        let centre = &parent.centre + offset.map(|x| x * parent.half_width);
        let half_width = parent.half_width / 2.0;
        if half_width <= SMALLEST_SQUARE * centre.abs() {
            return None;
        }
        let cost = parent.polynomials.iter().count() * self.shift_cost;
        self.work_left = self.work_left.checked_sub(cost)?;
        budget::spend(cost as u64);

        let shift = offset.map(|&x| Interval::point(x));
        let half = Complex::real(Interval::point(0.5));
        let polynomials = parent.polynomials.map(|p| p.shifted(&shift).stretched(&half));
        let mut square = Square { chart: parent.chart, centre, half_width, polynomials };
        if !self.are_accurate(&square.polynomials) {
            self.work_left = self.work_left.checked_sub(cost * PRECISE_COST)?;
            square.polynomials = self.expand_afresh(&square)?;
        }
        Some(square)
    }

    /// Whether the values at the centre are narrow, beside their own size and that of `P` and `Q` on the square.
    fn are_accurate(&self, polynomials: &Polynomials<Taylor>) -> bool {
        let coefficients = polynomials.p.coefficients().iter().chain(polynomials.q.coefficients());
        let size = coefficients.map(|c| modulus(c).hi).fold(0.0, f64::max);
        let is_narrow = |value: Complex<Interval>| value.re.width() <= self.widest_value * (size + modulus(&value).hi);
        SAFE_SIZES.contains(&size) && polynomials.iter().all(|p| is_narrow(p.coefficient(0)))
    }

    /// The square's polynomials from those in high precision, scaled so that `P` and `Q` are of size about 1.
    fn expand_afresh(&self, square: &Square) -> Option<Polynomials<Taylor>> {
        let all = match square.chart {
            Chart::Finite => &self.finite,
            Chart::AtInfinity => &self.at_infinity,
        };
        let ball = |x: &f64| Ball::around(&from_f64(*x), self.bits);
        let (centre, half_width) = (square.centre.map(ball), Complex::real(ball(&square.half_width)));
        let expand = |p: &Precise| p.shifted(&centre).stretched(&half_width);
        let mut precise = Polynomials { p: expand(&all.p), q: expand(&all.q), numerators: Vec::new() };
        for &Numerator { stage, .. } in &square.polynomials.numerators {
            precise.numerators.push(Numerator { stage, polynomial: expand(&all.numerators[stage].polynomial) });
        }
        let coefficients = precise.p.coefficients().iter().chain(precise.q.coefficients());
        let exponent = coefficients.map(|c| c.size().log2()).max()?;
        let factor = Ball::around(&power_of_two(-exponent), self.bits);
        Some(precise.map(|p| p.map(|c| c.map(|part| Interval::enclosing(&(part * &factor))))))
    }

    /// Raises the lower bound if it can, and keeps the `θⱼ` that may pass it by the tolerance in the square. `None` if
    /// there are none, or if the square lies outside the region.
    fn prune(&mut self, mut square: Square, tolerance: f64) -> Option<Square> {
        let q = Model::squared_modulus(&square.polynomials.q);
        // The region is where |Q|² - |P|² ≥ 0.
        let stability = q.minus(&Model::squared_modulus(&square.polynomials.p));
        if stability.range().hi < 0.0 {
            return None;
        }
        // By the maximum principle, the best point to try is just inside the boundary.
        let stable_point = stability.non_negative_point();
        let place = square.place();
        for numerator in std::mem::take(&mut square.polynomials.numerators) {
            let n = Model::squared_modulus(&numerator.polynomial);
            if let Some(w) = &stable_point
                && let Some(theta_squared) = n.at(w).over(&q.at(w))
            {
                self.lower.raise(theta_squared.lo, place.clone());
            }
            // |θ|² ≤ bound just where bound · |Q|² - |N|² ≥ 0.
            let slack = q.scaled(self.lower.squared_value * (1.0 + tolerance)).minus(&n);
            if may_be_negative(&slack, &stability) {
                square.polynomials.numerators.push(numerator);
            }
        }
        if square.polynomials.numerators.is_empty() { None } else { Some(square) }
    }
}

/// Whether `f` may be negative somewhere on the square where `constraint ≥ 0`. There `f ≥ f - λ · constraint` for any
/// Lagrange multiplier `λ ≥ 0`, and the one that cancels most of the gradient gives the best bound.
fn may_be_negative(f: &Model, constraint: &Model) -> bool {
    let normal = constraint.rough_gradient();
    let lambda = ((f.rough_gradient() * normal.conjugate()).re / normal.norm()).max(0.0);
    f.range().lo < 0.0 && f.minus(&constraint.scaled(lambda)).range().lo < 0.0
}
