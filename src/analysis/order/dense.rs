//! The order of a continuous extension.

use super::classical::is_within_reach;
use super::formula::weight_formula;
use super::weights::{Conditions, Theory, Weights};
use crate::analysis::answer::Answer;
use crate::method::Tableau;
use crate::number::{Field, Number, Poly, Ring};

/// The largest `p` with `Σ bᵢ(θ) Φᵢ(t) = θ^|t| / γ(t)` for all `θ` and all trees of up to `p` vertices.
pub(crate) fn dense_order(tableau: &Tableau, b_dense: &[Poly<Number>]) -> Answer {
    let weights = Weights::new(Conditions::runge_kutta(tableau.clone()));
    for order in (1..).take_while(|&order| is_within_reach(&weights.conditions, order)) {
        for id in weights.forest.ids(order) {
            let found =
                b_dense.iter().zip(weights.slopes(id)).fold(Poly::zero(), |sum, (b, slope)| sum + b.scaled(slope));
            let expected = Poly::constant(Number::ratio(1, weights.forest.tree(id).density)).raised(order);
            if !(found - &expected).snapped().is_zero() {
                let formula = weight_formula(Theory::RungeKutta, weights.forest, id).replacen('b', "b(θ)", 1);
                let expected = crate::number::text::superscripts(&expected.written_in("θ"));
                return Answer::from(order - 1).because(format!("at order {order}, {formula} is not {expected}"));
            }
        }
    }
    Answer::missing("there are too many trees to check")
}
