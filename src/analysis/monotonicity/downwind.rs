//! The optimal downwind perturbation of an explicit Runge–Kutta method (Higueras, Ketcheson and Kocsis 2018).
//!
//! With a downwind operator, `Yⱼ - Δt F(Yⱼ)/r` is as good as `Yⱼ + Δt F(Yⱼ)/r`. Each stage then has
//! a linear program: the least total weight `fᵢ(r)` of such steps that makes it up. The coefficient
//! is the `r` at which the largest `fᵢ` reaches 1: the first stage to do so exceeds 1 for all greater `r`.

use super::conditions::Conditions;
use super::crossing::Crossing;
use super::radius::radius;
use super::shu_osher::{OptimalForm, folded, ratio_for};
use crate::analysis::answer::{Answer, Value};
use crate::method::{ShuOsher, Tableau};
use crate::number::simplex::{LinearProgram, Outcome, Vertex};
use crate::number::{
    Ball, Field, Magnitude, Matrix, Number, Poly, Rational, RationalFunction, Real, Ring, Signed, decimal, dot,
    rational,
};

/// Later stages make the exact root too costly; the answer is then an enclosure.
const EXACT_STAGES: usize = 14;
/// The relative width of an enclosure is `2^-BITS`.
const BITS: i64 = 44;
/// Long decimals are cut to this many digits, and the cut added to their error.
const WORKING_DIGITS: usize = 20;

/// The columns are the upwind and the downwind step from each earlier stage; the rows match the slopes.
fn program<T: Ring>(k: &Matrix<T>, stage: usize, r: &T) -> LinearProgram<T> {
    let entry = |m: usize, column: usize| {
        let own = if column / 2 != m {
            0
        } else if column.is_multiple_of(2) {
            1
        } else {
            -1
        };
        k[(column / 2, m)].times(r).plus(&T::int(own))
    };
    let right = k.row(stage)[..stage].iter().map(|x| x.times(r)).collect();
    LinearProgram { matrix: Matrix::from_fn(stage, 2 * stage, entry), right, cost: vec![T::one(); 2 * stage] }
}

struct Downwind {
    tableau: Tableau,
    k: Matrix<Real>,
    errors: Matrix<Magnitude>,
    floats: Matrix<f64>,
}

impl Downwind {
    /// The reduced method with its stages in sequence, if it is explicit.
    fn of(tableau: &Tableau) -> Option<Self> {
        let reduced = tableau.reduced().tableau().clone();
        let tableau = reduced.select(&reduced.sequence().filter(|_| reduced.is_explicit())?);
        let k = tableau.extended().map(|x| match x.is_exact() {
            true => x.clone(),
            false => {
                let short = Real::from(decimal::rounded(&x.value.approximation(96), WORKING_DIGITS));
                Number { error: x.error + (&x.value - &short).size(), value: short }
            }
        });
        Some(Self { tableau, errors: k.map(|x| x.error), floats: k.map(Number::to_f64), k: k.map(|x| x.value.clone()) })
    }

    fn stages(&self) -> std::ops::Range<usize> {
        1..self.k.height()
    }

    fn solve(&self, stage: usize, r: &Rational) -> Vertex {
        match program(&self.k, stage, &r.clone().into()).solve() {
            Outcome::Optimal(vertex) => vertex,
            _ => unreachable!("back substitution is feasible, and no weight is negative"),
        }
    }

    /// Bisection in floats from the bound `1 / max |Kᵢⱼ|`.
    fn guess(&self) -> f64 {
        let start = self.floats.entries().fold(0.0, |largest: f64, x| largest.max(x.abs())).recip();
        self.stages().rev().fold(start, |r, stage| {
            let fits = |r: f64| {
                program(&self.floats, stage, &r).propose().is_some_and(|x| x.iter().sum::<f64>() <= 1.0 + 1e-9)
            };
            let halve = |(lo, hi): (f64, f64), _| {
                if fits((lo + hi) / 2.0) { ((lo + hi) / 2.0, hi) } else { (lo, (lo + hi) / 2.0) }
            };
            if fits(r) { r } else { (0..30).fold((0.0, r), halve).1 }
        })
    }

    /// An enclosure of `1 - fᵢ(r)`, or of a lower bound on it that is well above zero.
    fn margin(&self, stage: usize, r: &Rational) -> Ball {
        if let Some(margin) = self.clear_margin(stage, r) {
            return margin;
        }
        let vertex = self.solve(stage, r);
        // The dual solution, rescaled, stays feasible for every table within the rounding.
        let prices: Vec<Magnitude> = vertex.dual.iter().map(|y| y.size() * Magnitude::of(r)).collect();
        let effect = |row: usize| dot(&prices, self.errors.row(row));
        let rounding = effect(stage) + (0..stage).map(effect).max().expect("an earlier stage");
        (Real::one() - Real::sum(&vertex.x)).enclosure(128).widened(rounding)
    }

