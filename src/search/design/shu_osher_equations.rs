//! The order conditions of a method in canonical Shu–Osher form, with their derivatives.
//!
//! The unknowns are the weights `α = r(I + rK)⁻¹K`, the weights `v` of `uₙ`, and `r`. In them the SSP
//! coefficient is at least `r` just if none is negative. With `M = (I - α)⁻¹`, `rK = M - I`.

use nalgebra::{DMatrix, DVector};

use crate::analysis::order::trees::{Forest, TreeId};
use crate::analysis::order::weights::Weights;
use crate::method::ShuOsher;
use crate::method::views::OrderModel;
use crate::number::{Ball, Field, Matrix, Real, newton};

/// A tree by the positions of its root's children.
struct Node {
    children: Vec<usize>,
    order: i32,
    density: f64,
}

/// The unknowns are the entries `pattern` of a lower triangular `α`, then `v`, then `r`. The equations
/// are `γ(t)Φ(t) - 1` for each tree, then `vᵢ + Σ αᵢⱼ - 1` for each row.
pub(crate) struct Equations {
    pub(crate) stages: usize,
    pub(crate) pattern: Vec<(usize, usize)>,
    ids: Vec<TreeId>,
    trees: Vec<Node>,
}

/// Residuals and Jacobian at one point, with the space to compute them in.
pub(crate) struct Linearisation {
    pub(crate) residuals: Vec<f64>,
    /// The derivatives by one unknown after another.
    pub(crate) jacobian: Vec<f64>,
    /// For each tree `K(t)`, and `Y(t) = rK · K(t)`.
    slopes: Vec<f64>,
    values: Vec<f64>,
    /// `α` row by row, and one vector for each depth of a tree.
    alpha: Vec<f64>,
    adjoints: Vec<f64>,
}

impl Equations {
    pub(crate) fn new(stages: usize, order: usize, is_implicit: bool) -> Self {
        let forest = Forest::plain();
        let ids: Vec<TreeId> = (1..=order).flat_map(|n| forest.ids(n)).collect();
        let node = |&id: &TreeId| Node {
            children: forest
                .children(id)
                .iter()
                .map(|child| ids.binary_search(child).expect("an earlier tree"))
                .collect(),
            order: id.order.into(),
            density: forest.tree(id).density as f64,
        };
        let pattern =
            (0..=stages).flat_map(|i| (0..(i + usize::from(is_implicit)).min(stages)).map(move |j| (i, j))).collect();
        Self { stages, pattern, trees: ids.iter().map(node).collect(), ids }
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.pattern.len() + self.stages + 2
    }

    pub(crate) fn count(&self) -> usize {
        self.trees.len() + self.stages + 1
    }

    pub(crate) fn linearisation(&self) -> Linearisation {
        let (n, zeros) = (self.stages + 1, |count| vec![0.0; count]);
        let (slopes, values) = (zeros(n * self.trees.len()), zeros(n * self.trees.len()));
        Linearisation {
            residuals: zeros(self.count()),
            jacobian: zeros(self.count() * self.unknowns()),
            slopes,
            values,
            alpha: zeros(n * n),
            adjoints: zeros(n * 20),
        }
    }

    pub(crate) fn evaluate(&self, x: &[f64], at: &mut Linearisation) {
        let (n, r, first_row) = (self.stages + 1, x[x.len() - 1], self.trees.len());
        self.pattern.iter().zip(x).for_each(|(&(i, j), &x)| at.alpha[i * n + j] = x);
        for (t, tree) in self.trees.iter().enumerate() {
            for i in 0..n {
                at.slopes[t * n + i] = tree.children.iter().map(|child| at.values[child * n + i]).product();
                // Y = α (K + Y), by forward substitution.
                let earlier: f64 =
                    (0..i).map(|j| at.alpha[i * n + j] * (at.slopes[t * n + j] + at.values[t * n + j])).sum();
                at.values[t * n + i] =
                    (earlier + at.alpha[i * n + i] * at.slopes[t * n + i]) / (1.0 - at.alpha[i * n + i]);
            }
            at.residuals[t] = tree.density * at.values[t * n + n - 1] / r.powi(tree.order) - 1.0;
        }
        for (i, row) in at.alpha.chunks(n).enumerate() {
            at.residuals[first_row + i] = x[self.pattern.len() + i] + row.iter().sum::<f64>() - 1.0;
        }
    }

