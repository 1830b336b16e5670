//! The order and the error norm in floating point.

use super::{Caution, Floats, may_vanish};
use crate::analysis::order::weights::Weights;
use crate::method::views::OrderModel;
use crate::number::{Interval, Ring};

const HIGHEST_ORDER: usize = 10;
/// A search is led by the residuals up to this order, since it takes them at every point.
const HIGHEST_LEADING_ORDER: usize = 8;
/// An enclosure of a residual that is wider than this says too little to be taken for 0.
const WIDEST_RESIDUAL: f64 = 1e-10;

/// The order, and the norm of the error coefficients after it.
pub(super) struct LeadingError {
    pub(super) order: usize,
    norm: Interval,
}

pub(crate) fn order(tableau: &mut Floats, caution: &Caution) -> Option<usize> {
    Some(tableau.leading_error(caution)?.order)
}

pub(crate) fn error_norm(tableau: &mut Floats, caution: &Caution) -> Option<f64> {
    caution.accurate(tableau.leading_error(caution)?.norm)
}

impl Floats {
    /// A condition fails if its residual is provably not zero.
    pub(super) fn leading_error(&self, caution: &Caution) -> Option<LeadingError> {
        let (known_order, noise) = match caution {
            Caution::Exploring => (HIGHEST_ORDER, 0.0),
            Caution::Reporting { generic, residual_noise } => {
                (generic.as_ref().map_or(0, |generic| generic.order), *residual_noise)
            }
        };
        let weights = Weights::new(OrderModel::runge_kutta(self.tableau(&self.entries)));
        for order in 1..=HIGHEST_ORDER.min(known_order + 1) {
            let residuals: Vec<_> =
                weights.forest.ids(order).map(|id| (weights.residual(id), weights.forest.tree(id))).collect();
            if residuals.iter().any(|(residual, _)| residual.lo > noise || residual.hi < -noise) {
                let mut square = Interval::zero();
                for (residual, tree) in &residuals {
                    let scale = Interval::point(1.0 / (tree.density as f64 * tree.symmetry as f64));
                    square = square + (residual * scale).power(2);
                }
                return Some(LeadingError { order: order - 1, norm: square.sqrt() });
            }
            if !residuals.iter().all(|(residual, _)| may_vanish(residual) && residual.width() < WIDEST_RESIDUAL) {
                return None;
            }
        }
        None
    }

    /// The size of the residuals up to `order`, which leads a search toward that order.
    pub(crate) fn residual(&self, order: usize) -> f64 {
        let weights = Weights::new(OrderModel::runge_kutta(self.tableau(&self.k)));
        (1..=order.min(HIGHEST_LEADING_ORDER))
            .flat_map(|n| weights.forest.ids(n))
            .map(|id| weights.residual(id).abs())
            .sum()
    }
}
