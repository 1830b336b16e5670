//! The properties that combine several results of an analysis.

use super::answer::{Answer, Status};
use super::monotonicity::conditions::Conditions as Monotonicity;
use super::monotonicity::radius::{Radius, radius};
use super::monotonicity::{downwind, multistep, shu_osher, threshold};
use super::order::error_norm::SquaredNorm;
use super::order::verdict::Rule;
use super::order::weights::{Conditions, Theory};
use super::order::{classical, dense, effective, simplifying, time_dependent};
use super::stability::one_step;
use super::stability::response::Response;
use super::stability::spectrum::Region;
use super::structure::Structure;
use super::{Analysis, Part};
use crate::method::{Multistep, RungeKutta, Scheme};
use crate::number::{Decided, Number, Poly, RationalFunction, Real, Ring, Swamped, Threshold, first_non_zero};

/// It is exact if the conditions hold for the digits as written.
pub(super) fn order(analysis: &Analysis) -> Decided<Answer> {
    let answer = analysis.order().answer();
    Ok(if answer.status == Status::Exact { answer } else { analysis.at_precision(answer) })
}

/// The order with any matrix in place of the Jacobian.
pub(super) fn w_order(analysis: &Analysis) -> Decided<Answer> {
    analysis.with_own_digits(|scheme| {
        let conditions = Conditions { theory: Theory::AnyMatrix, ..Conditions::of(scheme).expect("one-step") };
        let answer = classical::order(&conditions, &Rule::of(analysis.method.precision).strict(), usize::MAX).answer();
        Ok(if answer.status == Status::Exact { answer } else { analysis.at_precision(answer) })
    })
}

pub(super) fn dense_order(analysis: &Analysis, _: &RungeKutta) -> Decided<Answer> {
    analysis.with_own_digits(|scheme| match scheme {
        Scheme::RungeKutta(RungeKutta { tableau, b_dense: Some(b), .. }) => {
            Ok(analysis.at_precision(dense::dense_order(tableau, b)?))
        }
        _ => Ok(Answer::missing("the method has no b_dense")),
    })
}

/// A failure says what it costs on problems that depend on time.
pub(super) fn row_sums(analysis: &Analysis) -> Decided<Answer> {
    if let Some(parts) = analysis.part(Part::Explicit).zip(analysis.part(Part::Implicit)) {
        let (explicit, implicit) = (row_sums(parts.0)?, row_sums(parts.1)?);
        for (answer, name) in [(&explicit, "explicit"), (&implicit, "implicit")] {
            if let (Some(false), Some(fault)) = (answer.as_bool(), answer.reason()) {
                return Ok(Answer { reason: Some(format!("in the {name} part, {fault}")), ..answer.clone() });
            }
        }
        let weaker = if implicit.digits.is_some_and(|digits| explicit.digits.is_none_or(|other| digits < other)) {
            implicit
        } else {
            explicit
        };
        return Ok(Answer { reason: None, ..weaker });
    }
    let answer = analysis.with_own_digits(|scheme| match scheme {
        Scheme::RungeKutta(method) => Ok(analysis.at_precision(simplifying::row_sums(method)?)),
        _ => unreachable!("the table of properties checks the kind"),
    })?;
    let (Some(false), Scheme::RungeKutta(method), Ok(order @ 2..)) =
        (answer.as_bool(), analysis.scheme(), analysis.order().decided())
    else {
        return Ok(answer);
    };
    Ok(answer.noting(time_dependent::remark(method, order, &Rule::of(analysis.method.precision))))
}

pub(super) fn linear_order(analysis: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    if let Scheme::RungeKutta(method) = analysis.scheme() {
        let (order, failure) = simplifying::linear_order(&method.tableau)?;
        return Ok(Answer::from(order).because(failure));
    }
    // No rational function does better than the Padé approximant of its degrees.
    let most = f.numerator.degree() + f.denominator.degree();
    let series = f.series(most + 2).ok_or(Swamped)?;
    let residuals: Vec<Number> = (1..=most + 1).map(|k| &series[k] * Number::factorial(k) - Number::one()).collect();
    Ok(first_non_zero(&residuals)?.ok_or(Swamped)?.into())
}

