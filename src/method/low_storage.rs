//! Low-storage Runge–Kutta methods, turned into Butcher form by running their registers symbolically.

use super::table::{Layout, Table};
use super::tableau::Tableau;
use crate::number::{Matrix, Ring};

/// The tableau, and for each stage and the result the weight of `uₙ`, which should be 1.
///
/// - 2N \[Wil80\]: `S₂ ← Aᵢ S₂ + Δt F(S₁)`, `S₁ ← S₁ + Bᵢ S₂`.
/// - 2S and 3S* \[Ket10\]: `S₂ ← S₂ + δᵢ S₁`, `S₁ ← γ₁ᵢ S₁ + γ₂ᵢ S₂ + γ₃ᵢ uₙ + βᵢ Δt F(S₁)`.
///
/// In both, `S₁ = uₙ` and `S₂ = 0` at the start, and `S₁ = uₙ₊₁` at the end.
pub(super) fn unfold<T: Ring>(table: &Table<T>) -> (Tableau<T>, Vec<T>) {
    let array = |name: &str| table.optional(&format!("low_storage.{name}")).unwrap_or_default();
    let [a, b, gamma1, gamma2, gamma3, beta, delta] =
        ["A", "B", "gamma1", "gamma2", "gamma3", "beta", "delta"].map(array);
    let s = b.len().max(beta.len());
    // A register holds its weights of Δt F(Y₁), …, Δt F(Yₛ) and uₙ.
    let mix = |p: &T, x: &[T], q: &T, y: &[T]| -> Vec<T> {
        x.iter().zip(y).map(|(x, y)| p.times(x).plus(&q.times(y))).collect()
    };
    let (zero, one) = (T::zero(), T::one());
    let mut second = vec![zero.clone(); s + 1];
    let mut stages = vec![[&second[1..], std::slice::from_ref(&one)].concat()];
    for i in 0..s {
        let first = &stages[i];
        let next = if table.layout == Layout::Williamson {
            second = mix(&a[i], &second, &zero, first);
            second[i] = one.clone();
            mix(&one, first, &b[i], &second)
        } else {
            second = mix(&one, &second, &delta[i], first);
            let mut next = mix(&gamma1[i], first, &gamma2[i], &second);
            next[s] = next[s].plus(gamma3.get(i).unwrap_or(&zero));
            next[i] = beta[i].clone();
            next
        };
        stages.push(next);
    }
    let stages = Matrix::from_rows(stages);
    (Tableau::from_stacked(&stages), stages.column(s))
}
