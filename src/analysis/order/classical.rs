//! The classical order of a one-step method: `γ(t) Φ(t) = 1` for all trees up to that order.

use std::sync::OnceLock;

use super::enclosed::Enclosed;
use super::formula::weight_formula;
use super::simplifying;
use super::trees::TreeId;
use super::verdict::{End, Levels, Order, Residual, Rule, describe_failure, search};
use super::weights::{Conditions, Theory, Weights};
use crate::number::{Field, Number, Real, Ring};

/// Trees times stages at one order. Order 16 with 61 stages needs 14 million.
const WORK_LIMIT: usize = 45_000_000;

/// The order, as far as `highest`.
pub(crate) fn order(conditions: &Conditions<Number>, rule: &Rule, highest: usize) -> Order {
    let is_runge_kutta = conditions.theory == Theory::RungeKutta;
    if is_runge_kutta && let Some(order) = simplifying::order(&conditions.terms[0]) {
        return order;
    }
    let order = order_among(conditions, rule, highest, &|_| true);
    // No quadrature rule of s nodes is exact beyond order 2s, so rounding has hidden a failure.
    if order.order > 2 * conditions.stages() && is_runge_kutta { Order { end: End::Swamped, ..order } } else { order }
}

/// The same if only the conditions of some trees count.
pub(super) fn order_among(conditions: &Conditions<Number>, rule: &Rule, highest: usize, counts: TreeFilter) -> Order {
    let exact = Weights::new(conditions.map(|x| x.value.clone()));
    search(&Trees { conditions, counts, digits: rule.digits, exact, enclosed: OnceLock::new() }, rule, highest)
}

type TreeFilter<'a> = &'a (dyn Fn(TreeId) -> bool + Sync);

pub(crate) fn is_within_reach<T: Ring>(conditions: &Conditions<T>, order: usize) -> bool {
    order <= conditions.highest_order() && conditions.forest().level(order).len() * conditions.stages() <= WORK_LIMIT
}

struct Trees<'a> {
    conditions: &'a Conditions<Number>,
    counts: TreeFilter<'a>,
    digits: Option<u32>,
    exact: Weights<Real>,
    enclosed: OnceLock<Enclosed>,
}

impl Trees<'_> {
    fn enclosed(&self) -> &Enclosed {
        self.enclosed.get_or_init(|| Enclosed::new(self.conditions, self.digits.unwrap_or(0)))
    }
}

fn tree(level: usize, index: usize) -> TreeId {
    TreeId { order: level as u8, index: index as u32 }
}

impl Levels for Trees<'_> {
    fn count(&self, level: usize) -> Option<usize> {
        is_within_reach(self.conditions, level).then(|| self.exact.forest.ids(level).count())
    }

    fn is_zero_as_written(&self, level: usize, index: usize) -> bool {
        let id = tree(level, index);
        !(self.counts)(id) || self.exact.residual(id).is_zero()
    }

    fn residual(&self, level: usize, index: usize) -> Residual {
        let id = tree(level, index);
        if (self.counts)(id) { self.enclosed().size(id) } else { Residual::ZERO }
    }

    fn describe(&self, level: usize, index: usize) -> String {
        let id = tree(level, index);
        let (forest, tree) = (self.exact.forest, self.exact.forest.tree(id));
        let (share, target) = (Number::ratio(1, tree.density), Number::int((!tree.has_matrix).into()));
        let residual = match self.conditions.terms.iter().all(|term| term.is_exact()) {
            true => self.exact.residual(id).into(),
            false => Number::from(&self.enclosed().residual(id)),
        };
        let formula = weight_formula(self.conditions.theory, forest, id);
        describe_failure(level, &formula, &((residual + &target) * &share), &(target * share).value)
    }
}
