//! Internal stability: how errors made in the stages reach the result (Ketcheson, Lóczi and Parsani 2014).

use super::response::Response;
use crate::analysis::answer::{Answer, Value};
use crate::method::{RungeKutta, ShuOsher};
use crate::number::rational::from_f64;
use crate::number::{Interval, Number, Poly, Real, Ring};

/// The numerators over the response's denominator of `θ(z)ᵀ = (αₛ₊₁ + zβₛ₊₁)(I - α - zβ)⁻¹`, with their
/// stages. They depend on the form: the supplied Shu–Osher form, or else the Butcher form.
/// A stage that is `uₙ` itself makes no error and is left out.
fn numerators(method: &RungeKutta, response: &Response) -> Vec<(usize, Poly<Number>)> {
    let form = method.shu_osher.clone().unwrap_or_else(|| ShuOsher::trivial(&method.tableau));
    let s = form.stages();
    let mixing = form.alpha.resized(s, s).pencil(&Number::int(-1)).inverse().expect("the form has a tableau");
    let weights: Vec<_> =
        (0..s).map(|j| response.numerators[j].raised(1) + response.denominator.scaled(&form.alpha[(s, j)])).collect();
    let all = mixing.map(|x| Poly::constant(x.clone())).applied_from_left(&weights);
    let is_computed = |j: usize| !form.alpha.row(j).iter().chain(form.beta.row(j)).all(Number::is_zero);
    all.into_iter().enumerate().filter(|(j, _)| is_computed(*j)).collect()
}

pub(crate) fn polynomials(method: &RungeKutta, response: &Response) -> Answer {
    let functions =
        numerators(method, response).into_iter().map(|(j, p)| (format!("theta_{}", j + 1), response.function(&p)));
    let form = if method.shu_osher.is_some() { "the given Shu–Osher form" } else { "the Butcher form" };
    Answer::from(Value::Functions(functions.collect())).because(format!("of {form}"))
}

/// The largest `|θⱼ(z)|` over all stages and the whole stability region, enclosed by branch and bound.
pub(crate) fn amplification(method: &RungeKutta, response: &Response) -> Answer {
    let thetas: Vec<Poly<Real>> = numerators(method, response).iter().map(|(_, p)| p.snapped().values()).collect();
    if thetas.iter().all(Poly::is_zero) {
        return Answer::zero("no stage is computed");
    }
    let (p, q) = (response.numerator().snapped().values(), response.denominator.snapped().values());
    let degree = thetas.iter().map(Poly::degree).chain([p.degree(), q.degree()]).max().expect("not empty");
    let at_infinity = response.stability_function().at_infinity();
    if degree > q.degree() && at_infinity.is_some_and(|limit| (limit.abs() - Number::one()).sign().is_le()) {
        return Answer::from(Value::Infinite).because("a stage's error grows without bound as z → ∞");
    }
    let (Interval { lo, hi }, place) = super::amplification::enclose(&[vec![p, q], thetas].concat());
    let bounds = Value::Between(from_f64(lo.max(0.0)), hi.is_finite().then(|| from_f64(hi)));
    Answer::from(bounds).because(format!("near z = {:.2} ± {:.2}*i", place.re, place.im.abs()))
}
