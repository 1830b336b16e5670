//! Thresholds of two-step methods with starting procedures (Hundsdorfer and Ruuth 2003, section 4).

use crate::analysis::answer::Answer;
use crate::method::Multistep;
use crate::number::{Field, Number, Poly, Real, Ring};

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

/// The maximum over `θ ≥ 0` of the least quotient, and where it is attained; `None` if no θ is admissible.
fn maximin(quotients: &[Quotient]) -> Option<(Option<Number>, Real)> {
    let roots = critical_polynomials(quotients).into_iter().flat_map(|p| p.snapped().values().positive_roots());
    let least_quotient = |theta: &Real| -> Option<Option<Number>> {
        let at = |p: &Poly<Number>| Some(p.at(&theta.clone().into())).filter(|x| x.sign().is_ge());
        let pairs: Vec<_> = quotients.iter().map(|(n, d)| at(n).zip(at(d))).collect::<Option<_>>()?;
        Some(pairs.iter().filter_map(|(n, d)| n.over(d)).min_by_key(Number::upper))
    };
    let candidates = [Real::zero()].into_iter().chain(roots).filter_map(|theta| Some((least_quotient(&theta)?, theta)));
    let height = |limit: &Option<Number>| (limit.is_none(), limit.as_ref().map(Number::lower));
    candidates.reduce(|best, next| if height(&next.0) > height(&best.0) { next } else { best })
}

fn best(method: &Multistep, quotients: &[Quotient]) -> Answer {
    if method.b[0].sign().is_lt() {
        return Answer::zero("b_0 is negative");
    }
    let Some((limit, theta)) = maximin(quotients) else {
        return Answer::zero("no theta makes the coefficients non-negative");
    };
    let is_exact = quotients.iter().all(|(n, d)| n.is_exact() && d.is_exact());
    Answer::from(limit)
        .because(format!("at theta = {}", if is_exact { theta.simplified().to_string() } else { theta.decimal(9) }))
}

const TWO_STEPS_ONLY: &str = "it is defined for two-step methods; see boundedness_threshold";

/// `C*` of equation 4.2: up to it the solution is bounded by a constant that the start determines.
pub(crate) fn starting_threshold(method: &Multistep) -> Answer {
    quotients(method).map_or_else(|| Answer::missing(TWO_STEPS_ONLY), |quotients| best(method, &quotients))
}

/// The θ at which `C*` is attained.
pub(crate) fn starting_theta(method: &Multistep) -> Answer {
    let Some(quotients) = quotients(method) else { return Answer::missing(TWO_STEPS_ONLY) };
    maximin(&quotients).map_or_else(|| Answer::missing("no theta is admissible"), |(_, theta)| theta.into())
}

/// The threshold up to which Theorem 4.1 holds with `M = 1` after a forward Euler start (Example 4.2).
///
/// With `Δt F₀ = w₁ - w₀`, both `w₂` and the expression in (4.3) are a forward Euler step from `w₁`
/// plus a multiple of `w₀`, whose weight is non-negative if `a₂ ≥ b₂`.
pub(crate) fn strict_starting_threshold(method: &Multistep) -> Answer {
    let (Some([a1, a2, _, b1, b2]), Some(mut quotients)) = (coefficients(method), quotients(method)) else {
        return Answer::missing(TWO_STEPS_ONLY);
    };
    if !method.is_explicit() {
        return Answer::missing("it is defined for explicit methods");
    }
    let constant = |n: Number, d: Number| (Poly::constant(n), Poly::constant(d));
    if (&a2 - &b2).sign().is_lt() {
        return Answer::missing("the argument of Example 4.2 needs a_2 >= b_2");
    }
    quotients.push((Poly::linear(a2, &a1 + &b2), Poly::linear(b2.clone(), b1.clone())));
    quotients.extend([constant(a1 + b2, b1), constant(Number::one(), Number::one())]);
    best(method, &quotients)
}
