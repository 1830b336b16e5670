//! The properties that combine several results of an analysis.

use super::answer::{Answer, Status, Value};
use super::monotonicity::conditions::Conditions as Monotonicity;
use super::monotonicity::radius::radius;
use super::monotonicity::{multistep, shu_osher, threshold};
use super::order::error_norm::SquaredNorm;
use super::order::weights::{Conditions, Theory};
use super::order::{classical, effective, simplifying};
use super::stability::one_step;
use super::stability::response::Response;
use super::stability::spectrum::Region;
use super::structure::{Structure, is_fsal};
use super::{Analysis, Part};
use crate::method::{Multistep, RungeKutta, Scheme};
use crate::number::{Field, Magnitude, Number, Poly, RationalFunction, Ring};

pub(super) fn order(analysis: &Analysis) -> Answer {
    Answer { digits: analysis.approximate_digits(), ..analysis.order().answer() }
}

/// The order with any matrix in place of the Jacobian.
pub(super) fn w_order(analysis: &Analysis) -> Answer {
    let conditions = Conditions { theory: Theory::AnyMatrix, ..Conditions::of(&analysis.written).expect("one-step") };
    classical::order(&conditions, analysis.method.digits()).answer()
}

pub(super) fn linear_order(analysis: &Analysis, f: &RationalFunction) -> Answer {
    if let Scheme::RungeKutta(method) = analysis.scheme() {
        let (order, failure) = simplifying::linear_order(&method.tableau);
        return Answer::from(order).because(failure);
    }
    let most = f.numerator.degree() + f.denominator.degree();
    let series = f.series(most + 1).expect("R(0) = 1");
    (1..=most).take_while(|&k| (&series[k] * Number::factorial(k)).agrees_with(&Number::one())).count().into()
}

pub(super) fn effective_order(analysis: &Analysis, method: &RungeKutta) -> Answer {
    effective::effective_order(&method.tableau, analysis.order().order, simplifying::linear_order(&method.tableau).0)
}

const TOO_MANY_TREES: &str = "the next order has too many trees";

/// The Euclidean norm of the leading error coefficients.
pub(super) fn error_norm(analysis: &Analysis) -> Answer {
    let conditions = Conditions::of(analysis.scheme()).expect("one-step");
    SquaredNorm::of(&conditions, None, analysis.order().order + 1)
        .map_or_else(|| Answer::missing(TOO_MANY_TREES), |norm| norm.root())
}

/// The measures of Prince and Dormand (1981) for a pair whose embedded order is `q`. Each divides a
/// norm at order `q + 2` by the embedded method's at `q + 1`: its own (B), that of the difference of the
/// methods (C), or the main method's (E).
pub(super) fn error_measure(analysis: &Analysis, letter: char) -> Answer {
    let Some(embedded) = analysis.part(Part::Embedded) else { return Answer::missing("the method has no b_hat") };
    let [main, other] = [analysis, embedded].map(|analysis| Conditions::of(analysis.scheme()).expect("one-step"));
    let q = embedded.order().order;
    let above = SquaredNorm::of(if letter == 'E' { &main } else { &other }, (letter == 'C').then_some(&main), q + 2);
    let ratio = above.and_then(|above| above.over(&SquaredNorm::of(&other, None, q + 1)?));
    ratio.map_or_else(|| Answer::missing(TOO_MANY_TREES), |ratio| ratio.root())
}

/// Whether `b` and `b_hat` give the same stability function; `None` without such a pair.
pub(super) fn shares_stability_function(analysis: &Analysis) -> Option<bool> {
    let embedded = analysis.part(Part::Embedded).filter(|_| !matches!(analysis.written, Scheme::Additive(_)))?;
    let (f, g) = (analysis.stability_function(), embedded.stability_function());
    Some((&f.numerator * &g.denominator - &g.numerator * &f.denominator).snapped().is_zero())
}

pub(super) fn ssp_coefficient(analysis: &Analysis, _: &RungeKutta) -> Answer {
    analysis.radius().answer(analysis.reduction())
}

pub(super) fn ssp_coefficient_as_written(analysis: &Analysis, _: &RungeKutta) -> Answer {
    let Some(Scheme::RungeKutta(method)) = analysis.part_of(analysis.method.as_written()) else {
        unreachable!("the same kind")
    };
    let reduction = method.tableau.reduced();
    radius(&Monotonicity::of(reduction.tableau())).answer(&reduction)
}

pub(super) fn multistep_as_written(_: &Analysis, method: &Multistep) -> Answer {
    multistep::ssp_coefficient(&method.map(Number::as_written), false)
}

/// The SSP coefficient for each stage of the reduced method.
pub(super) fn effective_ssp_coefficient(analysis: &Analysis, _: &RungeKutta) -> Answer {
    let stages = Number::count(analysis.reduction().origins.len());
    analysis.radius().value().and_then(|radius| radius.over(&stages)).into()
}

