//! Elementary weights Φ(t). One routine serves Runge–Kutta, additive and linearly implicit methods.
//!
//! Each tree `t` has a vector of slopes `K(t) = ∘ Y(child)` and one of stages `Y(t) = Σ Aₖ K(tₖ)`, and
//! `Φ(t) = Σ bₖ · K(tₖ)`. The kinds of method differ only in the terms `(k, tₖ)`.

use std::sync::OnceLock;

use super::trees::{Colouring, Forest, TreeId};
use crate::limits::TREE_ORDER;
use crate::method::{Scheme, Tableau};
use crate::number::{Field, Ring, dot, hadamard};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theory {
    /// The one term is `(0, t)`.
    RungeKutta,
    /// The one term is `(colour of the root, t)`.
    Additive,
    /// `Aₖ` multiplies `(Δt J)ᵏ`, so `tₖ` is `t` without `k` vertices that have a single child.
    ExactJacobian,
    /// The one term strips all matrix vertices off the root.
    AnyMatrix,
}

/// A method as its order conditions see it.
#[derive(Clone, Debug)]
pub(crate) struct Conditions<T> {
    pub(crate) theory: Theory,
    /// The pairs `(Aₖ, bₖ)`.
    pub(crate) terms: Vec<Tableau<T>>,
}

impl<T: Field> Conditions<T> {
    /// `None` for a multistep method.
    pub(crate) fn of(scheme: &Scheme<T>) -> Option<Self> {
        let (theory, terms) = match scheme {
            Scheme::RungeKutta(method) => (Theory::RungeKutta, vec![method.tableau.clone()]),
            Scheme::Additive(parts) => (Theory::Additive, parts.iter().map(|part| part.tableau.clone()).collect()),
            Scheme::Multistep(_) => return None,
            Scheme::LinearlyImplicit(method) => (Theory::ExactJacobian, method.series(TREE_ORDER)?),
            Scheme::Rosenbrock(method) => {
                let first = Tableau { a: method.alpha.clone(), b: method.b.clone() };
                let next = |term: &Tableau<T>| {
                    Some(Tableau { a: term.a.times(&method.gamma), b: method.gamma.applied_from_left(&term.b) })
                };
                // With s stages the linear order is at most s + 1, so a condition fails by order s + 2.
                let count = (method.b.len() + 3).min(TREE_ORDER);
                (Theory::ExactJacobian, std::iter::successors(Some(first), next).take(count).collect())
            }
        };
        Some(Self { theory, terms })
    }
}

impl<T: Ring> Conditions<T> {
    pub(crate) fn runge_kutta(tableau: Tableau<T>) -> Self {
        Self { theory: Theory::RungeKutta, terms: vec![tableau] }
    }

    pub(crate) fn map<U: Ring>(&self, f: impl Fn(&T) -> U) -> Conditions<U> {
        Conditions { theory: self.theory, terms: self.terms.iter().map(|term| term.map(&f)).collect() }
    }

    pub(crate) fn stages(&self) -> usize {
        self.terms[0].stages()
    }

    pub(crate) fn forest(&self) -> &'static Forest {
        Forest::of(match self.theory {
            Theory::RungeKutta | Theory::ExactJacobian => Colouring::Plain,
            Theory::Additive => Colouring::Additive,
            Theory::AnyMatrix => Colouring::Matrix,
        })
    }

    /// The highest order whose conditions can be evaluated.
    pub(crate) fn highest_order(&self) -> usize {
        let series = matches!(self.theory, Theory::ExactJacobian | Theory::AnyMatrix).then_some(self.terms.len());
        self.forest().highest_order().min(series.unwrap_or(usize::MAX))
    }
}

/// One lazily computed value for each tree.
struct Memo<T>([OnceLock<Vec<OnceLock<T>>>; TREE_ORDER + 1]);

impl<T> Memo<T> {
    fn new() -> Self {
        Self([const { OnceLock::new() }; TREE_ORDER + 1])
    }

    fn slot(&self, forest: &Forest, id: TreeId) -> &OnceLock<T> {
        let order = usize::from(id.order);
        &self.0[order].get_or_init(|| forest.level(order).iter().map(|_| OnceLock::new()).collect())[id.index as usize]
    }
}

/// The part of a tree next to its root, as the `row` with `Φ = row · K(the rest)`.
///
/// A large tree is a small context around a small rest. Both are shared by many trees, which then
/// cost one scalar product each.
struct Context<T> {
    row: Vec<T>,
    /// With one more branch beside the rest, and with one more trunk beneath it.
    beside: Memo<Self>,
    beneath: Memo<Self>,
}

impl<T> Context<T> {
    fn new(row: Vec<T>) -> Self {
        Self { row, beside: Memo::new(), beneath: Memo::new() }
    }
}

/// The most vertices in a context, and in a rest that is not worth splitting further.
const CONTEXT_ORDER: u8 = 6;
const REST_ORDER: u8 = 8;

/// A row without its zeros.
type SparseRow<T> = Vec<(usize, T)>;

