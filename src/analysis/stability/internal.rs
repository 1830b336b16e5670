//! Internal stability: how errors made in the stages reach the result (Ketcheson, Lóczi and Parsani 2014).

use super::response::Response;
use crate::analysis::answer::{Answer, Value};
use crate::method::{RungeKutta, ShuOsher};
use crate::number::rational::{from_f64, power_of_two};
use crate::number::{Ball, Complex, Field, Magnitude, Number, Poly, Rational, Real, Ring};

/// Relative widths of the enclosure, tried from the finest until one fits the budget.
const TOLERANCES: [i64; 4] = [-26, -16, -8, -2];
/// Complex multiplications allowed for each tolerance: about two seconds.
const BUDGET: usize = 1_500_000;

/// The numerators over the response's denominator of `θ(z)ᵀ = (αₛ₊₁ + zβₛ₊₁)(I - α - zβ)⁻¹`, with their
/// stages. They depend on the form: the supplied Shu–Osher form, or else the Butcher form.
/// A stage that is `uₙ` itself makes no error and is left out.
fn numerators(method: &RungeKutta, response: &Response) -> Vec<(usize, Poly<Number>)> {
    let form = method.shu_osher.clone().unwrap_or_else(|| ShuOsher::trivial(&method.tableau));
    let s = form.stages();
    let mixing = form.alpha.resized(s, s).pencil(&Number::int(-1)).inverse().expect("the form has a tableau");
    let weights: Vec<_> =
        (0..s).map(|j| response.numerators[j].raised(1) + response.denominator.scaled(&form.alpha[(s, j)])).collect();
    let all = mixing.map(|x| Poly::constant(x.clone())).applied_from_left(&weights);
    let is_computed = |j: usize| !form.alpha.row(j).iter().chain(form.beta.row(j)).all(Number::is_zero);
    all.into_iter().enumerate().filter(|(j, _)| is_computed(*j)).collect()
}

pub(crate) fn polynomials(method: &RungeKutta, response: &Response) -> Answer {
    let functions =
        numerators(method, response).into_iter().map(|(j, p)| (format!("theta_{}", j + 1), response.function(&p)));
    let form = if method.shu_osher.is_some() { "the given Shu–Osher form" } else { "the Butcher form" };
    Answer::from(Value::Functions(functions.collect())).because(format!("of {form}"))
}

/// The largest `|θⱼ(z)|` over all stages and the whole stability region, enclosed by branch and bound.
pub(crate) fn amplification(method: &RungeKutta, response: &Response) -> Answer {
    let thetas: Vec<Poly<Real>> = numerators(method, response).iter().map(|(_, p)| p.snapped().values()).collect();
    if thetas.iter().all(Poly::is_zero) {
        return Answer::zero("no stage is computed");
    }
    let (p, q) = (response.numerator().snapped().values(), response.denominator.snapped().values());
    let degree = thetas.iter().map(Poly::degree).chain([p.degree(), q.degree()]).max().expect("not empty");
    let at_infinity = response.stability_function().at_infinity();
    if degree > q.degree() && at_infinity.is_some_and(|limit| (limit.abs() - Number::one()).sign().is_le()) {
        return Answer::from(Value::Infinite).because("a stage's error grows without bound as z → ∞");
    }
    let bits = 128 + 3 * degree as u64;
    let polynomials = [vec![p, q], thetas].concat();
    let chart = |at_infinity: bool| -> Vec<_> {
        let enclose = |p: &Poly<Real>| {
            if at_infinity { p.reversed(degree) } else { p.clone() }.map(|c| Complex::real(c.enclosure(bits)))
        };
        polynomials.iter().map(enclose).collect()
    };
    let mut search = Search { charts: [chart(false), chart(true)], bits, attained: 0.into() };
    let upper = TOLERANCES.iter().find_map(|&tolerance| search.upper_bound(tolerance));
    let root = |square: Rational| Real::from(square).sqrt().expect("not negative").bounds(64);
    Value::Between(root(search.attained).0, upper.map(|square| root(square).1)).into()
}

/// A square of the upper half-plane, in `z` or in `1/z`, with the polynomials that may peak in it.
struct Cell {
    chart: usize,
    centre: [Rational; 2],
    half_width: Rational,
    active: Vec<usize>,
}

/// `|T(centre + w)|² = value + 2 Re(gradient · w) ± remainder` for all `w` in a cell.
#[derive(Clone)]
struct Model {
    value: Ball,
    gradient: Complex<Ball>,
    remainder: Magnitude,
}

impl Model {
    fn of(p: &Poly<Complex<Ball>>, centre: &Complex<Ball>, radius: Magnitude) -> Self {
        let taylor = p.shifted(centre);
        let (value, slope) = (taylor.coefficient(0), taylor.coefficient(1));
        let rest = taylor.lowered(2).map(Complex::size).at(&radius) * radius * radius;
        let remainder = value.size() * rest * Magnitude::int(2) + (slope.size() * radius + rest).power(2);
        Self { value: value.norm(), gradient: value.conjugate() * slope, remainder }
    }

