//! When an interval around 0 counts as zero.

use super::stability::Polynomial;
use super::{ACCURACY, Floats, may_vanish};
use crate::number::{Interval, Poly, Ring};

/// How much doubt a caller can bear.
pub(crate) enum Caution {
    /// For a search, which evaluates its result exactly: whatever may be zero counts as zero.
    Exploring,
    /// For values that are reported. Without a generic member, nothing counts as zero.
    Reporting {
        generic: Option<Box<GenericMember>>,
        /// A rounded table may meet a condition whose residual is below this. It is 0 for an exact table.
        residual_noise: f64,
    },
}

/// A member of the family at which nothing vanishes by accident.
pub(crate) struct GenericMember {
    pub(super) entries: Vec<Interval>,
    pub(super) order: usize,
    /// In the order of [`Polynomial::ALL`]; none for a large method.
    pub(super) polynomials: Vec<Poly<Interval>>,
}

impl GenericMember {
    pub(crate) fn of(member: &Floats) -> Self {
        let polynomials = member.function().map(|function| Polynomial::ALL.map(|which| which.of(&function)));
        Self {
            entries: member.entries.clone(),
            order: member.leading_error(&Caution::Exploring).map_or(0, |error| error.order),
            polynomials: polynomials.map_or_else(Vec::new, Vec::from),
        }
    }
}

impl Caution {
    pub(super) fn is_reporting(&self) -> bool {
        matches!(self, Self::Reporting { .. })
    }

    /// Whether the sign of `x` is known, given the same quantity of the generic member.
    pub(super) fn knows_sign(&self, x: &Interval, counterpart: impl Fn(&GenericMember) -> Option<Interval>) -> bool {
        match self {
            Self::Reporting { generic, .. } if may_vanish(x) && !x.is_zero() => {
                generic.as_deref().and_then(counterpart).is_some_and(|x| may_vanish(&x))
            }
            _ => true,
        }
    }

    pub(super) fn accurate(&self, x: Interval) -> Option<f64> {
        (!self.is_reporting() || x.width() <= ACCURACY * x.size()).then(|| x.middle())
    }
}
