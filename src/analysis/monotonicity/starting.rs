//! Thresholds of two-step methods with starting procedures \[HR03, section 4\].

use std::cmp::Ordering;

use crate::analysis::answer::Answer;
use crate::method::Multistep;
use crate::number::{Decided, Field, Number, Poly, Ring, Threshold, all};

/// A limit `numerator(θ) / denominator(θ)` on the step. Both must be non-negative, and a zero
/// denominator sets no limit.
pub(crate) type Quotient<T = Number> = (Poly<T>, Poly<T>);

/// `(a₁, a₂, b₀, b₁, b₂)`, if the method has no more than two steps.
fn coefficients<T: Ring>(method: &Multistep<T>) -> Option<[T; 5]> {
    let get = |x: &[T], j: usize| x.get(j).cloned().unwrap_or_else(T::zero);
    let (a, b) = (&method.a, &method.b);
    (a.iter().skip(2).chain(b.iter().skip(3)).all(T::is_zero))
        .then(|| [get(a, 0), get(a, 1), get(b, 0), get(b, 1), get(b, 2)])
}

/// The two quotients of equation 4.2.
pub(crate) fn quotients<T: Ring>(method: &Multistep<T>) -> Option<Vec<Quotient<T>>> {
    let [a1, a2, b0, b1, b2] = coefficients(method)?;
    Some(vec![
        (Poly::linear(a1.clone(), T::int(-1)), Poly::linear(b1.clone(), b0.clone())),
        (Poly::new(vec![a2, a1, T::int(-1)]), Poly::new(vec![b2, b1, b0])),
    ])
}

/// The polynomials among whose roots the best θ lies, unless it is 0: there a numerator or denominator
/// vanishes, two quotients cross, or one is stationary.
pub(crate) fn critical_polynomials<T: Ring>(quotients: &[Quotient<T>]) -> Vec<Poly<T>> {
    let mut polynomials = Vec::new();
    for (i, (n, d)) in quotients.iter().enumerate() {
        polynomials.extend([n.clone(), d.clone(), n.derivative() * d - n * d.derivative()]);
        polynomials.extend(quotients[..i].iter().map(|(m, e)| n * e - m * d));
    }
    polynomials
}

/// A value of θ, and the least quotient there.
struct Candidate {
    theta: Number,
    /// `None` if no quotient sets a limit.
    limit: Option<Number>,
}

/// `None` if θ is not admissible.
fn candidate(quotients: &[Quotient], theta: Number) -> Decided<Option<Candidate>> {
    let pairs: Vec<_> = quotients.iter().map(|(n, d)| [n, d].map(|p| p.at(&theta).snapped())).collect();
    if !all(pairs.iter().flatten().map(|x| Ok(x.sign()?.is_ge())))? {
        return Ok(None);
    }
    let mut limit: Option<Number> = None;
    for ratio in pairs.iter().filter_map(|[n, d]| n.over(d)) {
        if limit.as_ref().map_or(Ok(true), |least| ratio.compare(least).map(Ordering::is_lt))? {
            limit = Some(ratio);
        }
    }
    Ok(Some(Candidate { theta, limit }))
}

/// The maximum over `θ ≥ 0` of the least quotient, at the first θ found to attain it; `None` if none is admissible.
fn maximin(quotients: &[Quotient]) -> Decided<Option<Candidate>> {
    let mut thetas = vec![Number::zero()];
    for p in critical_polynomials(quotients) {
        let mut roots = p.true_positive_roots()?;
        roots.sort_by(|first, second| first.value.cmp(&second.value));
        thetas.extend(roots);
    }
    let mut best: Option<Candidate> = None;
    for theta in thetas {
        let Some(next) = candidate(quotients, theta)? else { continue };
        let is_better = match (best.as_ref().map(|best| &best.limit), &next.limit) {
            (Some(Some(best)), Some(limit)) => limit.compare(best)?.is_gt(),
            (Some(None), _) => false,
            (None, _) | (Some(Some(_)), None) => true,
        };
        if is_better {
            best = Some(next);
        }
    }
    Ok(best)
}

fn best(method: &Multistep, quotients: &[Quotient]) -> Decided<Answer> {
    if method.b[0].sign()?.is_lt() {
        return Ok(Answer::zero("b_0 is negative"));
    }
    let Some(Candidate { theta, limit }) = maximin(quotients)? else {
        return Ok(Answer::zero("no theta makes the coefficients non-negative"));
    };
    let theta = if theta.is_exact() { theta.value.simplified().to_string() } else { theta.brief() };
    Ok(Answer::from(limit.map_or(Threshold::Infinite, Threshold::from)).because(format!("at theta = {theta}")))
}

const TWO_STEPS_ONLY: &str = "it is defined for two-step methods; see boundedness_threshold";

/// `C*` of equation 4.2: up to it the solution is bounded by a constant that the start determines.
pub(crate) fn starting_threshold(method: &Multistep) -> Decided<Answer> {
    quotients(method).map_or_else(|| Ok(Answer::missing(TWO_STEPS_ONLY)), |quotients| best(method, &quotients))
}

/// The θ at which `C*` is attained.
pub(crate) fn starting_theta(method: &Multistep) -> Decided<Answer> {
    let Some(quotients) = quotients(method) else { return Ok(Answer::missing(TWO_STEPS_ONLY)) };
    Ok(maximin(&quotients)?.map_or_else(|| Answer::missing("no theta is admissible"), |best| best.theta.into()))
}

/// The threshold up to which Theorem 4.1 holds with `M = 1` after a forward Euler start (Example 4.2).
///
/// With `Δt F₀ = w₁ - w₀`, both `w₂` and the expression in (4.3) are a forward Euler step from `w₁`
/// plus a multiple of `w₀`, whose weight is non-negative if `a₂ ≥ b₂`.
pub(crate) fn strict_starting_threshold(method: &Multistep) -> Decided<Answer> {
    let (Some([a1, a2, _, b1, b2]), Some(mut quotients)) = (coefficients(method), quotients(method)) else {
        return Ok(Answer::missing(TWO_STEPS_ONLY));
    };
    if !method.b[0].vanishes()? {
        return Ok(Answer::missing("it is defined for explicit methods"));
    }
    let constant = |n: Number, d: Number| (Poly::constant(n), Poly::constant(d));
    if a2.compare(&b2)?.is_lt() {
        return Ok(Answer::missing("the argument of Example 4.2 needs a_2 >= b_2"));
    }
    quotients.push((Poly::linear(a2, &a1 + &b2), Poly::linear(b2.clone(), b1.clone())));
    quotients.extend([constant(a1 + b2, b1), constant(Number::one(), Number::one())]);
    best(method, &quotients)
}