    /// The Jacobian at the point that was last evaluated, by one reverse sweep for each tree.
    pub(crate) fn differentiate(&self, x: &[f64], at: &mut Linearisation) {
        let (n, m, r, first_row) = (self.stages + 1, self.count(), x[x.len() - 1], self.trees.len());
        at.jacobian.fill(0.0);
        for (t, tree) in self.trees.iter().enumerate() {
            at.adjoints[..n].fill(0.0);
            at.adjoints[n - 1] = tree.density / r.powi(tree.order);
            self.sweep(t, t, 0, at);
            at.jacobian[(x.len() - 1) * m + t] = -f64::from(tree.order) * (at.residuals[t] + 1.0) / r;
        }
        let rows = self.pattern.iter().map(|&(i, _)| i).chain(0..n);
        rows.enumerate().for_each(|(unknown, i)| at.jacobian[unknown * m + first_row + i] = 1.0);
    }

    /// Adds the derivative of `u · Y(t)` to an equation, where `u` is the adjoint at `depth`. As
    /// `δY = M δα (K + Y) + rK δK`, the weight `Mᵀu` goes to `α` and `Mᵀu - u` to the children.
    fn sweep(&self, equation: usize, t: usize, depth: usize, at: &mut Linearisation) {
        let (n, m) = (self.stages + 1, self.count());
        let (u, w, next) = (2 * depth * n, (2 * depth + 1) * n, (2 * depth + 2) * n);
        for j in (0..n).rev() {
            let later: f64 = (j + 1..n).map(|i| at.alpha[i * n + j] * at.adjoints[w + i]).sum();
            at.adjoints[w + j] = (at.adjoints[u + j] + later) / (1.0 - at.alpha[j * n + j]);
        }
        for (unknown, &(i, j)) in self.pattern.iter().enumerate() {
            at.jacobian[unknown * m + equation] += at.adjoints[w + i] * (at.slopes[t * n + j] + at.values[t * n + j]);
        }
        let children = &self.trees[t].children;
        for (k, &child) in children.iter().enumerate() {
            for i in 0..n {
                let others: f64 = children
                    .iter()
                    .enumerate()
                    .filter(|(l, _)| *l != k)
                    .map(|(_, other)| at.values[other * n + i])
                    .product();
                at.adjoints[next + i] = (at.adjoints[w + i] - at.adjoints[u + i]) * others;
            }
            self.sweep(equation, child, depth + 1, at);
        }
    }

    pub(crate) fn form<T: Field>(&self, x: &[T]) -> Option<ShuOsher<T>> {
        let mut alpha = Matrix::zeros(self.stages + 1, self.stages);
        self.pattern.iter().zip(x).for_each(|(&entry, x)| alpha[entry] = x.clone());
        Some(ShuOsher { beta: alpha.scaled(&x.last()?.inverse()?), alpha })
    }

    /// The residuals in any arithmetic, by the routine that decides orders.
    pub(crate) fn residuals<T: Field>(&self, x: &[T]) -> Option<Vec<T>> {
        let form = self.form(x)?;
        let weights = Weights::new(OrderModel::runge_kutta(form.tableau()?));
        let rows = form.start_weights().into_iter().zip(&x[self.pattern.len()..]).map(|(rest, v)| v.minus(&rest));
        Some(self.ids.iter().map(|&id| weights.residual(id)).chain(rows).collect())
    }

    /// The solution to `digits` digits that is nearest to `x` and keeps its zeros, which are the active constraints.
    pub(crate) fn polish(&self, x: &[f64], digits: u32) -> Option<Vec<Real>> {
        let jacobian = |x: &[f64]| {
            let mut at = self.linearisation();
            self.evaluate(x, &mut at);
            self.differentiate(x, &mut at);
            DMatrix::from_column_slice(self.count(), x.len(), &at.jacobian)
        };
        let free = DVector::from_iterator(x.len(), x.iter().map(|&x| f64::from(x != 0.0)));
        let start: Vec<Real> = x.iter().map(|&x| crate::number::rational::from_f64(x).into()).collect();
        newton::solve(&start, &free, digits, |x: &[Ball]| self.residuals(x), jacobian)
    }
}