pub(super) fn effective_order(analysis: &Analysis, method: &RungeKutta) -> Decided<Answer> {
    let (linear_order, _) = simplifying::linear_order(&method.tableau)?;
    effective::effective_order(&method.tableau, analysis.order().decided()?, linear_order)
}

const TOO_MANY_TREES: &str = "the next order has too many trees";

/// The Euclidean norm of the leading error coefficients.
pub(super) fn error_norm(analysis: &Analysis) -> Decided<Answer> {
    let conditions = Conditions::of(analysis.scheme()).expect("one-step");
    let norm = SquaredNorm::of(&conditions, None, analysis.order().decided()? + 1, analysis.digits());
    Ok(norm.map_or_else(|| Answer::undecided(TOO_MANY_TREES), |norm| norm.root()))
}

/// The measures of Prince and Dormand (1981) for a pair of embedded order q; τ̂ belongs to the embedded method.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// `‖τ̂‖` at order q + 2, over `‖τ̂‖` at q + 1.
    B,
    /// `‖τ̂ - τ‖` at order q + 2, over the same.
    C,
    /// `‖τ‖` at order q + 2, over the same.
    E,
}

pub(super) fn error_measure(analysis: &Analysis, measure: Measure) -> Decided<Answer> {
    let Some(part) = analysis.part(Part::Embedded) else { return Ok(Answer::missing("the method has no b_hat")) };
    let [main, embedded] = [analysis, part].map(|analysis| Conditions::of(analysis.scheme()).expect("one-step"));
    let (q, digits) = (part.order().decided()?, analysis.digits());
    let numerator = match measure {
        Measure::B => SquaredNorm::of(&embedded, None, q + 2, digits),
        Measure::C => SquaredNorm::of(&embedded, Some(&main), q + 2, digits),
        Measure::E => SquaredNorm::of(&main, None, q + 2, digits),
    };
    match numerator.zip(SquaredNorm::of(&embedded, None, q + 1, digits)) {
        Some((numerator, denominator)) => Ok(numerator.over(&denominator).ok_or(Swamped)?.root()),
        None => Ok(Answer::undecided(TOO_MANY_TREES)),
    }
}

/// Whether `b` and `b_hat` give the same stability function.
pub(super) fn shares_stability_function(analysis: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    match analysis.part(Part::Embedded) {
        Some(embedded) => Ok(f.agrees_with(embedded.stability_function())?.into()),
        None => Ok(Answer::missing("the method has no b_hat")),
    }
}

pub(super) fn ssp_coefficient(analysis: &Analysis, _: &RungeKutta) -> Decided<Answer> {
    Ok(analysis.radius()?.answer(analysis.reduction()?))
}

pub(super) fn ssp_coefficient_as_written(analysis: &Analysis, _: &RungeKutta) -> Decided<Answer> {
    // Long decimals make a long recurrence costly, and what holds of every table near it holds of this one.
    if let (Ok(radius @ Radius::Negative(..)), Ok(reduction)) = (analysis.radius(), analysis.reduction())
        && reduction.description().is_none()
    {
        return Ok(radius.answer(reduction));
    }
    let Some(Scheme::RungeKutta(method)) = analysis.subject().scheme_of(&analysis.method.table.as_written()) else {
        unreachable!("the same kind")
    };
    let reduction = method.tableau.reduced()?;
    Ok(radius(&Monotonicity::of(reduction.tableau()))?.answer(&reduction))
}

pub(super) fn multistep_as_written(analysis: &Analysis, _: &Multistep) -> Decided<Answer> {
    let Some(Scheme::Multistep(method)) = analysis.subject().scheme_of(&analysis.method.table.as_written()) else {
        unreachable!("the same kind")
    };
    multistep::ssp_coefficient(&method, false)
}

/// The SSP coefficient for each stage of the reduced method.
pub(super) fn effective_ssp_coefficient(analysis: &Analysis, _: &RungeKutta) -> Decided<Answer> {
    let stages = analysis.reduction()?.origins.len().max(1);
    Ok(analysis.radius()?.value().over(&Real::count(stages)).into())
}

pub(super) fn downwind_ssp_coefficient(analysis: &Analysis, _: &RungeKutta) -> Decided<Answer> {
    downwind::coefficient(analysis.reduction()?.tableau(), &analysis.radius()?.value())
}

