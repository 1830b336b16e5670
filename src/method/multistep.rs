//! Linear multistep methods.

use super::table::{Array, Layout, Table};
use crate::number::{Field, Number, Poly, Ring};

/// `wₙ = Σ aⱼ wₙ₋ⱼ + Δt Σ bⱼ Fₙ₋ⱼ` (Hundsdorfer and Ruuth 2003, equation 3.1).
#[derive(Clone, Debug)]
pub(crate) struct Multistep<T = Number> {
    /// `a₁, …, aₖ`.
    pub(crate) a: Vec<T>,
    /// `b₀, …, bₖ`.
    pub(crate) b: Vec<T>,
}

impl<T: Field> Multistep<T> {
    /// From the coefficients of `ρ` and `σ`, lowest power first; `None` if the last of `ρ` is zero.
    pub(crate) fn from_polynomials(rho: &[T], sigma: &[T]) -> Option<Self> {
        let scale = rho.last()?.inverse()?;
        let a = rho.iter().rev().skip(1).map(|x| x.times(&scale).negated()).collect();
        Some(Self { a, b: sigma.iter().rev().map(|x| x.times(&scale)).collect() })
    }

    pub(crate) fn steps(&self) -> usize {
        self.a.len()
    }

    pub(crate) fn is_explicit(&self) -> bool {
        self.b[0].is_zero()
    }

    /// `ρ(ζ) = ζᵏ - Σ aⱼ ζᵏ⁻ʲ`.
    pub(crate) fn rho(&self) -> Poly<T> {
        self.a.iter().rev().map(T::negated).chain([T::one()]).collect()
    }

    /// `σ(ζ) = Σ bⱼ ζᵏ⁻ʲ`.
    pub(crate) fn sigma(&self) -> Poly<T> {
        self.b.iter().rev().cloned().collect()
    }

    pub(crate) fn map<U: Ring>(&self, f: impl Fn(&T) -> U) -> Multistep<U> {
        Multistep { a: self.a.iter().map(&f).collect(), b: self.b.iter().map(f).collect() }
    }

    pub(crate) fn into_table(self) -> Table<T> {
        Table::new(Layout::Multistep, vec![Array::vector("a", self.a), Array::vector("b", self.b)])
    }
}
