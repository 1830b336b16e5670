//! Orders of accuracy, from rooted trees for one-step methods and from Taylor series for multistep ones.

pub(crate) mod classical;
pub(crate) mod dense;
pub(crate) mod effective;
pub(crate) mod enclosed;
pub(crate) mod error_norm;
pub(crate) mod formula;
pub(crate) mod multistep;
pub(crate) mod simplifying;
pub(crate) mod trees;
pub(crate) mod verdict;
pub(crate) mod weights;

use verdict::Order;
use weights::Conditions;

use crate::method::Scheme;

/// The order of a table that is exact, or rounded to `digits`.
pub(crate) fn order(scheme: &Scheme, digits: Option<u32>) -> Order {
    match scheme {
        Scheme::Multistep(method) => multistep::order(method, digits),
        _ => classical::order(&Conditions::of(scheme).expect("a one-step method, regular at z = 0"), digits),
    }
}
