//! The shape of a Runge–Kutta tableau. No verdict here depends on the order of the stages.

use super::answer::Answer;
use crate::method::Tableau;
use crate::number::{Number, Ring};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    Explicit,
    /// Each stage needs only itself and earlier ones.
    Dirk,
    /// A DIRK method with one value on the diagonal.
    Sdirk,
    /// The same after an explicit first stage.
    Esdirk,
    Full,
}

impl Structure {
    pub(crate) fn of(tableau: &Tableau) -> Self {
        let tableau = tableau.map(Number::snapped);
        let Some(sequence) = tableau.sequence() else { return Self::Full };
        let diagonal: Vec<&Number> = sequence.iter().map(|&i| &tableau.a[(i, i)]).collect();
        let is_constant = |entries: &[&Number]| entries.iter().all(|x| !x.is_zero() && x.agrees_with(entries[0]));
        match diagonal.as_slice() {
            all if all.iter().all(|x| x.is_zero()) => Self::Explicit,
            all if is_constant(all) => Self::Sdirk,
            [first, rest @ ..] if first.is_zero() && is_constant(rest) => Self::Esdirk,
            _ => Self::Dirk,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Explicit => "explicit",
            Self::Dirk => "DIRK",
            Self::Sdirk => "SDIRK",
            Self::Esdirk => "ESDIRK",
            Self::Full => "fully implicit",
        }
    }
}

/// Whether the result is one of the stages.
pub(crate) fn is_stiffly_accurate(tableau: &Tableau) -> bool {
    tableau.a.rows().iter().any(|row| row.iter().zip(&tableau.b).all(|(a, b)| a.agrees_with(b)))
}

/// First same as last: one stage is the result and one is `uₙ`, so a slope serves two steps.
pub(crate) fn is_fsal(tableau: &Tableau) -> bool {
    is_stiffly_accurate(tableau) && tableau.a.rows().iter().any(|row| row.iter().all(Number::vanishes))
}

/// Whether the method is its own adjoint: then their difference reduces to no stages at all.
pub(crate) fn is_symmetric(tableau: &Tableau) -> bool {
    let tableau = tableau.reduced().tableau().clone();
    let adjoint = tableau.adjoint();
    let negated = adjoint.with_weights(&adjoint.b.iter().map(Number::negated).collect::<Vec<_>>());
    tableau.joined(&negated, false).reduced().origins.is_empty()
}

/// `D = max(|aᵢⱼ|, |bᵢ|, |b̂ᵢ|, |cᵢ|)`, by which designers of pairs judge rounding errors.
pub(crate) fn largest_coefficient(tableau: &Tableau, b_hat: Option<&Vec<Number>>) -> Answer {
    let nodes = tableau.nodes();
    let all = tableau.a.entries().chain(&tableau.b).chain(&nodes).chain(b_hat.into_iter().flatten());
    all.map(Number::abs).max_by_key(|x| x.value.clone()).into()
}
