//! AS- and ASI-stability and B-convergence of linearly implicit methods (Hundsdorfer 1986).

use super::one_step::a_stability_fault;
use super::response::Response;
use crate::analysis::answer::{Answer, Value};
use crate::method::LinearlyImplicit;
use crate::number::{Field, Number, Poly, RationalFunction, Ring};

/// Why `f` is unbounded on `Re z ≤ 0`, if it is.
fn unbounded(name: &str, f: &RationalFunction) -> Option<String> {
    let cause =
        if f.at_infinity().is_none() { "grows without bound as z → ∞" } else { "has a pole with Re z ≤ 0" };
    (!f.is_bounded_on_left_half_plane()).then(|| format!("{name} {cause}"))
}

/// Definition 2.1: `(I - zA(z))⁻¹` must be bounded on the left half-plane.
pub(crate) fn asi_stability_fault(method: &LinearlyImplicit) -> Option<String> {
    method
        .stage_resolvent()
        .indexed()
        .find_map(|((i, j), f)| unbounded(&format!("entry [{},{}] of (I - zA)⁻¹", i + 1, j + 1), f))
}

/// Definition 2.2: `z b(z)ᵀ(I - zA(z))⁻¹` must be bounded on the left half-plane.
pub(crate) fn as_stability_fault(response: &Response) -> Option<String> {
    let mut entries = response.numerators.iter().zip(1..);
    entries.find_map(|(p, j)| unbounded(&format!("entry {j} of z bᵀ(I - zA)⁻¹"), &response.function(&p.raised(1))))
}

/// The numerator of `ψⱼ` (equation 3.4), which comes to `(1 + Σ Rᵢ(z) (z cᵢʲ - j cᵢʲ⁻¹)) / j!`.
fn psi_numerator(response: &Response, c: &[Number], j: usize) -> Poly<Number> {
    let factors: Vec<_> = c.iter().map(|c| Poly::linear(-c.power(j - 1) * Number::count(j), c.power(j))).collect();
    let sum = &response.denominator + crate::number::dot(&response.numerators, &factors);
    sum.scaled(&Number::factorial(j).inverse().expect("positive")).snapped()
}

/// The first `j` with `ψⱼ ≠ 0`. At `z = 0` that is a quadrature error, so `j ≤ 2s + 1`.
fn first_psi(response: &Response, c: &[Number]) -> usize {
    (1..=2 * c.len()).find(|&j| !psi_numerator(response, c, j).is_zero()).unwrap_or(2 * c.len() + 1)
}

/// Why `ψⱼ / (1 - R)` is unbounded on the left half-plane, if it is.
fn accumulation_fault(response: &Response, c: &[Number], j: usize) -> Option<String> {
    let name = format!("psi_{j}/(1 - R)");
    match RationalFunction::new(&psi_numerator(response, c, j), &Poly::sum(&response.numerators).raised(1)) {
        Some(quotient) => unbounded(&name, &quotient),
        None => Some(format!("{name} is not defined, since R = 1")),
    }
}

/// The `ψⱼ` up to one beyond the classical order, and at least to the first that is not zero.
pub(crate) fn psi_functions(response: &Response, c: &[Number], order: usize) -> Answer {
    let psi = |j| (format!("psi_{j}"), response.function(&psi_numerator(response, c, j)));
    Value::Functions((1..=first_psi(response, c).max(order + 1)).map(psi).collect()).into()
}

fn hypothesis_fault(response: &Response) -> Option<String> {
    let a_stability =
        a_stability_fault(&response.stability_function()).map(|fault| format!("it is not A-stable ({fault})"));
    a_stability.or_else(|| as_stability_fault(response).map(|fault| format!("it is not AS-stable ({fault})")))
}

/// Theorem 3.3: the order on `S(0, β)` is the largest `p` with `ψⱼ = 0` for `j < p` and `ψₚ/(1 - R)` bounded.
pub(crate) fn order(response: &Response, c: &[Number]) -> Answer {
    if let Some(fault) = hypothesis_fault(response) {
        return Answer::missing(format!("the hypotheses of Theorem 3.3 fail: {fault}"));
    }
    let j = first_psi(response, c);
    match accumulation_fault(response, c, j) {
        Some(fault) => Answer::from(j - 1).because(fault),
        None => Answer::from(j).because(format!("psi_{j} is not zero")),
    }
}

/// Whether Theorem 3.1 gives order 1 on `S(α, β)`. The theorem is only sufficient.
pub(crate) fn is_convergent(method: &LinearlyImplicit, response: &Response) -> Answer {
    let fault = hypothesis_fault(response)
        .or_else(|| asi_stability_fault(method).map(|fault| format!("it is not ASI-stable ({fault})")))
        .or_else(|| accumulation_fault(response, &method.c, 1));
    Answer::unless(fault.map(|fault| format!("the hypotheses of Theorem 3.1 fail: {fault}")))
}
