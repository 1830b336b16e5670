//! The order of a continuous extension.

use super::classical::is_within_reach;
use super::formula::weight_formula;
use super::trees::TreeId;
use super::weights::{Conditions, Theory, Weights};
use crate::analysis::answer::Answer;
use crate::method::Tableau;
use crate::number::{Decided, Field, Number, Poly, Ring, dot, find};

/// `γ(t) Σ bᵢ(θ) Φᵢ(t) - θ^|t|`.
pub(crate) fn residual<T: Ring>(weights: &Weights<T>, b_dense: &[Poly<T>], id: TreeId) -> Poly<T> {
    let density = T::int(weights.forest.tree(id).density);
    let slopes: Vec<Poly<T>> = weights.slopes(id).iter().map(|slope| Poly::constant(slope.times(&density))).collect();
    dot(b_dense, &slopes) - Poly::one().raised(id.order.into())
}

/// The largest `p` for which the residual vanishes for all `θ` and all trees of up to `p` vertices.
pub(crate) fn dense_order(tableau: &Tableau, b_dense: &[Poly<Number>]) -> Decided<Answer> {
    let weights = Weights::new(Conditions::runge_kutta(tableau.clone()));
    for order in (1..).take_while(|&order| is_within_reach(&weights.conditions, order)) {
        let fails = |id: &TreeId| Ok(!residual(&weights, b_dense, *id).vanishes()?);
        if let Some(id) = find(weights.forest.ids(order), fails)? {
            let formula = weight_formula(Theory::RungeKutta, weights.forest, id).replacen('b', "b(θ)", 1);
            let expected = Poly::constant(Number::ratio(1, weights.forest.tree(id).density)).raised(order);
            let expected = crate::number::text::superscripts(&expected.written_in("θ"));
            return Ok(Answer::from(order - 1).because(format!("at order {order}, {formula} is not {expected}")));
        }
    }
    Ok(Answer::undecided("there are too many trees to check"))
}
