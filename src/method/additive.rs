//! Additive (IMEX) pairs of Runge–Kutta methods, for `u′ = F₁(u) + F₂(u)`.

use super::views::{MonotoneForm, OrderModel, Part, Stability, Theory, Views};
use super::{RungeKutta, Scheme};
use crate::number::{Field, Number};

/// The explicit part, which acts on `F₁`, then the implicit one.
pub(crate) type Additive<T = Number> = [RungeKutta<T>; 2];

impl<T: Field> Views<T> for Additive<T> {
    fn size(&self) -> usize {
        self[0].size()
    }

    fn order_model(&self) -> OrderModel<T> {
        let blocks = self.iter().map(|part| part.tableau.clone()).collect();
        OrderModel { weights_name: self[0].weights_name, ..OrderModel::new(Theory::Terms, blocks) }
    }

    /// Each term has a `z` of its own.
    fn stability(&self) -> Option<Stability<'_, T>> {
        None
    }

    fn monotone_form(&self) -> Option<MonotoneForm<T>> {
        Some(MonotoneForm::of_tableaux(self.iter().map(|part| &part.tableau)))
    }

    fn part(&self, part: Part) -> Option<Scheme<T>> {
        let [explicit, implicit] = self;
        Some(match part {
            Part::Embedded => Scheme::Additive(Box::new([explicit.embedded()?, implicit.embedded()?])),
            Part::Explicit => Scheme::RungeKutta(explicit.clone()),
            Part::Implicit => Scheme::RungeKutta(implicit.clone()),
        })
    }
}
