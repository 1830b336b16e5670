//! The form of a step in which monotonicity is decided \[Spi07\].

use crate::method::Tableau;
use crate::number::{Matrix, Ring};

/// `w = S x + Δt Σ Tᵥ Fᵥ(w)`, where `x` holds the inputs of a step and `w` every value that it uses or gives.
#[derive(Clone, Debug)]
pub(crate) struct MonotoneForm<T> {
    /// `S`.
    pub(crate) inputs: Matrix<T>,
    /// One `Tᵥ` for each term of the problem.
    pub(crate) slopes: Vec<Matrix<T>>,
}

impl<T: Ring> MonotoneForm<T> {
    /// Of tableaux that share their stages: `S = e` and `Tᵥ = [[Aᵥ, 0], [bᵥᵀ, 0]]`.
    pub(crate) fn of_tableaux<'a>(tableaux: impl IntoIterator<Item = &'a Tableau<T>>) -> Self
    where
        T: 'a,
    {
        let slopes: Vec<Matrix<T>> = tableaux.into_iter().map(Tableau::extended).collect();
        Self { inputs: Matrix::from_column(&vec![T::one(); slopes[0].height()]), slopes }
    }
}
