//! Properties of a Runge–Kutta tableau in floating point. Each gives up where doubles cannot tell,
//! and the point then goes to the exact path.
//!
//! No interval shows that a quantity is zero, yet a family makes many vanish: the residuals up to its
//! order, for a start. So an interval around 0 is taken for 0 only if it is one for a generic member too.

mod caution;
mod order;
mod radius;
mod stability;

pub(crate) use caution::{Caution, GenericMember};
pub(super) use order::{error_norm, order};
pub(super) use radius::{radius, radius_per_stage};
pub(super) use stability::{imaginary_interval, is_a_stable, is_l_stable, real_interval, threshold_factor};

use super::answer::{Answer, Status, Value};
use crate::method::Tableau;
use crate::number::{Interval, Matrix, Ring};

/// The relative accuracy that a root or an error norm must be shown to have.
const ACCURACY: f64 = 1e-8;
/// An entry whose enclosure is wider than this share of it, or of 1, is too blurred to use.
const WIDEST_ENTRY: f64 = 1e-9;
/// Products of larger entries might overflow.
const LARGEST_ENTRY: f64 = 1e100;

/// The rows of `A` and `bᵀ`.
#[derive(Default)]
pub(crate) struct Floats {
    pub(crate) stages: usize,
    entries: Vec<Interval>,
    /// Their middles, with zero for whatever may be zero.
    k: Vec<f64>,
    work: Vec<f64>,
}

/// The routine for a property, by the type of its value.
#[derive(Clone, Copy)]
pub(crate) enum InFloats {
    Number(fn(&mut Floats, &Caution) -> Option<f64>),
    Count(fn(&mut Floats, &Caution) -> Option<usize>),
    Truth(fn(&mut Floats, &Caution) -> Option<bool>),
}

impl InFloats {
    /// `None` where doubles cannot tell.
    pub(crate) fn answer(self, tableau: &mut Floats, caution: &Caution) -> Option<Answer> {
        let value = match self {
            Self::Number(routine) => Value::Float(routine(tableau, caution)?),
            Self::Count(routine) => Value::Count(routine(tableau, caution)?),
            Self::Truth(routine) => Value::Boolean(routine(tableau, caution)?),
        };
        Some(Answer { status: Status::Numerical, ..value.into() })
    }
}

fn may_vanish(x: &Interval) -> bool {
    x.lo <= 0.0 && x.hi >= 0.0
}

fn centre(x: &Interval) -> f64 {
    if may_vanish(x) { 0.0 } else { x.middle() }
}

impl Floats {
    /// Takes in new entries; `None` if they are too blurred to use.
    pub(crate) fn load(&mut self, entries: impl Iterator<Item = Interval>) -> Option<()> {
        self.entries.clear();
        self.entries.extend(entries);
        self.k.clear();
        self.k.extend(self.entries.iter().map(centre));
        self.entries
            .iter()
            .all(|x| x.width() <= WIDEST_ENTRY * x.size().max(1.0) && x.size() < LARGEST_ENTRY)
            .then_some(())
    }

    fn tableau<T: Ring>(&self, entries: &[T]) -> Tableau<T> {
        Tableau::from_stacked(&Matrix::from_rows(entries.chunks(self.stages).map(<[T]>::to_vec).collect()))
    }
}