    /// Spares the exact program where the proposed weights, raised as far as needed, leave room.
    fn clear_margin(&self, stage: usize, r: &Rational) -> Option<Ball> {
        let x =
            program(&self.floats, stage, &rational::to_f64(r)).propose().filter(|x| x.iter().sum::<f64>() < 0.999)?;
        let mut alpha = vec![Real::zero(); stage];
        for j in (0..stage).rev() {
            let beta = &self.k[(stage, j)] - dot(&alpha, &self.k.column(j));
            let needed = (beta.abs() * Real::from(r.clone())).enclosure(64).upper();
            alpha[j] = needed.max(rational::from_f64(x[2 * j] + x[2 * j + 1])).into();
        }
        Some((Real::one() - Real::sum(&alpha)).enclosure(64)).filter(Ball::is_positive)
    }

    /// The `r` in the bracket with `fᵢ(r) = 1`, from the basis that is optimal at its upper end.
    fn exact_limit(&self, stage: usize, crossing: &Crossing) -> Option<Real> {
        let (lo, hi) = (Real::from(crossing.lo.clone()), Real::from(crossing.hi.clone()));
        let simple = rational::simplest_between(&crossing.lo, &crossing.hi);
        if Real::sum(&self.solve(stage, &simple).x) == Real::one() {
            return Some(simple.into());
        }
        (stage <= EXACT_STAGES).then_some(())?;
        let basis = self.solve(stage, &crossing.hi).basis;
        let k = self.k.map(|x| RationalFunction::constant(x.clone().into()));
        let symbolic = program(&k, stage, &RationalFunction::polynomial(Poly::x()));
        let basic = Matrix::from_fn(stage, stage, |m, j| symbolic.matrix[(m, basis[j])].clone());
        let x = basic.solve(&Matrix::from_column(&symbolic.right))?.column(0);
        let y = basic.transposed().solve(&Matrix::from_column(&symbolic.cost[..stage]))?.column(0);
        let excess = RationalFunction::sum(&x) - RationalFunction::one();
        let r = excess.numerator.values().positive_roots().find(|r| *r >= lo).filter(|r| *r <= hi)?;
        let reduced_costs =
            symbolic.matrix.applied_from_left(&y).into_iter().map(|price| RationalFunction::one() - price);
        let is_non_negative = |f: RationalFunction| {
            let (above, below) = (f.numerator.values().sign_at(&r), f.denominator.values().sign_at(&r));
            below.is_ne() && (above.is_eq() || above == below)
        };
        x.into_iter().chain(reduced_costs).all(is_non_negative).then(|| r.clone())
    }

    fn coefficient(&self) -> Answer {
        let plain = radius(&Conditions::of(&self.tableau)).value();
        let bound = self
            .tableau
            .extended()
            .entries()
            .map(Number::abs)
            .max_by_key(|x| x.value.clone())
            .and_then(|x| x.inverse());
        let (Some(plain), Some(bound)) = (&plain, bound) else { return plain.into() };
        if plain.agrees_with(&bound) {
            return Answer::from(plain.clone()).because("downwinding gains nothing");
        }
        let margins = |r: &Rational| self.stages().map(|stage| self.margin(stage, r)).collect();
        let Some(crossing) = Crossing::find(margins, self.guess(), BITS) else {
            return Answer::missing("the table has too few digits to tell");
        };
        if !self.tableau.is_exact() {
            return crossing.number().into();
        }
        let limits: Option<Vec<Real>> = crossing.violated.iter().map(|k| self.exact_limit(k + 1, &crossing)).collect();
        match limits.and_then(|limits| limits.into_iter().min()) {
            Some(r) => r.into(),
            None => Value::Between(crossing.lo, Some(crossing.hi)).into(),
        }
    }
}

const EXPLICIT_ONLY: &str = "the optimal perturbation is a linear program only for explicit methods";

pub(crate) fn coefficient(tableau: &Tableau) -> Answer {
    match Downwind::of(tableau) {
        Some(downwind) => downwind.coefficient(),
        None if radius(&Conditions::of(tableau.reduced().tableau())).value().is_none() => Value::Infinite.into(),
        None => Answer::missing(EXPLICIT_ONLY),
    }
}

/// A form with `α ≥ r|β|`, in which a negative `β` calls for the downwind operator.
pub(crate) fn optimal_form(tableau: &Tableau) -> Result<OptimalForm, &'static str> {
    let downwind = Downwind::of(tableau).ok_or(EXPLICIT_ONLY)?;
    let mut notes = vec!["A negative beta stands for the downwind operator G in place of F.".into()];
    let r = match downwind.coefficient().value {
        Value::Number(limit) if !limit.vanishes() => ratio_for(&limit, &mut notes),
        Value::Between(lo, _) => lo,
        _ => return Err("the method has no finite, positive downwind coefficient"),
    };
    let error = downwind.errors.entries().fold(Magnitude::ZERO, |largest, &x| largest.max(x));
    let number = |x: Real| if x.is_zero() { Number::zero() } else { Number { value: x, error }.snapped() };
    let mut form = ShuOsher::zeros(downwind.tableau.stages());
    for stage in downwind.stages() {
        for (j, pair) in downwind.solve(stage, &r).x.chunks(2).enumerate() {
            form.alpha[(stage, j)] = number(&pair[0] + &pair[1]);
            form.beta[(stage, j)] = number((&pair[0] - &pair[1]).over(&r.clone().into()).expect("positive"));
        }
    }
    notes.extend(tableau.reduced().description().map(|steps| format!("This is the method after {steps}.")));
    Ok(OptimalForm { form: folded(form), r: Some(r), keeps_stages: downwind.tableau == *tableau, notes })
}