pub(crate) struct Weights<T> {
    pub(crate) conditions: Conditions<T>,
    pub(crate) forest: &'static Forest,
    sparse: Vec<Vec<SparseRow<T>>>,
    /// `bₖᵀ Aₘ`. It spares the stages of the trees one order below the highest, which are most of them.
    outer: Vec<Vec<OnceLock<Vec<T>>>>,
    slopes: Memo<Vec<T>>,
    stages: Memo<Vec<T>>,
    root: Context<T>,
}

impl<T: Ring> Weights<T> {
    pub(crate) fn new(conditions: Conditions<T>) -> Self {
        let sparse_row = |row: &Vec<T>| row.iter().cloned().enumerate().filter(|(_, x)| !x.is_zero()).collect();
        let terms = &conditions.terms;
        Self {
            forest: conditions.forest(),
            sparse: terms.iter().map(|term| term.a.rows().iter().map(sparse_row).collect()).collect(),
            outer: terms.iter().map(|_| terms.iter().map(|_| OnceLock::new()).collect()).collect(),
            slopes: Memo::new(),
            stages: Memo::new(),
            root: Context::new(terms[0].b.clone()),
            conditions,
        }
    }

    /// `Σ f(k, tₖ)` over the terms of a tree.
    fn over_terms<U>(&self, id: TreeId, f: impl Fn(usize, TreeId) -> U, add: impl Fn(U, U) -> U) -> U {
        let mut stripped = std::iter::successors(Some(id), |&id| self.forest.only_child(id)).enumerate();
        let (k, id) = match self.conditions.theory {
            Theory::RungeKutta | Theory::Additive => (self.forest.tree(id).colour, id),
            Theory::AnyMatrix => {
                stripped.find(|(_, id)| self.forest.tree(*id).colour == 0).expect("leaves have colour 0")
            }
            Theory::ExactJacobian => return stripped.map(|(k, id)| f(k, id)).reduce(add).expect("k = 0 is a term"),
        };
        f(k, id)
    }

    /// `K(t)`.
    pub(crate) fn slopes(&self, id: TreeId) -> &[T] {
        match self.forest.only_child(id) {
            Some(child) => self.stages(child),
            None => self.slopes.slot(self.forest, id).get_or_init(|| self.fresh_slopes(id)),
        }
    }

    fn fresh_slopes(&self, id: TreeId) -> Vec<T> {
        match self.forest.tree(id).split {
            Some((trunk, branch)) => hadamard(self.slopes(trunk), self.stages(branch)),
            None => vec![T::one(); self.conditions.stages()],
        }
    }

    /// `Y(t)`.
    pub(crate) fn stages(&self, id: TreeId) -> &[T] {
        self.stages.slot(self.forest, id).get_or_init(|| {
            let apply = |k: usize, id| -> Vec<T> {
                let slopes = self.slopes(id);
                self.sparse[k].iter().map(|row| T::sum_of_products(row.iter().map(|(j, a)| (a, &slopes[*j])))).collect()
            };
            self.over_terms(id, apply, |x, y| x.iter().zip(&y).map(|(x, y)| x.plus(y)).collect())
        })
    }

    /// Φ(t) of a Runge–Kutta method, by moving the smaller half of each Butcher product into the context.
    fn weight_in_context(&self, id: TreeId) -> T {
        let (mut context, mut rest) = (&self.root, id);
        while let Some((trunk, branch)) = self.forest.tree(rest).split
            && rest.order > REST_ORDER
            && id.order - trunk.order.max(branch.order) <= CONTEXT_ORDER
        {
            let (a, row) = (&self.conditions.terms[0].a, &context.row);
            (context, rest) = if trunk.order <= branch.order {
                let grow = || Context::new(a.applied_from_left(&hadamard(row, self.slopes(trunk))));
                (context.beneath.slot(self.forest, trunk).get_or_init(grow), branch)
            } else {
                let grow = || Context::new(hadamard(row, self.stages(branch)));
                (context.beside.slot(self.forest, branch).get_or_init(grow), trunk)
            };
        }
        if rest == id { dot(&context.row, &self.fresh_slopes(id)) } else { dot(&context.row, self.slopes(rest)) }
    }

    /// Φ(t).
    pub(crate) fn weight(&self, id: TreeId) -> T {
        if self.conditions.theory == Theory::RungeKutta && id.order > REST_ORDER {
            return self.weight_in_context(id);
        }
        let terms = &self.conditions.terms;
        let add = |x: T, y: T| x.plus(&y);
        let term = |k: usize, id| match self.forest.only_child(id) {
            // The slopes are not kept: the last order checked needs them only once.
            None => dot(&terms[k].b, &self.fresh_slopes(id)),
            Some(child) => {
                let outer = |m: usize| self.outer[k][m].get_or_init(|| terms[m].a.applied_from_left(&terms[k].b));
                self.over_terms(child, |m, id| dot(outer(m), self.slopes(id)), add)
            }
        };
        self.over_terms(id, term, add)
    }

    /// The relative residual `γ(t) Φ(t) - 1`, or `γ(t) Φ(t)` where the weight should be 0.
    pub(crate) fn residual(&self, id: TreeId) -> T {
        let tree = self.forest.tree(id);
        self.weight(id).times(&T::int(tree.density)).minus(&T::int((!tree.has_matrix).into()))
    }
}
