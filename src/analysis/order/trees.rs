//! Rooted trees, plain and two-coloured, generated order by order when first needed.

use std::sync::OnceLock;

use crate::limits::TREE_ORDER;

/// Which trees index the order conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colouring {
    Plain,
    /// Each vertex belongs to one of the two parts of an additive method.
    Additive,
    /// A vertex of colour 1 stands for the matrix of a W-method and has exactly one child.
    Matrix,
}

/// A tree by its number of vertices and its place among the trees of that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TreeId {
    pub(crate) order: u8,
    pub(crate) index: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tree {
    /// The Butcher product `trunk ∘ branch`: `branch` is the root's last child, in the order of `TreeId`.
    pub(crate) split: Option<(TreeId, TreeId)>,
    pub(crate) colour: usize,
    /// The density γ.
    pub(crate) density: i64,
    /// The number σ of symmetries.
    pub(crate) symmetry: i64,
    /// How many of the root's children equal `branch`.
    repeats: u8,
    /// Whether some vertex stands for the matrix of a W-method, so that the exact weight is 0.
    pub(crate) has_matrix: bool,
}

pub(crate) struct Forest {
    colouring: Colouring,
    levels: [OnceLock<Vec<Tree>>; TREE_ORDER + 1],
}

impl Forest {
    pub(crate) fn of(colouring: Colouring) -> &'static Self {
        const fn empty(colouring: Colouring) -> Forest {
            Forest { colouring, levels: [const { OnceLock::new() }; TREE_ORDER + 1] }
        }
        static FORESTS: [Forest; 3] = [empty(Colouring::Plain), empty(Colouring::Additive), empty(Colouring::Matrix)];
        &FORESTS[colouring as usize]
    }

    /// The highest order with fewer than a million trees.
    pub(crate) fn highest_order(&self) -> usize {
        match self.colouring {
            Colouring::Plain => TREE_ORDER,
            Colouring::Additive => 10,
            Colouring::Matrix => 13,
        }
    }

    pub(crate) fn level(&self, order: usize) -> &[Tree] {
        self.levels[order].get_or_init(|| self.grow(order))
    }

    pub(crate) fn tree(&self, id: TreeId) -> &Tree {
        &self.level(id.order.into())[id.index as usize]
    }

    /// The trees of one order, the bushiest first.
    pub(crate) fn ids(&self, order: usize) -> impl Iterator<Item = TreeId> + use<> {
        // A matrix vertex is no tree until it has its child.
        let count = if order == 1 && self.colouring == Colouring::Matrix { 1 } else { self.level(order).len() };
        (0..count as u32).map(move |index| TreeId { order: order as u8, index })
    }

    /// The root's only child, if it has just one.
    pub(crate) fn only_child(&self, id: TreeId) -> Option<TreeId> {
        self.tree(id).split.filter(|(trunk, _)| trunk.order == 1).map(|(_, branch)| branch)
    }

    /// The root's children in ascending order.
    pub(crate) fn children(&self, id: TreeId) -> Vec<TreeId> {
        let splits = std::iter::successors(self.tree(id).split, |(trunk, _)| self.tree(*trunk).split);
        let mut children: Vec<TreeId> = splits.map(|(_, branch)| branch).collect();
        children.reverse();
        children
    }

    /// `trunk` with `branch` as one more child of its root.
    pub(crate) fn graft(&self, trunk: TreeId, branch: TreeId) -> TreeId {
        let (trunk, branch) = match self.tree(trunk).split {
            Some((rest, last)) if last > branch => (self.graft(rest, branch), last),
            _ => (trunk, branch),
        };
        let order = trunk.order + branch.order;
        let key = |tree: &Tree| tree.split.map(|(trunk, branch)| (branch, trunk));
        let index =
            self.level(order.into()).binary_search_by_key(&Some((branch, trunk)), key).expect("every tree is listed");
        TreeId { order, index: index as u32 }
    }

    fn grow(&self, order: usize) -> Vec<Tree> {
        let is_matrix = |colour| self.colouring == Colouring::Matrix && colour == 1;
        if order == 1 {
            let leaf = |colour| Tree {
                split: None,
                colour,
                density: 1,
                symmetry: 1,
                repeats: 0,
                has_matrix: is_matrix(colour),
            };
            return (0..if self.colouring == Colouring::Plain { 1 } else { 2 }).map(leaf).collect();
        }
        let mut level = Vec::new();
        for branch in (1..order).flat_map(|size| self.ids(size)) {
            let (size, limb) = (order - usize::from(branch.order), self.tree(branch));
            let last = |tree: &Tree| tree.split.map(|(_, last)| last);
            let trunks = self.level(size).iter().zip(0..).take_while(|(stem, _)| last(stem) <= Some(branch));
            for (stem, index) in trunks.filter(|(stem, _)| size == 1 || !is_matrix(stem.colour)) {
                let repeats = if last(stem) == Some(branch) { stem.repeats + 1 } else { 1 };
                level.push(Tree {
                    split: Some((TreeId { order: size as u8, index }, branch)),
                    colour: stem.colour,
                    density: stem.density / size as i64 * limb.density * order as i64,
                    symmetry: stem.symmetry * limb.symmetry * i64::from(repeats),
                    repeats,
                    has_matrix: stem.has_matrix || limb.has_matrix,
                });
            }
        }
        level
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(colouring: Colouring, orders: usize) -> Vec<usize> {
        (1..=orders).map(|order| Forest::of(colouring).ids(order).count()).collect()
    }

    #[test]
    fn the_numbers_of_trees_are_the_published_ones() {
        assert_eq!(counts(Colouring::Plain, 12), [1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766]);
        assert_eq!(counts(Colouring::Additive, 6), [2, 4, 14, 52, 214, 916]);
        // W-methods have 1, 3, 8, 21, 58 and 166 conditions up to each order.
        assert_eq!(counts(Colouring::Matrix, 6), [1, 2, 5, 13, 37, 108]);
    }

    #[test]
    fn densities_and_symmetries_count_the_labellings() {
        for n in 1..=9 {
            let factorial = |n: i64| (1..=n).product::<i64>();
            let level = Forest::of(Colouring::Plain).level(n as usize);
            assert_eq!(level.iter().map(|t| factorial(n) / t.symmetry).sum::<i64>(), n.pow(n as u32 - 1));
            assert_eq!(level.iter().map(|t| factorial(n) / t.symmetry / t.density).sum::<i64>(), factorial(n - 1));
        }
    }
}