    /// `self + factor · other`.
    fn plus(&self, factor: &Ball, other: &Self) -> Self {
        Self {
            value: &self.value + factor * &other.value,
            gradient: &self.gradient + other.gradient.map(|x| x * factor),
            remainder: self.remainder + factor.size() * other.remainder,
        }
    }

    fn at(&self, w: &Complex<Ball>) -> Ball {
        (&self.value + (&self.gradient * w).re * Ball::int(2)).widened(self.remainder)
    }

    fn range(&self, radius: Magnitude) -> Ball {
        self.value.clone().widened(self.gradient.size() * radius * Magnitude::int(2) + self.remainder)
    }
}

struct Search {
    /// `P`, `Q` and the numerators of the θⱼ, in `z` and in `1/z`.
    charts: [Vec<Poly<Complex<Ball>>>; 2],
    bits: u64,
    /// A proved lower bound on the square of the maximum.
    attained: Rational,
}

impl Search {
    /// A proved upper bound on the square of the maximum, if the budget suffices.
    fn upper_bound(&mut self, tolerance: i64) -> Option<Rational> {
        let all: Vec<usize> = (2..self.charts[0].len()).collect();
        let start = |chart, side: i32| {
            let half_width = power_of_two(if chart == 0 { 1 } else { -3 });
            Cell {
                chart,
                centre: [&half_width * Rational::from(side), half_width.clone()],
                half_width,
                active: all.clone(),
            }
        };
        let mut cells = vec![start(0, -1), start(0, 1), start(1, -1), start(1, 1)];
        let ceiling = |attained: &Rational| attained + (attained << tolerance);
        let cost = self.charts[0].iter().map(|p| p.degree().pow(2) / 2 + 20).max()?;
        let mut budget = BUDGET;
        while !cells.is_empty() {
            let mut next = Vec::new();
            for cell in cells {
                budget = budget.checked_sub((cell.active.len() + 2) * cost)?;
                let active = self.examine(&cell, &ceiling(&self.attained));
                let half_width = &cell.half_width >> 1u32;
                for corner in [[-1, -1], [-1, 1], [1, -1], [1, 1]].iter().filter(|_| !active.is_empty()) {
                    let centre = [0, 1].map(|k| &cell.centre[k] + &half_width * Rational::from(corner[k]));
                    next.push(Cell {
                        chart: cell.chart,
                        centre,
                        half_width: half_width.clone(),
                        active: active.clone(),
                    });
                }
            }
            cells = next;
        }
        Some(ceiling(&self.attained))
    }

    /// Raises the lower bound if it can, and returns the θⱼ whose square may pass `ceiling` in the cell.
    fn examine(&mut self, cell: &Cell, ceiling: &Rational) -> Vec<usize> {
        let ball = |x: &Rational| Ball::around(x, self.bits);
        let (centre, radius) = (
            Complex::new(ball(&cell.centre[0]), ball(&cell.centre[1])),
            Magnitude::of(&cell.half_width) * Magnitude::new(3, -1),
        );
        let model = |k: usize| Model::of(&self.charts[cell.chart][k], &centre, radius);
        let q = model(1);
        let stability = q.plus(&Ball::int(-1), &model(0));
        if stability.range(radius).is_negative() {
            return Vec::new();
        }
        let steepness = stability.gradient.norm().inverse().unwrap_or_else(Ball::zero);
        // A Newton step to just inside the boundary, where the maximum lies.
        let depth = Ball::around(&stability.remainder.to_rational(), 64) * Ball::int(2) - &stability.value;
        let step =
            stability.gradient.conjugate().map(|x| (x * &depth * &steepness * Ball::ratio(1, 2)).centre(self.bits));
        let inside = [step, Complex::zero()].into_iter().find(|w| w.size() <= radius && stability.at(w).is_positive());
        let mut attained = self.attained.clone();
        let may_peak = |&k: &usize| {
            let theta = model(k);
            if let Some(ratio) = inside.as_ref().and_then(|w| theta.at(w).over(&q.at(w))) {
                attained = ratio.lower().max(attained.clone());
            }
            // In the region, room ≥ room - λ · stability for any λ ≥ 0; this λ cancels most of the gradient.
            let room = q.plus(&(ball(ceiling) - Ball::one()), &q).plus(&Ball::int(-1), &theta);
            let lambda = ((&room.gradient * stability.gradient.conjugate()).re * &steepness).to_f64();
            let lambda = ball(&from_f64(lambda.max(0.0)));
            !room.range(radius).is_positive() && !room.plus(&-lambda, &stability).range(radius).is_positive()
        };
        let active = cell.active.iter().copied().filter(may_peak).collect();
        self.attained = attained;
        active
    }
}
