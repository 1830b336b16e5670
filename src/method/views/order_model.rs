//! A method as its order conditions see it.

use crate::method::Tableau;
use crate::number::{Matrix, Ring};

/// Which trees there are, and which block `(Aₖ, bₖ)` of coefficients acts on which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theory {
    /// The problem has one term for each block, and a vertex has the colour `k` of its term.
    Terms,
    /// The same, but the last block is `diag(c)`. It acts on leaves that stand for derivatives by `t`.
    TermsAndTime,
    /// `Aₖ` multiplies `(Δt J)ᵏ`, so it acts on a tree without `k` vertices that have a single child.
    ExactJacobian,
    /// `Aₖ` multiplies `(Δt Q)ᵏ` for any matrix `Q`, which has vertices of its own.
    AnyMatrix,
}

/// One step, `Y = U x + Δt Σ Aₖ Fₖ(Y)` and `uₙ₊₁ = v · x + Δt Σ bₖ · Fₖ(Y)`. It aims at the exact flow over `Δt`.
#[derive(Clone, Debug)]
pub(crate) struct OrderModel<T> {
    pub(crate) theory: Theory,
    /// The blocks `(Aₖ, bₖ)`.
    pub(crate) blocks: Vec<Tableau<T>>,
    /// `None` if the only input is `uₙ`, with `U = e` and `v = 1`.
    pub(crate) start: Option<Start<T>>,
    /// What messages call the weights.
    pub(crate) weights_name: &'static str,
}

/// The inputs `x` of a step as B-series about `u(tₙ)`, and where they enter.
#[derive(Clone, Debug)]
pub(crate) struct Start<T> {
    /// `W` in `xᵢ = Σ Wᵢₖ Δtᵏ u⁽ᵏ⁾(tₙ)`, from `k = 0` to the highest order of trees. So `ξᵢ(t) = Wᵢₖ k!/γ(t)` for `|t| = k`.
    pub(crate) series: Matrix<T>,
    /// `U`, with `v` as a last row.
    pub(crate) weights: Matrix<T>,
}

impl<T: Ring> OrderModel<T> {
    /// Of a one-step method with weights that are called `b`.
    pub(crate) fn new(theory: Theory, blocks: Vec<Tableau<T>>) -> Self {
        Self { theory, blocks, start: None, weights_name: "b" }
    }

    pub(crate) fn runge_kutta(tableau: Tableau<T>) -> Self {
        Self::new(Theory::Terms, vec![tableau])
    }

    /// Whether it is that of a Runge–Kutta method, for which there are quicker ways than the general one.
    pub(crate) fn is_runge_kutta(&self) -> bool {
        self.theory == Theory::Terms && self.blocks.len() == 1 && self.start.is_none()
    }

    /// With any matrix in place of the Jacobian; `None` if the method uses no Jacobian.
    pub(crate) fn with_any_matrix(self) -> Option<Self> {
        (self.theory == Theory::ExactJacobian).then_some(Self { theory: Theory::AnyMatrix, ..self })
    }

    pub(crate) fn stages(&self) -> usize {
        self.blocks[0].stages()
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = &T> {
        let of_start = self.start.iter().flat_map(|start| start.series.entries().chain(start.weights.entries()));
        self.blocks.iter().flat_map(|block| block.a.entries().chain(&block.b)).chain(of_start)
    }

    pub(crate) fn map<U: Ring>(&self, f: impl Fn(&T) -> U) -> OrderModel<U> {
        OrderModel {
            theory: self.theory,
            blocks: self.blocks.iter().map(|block| block.map(&f)).collect(),
            start: self.start.as_ref().map(|it| Start { series: it.series.map(&f), weights: it.weights.map(&f) }),
            weights_name: self.weights_name,
        }
    }
}
