//! The table of properties. A name here is the name in reports, JSON, claims and flags.

use super::answer::Answer;
use super::derived::{self, Measure};
use super::monotonicity::{boundedness, multistep as lmm, region, starting};
use super::order::multistep as lmm_order;
use super::order::simplifying::{self, Assumption};
use super::stability::spectrum::Region;
use super::stability::{b_convergence, internal, multistep::zero_stability_fault, nonlinear, one_step};
use super::structure::{self, Structure};
use super::{Analysis, Part};
use crate::method::{self, Scheme};
use crate::number::{Complex, Decided, RationalFunction, Ring};

/// When a property is listed without being asked for by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// In the default report.
    Report,
    /// Also in JSON.
    Full,
    /// Only with `--all`, since it can take seconds.
    Slow,
    Never,
}

pub(crate) struct Property {
    pub(crate) name: &'static str,
    pub(crate) label: &'static str,
    pub(crate) detail: fn(&Analysis) -> Detail,
    /// The first that applies to the kind of method is used.
    pub(crate) computations: &'static [Compute],
    /// Whether the answer can be exact although the table is rounded.
    pub(crate) sets_status: bool,
}

/// A computation, by the kinds of method that it serves.
pub(crate) enum Compute {
    Any(fn(&Analysis) -> Decided<Answer>),
    /// All but multistep methods.
    Trees(fn(&Analysis) -> Decided<Answer>),
    /// The methods with a stability function.
    OneStep(fn(&Analysis, &RationalFunction) -> Decided<Answer>),
    RungeKutta(fn(&Analysis, &method::RungeKutta) -> Decided<Answer>),
    Multistep(fn(&Analysis, &method::Multistep) -> Decided<Answer>),
    /// Rosenbrock methods too.
    LinearlyImplicit(fn(&Analysis) -> Decided<Answer>),
    Additive(fn(&Analysis, &[method::RungeKutta; 2]) -> Decided<Answer>),
}

impl Compute {
    pub(super) fn applies(&self, scheme: &Scheme) -> bool {
        match self {
            Self::Any(_) => true,
            Self::Trees(_) => !matches!(scheme, Scheme::Multistep(_)),
            Self::OneStep(_) => !matches!(scheme, Scheme::Multistep(_) | Scheme::Additive(_)),
            Self::RungeKutta(_) => matches!(scheme, Scheme::RungeKutta(_)),
            Self::Multistep(_) => matches!(scheme, Scheme::Multistep(_)),
            Self::LinearlyImplicit(_) => matches!(scheme, Scheme::Rosenbrock(_) | Scheme::LinearlyImplicit(_)),
            Self::Additive(_) => matches!(scheme, Scheme::Additive(_)),
        }
    }
}

/// When a property of a part is listed unasked. All others can still be asked for by name.
pub(super) fn detail_in_part(part: Part, name: &str, whole: &Scheme) -> Option<Detail> {
    let is_additive = matches!(whole, Scheme::Additive(_));
    match (part, name) {
        (_, "order")
        | (Part::Explicit | Part::Implicit, "ssp_coefficient")
        | (Part::Implicit, "a_stable" | "l_stable") => Some(Detail::Report),
        (Part::Embedded, _) if is_additive => None,
        (Part::Embedded, "ssp_coefficient") if !matches!(whole, Scheme::RungeKutta(_)) => None,
        (
            _,
            "error_norm"
            | "ssp_coefficient"
            | "stability_function"
            | "a_stable"
            | "l_stable"
            | "real_stability_interval",
        ) => Some(Detail::Full),
        (Part::Explicit | Part::Implicit, "stage_order" | "stiffly_accurate" | "imaginary_stability_interval") => {
            Some(Detail::Full)
        }
        _ => None,
    }
}

const REPORT: fn(&Analysis) -> Detail = |_| Detail::Report;
const FULL: fn(&Analysis) -> Detail = |_| Detail::Full;
const SLOW: fn(&Analysis) -> Detail = |_| Detail::Slow;
const PAIRS: fn(&Analysis) -> Detail = |a| only_if(a.part(Part::Embedded).is_some(), Detail::Full);
const MULTISTEP_REPORT: fn(&Analysis) -> Detail =
    |a| if matches!(a.written, Scheme::Multistep(_)) { SLOW_IF_LONG(a) } else { Detail::Full };
