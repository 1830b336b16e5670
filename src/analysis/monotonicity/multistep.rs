//! Monotonicity of linear multistep methods with arbitrary starting values (Hundsdorfer and Ruuth 2003, section 3).

use crate::analysis::answer::{Answer, Value};
use crate::method::Multistep;
use crate::number::{Field, Number, Ring};

/// `min aⱼ/bⱼ` over `j ≥ 1` if no coefficient is negative. With a downwind operator `|bⱼ|` stands for `bⱼ`.
pub(crate) fn ssp_coefficient(method: &Multistep, downwind: bool) -> Answer {
    let b: Vec<Number> = method.b.iter().map(|b| if downwind { b.abs() } else { b.clone() }).collect();
    let named = method.a.iter().zip(1..).map(|(a, j)| ('a', j, a)).chain(b.iter().zip(0..).map(|(b, j)| ('b', j, b)));
    if let Some((letter, j, x)) = named.into_iter().find(|(_, _, x)| x.sign().is_lt()) {
        return Answer::zero(format!("{letter}_{j} = {} is negative", x.brief()));
    }
    let ratios = method.a.iter().zip(&b[1..]).zip(1..).filter_map(|((a, b), j)| Some((j, a.over(b)?)));
    match ratios.min_by_key(|(_, ratio)| ratio.upper()) {
        Some((j, ratio)) => Answer::from(ratio).because(format!("set by a_{j}/b_{j}")),
        None => Answer::from(Value::Infinite).because("only the newest slope is used"),
    }
}

/// The most that a method of these steps and this order can have: equation 3.3 if it is explicit, and
/// otherwise 2 from order 2 on (Lenferink 1989 and 1991).
pub(crate) fn lenferink_bound(method: &Multistep, order: usize) -> Answer {
    let (k, p) = (method.steps() as i64, order as i64);
    let (bound, kind) = match (method.is_explicit(), order) {
        (_, 0) => return Answer::missing("the method is not consistent"),
        (true, 1) => (Some(Number::one()), "explicit"),
        (true, _) => (Some(Number::ratio((k - p).max(0), (k - 1).max(1))), "explicit"),
        (false, 1) => (None, "implicit"),
        (false, _) => (Some(Number::int(2)), "implicit"),
    };
    Answer::from(bound).because(format!("for {kind} {k}-step methods of order {p}"))
}
