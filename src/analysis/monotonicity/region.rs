//! The region of absolute monotonicity of an additive method \[Hig06\].
//!
//! A step is monotone if it is at most `r₁` forward Euler steps of the explicit term and `r₂` of the
//! implicit one, for some `(r₁, r₂)` in the region.

use super::conditions::Conditions;
use super::radius::radius;
use crate::analysis::answer::{Answer, Condition, Relation, Value};
use crate::method::Reduction;
use crate::method::views::MonotoneForm;
use crate::number::text::{monomial, sum};
use crate::number::{Decided, Field, Number, Poly, Ring};

/// The inequalities grow with the fourth power of the stages.
const LISTED_STAGES: usize = 10;

/// The largest `r` for which `r · direction` lies in the region.
pub(crate) fn extent(reduction: &Reduction, direction: [i64; 2]) -> Decided<Answer> {
    let conditions = Conditions::in_direction(MonotoneForm::of_tableaux(&reduction.parts), &direction.map(Number::int));
    Ok(radius(&conditions)?.answer(reduction))
}

/// The inequalities that define the region, with its extent along the axes and the diagonal.
pub(crate) fn region(reduction: &Reduction) -> Decided<Answer> {
    let [first, second, diagonal] = [[1, 0], [0, 1], [1, 1]].map(|direction| extent(reduction, direction));
    let (first, second, diagonal) = (first?, second?, diagonal?);
    let summary = format!("it reaches r1 = {first} at r2 = 0, r2 = {second} at r1 = 0, and r1 = r2 = {diagonal}");
    if [&first, &second].iter().all(|extent| extent.threshold().is_zero()) {
        return Ok(Answer::from(Value::Conditions(
            Relation::NonNegative,
            ["-r1", "-r2"].map(Condition::unnamed).into(),
        ))
        .because("it holds no point but the origin")
        .noting(diagonal.reason));
    }
    if reduction.origins.len() > LISTED_STAGES {
        return Ok(Answer::undecided(summary));
    }
    // With the direction (1, t), the term rⁿ tᵐ is r₁ⁿ⁻ᵐ r₂ᵐ.
    let parts: Vec<_> = reduction.parts.iter().map(|part| part.map(|x| Poly::constant(x.clone()))).collect();
    let conditions = Conditions::in_direction(MonotoneForm::of_tableaux(&parts), &[Poly::one(), Poly::x()]);
    let determinant = conditions.determinant();
    let mut inequalities: Vec<String> = Vec::new();
    for p in (0..conditions.k.height()).flat_map(|row| conditions.numerators(row, &determinant)) {
        let p = without_factors_of(by_powers_of_r1(&p), &by_powers_of_r1(&determinant))?;
        p.coefficients().iter().try_for_each(Poly::require_known_terms)?;
        let text = inequality(&p);
        inequalities.extend(text.filter(|text| !inequalities.contains(text)));
    }
    Ok(Answer::from(Value::Conditions(Relation::NonNegative, inequalities.iter().map(Condition::unnamed).collect()))
        .because(summary))
}

/// The coefficients, as polynomials in `r₂`, of the powers of `r₁`.
fn by_powers_of_r1(p: &Poly<Poly<Number>>) -> Poly<Poly<Number>> {
    (0..=p.degree())
        .map(|n| (0..=p.degree()).map(|m| p.coefficient(n + m).coefficient(m).snapped()).collect())
        .collect()
}

/// Cancels the factors in `r₂` that `p` shares with the determinant, which are positive in the region.
fn without_factors_of(p: Poly<Poly<Number>>, determinant: &Poly<Poly<Number>>) -> Decided<Poly<Poly<Number>>> {
    let mut common = determinant.coefficient(0);
    for c in p.coefficients().iter().chain(determinant.coefficients()).filter(|c| !c.is_zero()) {
        common = common.common_factor(c)?;
    }
    let Some(scale) = common.coefficient(0).inverse().filter(|_| common.degree() > 0) else { return Ok(p) };
    let common = common.scaled(&scale);
    p.coefficients().iter().map(|c| if c.is_zero() { Ok(Poly::zero()) } else { c.without_factor(&common) }).collect()
}

/// The polynomial, scaled to start with ±1; `None` if it is plainly non-negative.
fn inequality(p: &Poly<Poly<Number>>) -> Option<String> {
    let terms = p
        .coefficients()
        .iter()
        .enumerate()
        .flat_map(|(n, c)| c.coefficients().iter().enumerate().map(move |(m, c)| (n, m, c)));
    let mut terms: Vec<_> = terms.filter(|(_, _, c)| !c.may_vanish()).collect();
    terms.sort_by_key(|&(n, m, _)| (n + m, m));
    terms.iter().find(|(_, _, c)| c.is_surely_negative())?;
    let scale = terms[0].2.abs().as_written().inverse()?;
    let product = |n, m| [monomial("r1", n), monomial("r2", m)].join("*").trim_matches('*').to_string();
    Some(sum(terms.iter().map(|&(n, m, c)| (c * &scale).times_monomial(&product(n, m)))))
}