pub(super) fn positivity_factor(analysis: &Analysis, method: &RungeKutta) -> Decided<Answer> {
    let best = analysis.radius().map(|radius| analysis.at_precision(radius.value().into()));
    match &method.shu_osher {
        Some(form) => {
            Ok(shu_osher::positivity_factor(form)?.noting(best.ok().map(|best| format!("the best form has {best}"))))
        }
        None => Ok(best?.because("of the optimal form, since the file gives none")),
    }
}

/// No threshold factor of a Runge–Kutta method is below its SSP coefficient. That encloses those of optimal
/// methods with many stages, whose multiple zeros no rounded polynomial shows.
fn threshold_factor_of(analysis: &Analysis, f: &RationalFunction) -> Answer {
    let answer = threshold::threshold_factor(f).unwrap_or_else(Answer::from);
    let is_open = !f.is_exact() && !answer.threshold().is_accurate_to(40);
    match (analysis.scheme(), is_open) {
        (Scheme::RungeKutta(_), true) => {
            let radius = analysis.radius().map_or(Threshold::zero(), Radius::value);
            let reason = answer.reason.clone().filter(|_| answer.status != Status::Undecided);
            Answer::from(answer.threshold().at_least(&radius)).noting(reason)
        }
        _ => answer,
    }
}

pub(super) fn threshold_factor(analysis: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    Ok(threshold_factor_of(analysis, f))
}

/// The least threshold factor of `R` and the `Rᵢ` (Gerisch and Weiner 1999, Theorem 1).
pub(super) fn inhomogeneous_threshold_factor(analysis: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    // Equal stages see the same source term, so only the sum of their weights matters.
    let reduction = if matches!(analysis.scheme(), Scheme::RungeKutta(_)) { Some(analysis.reduction()?) } else { None };
    let reduced = reduction.map(|reduction| Response::of(reduction.tableau()));
    let response = reduced.as_ref().unwrap_or_else(|| analysis.response());
    let mut least = threshold_factor_of(analysis, f).because("set by R");
    for (stage, numerator) in response.numerators.iter().enumerate() {
        let i = reduction.map_or(stage + 1, |reduction| reduction.number(stage));
        if !least.threshold().is_zero() {
            let next = threshold_factor_of(analysis, &response.function(numerator));
            least = Answer::least([least, next.because(format!("set by R_{i}"))]);
        }
    }
    Ok(least)
}

pub(super) fn stability_function(_: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    Answer::functions(vec![("R".into(), f.clone())])
}

pub(super) fn stability_at_infinity(_: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    Ok(f.at_infinity()?.map_or_else(|| Threshold::Infinite.into(), Answer::from))
}

pub(super) fn e_polynomial(_: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    let e = one_step::e_polynomial(f).composed(&Poly::one().raised(2));
    Ok(Answer::functions(vec![("E".into(), RationalFunction::polynomial(e))])?
        .because("|Q(iz)|² - |P(iz)|² for real z"))
}

pub(super) fn real_interval(analysis: &Analysis) -> Threshold {
    let f = analysis.stability_function();
    one_step::real_interval(f, analysis.recurrence().filter(|_| !f.is_exact()).as_ref())
}

pub(super) fn one_step_critical_step(analysis: &Analysis, f: &RationalFunction) -> Decided<Answer> {
    Ok(critical_step(analysis, &Region::OneStep(f, &|| real_interval(analysis))))
}

pub(super) fn critical_step(analysis: &Analysis, region: &Region) -> Answer {
    analysis.spectrum.as_ref().map_or_else(
        || Answer::missing("it needs the eigenvalues of a problem"),
        |spectrum| spectrum.critical_step(region),
    )
}

pub(super) fn has_structure(method: &RungeKutta, accepted: &[Structure]) -> Decided<Answer> {
    Ok(accepted.contains(&Structure::of(&method.tableau)?).into())
}

pub(super) fn reducible(analysis: &Analysis) -> Decided<Answer> {
    let steps = analysis.reduction()?.description();
    Ok(Answer::from(steps.is_some()).noting(steps.map(|steps| format!("by {steps}"))))
}
