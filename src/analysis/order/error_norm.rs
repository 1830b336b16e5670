//! Norms of the error coefficients `τ(t) = (Φ(t) - 1/γ(t)) / σ(t)`.

use rayon::prelude::*;

use super::classical::is_within_reach;
use super::enclosed::Enclosed;
use super::trees::TreeId;
use super::weights::{Conditions, Weights};
use crate::analysis::answer::{Answer, Value};
use crate::number::{Ball, Field, Number, Real, Ring, budget};

/// Up to this many trees times the squares of stages and field degree, a norm is computed exactly.
const EXACT_WORK: usize = 400_000;

/// An enclosure has at least this many digits, which is as many as the quickest arithmetic holds.
const ENCLOSURE_DIGITS: u32 = 27;

/// A squared norm, whose error is that of the table, or that of an enclosure of an exact one.
pub(crate) struct SquaredNorm {
    square: Number,
    table_is_exact: bool,
}

impl SquaredNorm {
    /// `Σ τ(t)²` over the trees of one order, or the same for the difference from `other`.
    pub(crate) fn of(
        conditions: &Conditions<Number>,
        other: Option<&Conditions<Number>>,
        order: usize,
        digits: Option<u32>,
    ) -> Option<Self> {
        is_within_reach(conditions, order).then_some(())?;
        let forest = conditions.forest();
        let ids: Vec<TreeId> = forest.ids(order).collect();
        let scale = |id| {
            let tree = forest.tree(id);
            Real::ratio(1, tree.density) * Real::ratio(1, tree.symmetry)
        };
        let terms = || conditions.terms.iter().chain(other.into_iter().flat_map(|other| &other.terms));
        let table_is_exact = terms().all(|term| term.is_exact());
        let degree = Real::field_degree(terms().flat_map(|term| term.a.entries().chain(&term.b)).map(|x| &x.value));
        let square = if table_is_exact && ids.len() * (conditions.stages() * degree).pow(2) <= EXACT_WORK {
            let exact = |conditions: &Conditions<Number>| Weights::new(conditions.map(|x| x.value.clone()));
            let (first, second) = (exact(conditions), other.map(exact));
            let tau = |&id| second.iter().fold(first.residual(id), |x, second| x - second.residual(id)) * scale(id);
            let taus: Vec<Real> = ids.iter().map(tau).collect();
            crate::number::dot(&taus, &taus).into()
        } else {
            let enclosed = |conditions| {
                Enclosed::new(conditions, digits.map_or(ENCLOSURE_DIGITS, |digits| digits.max(ENCLOSURE_DIGITS)))
            };
            let bits = 96 + 4 * u64::from(digits.unwrap_or(0));
            let (first, second) = (enclosed(conditions), other.map(enclosed));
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

    pub(crate) fn over(self, divisor: &Self) -> Option<Self> {
        Some(Self {
            square: self.square.over(&divisor.square)?,
            table_is_exact: self.table_is_exact && divisor.table_is_exact,
        })
    }

    pub(crate) fn root(&self) -> Answer {
        let norm = self.square.abs().root(2).expect("not negative");
        if norm.is_exact() || !self.table_is_exact {
            return norm.into();
        }
        Value::Between(norm.lower().bounds(96).0, Some(norm.upper().bounds(96).1)).into()
    }
}
