//! Shu–Osher forms of Runge–Kutta methods.

use super::table::{Array, Layout, Table};
use super::tableau::Tableau;
use crate::number::{Field, Matrix, Number};

/// `Yᵢ = vᵢ uₙ + Σⱼ (αᵢⱼ Yⱼ + Δt βᵢⱼ F(Yⱼ))` for `i = 1, …, s + 1`, where `Yₛ₊₁ = uₙ₊₁` and
/// `vᵢ = 1 - Σⱼ αᵢⱼ`. In an explicit method `Y₁ = uₙ`, so `v` can be folded into the first column.
#[derive(Clone, Debug)]
pub(crate) struct ShuOsher<T = Number> {
    pub(crate) alpha: Matrix<T>,
    pub(crate) beta: Matrix<T>,
}

impl<T: Field> ShuOsher<T> {
    pub(crate) fn zeros(stages: usize) -> Self {
        Self { alpha: Matrix::zeros(stages + 1, stages), beta: Matrix::zeros(stages + 1, stages) }
    }

    /// The Butcher form, in which every stage starts from `uₙ`.
    pub(crate) fn trivial(tableau: &Tableau<T>) -> Self {
        Self { beta: tableau.a.above(&tableau.b), ..Self::zeros(tableau.stages()) }
    }

    pub(crate) fn stages(&self) -> usize {
        self.alpha.width()
    }

    pub(crate) fn map<U>(&self, f: impl Fn(&T) -> U) -> ShuOsher<U> {
        ShuOsher { alpha: self.alpha.map(&f), beta: self.beta.map(f) }
    }

    /// The weights `v` of `uₙ`.
    pub(crate) fn start_weights(&self) -> Vec<T> {
        self.alpha.row_sums().iter().map(|sum| T::one().minus(sum)).collect()
    }

    /// Whether the first stage is `uₙ` itself.
    pub(crate) fn starts_explicitly(&self) -> bool {
        self.stages() > 0 && self.alpha.row(0).iter().chain(self.beta.row(0)).all(T::is_zero)
    }

    /// The Butcher form `(I - α)⁻¹ β`, or `None` if the stages are not determined.
    pub(crate) fn tableau(&self) -> Option<Tableau<T>> {
        let n = self.stages() + 1;
        Some(Tableau::from_stacked(&self.alpha.resized(n, n).pencil(&T::int(-1)).solve(&self.beta)?))
    }

    pub(crate) fn into_table(self) -> Table<T> {
        Table::new(Layout::ShuOsher, vec![Array::matrix("alpha", self.alpha), Array::matrix("beta", self.beta)])
    }
}