pub(super) fn positivity_factor(analysis: &Analysis, method: &RungeKutta) -> Answer {
    let best = Answer::from(analysis.radius().value());
    match &method.shu_osher {
        Some(form) => {
            let best = Answer {
                status: if analysis.method.digits().is_some() { Status::Rounded } else { best.status },
                ..best
            };
            shu_osher::positivity_factor(form).because(format!("the best form has {best}"))
        }
        None => best.because("of the optimal form, since the file gives none"),
    }
}

/// The threshold factor is never below the SSP coefficient. That rescues optimal rounded methods, whose
/// repeated zeros the digits as written split apart.
pub(super) fn threshold_factor(analysis: &Analysis, f: &RationalFunction) -> Answer {
    let answer = threshold::threshold_factor(f);
    let (Scheme::RungeKutta(_), Value::Between(lo, hi), false) = (analysis.scheme(), &answer.value, f.is_exact())
    else {
        return answer;
    };
    let Some(radius) = analysis.radius().value() else { return Value::Infinite.into() };
    let lo = radius.lower().bounds(64).0.max(lo.clone());
    let value = match hi {
        Some(hi) if hi - &lo < hi >> 10u32 => {
            Value::Number(Number { error: Magnitude::of(&(hi - &lo)) + radius.error, value: lo.into() })
        }
        _ => Value::Between(lo, hi.clone()),
    };
    Answer { reason: answer.reason, ..value.into() }
}

/// The least threshold factor of `R` and the `Rᵢ` (Gerisch and Weiner 1999, Theorem 1).
pub(super) fn inhomogeneous_threshold_factor(analysis: &Analysis, f: &RationalFunction) -> Answer {
    // Equal stages see the same source term, so only the sum of their weights matters.
    let reduced =
        matches!(analysis.scheme(), Scheme::RungeKutta(_)).then(|| Response::of(analysis.reduction().tableau()));
    let response = reduced.as_ref().unwrap_or_else(|| analysis.response());
    let mut least = threshold_factor(analysis, f).because("set by R");
    for (stage, numerator) in response.numerators.iter().enumerate() {
        let i = if reduced.is_some() { analysis.reduction().number(stage) } else { stage + 1 };
        if least.to_f64() != Some(0.0) {
            least = Answer::least([
                least,
                threshold::threshold_factor(&response.function(numerator)).because(format!("set by R_{i}")),
            ]);
        }
    }
    least
}

pub(super) fn stability_function(_: &Analysis, f: &RationalFunction) -> Answer {
    Value::Functions(vec![("R".into(), f.clone())]).into()
}

pub(super) fn e_polynomial(_: &Analysis, f: &RationalFunction) -> Answer {
    let e = one_step::e_polynomial(f).composed(&Poly::one().raised(2));
    Answer::from(Value::Functions(vec![("E".into(), RationalFunction::polynomial(e))]))
        .because("|Q(iz)|² - |P(iz)|² for real z")
}

pub(super) fn real_interval(analysis: &Analysis, f: &RationalFunction) -> Answer {
    match analysis.scheme() {
        // However uncertain the end is, it is a better answer than 0.
        Scheme::RungeKutta(method) if !f.is_exact() => {
            one_step::rounded_real_interval(&method.tableau, f).map_or(Value::Infinite, Value::Number).into()
        }
        _ => one_step::real_interval(f).into(),
    }
}

pub(super) fn one_step_critical_step(analysis: &Analysis, f: &RationalFunction) -> Answer {
    critical_step(analysis, &Region::OneStep(f, &|| real_interval(analysis, f)))
}

pub(super) fn critical_step(analysis: &Analysis, region: &Region) -> Answer {
    analysis.spectrum.as_ref().map_or_else(
        || Answer::missing("it needs --eigenvalues FILE or --matrix FILE"),
        |spectrum| spectrum.critical_step(region),
    )
}

pub(super) fn has_structure(method: &RungeKutta, accepted: &[Structure]) -> Answer {
    accepted.contains(&Structure::of(&method.tableau)).into()
}

pub(super) fn fsal(_: &Analysis, method: &RungeKutta) -> Answer {
    is_fsal(&method.tableau).into()
}

pub(super) fn reducible(analysis: &Analysis) -> Answer {
    let steps = analysis.reduction().description();
    Answer::from(steps.is_some()).noting(steps.map(|steps| format!("by {steps}")))
}

pub(super) fn additive_row_sums(_: &Analysis, parts: &[RungeKutta; 2]) -> Answer {
    let fault = |(part, name): (&RungeKutta, &str)| {
        let answer = simplifying::row_sums(part);
        answer.reason().filter(|_| answer.as_bool() == Some(false)).map(|fault| format!("in the {name} part, {fault}"))
    };
    Answer::unless(parts.iter().zip(["explicit", "implicit"]).find_map(fault))
}
