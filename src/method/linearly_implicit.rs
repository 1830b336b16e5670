//! Rosenbrock and W-methods, and the linearly implicit methods that include them.

use super::tableau::Tableau;
use crate::number::{Field, Matrix, Number, Poly, RationalFunction, Ring};

/// `kᵢ = Δt F(uₙ + Σ αᵢⱼ kⱼ) + Δt J Σ γᵢⱼ kⱼ`, `uₙ₊₁ = uₙ + Σ bᵢ kᵢ`.
#[derive(Clone, Debug)]
pub(crate) struct Rosenbrock<T = Number> {
    pub(crate) alpha: Matrix<T>,
    pub(crate) gamma: Matrix<T>,
    pub(crate) b: Vec<T>,
    pub(crate) b_hat: Option<Vec<T>>,
    pub(crate) c: Vec<T>,
}

/// `Yᵢ = uₙ + Σ aᵢⱼ(Δt Q) Δt F(Yⱼ)`, `uₙ₊₁ = uₙ + Σ bᵢ(Δt Q) Δt F(Yᵢ)` (Hundsdorfer 1986, equation 1.5).
#[derive(Clone, Debug)]
pub(crate) struct LinearlyImplicit<T = Number> {
    pub(crate) a: Matrix<RationalFunction<T>>,
    pub(crate) b: Vec<RationalFunction<T>>,
    pub(crate) b_hat: Option<Vec<RationalFunction<T>>>,
    pub(crate) c: Vec<T>,
}

impl<T: Field> Rosenbrock<T> {
    /// The Runge–Kutta method `(α + Γ, b)`, which does the same on linear problems.
    pub(crate) fn on_linear_problems(&self) -> Tableau<T> {
        Tableau { a: self.alpha.plus(&self.gamma), b: self.b.clone() }
    }
}

impl<T: Field> LinearlyImplicit<T> {
    /// The first `count` Taylor coefficients `(Aₖ, bₖ)` of `A(z)` and `b(z)`; `None` for a pole at 0.
    pub(crate) fn series(&self, count: usize) -> Option<Vec<Tableau<T>>> {
        let expand = |f: &RationalFunction<T>| f.numerator.series_over(&f.denominator, count);
        let rows = self.a.rows().iter().chain([&self.b]).map(|row| row.iter().map(expand).collect());
        let expansions = Matrix::<Vec<T>>::from_rows(rows.collect::<Option<_>>()?);
        Some((0..count).map(|k| Tableau::from_stacked(&expansions.map(|series| series[k].clone()))).collect())
    }
}

impl LinearlyImplicit {
    /// `(I - z A(z))⁻¹`, which carries errors in the stages to later stages.
    pub(crate) fn stage_resolvent(&self) -> Matrix<RationalFunction> {
        let minus_z = RationalFunction::polynomial(Poly::x()).negated();
        self.a.pencil(&minus_z).inverse().expect("A is strictly lower triangular")
    }
}
