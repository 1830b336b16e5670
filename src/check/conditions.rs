//! Order conditions as a function of a table's entries, for diagnosis and repair.

use crate::analysis::order::multistep::defect_terms;
use crate::analysis::order::weights::{Conditions, Weights};
use crate::method::{Scheme, Table};
use crate::number::{Field, Ring};

/// The conditions that a table is meant to meet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goals {
    pub(super) order: usize,
    pub(super) embedded_order: usize,
    pub(super) row_sums: bool,
}

impl Goals {
    pub(super) fn up_to(self, order: usize) -> Self {
        Self { order: self.order.min(order), embedded_order: self.embedded_order.min(order), ..self }
    }

    /// Each relative residual with the order that it belongs to; a row sum counts as order 1.
    pub(super) fn residuals<T: Field>(self, scheme: &Scheme<T>) -> Option<Vec<(usize, T)>> {
        let mut residuals = Vec::new();
        let parts = match scheme {
            Scheme::Multistep(method) => {
                let scale = |q: usize| T::ratio(2, method.steps().max(2) as i64).power(q);
                return Some(
                    (0..=self.order).map(|q| (q.max(1), T::sum(&defect_terms(method, q)).times(&scale(q)))).collect(),
                );
            }
            Scheme::RungeKutta(method) => std::slice::from_ref(method),
            Scheme::Additive(parts) => &parts[..],
            _ => &[],
        };
        for part in parts.iter().filter(|part| self.row_sums && part.c.is_some()) {
            residuals.extend(part.tableau.nodes().iter().zip(part.nodes()).map(|(sum, c)| (1, sum.minus(&c))));
        }
        let embedded = scheme.embedded().filter(|_| self.embedded_order > 0);
        for (scheme, order) in
            [(scheme, self.order)].into_iter().chain(embedded.iter().map(|scheme| (scheme, self.embedded_order)))
        {
            let weights = Weights::new(Conditions::of(scheme)?);
            let orders = 1..=order.min(weights.conditions.highest_order());
            residuals.extend(
                orders.flat_map(|n| weights.forest.ids(n)).map(|id| (usize::from(id.order), weights.residual(id))),
            );
        }
        Some(residuals)
    }

    pub(super) fn of_table<T: Field>(self, table: &Table<T>) -> Option<Vec<T>> {
        Some(self.residuals(&Scheme::of(table).ok()?)?.into_iter().map(|(_, residual)| residual).collect())
    }
}

/// An entry of a table: its array, and its row and column.
pub(super) type Place = (usize, (usize, usize));

pub(super) fn with_entry<T: Ring>(table: &Table<T>, (array, entry): Place, value: T) -> Table<T> {
    let mut changed = table.clone();
    changed.arrays[array].entries[entry] = value;
    changed
}

pub(super) fn places<T>(table: &Table<T>) -> impl Iterator<Item = (Place, &T)> {
    table
        .arrays
        .iter()
        .enumerate()
        .flat_map(|(k, array)| array.entries.indexed().map(move |(entry, value)| ((k, entry), value)))
}
