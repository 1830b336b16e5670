//! The order conditions of a method in canonical Shu–Osher form, with their derivatives.
//!
//! Let `K` hold `A` above `bᵀ`. The unknowns are the weights `α = r(I + rK)⁻¹K`, the weights `v` of `uₙ`, and `r`. In
//! them the SSP coefficient is at least `r` just if none is negative (\[Kra91\], \[KMG09\]). With `M = (I - α)⁻¹`,
//! `rK = M - I`.
//!
//! For a tree `t`, the derivative weights `D(t)` and the stage weights `Y(t)`, both scaled by powers of `r`, are
//!
//! ```text
//! D(t) = Π Y(children of t), entry by entry,    Y(t) = rK D(t) = α (D(t) + Y(t)).
//! ```
//!
//! The last entry of `Y(t)` is `r^|t|` times the elementary weight `Φ(t)`.

use nalgebra::{DMatrix, DVector};

use crate::analysis::order::trees::{Forest, TreeId};
use crate::analysis::order::weights::Weights;
use crate::method::ShuOsher;
use crate::method::views::OrderModel;
use crate::number::rational::from_f64;
use crate::number::{Ball, Field, Matrix, Real, newton};

struct Tree {
    id: TreeId,
    /// The positions of the root's children in `Equations::trees`.
    children: Vec<usize>,
    /// `|t|`.
    order: i32,
    /// `γ(t)`.
    density: f64,
}

/// The unknowns are the entries `pattern` of a lower triangular `α`, then `v`, then `r`. The equations
/// are `γ(t)Φ(t) - 1` for each tree, then `vᵢ + Σ αᵢⱼ - 1` for each row.
pub(crate) struct Equations {
    pub(crate) stages: usize,
    pub(crate) pattern: Vec<(usize, usize)>,
    /// Each tree comes after its children.
    trees: Vec<Tree>,
}

/// Residuals and Jacobian at one point, with the space to compute them in. A search allocates it once.
pub(crate) struct Linearisation {
    pub(crate) residuals: Vec<f64>,
    /// The derivatives by one unknown after another.
    pub(crate) jacobian: Vec<f64>,
    /// `D(t)` and `Y(t)`, for one tree after another.
    derivative_weights: Vec<f64>,
    stage_weights: Vec<f64>,
    /// `α` row by row, as a square matrix.
    alpha: Vec<f64>,
    /// The vectors `u` and `Mᵀu` of the reverse sweep, for one depth in a tree after another.
    adjoints: Vec<f64>,
    solved_adjoints: Vec<f64>,
}

impl Linearisation {
    /// The columns of the Jacobian, one for each unknown.
    pub(super) fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.jacobian.chunks_exact(self.residuals.len())
    }
}

impl Equations {
    /// For an explicit or a diagonally implicit method.
    pub(crate) fn new(stages: usize, order: usize, is_implicit: bool) -> Self {
        let forest = Forest::plain();
        let ids: Vec<TreeId> = (1..=order).flat_map(|n| forest.ids(n)).collect();
        let position = |id: &TreeId| ids.binary_search(id).expect("an earlier tree");
        let tree = |&id: &TreeId| Tree {
            id,
            children: forest.children(id).iter().map(position).collect(),
            order: id.order.into(),
            density: forest.tree(id).density as f64,
        };
        let mut pattern = Vec::new();
        for i in 0..=stages {
            let row_length = if is_implicit { (i + 1).min(stages) } else { i };
            pattern.extend((0..row_length).map(|j| (i, j)));
        }
        Self { stages, pattern, trees: ids.iter().map(tree).collect() }
    }

    /// The rows of `α`: the stages, and the new solution.
    fn rows(&self) -> usize {
        self.stages + 1
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.pattern.len() + self.rows() + 1
    }

    /// The number of equations.
    pub(crate) fn count(&self) -> usize {
        self.trees.len() + self.rows()
    }

    /// The space for `evaluate` and `differentiate`.
    pub(crate) fn linearisation(&self) -> Linearisation {
        let n = self.rows();
        let greatest_height = self.trees.last().map_or(1, |tree| tree.order as usize);
        Linearisation {
            residuals: vec![0.0; self.count()],
            jacobian: vec![0.0; self.count() * self.unknowns()],
            derivative_weights: vec![0.0; n * self.trees.len()],
            stage_weights: vec![0.0; n * self.trees.len()],
            alpha: vec![0.0; n * n],
            adjoints: vec![0.0; n * greatest_height],
            solved_adjoints: vec![0.0; n * greatest_height],
        }
    }

    /// The residuals at `x`, in floats.
    pub(crate) fn evaluate(&self, x: &[f64], at: &mut Linearisation) {
        let n = self.rows();
        let (v, r) = (&x[self.pattern.len()..], x[x.len() - 1]);
        let Linearisation { residuals, derivative_weights: d, stage_weights: y, alpha, .. } = at;
        for (&(i, j), &entry) in self.pattern.iter().zip(x) {
            alpha[i * n + j] = entry;
        }
        for (t, tree) in self.trees.iter().enumerate() {
            for (i, row) in alpha.chunks_exact(n).enumerate() {
                d[t * n + i] = tree.children.iter().map(|child| y[child * n + i]).product();
                // Y = α (D + Y), by forward substitution.
                let earlier: f64 = (0..i).map(|j| row[j] * (d[t * n + j] + y[t * n + j])).sum();
                y[t * n + i] = (earlier + row[i] * d[t * n + i]) / (1.0 - row[i]);
            }
            residuals[t] = tree.density * y[t * n + n - 1] / r.powi(tree.order) - 1.0;
        }
        for (i, row) in alpha.chunks_exact(n).enumerate() {
            residuals[self.trees.len() + i] = v[i] + row.iter().sum::<f64>() - 1.0;
        }
    }

