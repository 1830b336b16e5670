//! Orders of accuracy, from rooted trees for one-step methods and from Taylor series for multistep ones.

pub(crate) mod backward_error;
pub(crate) mod classical;
pub(crate) mod dense;
pub(crate) mod effective;
pub(crate) mod enclosed;
pub(crate) mod error_norm;
pub(crate) mod formula;
pub(crate) mod multistep;
pub(crate) mod simplifying;
pub(crate) mod time_dependent;
pub(crate) mod trees;
pub(crate) mod verdict;
pub(crate) mod weights;

use verdict::{Order, Rule};
use weights::Conditions;

use crate::method::Scheme;

pub(crate) fn order(scheme: &Scheme, rule: &Rule) -> Order {
    order_up_to(scheme, rule, usize::MAX)
}

/// The same without a look at the conditions beyond `highest`.
pub(crate) fn order_up_to(scheme: &Scheme, rule: &Rule, highest: usize) -> Order {
    match scheme {
        Scheme::Multistep(method) => multistep::order(method, rule, highest),
        _ => classical::order(&Conditions::of(scheme).expect("a one-step method, regular at z = 0"), rule, highest),
    }
}
