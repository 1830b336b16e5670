//! The order on problems `u′ = F(t, u)`, when the nodes `c` are not the row sums of `A`.
//!
//! A leaf of a tree then stands either for a derivative by `u`, with the weight `A e`, or for one by `t`, with the
//! weight `c`. These are the trees of an additive method whose second part, `diag(c)`, occurs at leaves alone.

use super::classical::order_among;
use super::trees::{Forest, TreeId};
use super::verdict::{End, Rule};
use super::weights::{Conditions, Theory};
use crate::method::{RungeKutta, Tableau};
use crate::number::{Matrix, Number, Ring};

/// The two-coloured trees grow too fast beyond this order.
const HIGHEST_ORDER: usize = 8;

/// A remark on the order, which is no higher than `autonomous`, that on problems without `t`.
pub(crate) fn remark(method: &RungeKutta, autonomous: usize, rule: &Rule) -> Option<String> {
    let (c, s) = (method.c.as_ref()?, method.tableau.stages());
    let diagonal = Matrix::from_fn(s, s, |i, j| if i == j { c[i].clone() } else { Number::zero() });
    let time = Tableau { a: diagonal, b: method.tableau.b.clone() };
    let conditions = Conditions { theory: Theory::Additive, terms: vec![method.tableau.clone(), time] };
    let forest = conditions.forest();
    let is_wanted = |id: TreeId| forest.tree(id).colour == 0 && has_time_only_at_leaves(forest, id);
    let found = order_among(&conditions, &rule.strict(), autonomous.min(HIGHEST_ORDER), &is_wanted);
    let order = match found.end {
        End::OutOfReach if found.order == autonomous => format!("still {autonomous}"),
        End::OutOfReach => format!("at least {}", found.order),
        End::Failure(_) => format!("only {}", found.order),
        End::Swamped => return None,
    };
    Some(format!("on problems that depend on time the order is {order}"))
}

fn has_time_only_at_leaves(forest: &Forest, id: TreeId) -> bool {
    let Some((trunk, branch)) = forest.tree(id).split else { return true };
    forest.tree(id).colour == 0 && has_time_only_at_leaves(forest, trunk) && has_time_only_at_leaves(forest, branch)
}