    /// The Jacobian at the point `x` that was last evaluated, by one reverse sweep for each tree.
    pub(crate) fn differentiate(&self, x: &[f64], at: &mut Linearisation) {
        let (n, m) = (self.rows(), self.count());
        let r_column = x.len() - 1;
        let r = x[r_column];
        at.jacobian.fill(0.0);
        for (t, tree) in self.trees.iter().enumerate() {
            // γ(t)Φ(t) = u · Y(t), where only the last entry of u is not zero.
            at.adjoints[..n].fill(0.0);
            at.adjoints[n - 1] = tree.density / r.powi(tree.order);
            self.reverse_sweep(t, t, 0, at);
            at.jacobian[r_column * m + t] = -f64::from(tree.order) * (at.residuals[t] + 1.0) / r;
        }
        // Each αᵢⱼ and each vᵢ occurs once in the sum of row i.
        let row_of_unknown = self.pattern.iter().map(|&(i, _)| i).chain(0..n);
        for (unknown, i) in row_of_unknown.enumerate() {
            at.jacobian[unknown * m + self.trees.len() + i] = 1.0;
        }
    }

    /// Adds the derivative of `u · Y(t)` to an equation, where `u` is the adjoint at `depth`. As
    /// `δY = M δα (D + Y) + rK δD`, the weight `w = Mᵀu` goes to `α`, and `w - u` to the children.
    fn reverse_sweep(&self, equation: usize, t: usize, depth: usize, at: &mut Linearisation) {
        let (n, m) = (self.rows(), self.count());
        let (here, deeper) = (depth * n, (depth + 1) * n);
        let u = &at.adjoints[here..deeper];
        let w = &mut at.solved_adjoints[here..deeper];
        // (I - α)ᵀ w = u, by back substitution.
        for j in (0..n).rev() {
            let later: f64 = (j + 1..n).map(|i| at.alpha[i * n + j] * w[i]).sum();
            w[j] = (u[j] + later) / (1.0 - at.alpha[j * n + j]);
        }
        let (d, y) = (&at.derivative_weights[t * n..], &at.stage_weights[t * n..]);
        for (unknown, &(i, j)) in self.pattern.iter().enumerate() {
            at.jacobian[unknown * m + equation] += w[i] * (d[j] + y[j]);
        }
        // The product rule for D(t): each child is varied in turn, and its siblings are held.
        let children = &self.trees[t].children;
        for (k, &child) in children.iter().enumerate() {
            for i in 0..n {
                let siblings = children[..k].iter().chain(&children[k + 1..]);
                let held: f64 = siblings.map(|sibling| at.stage_weights[sibling * n + i]).product();
                at.adjoints[deeper + i] = (at.solved_adjoints[here + i] - at.adjoints[here + i]) * held;
            }
            self.reverse_sweep(equation, child, depth + 1, at);
        }
    }

    /// The Shu–Osher form with `β = α/r`. `None` if `r` is zero.
    pub(crate) fn form<T: Field>(&self, x: &[T]) -> Option<ShuOsher<T>> {
        let mut alpha = Matrix::zeros(self.rows(), self.stages);
        for (&place, entry) in self.pattern.iter().zip(x) {
            alpha[place] = entry.clone();
        }
        let r = x.last()?;
        Some(ShuOsher { beta: alpha.scaled(&r.inverse()?), alpha })
    }

    /// The residuals in any arithmetic, by the routine that decides orders. `None` if `x` gives no method.
    pub(crate) fn residuals<T: Field>(&self, x: &[T]) -> Option<Vec<T>> {
        let form = self.form(x)?;
        let weights = Weights::new(OrderModel::runge_kutta(form.tableau()?));
        let mut residuals: Vec<T> = self.trees.iter().map(|tree| weights.residual(tree.id)).collect();
        // The form's own weights of uₙ are 1 - Σ αᵢⱼ.
        for (v, start_weight) in x[self.pattern.len()..].iter().zip(form.start_weights()) {
            residuals.push(v.minus(&start_weight));
        }
        Some(residuals)
    }

    /// A solution to `digits` digits that is near `x` and keeps its zeros, which are the active constraints. `None` if
    /// Newton's method does not converge.
    pub(crate) fn polish(&self, x: &[f64], digits: u32) -> Option<Vec<Real>> {
        let jacobian = |x: &[f64]| {
            let mut at = self.linearisation();
            self.evaluate(x, &mut at);
            self.differentiate(x, &mut at);
            DMatrix::from_column_slice(self.count(), x.len(), &at.jacobian)
        };
        let freedom = DVector::from_iterator(x.len(), x.iter().map(|&x| if x == 0.0 { 0.0 } else { 1.0 }));
        let start: Vec<Real> = x.iter().map(|&x| from_f64(x).into()).collect();
        newton::solve(&start, &freedom, digits, |x: &[Ball]| self.residuals(x), jacobian)
    }
}
