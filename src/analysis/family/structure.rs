//! The shape that all members of a family have. A false answer means that not all have it.

use super::FamilyAnalysis;
use crate::analysis::Answer;
use crate::method::Scheme;
use crate::number::{Decided, Symbolic, all, any};

fn are_equal(these: &[Symbolic], those: &[Symbolic]) -> Decided<bool> {
    all(these.iter().zip(those).map(|(x, y)| (x - y).vanishes()))
}

pub(crate) fn is_explicit(_: &FamilyAnalysis, scheme: &Scheme<Symbolic>) -> Option<Answer> {
    match scheme.as_multistep() {
        Some(method) => Some(method.is_explicit().into()),
        None => Some(scheme.as_runge_kutta()?.tableau.is_explicit().into()),
    }
}

pub(crate) fn row_sums(_: &FamilyAnalysis, scheme: &Scheme<Symbolic>) -> Option<Answer> {
    let parts = Some(scheme.runge_kutta_parts()).filter(|parts| !parts.is_empty())?;
    Some(all(parts.iter().map(|part| are_equal(&part.nodes(), &part.tableau.nodes()))).ok()?.into())
}

pub(crate) fn is_stiffly_accurate(_: &FamilyAnalysis, scheme: &Scheme<Symbolic>) -> Option<Answer> {
    let tableau = &scheme.as_runge_kutta()?.tableau;
    Some(any(tableau.a.rows().iter().map(|row| are_equal(row, &tableau.b))).ok()?.into())
}
