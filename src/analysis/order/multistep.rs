//! The order and error constant of a linear multistep method.

use super::verdict::{Order, Tally, Threshold};
use crate::analysis::answer::Answer;
use crate::method::Multistep;
use crate::number::{Field, Number, Real, Ring, Signed};

/// The terms of `q! C_q = Σ αⱼ tⱼ^q - q Σ βⱼ tⱼ^(q-1)`, the method's defect on `t^q`.
///
/// Time is counted from the middle of the steps, where the terms are smallest. The first `C_q` that
/// does not vanish is the same for any origin.
pub(crate) fn defect_terms<T: Field>(method: &Multistep<T>, q: usize) -> Vec<T> {
    let time = |j: usize| T::ratio(method.steps() as i64 - 2 * j as i64, 2);
    let values = method.a.iter().zip(1..).map(|(a, j)| a.times(&time(j).power(q)).negated());
    let slopes =
        method.b.iter().enumerate().map(|(j, b)| b.times(&time(j).power(q.max(1) - 1)).times(&T::int(-(q as i64))));
    [time(0).power(q)].into_iter().chain(values).chain(slopes).collect()
}

/// `C_q`.
fn local_constant(method: &Multistep, q: usize) -> Number {
    Number::sum(&defect_terms(method, q)).over(&Number::factorial(q)).expect("positive")
}

/// A residual is taken relative to half the sum of the absolute values of its terms.
pub(crate) fn order(method: &Multistep, digits: Option<u32>) -> Order {
    let threshold = Threshold::new(digits);
    let (mut tally, mut q) = (Tally::EXACT, 0);
    while q <= 2 * method.steps() {
        let terms = defect_terms(method, q);
        let size = terms.iter().fold(Real::zero(), |sum, term| sum + term.value.abs());
        let residual = Number::sum(&terms) * Number::from(Real::int(2).over(&size).expect("the newest value counts"));
        if threshold.is_reached_by(&residual.value) {
            break;
        }
        (tally, q) = (tally.and(Tally::of(&residual)), q + 1);
    }
    let failure = match q {
        0 => format!("the a_j sum to {}, not 1", Number::sum(&method.a).brief()),
        _ => format!("at order {q}, the defect on t^{q}/{q}! is {}, not 0", local_constant(method, q).brief()),
    };
    Order { order: q.max(1) - 1, tally, failure: Some(crate::number::text::superscripts(&failure)) }
}

/// `C_(p+1)`, the constant of the local error when the newest value has the weight 1.
pub(crate) fn local_error_constant(method: &Multistep, order: usize) -> Answer {
    if order == 0 { Answer::missing("the method is not consistent") } else { local_constant(method, order + 1).into() }
}

/// `C_(p+1) / σ(1)`, the constant of the global error, which no scaling of the method changes.
pub(crate) fn error_constant(method: &Multistep, order: usize) -> Answer {
    let local = local_constant(method, order + 1);
    match local.over(&Number::sum(&method.b)) {
        _ if order == 0 => Answer::missing("the method is not consistent"),
        Some(constant) => {
            Answer::from(constant).because(format!("C/σ(1), where the local error has C = {}", local.brief()))
        }
        None => Answer::missing("σ(1) is zero"),
    }
}