/// The root tests of a multistep method grow with the fourth power of its steps.
const SLOW_IF_LONG: fn(&Analysis) -> Detail =
    |a| if matches!(&a.written, Scheme::Multistep(m) if m.steps() > 12) { Detail::Slow } else { Detail::Report };
const TWO_STEPS: fn(&Analysis) -> Detail = |a| report_if(a.written.size() == 2);
/// The tail of a rational function takes a bisection over its poles.
const SLOW_IF_RATIONAL: fn(&Analysis) -> Detail =
    |a| if a.stability_function().denominator.degree() > 5 { Detail::Slow } else { Detail::Full };

fn report_if(condition: bool) -> Detail {
    if condition { Detail::Report } else { Detail::Full }
}

fn only_if(condition: bool, detail: Detail) -> Detail {
    if condition { detail } else { Detail::Never }
}

fn runge_kutta_has(analysis: &Analysis, has: fn(&method::RungeKutta) -> bool) -> bool {
    matches!(&analysis.written, Scheme::RungeKutta(method) if has(method))
}

const fn row(
    name: &'static str,
    label: &'static str,
    detail: fn(&Analysis) -> Detail,
    computations: &'static [Compute],
) -> Property {
    Property { name, label, detail, computations, sets_status: false }
}

const fn own_status(property: Property) -> Property {
    Property { sets_status: true, ..property }
}

