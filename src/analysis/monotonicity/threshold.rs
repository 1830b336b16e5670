//! The threshold factor `T(R)`: the largest `r` such that `R` and all its derivatives are non-negative
//! on `[-r, 0]` (Gerisch and Weiner 1999, Definition 3).

use super::series::poles;
use super::series_threshold::GeneratingFunction;
use crate::analysis::answer::{Answer, Value};
use crate::number::{Field, Number, Poly, RationalFunction, Real, Ring, Signed};

pub(crate) fn threshold_factor(f: &RationalFunction) -> Answer {
    if let Some(p) = f.as_polynomial() {
        return of_polynomial(&p);
    }
    if is_absolutely_monotonic_everywhere(f) {
        return Value::Infinite.into();
    }
    // The Taylor series at -r.
    let at_minus_r = |p: &Poly<Number>| p.map(|c| Poly::constant(c.clone())).shifted(&-Poly::x());
    let (numerator, denominator) = (at_minus_r(&f.numerator), at_minus_r(&f.denominator));
    GeneratingFunction { numerator, denominator, moving_poles: poles(&f.denominator.values()), describe }
        .threshold(|_| None)
}

fn describe(derivative: usize) -> String {
    match derivative {
        0 => "beyond it the function is negative".into(),
        n => format!("beyond it derivative {n} is negative"),
    }
}

/// A polynomial that is absolutely monotonic at `-r` is so on `[-r, 0]`. So, from the highest
/// derivative down, only those that are negative at the limit so far need their roots.
fn of_polynomial(p: &Poly<Number>) -> Answer {
    let derivatives: Vec<_> =
        std::iter::successors(Some(p.clone()), |p| Some(p.derivative())).take(p.degree() + 1).collect();
    let mut limit: Option<(Number, usize)> = None;
    for (n, derivative) in derivatives.iter().enumerate().rev() {
        // It is monotone up to the limit, since the next derivative is non-negative there.
        let derivative = derivative.reflected();
        if limit.as_ref().is_none_or(|(r, _)| derivative.snapped().upper().sign_at(&r.value).is_lt()) {
            limit = derivative.first_negative().map(|r| (r, n)).or(limit);
        }
    }
    limit.map_or_else(|| Value::Infinite.into(), |(r, n)| Answer::from(r).because(describe(n)))
}

/// A sufficient test. With positive poles `α₁ ≥ α₂ ≥ …`, the function is a sum of terms
/// `dₖ / ((α₁ - z) ⋯ (αₖ - z))`, each absolutely monotonic for `z ≤ 0` if `dₖ ≥ 0`. For a single pole
/// the test is also necessary: the Laplace density `e^(-αt) Σ dₖ tᵏ⁻¹/(k - 1)!` must be non-negative.
fn is_absolutely_monotonic_everywhere(f: &RationalFunction) -> bool {
    let factors = f.denominator.values().square_free_factors();
    let mut poles: Vec<Real> =
        factors.iter().flat_map(|(factor, m)| factor.positive_roots().flat_map(|pole| vec![pole; *m])).collect();
    if poles.len() < f.denominator.degree() || f.at_infinity().is_none() {
        return false;
    }
    poles.sort();
    // The denominator is 1 at 0, hence a positive multiple of Π (α - z).
    let mut rest = f.numerator.clone();
    let mut weights: Vec<Number> = Vec::new();
    for pole in &poles {
        let (quotient, remainder) = rest.divide(&Poly::linear(pole.clone().into(), Number::int(-1))).expect("monic");
        weights.push(remainder.coefficient(0));
        rest = quotient;
    }
    let density: Poly<Number> =
        weights.iter().rev().zip(0..).map(|(d, k)| d.over(&Number::factorial(k)).expect("positive")).collect();
    let single = poles.first() == poles.last();
    !rest.coefficient(0).snapped().value.is_negative()
        && if single { density.first_negative().is_none() } else { weights.iter().all(|d| d.sign().is_ge()) }
}
