//! Norms of the error coefficients `τ(t) = (Φ(t) - 1/γ(t)) / σ(t)`.

use rayon::prelude::*;

use super::classical::is_within_reach;
use super::enclosed::Enclosed;
use super::trees::TreeId;
use super::weights::Weights;
use crate::analysis::answer::Value;
use crate::analysis::{Analysis, Answer, Part};
use crate::method::views::OrderModel;
use crate::number::{Ball, Decided, Field, Number, Real, Ring, Swamped, budget};

/// Up to this many trees times the squares of stages and field degree, a norm is computed exactly.
const EXACT_WORK: usize = 400_000;

/// An enclosure has at least this many digits, which is as many as the quickest arithmetic holds.
const ENCLOSURE_DIGITS: u32 = 27;

const TOO_MANY_TREES: &str = "the next order has too many trees";

/// The Euclidean norm of the leading error coefficients.
pub(crate) fn error_norm(analysis: &Analysis) -> Decided<Answer> {
    let model = analysis.scheme().views().order_model();
    let norm = SquaredNorm::of(&model, None, analysis.order().decided()? + 1, analysis.digits());
    Ok(norm.map_or_else(|| Answer::undecided(TOO_MANY_TREES), |norm| norm.root()))
}

/// The measures of Prince and Dormand \[PD81\] for a pair of embedded order q; τ̂ belongs to the embedded method.
#[derive(Clone, Copy)]
pub(crate) enum Measure {
    /// `‖τ̂‖` at order q + 2, over `‖τ̂‖` at q + 1.
    B,
    /// `‖τ̂ - τ‖` at order q + 2, over the same.
    C,
    /// `‖τ‖` at order q + 2, over the same.
    E,
}

pub(crate) fn error_measure(analysis: &Analysis, measure: Measure) -> Decided<Answer> {
    let Some(part) = analysis.part(Part::Embedded) else { return Ok(Answer::missing("the method has no b_hat")) };
    let [main, embedded] = [analysis, part].map(|analysis| analysis.scheme().views().order_model());
    let (q, digits) = (part.order().decided()?, analysis.digits());
    let numerator = match measure {
        Measure::B => SquaredNorm::of(&embedded, None, q + 2, digits),
        Measure::C => SquaredNorm::of(&embedded, Some(&main), q + 2, digits),
        Measure::E => SquaredNorm::of(&main, None, q + 2, digits),
    };
    match numerator.zip(SquaredNorm::of(&embedded, None, q + 1, digits)) {
        Some((numerator, denominator)) => Ok(numerator.over(&denominator).ok_or(Swamped)?.root()),
        None => Ok(Answer::undecided(TOO_MANY_TREES)),
    }
}

/// A squared norm, whose error is that of the table, or that of an enclosure of an exact one.
struct SquaredNorm {
    square: Number,
    table_is_exact: bool,
}

impl SquaredNorm {
    /// `Σ τ(t)²` over the trees of one order, or the same for the difference from `other`.
    fn of(
        model: &OrderModel<Number>,
        other: Option<&OrderModel<Number>>,
        order: usize,
        digits: Option<u32>,
    ) -> Option<Self> {
        is_within_reach(model, order).then_some(())?;
        let forest = model.forest();
        let ids: Vec<TreeId> = forest.ids(order).collect();
        let scale = |id| {
            let tree = forest.tree(id);
            Real::ratio(1, tree.density) * Real::ratio(1, tree.symmetry)
        };
        let coefficients = || model.coefficients().chain(other.into_iter().flat_map(OrderModel::coefficients));
        let table_is_exact = coefficients().all(Number::is_exact);
        let degree = Real::field_degree(coefficients().map(|x| &x.value));
        let square = if table_is_exact && ids.len() * (model.stages() * degree).pow(2) <= EXACT_WORK {
            let exact = |model: &OrderModel<Number>| Weights::new(model.map(|x| x.value.clone()));
            let (first, second) = (exact(model), other.map(exact));
            let tau = |&id| second.iter().fold(first.residual(id), |x, second| x - second.residual(id)) * scale(id);
            let taus: Vec<Real> = ids.iter().map(tau).collect();
            crate::number::dot(&taus, &taus).into()
        } else {
            let enclosed =
                |model| Enclosed::new(model, digits.map_or(ENCLOSURE_DIGITS, |digits| digits.max(ENCLOSURE_DIGITS)));
            let bits = 96 + 4 * u64::from(digits.unwrap_or(0));
            let (first, second) = (enclosed(model), other.map(enclosed));
            let tau = |&id| {
                second.iter().fold(first.residual(id), |x, second| x - second.residual(id)) * scale(id).enclosure(bits)
            };
            // Fixed chunks keep the sum the same for any number of threads.
            let partial: Vec<Ball> = ids
                .par_chunks(512)
                .map(budget::shared(|ids: &[TreeId]| ids.iter().map(tau).fold(Ball::zero(), |sum, x| sum + x.power(2))))
                .collect();
            Number::from(&Ball::sum(&partial))
        };
        Some(Self { square, table_is_exact })
    }

    fn over(self, divisor: &Self) -> Option<Self> {
        Some(Self {
            square: self.square.over(&divisor.square)?,
            table_is_exact: self.table_is_exact && divisor.table_is_exact,
        })
    }

    fn root(&self) -> Answer {
        let norm = self.square.abs().root(2).expect("not negative");
        if norm.is_exact() || !self.table_is_exact {
            return norm.into();
        }
        Value::Between(norm.lower().bounds(96).0, Some(norm.upper().bounds(96).1)).into()
    }
}