#[rustfmt::skip]
pub(crate) static PROPERTIES: &[Property] = {
    use Compute::{Additive, Any, LinearlyImplicit, Multistep, OneStep, RungeKutta, Trees};
    use Structure::{Dirk, Esdirk, Explicit, Full, Sdirk};
    &[
    // Accuracy
    own_status(row("order", "order", REPORT, &[Any(derived::order)])),
    own_status(row("w_order", "order with any matrix", REPORT, &[LinearlyImplicit(derived::w_order)])),
    row("stage_order", "stage order", REPORT, &[RungeKutta(|_, m| simplifying::stage_order(&m.tableau))]),
    row("linear_order", "linear order", FULL, &[OneStep(derived::linear_order)]),
    row("effective_order", "effective order", FULL, &[RungeKutta(derived::effective_order)]),
    own_status(row("dense_order", "dense order", |a| only_if(runge_kutta_has(a, |m| m.b_dense.is_some()), Detail::Report), &[
        RungeKutta(derived::dense_order),
    ])),
    own_status(row("row_sums", "c equals the row sums", |a| report_if(a.property("row_sums").is_ok_and(|x| x.as_bool() == Some(false))), &[
        RungeKutta(|a, _| derived::row_sums(a)),
        Additive(|a, _| derived::row_sums(a)),
    ])),
    row("simplifying_b", "assumption B up to", FULL, &[RungeKutta(|_, m| Assumption::B.answer(&m.tableau))]),
    row("simplifying_c", "assumption C up to", FULL, &[RungeKutta(|_, m| Assumption::C.answer(&m.tableau))]),
    row("simplifying_d", "assumption D up to", FULL, &[RungeKutta(|_, m| Assumption::D.answer(&m.tableau))]),
    row("error_norm", "error norm", REPORT, &[Trees(derived::error_norm)]),
    row("error_measure_b", "error measure B", PAIRS, &[Trees(|a| derived::error_measure(a, Measure::B))]),
    row("error_measure_c", "error measure C", PAIRS, &[Trees(|a| derived::error_measure(a, Measure::C))]),
    row("error_measure_e", "error measure E", PAIRS, &[Trees(|a| derived::error_measure(a, Measure::E))]),
    row("largest_coefficient", "largest coefficient", FULL, &[RungeKutta(|_, m| Ok(structure::largest_coefficient(&m.tableau, m.b_hat.as_ref())))]),
    row("shared_stability_function", "pair shares R", PAIRS, &[OneStep(derived::shares_stability_function)]),
    row("error_constant", "error constant", REPORT, &[Multistep(|a, m| lmm_order::error_constant(m, a.order().decided()?))]),
    row("local_error_constant", "local error constant", FULL, &[Multistep(|a, m| Ok(lmm_order::local_error_constant(m, a.order().decided()?)))]),
    row("zero_stable", "zero-stable", REPORT, &[Multistep(|_, m| zero_stability_fault(m).map(Answer::unless))]),

    // Monotonicity
    row("ssp_coefficient", "SSP coefficient", REPORT, &[
        RungeKutta(derived::ssp_coefficient),
        Multistep(|_, m| lmm::ssp_coefficient(m, false)),
        Additive(|a, _| region::extent(a.reduction()?, [1, 1])),
    ]),
    own_status(row("ssp_coefficient_as_written", "SSP coefficient as written",
        |a| report_if(a.digits().is_some() && a.property("ssp_coefficient").is_ok_and(|x| x.to_f64() != Some(0.0))),
        &[RungeKutta(derived::ssp_coefficient_as_written), Multistep(derived::multistep_as_written)])),
    row("effective_ssp_coefficient", "SSP coefficient per stage", FULL, &[
        RungeKutta(derived::effective_ssp_coefficient),
        Multistep(|_, m| lmm::ssp_coefficient(m, false)),
    ]),
    row("positivity_factor", "positivity factor", |a| report_if(runge_kutta_has(a, |m| m.shu_osher.is_some())), &[RungeKutta(derived::positivity_factor)]),
    row("lenferink_bound", "Lenferink's bound", REPORT, &[Multistep(|a, m| lmm::lenferink_bound(m, a.order().decided()?))]),
    row("downwind_ssp_coefficient", "with downwinding", |a| if matches!(a.written, Scheme::Multistep(_)) { Detail::Report } else { Detail::Slow }, &[
        RungeKutta(derived::downwind_ssp_coefficient),
        Multistep(|_, m| lmm::ssp_coefficient(m, true)),
    ]),
    row("monotonicity_region", "monotonicity region", FULL, &[Additive(|a, _| region::region(a.reduction()?))]),
    row("monotonicity_limit_explicit", "largest r1 at r2 = 0", REPORT, &[Additive(|a, _| region::extent(a.reduction()?, [1, 0]))]),
    row("monotonicity_limit_implicit", "largest r2 at r1 = 0", REPORT, &[Additive(|a, _| region::extent(a.reduction()?, [0, 1]))]),
    row("starting_threshold", "starting threshold", TWO_STEPS, &[Multistep(|_, m| starting::starting_threshold(m))]),
    row("starting_theta", "its theta", FULL, &[Multistep(|_, m| starting::starting_theta(m))]),
    row("strict_starting_threshold", "with M = 1", |a| report_if(matches!(&a.written, Scheme::Multistep(m) if m.steps() == 2 && m.is_explicit())), &[
        Multistep(|_, m| starting::strict_starting_threshold(m)),
    ]),
    row("boundedness_threshold", "boundedness threshold", SLOW_IF_LONG, &[
        Multistep(|_, m| boundedness::boundedness_threshold(m)),
    ]),
    row("threshold_factor", "threshold factor", |a| if SLOW_IF_RATIONAL(a) == Detail::Slow { Detail::Slow } else { Detail::Report }, &[
        OneStep(derived::threshold_factor),
    ]),
    row("inhomogeneous_threshold_factor", "with a source term", SLOW_IF_RATIONAL, &[OneStep(derived::inhomogeneous_threshold_factor)]),

    // Linear stability
    row("stability_function", "stability function", REPORT, &[OneStep(derived::stability_function)]),
    row("stability_at_infinity", "R(∞)", FULL, &[OneStep(derived::stability_at_infinity)]),
    row("e_polynomial", "E-polynomial", FULL, &[OneStep(derived::e_polynomial)]),
    row("a_stable", "A-stable", REPORT, &[
        OneStep(|_, f| one_step::a_stability_fault(f).map(Answer::unless)),
        Multistep(|a, m| a.locus(m)?.a_stability_fault().map(Answer::unless)),
    ]),
    row("l_stable", "L-stable", |a| report_if(a.property("a_stable").is_ok_and(|x| x.as_bool() == Some(true))), &[
        OneStep(|_, f| one_step::l_stable(f)),
        Multistep(|a, m| a.locus(m)?.l_stable()),
    ]),
    row("stability_angle", "stability angle", MULTISTEP_REPORT, &[OneStep(|a, f| one_step::angle(f, || derived::real_interval(a))), Multistep(|a, m| a.locus(m)?.angle())]),
    row("real_stability_interval", "real interval", SLOW_IF_LONG, &[
        OneStep(|a, _| Ok(derived::real_interval(a).into())),
        Multistep(|a, m| a.locus(m)?.critical_step(&Complex::int(-1))),
    ]),
    row("imaginary_stability_interval", "imaginary interval", SLOW_IF_LONG, &[
        OneStep(|_, f| Ok(one_step::imaginary_interval(f).into())),
        Multistep(|a, m| a.locus(m)?.critical_step(&Complex::i())),
    ]),
    row("critical_step_size", "critical step size", |a| only_if(a.spectrum.is_some(), Detail::Report), &[
        OneStep(derived::one_step_critical_step),
        Multistep(|a, m| Ok(derived::critical_step(a, &Region::Multistep(a.locus(m)?)))),
    ]),
    row("dispersion_order", "dispersion order", FULL, &[OneStep(|_, f| one_step::dispersion_order(f))]),
    row("dissipation_order", "dissipation order", FULL, &[OneStep(|_, f| one_step::dissipation_order(f))]),
    row("internal_stability_polynomials", "internal stability", SLOW, &[RungeKutta(|a, m| internal::polynomials(m, a.response()))]),
    row("internal_amplification", "internal amplification", SLOW, &[RungeKutta(|a, m| internal::amplification(m, a.response()))]),

    // Stiff and nonlinear problems
    row("as_stable", "AS-stable", REPORT, &[LinearlyImplicit(|a| b_convergence::as_stability_fault(a.response()).map(Answer::unless))]),
    row("asi_stable", "ASI-stable", REPORT, &[LinearlyImplicit(|a| b_convergence::asi_stability_fault(a.scheme()).map(Answer::unless))]),
    row("psi_functions", "psi functions", FULL, &[LinearlyImplicit(|a| b_convergence::psi_functions(a.response(), a.nodes(), a.order().decided()?))]),
    row("b_convergence_order", "B-convergence order", REPORT, &[LinearlyImplicit(|a| b_convergence::order(a.response(), a.nodes()))]),
    row("semilinear_b_convergent", "B-convergent on S(α, β)", REPORT, &[LinearlyImplicit(|a| b_convergence::is_convergent(a.scheme(), a.response(), a.nodes()))]),
    row("algebraically_stable", "algebraically stable", |a| report_if(runge_kutta_has(a, |m| !m.tableau.is_explicit())), &[
        RungeKutta(|a, _| nonlinear::algebraically_stable(a.reduction()?)),
    ]),
    row("circle_contractivity_radius", "circle contractivity", |a| if a.written.size() > 16 { Detail::Slow } else { Detail::Full }, &[
        RungeKutta(|a, _| nonlinear::circle_contractivity_radius(a.reduction()?)),
    ]),

    // Structure
    own_status(row("stages", "stages", FULL, &[Trees(|a| Ok(a.written.size().into()))])),
    own_status(row("steps", "steps", FULL, &[Multistep(|_, m| Ok(m.steps().into()))])),
    row("explicit", "explicit", FULL, &[RungeKutta(|_, m| derived::has_structure(m, &[Explicit])), Multistep(|_, m| Ok(m.b[0].vanishes()?.into()))]),
    row("dirk", "DIRK", FULL, &[RungeKutta(|_, m| derived::has_structure(m, &[Dirk, Sdirk, Esdirk]))]),
    row("sdirk", "SDIRK", FULL, &[RungeKutta(|_, m| derived::has_structure(m, &[Sdirk]))]),
    row("esdirk", "ESDIRK", FULL, &[RungeKutta(|_, m| derived::has_structure(m, &[Esdirk]))]),
    row("fully_implicit", "fully implicit", FULL, &[RungeKutta(|_, m| derived::has_structure(m, &[Full]))]),
    row("fsal", "FSAL", FULL, &[RungeKutta(|_, m| Ok(structure::is_fsal(&m.tableau)?.into()))]),
    row("stiffly_accurate", "stiffly accurate", FULL, &[RungeKutta(|_, m| Ok(structure::is_stiffly_accurate(&m.tableau)?.into()))]),
    row("reducible", "reducible", FULL, &[RungeKutta(|a, _| derived::reducible(a)), Additive(|a, _| derived::reducible(a))]),
    row("symmetric", "symmetric", FULL, &[RungeKutta(|a, _| Ok(structure::is_symmetric(a.reduction()?.tableau())?.into()))]),
    row("symplectic", "symplectic", FULL, &[RungeKutta(|a, _| nonlinear::symplectic(a.reduction()?))]),
    ]
};
