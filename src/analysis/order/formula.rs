//! Order conditions written out.

use super::trees::{Forest, TreeId};
use super::weights::Theory;
use crate::number::text::{monomial, superscripts};

/// The left side of a tree's condition: `b·(c∘Ac)`. The implicit part of an additive method carries
/// a tilde. For a linearly implicit method it is named by its elementary differential.
pub(crate) fn weight_formula(theory: Theory, forest: &Forest, id: TreeId) -> String {
    match theory {
        Theory::RungeKutta | Theory::Additive => format!("{}·{}", letter("b", forest, id), slopes(forest, id)),
        Theory::ExactJacobian | Theory::AnyMatrix => format!("the weight of {}", differential(forest, id)),
    }
}

fn letter(name: &str, forest: &Forest, id: TreeId) -> String {
    if forest.tree(id).colour == 0 { name.into() } else { format!("{name}\u{303}") }
}

fn slopes(forest: &Forest, id: TreeId) -> String {
    let children = forest.children(id);
    let factor = |equal: &[TreeId]| match stages(forest, equal[0]) {
        text if equal.len() > 1 && equal[0].order > 1 => superscripts(&format!("({text})^{}", equal.len())),
        text => superscripts(&monomial(&text, equal.len())),
    };
    let factors: Vec<String> = children.chunk_by(|x, y| x == y).map(factor).collect();
    match factors.len() {
        0 => "e".into(),
        1 => factors.concat(),
        _ => format!("({})", factors.join("∘")),
    }
}

fn stages(forest: &Forest, id: TreeId) -> String {
    if id.order == 1 {
        return letter("c", forest, id);
    }
    let same = |child: &TreeId| child.order > 1 && forest.tree(*child).colour == forest.tree(id).colour;
    let chain: Vec<TreeId> = std::iter::successors(Some(id), |&id| forest.only_child(id).filter(same)).collect();
    superscripts(&monomial(&letter("A", forest, id), chain.len())) + &slopes(forest, chain[chain.len() - 1])
}

fn differential(forest: &Forest, id: TreeId) -> String {
    let children: Vec<String> = forest.children(id).into_iter().map(|child| differential(forest, child)).collect();
    match children.len() {
        0 => "f".into(),
        1 if forest.tree(id).colour == 1 => format!("Q{}", children[0]),
        n @ 1 => format!("f{}{}", "′".repeat(n), children[0]),
        n => format!("f{}({})", "′".repeat(n), children.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::super::trees::Colouring;
    use super::*;

    #[test]
    fn the_conditions_of_order_four_read_as_in_the_textbooks() {
        let forest = Forest::of(Colouring::Plain);
        let formulas = |theory| forest.ids(4).map(|id| weight_formula(theory, forest, id)).collect::<Vec<_>>();
        assert_eq!(formulas(Theory::RungeKutta), ["b·c³", "b·(c∘Ac)", "b·Ac²", "b·A²c"]);
        assert_eq!(formulas(Theory::ExactJacobian)[1], "the weight of f′′(f, f′f)");
    }
}
