//! The classical order of a one-step method: `γ(t) Φ(t) = 1` for all trees up to that order.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::enclosed::Enclosed;
use super::formula::weight_formula;
use super::simplifying;
use super::trees::TreeId;
use super::verdict::{Order, Tally, Threshold, describe_failure};
use super::weights::{Conditions, Theory, Weights};
use crate::number::{Field, Number, Real, Ring};

/// Trees are checked in batches that grow from this size, so an early failure costs little.
const FIRST_BATCH: usize = 16;
/// Smaller batches are not worth waking other threads for.
const PARALLEL_BATCH: usize = 256;
/// Trees times stages at one order. Order 16 with 61 stages needs 14 million.
const WORK_LIMIT: usize = 45_000_000;
/// The precision at which the residuals of an exact table are measured.
const MEASURING_DIGITS: u32 = 60;

/// The order of a table that is exact, or rounded to `digits`.
pub(crate) fn order(conditions: &Conditions<Number>, digits: Option<u32>) -> Order {
    let search = Search::new(conditions, digits);
    if conditions.theory == Theory::RungeKutta
        && let Some(order) = simplifying::order(&conditions.terms[0], &search.threshold)
    {
        return order;
    }
    let mut tally = Tally::EXACT;
    let mut order = 0;
    while is_within_reach(conditions, order + 1) {
        match search.check(order + 1, tally) {
            Ok(further) => tally = further,
            Err(id) => return Order { order, tally, failure: Some(search.describe(id)) },
        }
        order += 1;
    }
    Order { order, tally, failure: None }
}

pub(crate) fn is_within_reach<T: Ring>(conditions: &Conditions<T>, order: usize) -> bool {
    order <= conditions.highest_order() && conditions.forest().level(order).len() * conditions.stages() <= WORK_LIMIT
}

/// `check` on each tree, in order, up to the first batch with a failure.
fn scan(ids: &[TreeId], check: impl Fn(TreeId) -> Option<Tally> + Sync) -> Result<Tally, TreeId> {
    let (mut tally, mut rest, mut size) = (Tally::EXACT, ids, FIRST_BATCH);
    let attempt = |&id: &TreeId| check(id).ok_or(id);
    while !rest.is_empty() {
        let batch;
        (batch, rest) = rest.split_at(size.min(rest.len()));
        let outcomes: Vec<_> = match batch.len() {
            ..PARALLEL_BATCH => vec![batch.iter().try_fold(Tally::EXACT, |sum, id| Ok(sum.and(attempt(id)?)))],
            _ => batch.par_iter().try_fold(|| Tally::EXACT, |sum, id| Ok(sum.and(attempt(id)?))).collect(),
        };
        tally = outcomes.into_iter().try_fold(tally, |sum, outcome| Ok(sum.and(outcome?)))?;
        size *= 4;
    }
    Ok(tally)
}

struct Search<'a> {
    conditions: &'a Conditions<Number>,
    digits: Option<u32>,
    threshold: Threshold,
    exact: Weights<Real>,
    /// With the table's rounding, and without it.
    rounded: OnceLock<Enclosed>,
    as_written: OnceLock<Enclosed>,
}

impl<'a> Search<'a> {
    fn new(conditions: &'a Conditions<Number>, digits: Option<u32>) -> Self {
        let exact = Weights::new(conditions.map(|x| x.value.clone()));
        Self {
            conditions,
            digits,
            threshold: Threshold::new(digits),
            exact,
            rounded: OnceLock::new(),
            as_written: OnceLock::new(),
        }
    }

    fn rounded(&self) -> &Enclosed {
        self.rounded.get_or_init(|| Enclosed::new(self.conditions, self.digits.unwrap_or(MEASURING_DIGITS)))
    }

    /// Adds one order to the tally, or finds the first of its trees that fails.
    fn check(&self, order: usize, mut tally: Tally) -> Result<Tally, TreeId> {
        let ids: Vec<TreeId> = self.exact.forest.ids(order).collect();
        // Exact arithmetic is needed only while the residuals might all be zero.
        if !tally.any_nonzero {
            let Err(id) = scan(&ids, |id| self.exact.residual(id).is_zero().then_some(Tally::EXACT)) else {
                return Ok(tally);
            };
            let residual = self.exact.residual(id);
            if self.threshold.is_reached_by(&residual) {
                return Err(id);
            }
            tally = Tally { any_nonzero: true, any_unexplained: self.digits.is_none(), largest: residual.size() };
        }
        Ok(tally.and(scan(&ids, |id| self.measure(id))?))
    }

    /// `None` if the residual reaches the threshold.
    fn measure(&self, id: TreeId) -> Option<Tally> {
        let reaches = |[lower, _, upper]: [_; 3]| {
            (lower >= self.threshold.above || upper < self.threshold.below).then(|| lower >= self.threshold.above)
        };
        let as_written = || Enclosed::new(&self.conditions.map(Number::as_written), self.digits.unwrap_or(0) + 30);
        let sizes = self.rounded().sizes(id);
        let fails = reaches(sizes)
            .or_else(|| reaches(self.as_written.get_or_init(as_written).sizes(id)))
            .unwrap_or_else(|| self.threshold.is_reached_by(&self.exact.residual(id)));
        (!fails).then_some(Tally { any_nonzero: true, any_unexplained: !sizes[0].is_zero(), largest: sizes[1] })
    }

    fn describe(&self, id: TreeId) -> String {
        let (forest, tree) = (self.exact.forest, self.exact.forest.tree(id));
        let (share, target) = (Number::ratio(1, tree.density), Number::int((!tree.has_matrix).into()));
        let residual = match self.digits {
            None => self.exact.residual(id).into(),
            Some(_) => Number::from(&self.rounded().residual(id)),
        };
        let formula = weight_formula(self.conditions.theory, forest, id);
        describe_failure(id.order.into(), &formula, &((residual + &target) * &share), &(target * share).value)
    }
}
