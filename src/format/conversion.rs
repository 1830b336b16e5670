//! A method rewritten in another form, as a method file.

use super::code_writer::{self, Language};
use super::equations;
use super::method_file::Claim;
use super::source::Source;
use super::toml_writer;
use crate::analysis::Analysis;
use crate::analysis::monotonicity::{downwind, shu_osher};
use crate::error::Result;
use crate::method::{Array, Layout, Method, Precision, Scheme, Table};
use crate::number::{Number, Real, Swamped, decimal};

/// No change of form costs more digits than this.
const MOST_DIGITS_LOST: u32 = 8;
/// The claims that depend on how a method is written.
const OF_THE_FORM: [&str; 4] =
    ["positivity_factor", "internal_stability_polynomials", "internal_amplification", "ssp_coefficient_as_written"];
/// The claims that survive dropping and merging stages.
const OF_THE_RESULT: [&str; 6] =
    ["order", "ssp_coefficient", "threshold_factor", "stability_function", "a_stable", "l_stable"];

/// The method in the standard form of its kind: Butcher's, `a` and `b`, or `alpha` and `gamma`.
pub(crate) fn standard_form(method: &Method) -> Result<Method> {
    let table = match (&method.scheme, method.table.layout) {
        (_, Layout::Butcher | Layout::Multistep | Layout::Rosenbrock) => return Ok(method.clone()),
        (Scheme::RungeKutta(scheme), _) => with_extras(scheme.tableau.clone().into_table(), method),
        (Scheme::Multistep(scheme), _) => scheme.clone().into_table(),
        (Scheme::Rosenbrock(scheme), _) => {
            let mut arrays =
                vec![Array::matrix("alpha", scheme.alpha.clone()), Array::matrix("gamma", scheme.gamma.clone())];
            let vectors =
                [("b", Some(scheme.b.clone())), ("b_hat", scheme.b_hat.clone()), ("c", method.table.optional("c"))];
            arrays.extend(vectors.into_iter().filter_map(|(key, entries)| Some(Array::vector(key, entries?))));
            Table::new(Layout::Rosenbrock, arrays)
        }
        _ => return Ok(method.clone()),
    };
    derived(method, table, method.digits())
}

/// `table` with the method's `b_hat`, `c` and `b_dense`.
fn with_extras(mut table: Table, method: &Method) -> Table {
    if let Scheme::RungeKutta(scheme) = &method.scheme {
        let vectors = [("b_hat", &scheme.b_hat), ("c", &scheme.c)];
        table
            .arrays
            .extend(vectors.into_iter().filter_map(|(key, entries)| Some(Array::vector(key, entries.clone()?))));
    }
    table.functions = method.table.functions.clone();
    table
}

/// The method with a table that was computed from its own. If that is rounded, it states the digits
/// that survive the computation.
fn derived(method: &Method, table: Table, digits: Option<u32>) -> Result<Method> {
    let Some(digits) = digits else { return method.with_table(table, method.precision) };
    let shorten = |x: &Number| match x.value.as_rational() {
        _ if x.is_exact() => x.clone(),
        Some(q) if decimal::terminating(q, digits as usize + 2).is_some() => x.snapped(),
        _ => Real::from(decimal::rounded(
            &x.snapped().value.approximation(4 * u64::from(digits) + 64),
            digits as usize + 2,
        ))
        .into(),
    };
    let (table, before) = (table.map(shorten), Analysis::new(method));
    let holds = |analysis: &Analysis, name: &str| {
        let answer = analysis.property(name).ok().filter(|answer| answer.digits.is_none())?;
        answer.as_bool().map(f64::from).or(answer.to_f64())
    };
    let survives = |result: &Method| {
        let after = Analysis::new(result);
        let has_it = |name: &&str| *name == "order" || table.get("b_hat").or(table.get("c")).is_some();
        ["order", "embedded_order", "row_sums"]
            .into_iter()
            .filter(has_it)
            .all(|name| holds(&after, name) >= holds(&before, name))
    };
    let most = method.table.digits_to_state(digits);
    for digits in (most.saturating_sub(MOST_DIGITS_LOST).max(2)..=most).rev() {
        let result = method.with_table(table.clone(), Precision::Stated(digits))?;
        if survives(&result) {
            return Ok(result);
        }
    }
    method.with_table(table, Precision::Stated(most))
}

pub(crate) fn to_toml(method: &Method, claims: &[Claim]) -> Result<String> {
    let converted = standard_form(method)?;
    let is_unchanged = converted.table.layout == method.table.layout;
    let claims: Vec<Claim> = claims
        .iter()
        .filter(|claim| is_unchanged || !OF_THE_FORM.contains(&claim.property.as_str()))
        .cloned()
        .collect();
    Ok(toml_writer::write(&converted, &[], &claims))
}

/// The optimal Shu–Osher form, with its stage equations in a comment.
pub(crate) fn to_shu_osher(method: &Method, claims: &[Claim], with_downwinding: bool) -> Result<String> {
    method.as_runge_kutta("a Shu–Osher form")?;
    let analysis = Analysis::new(method);
    let Scheme::RungeKutta(scheme) = analysis.scheme() else { unreachable!("checked above") };
    let optimal = match with_downwinding {
        true => downwind::optimal_form(&scheme.tableau)?,
        false => shu_osher::optimal_form(&scheme.tableau).map_err(Swamped::error)?,
    };
    let digits = analysis.digits();
    let comments = equations::describe(&scheme.tableau, &optimal, digits, with_downwinding);
    let table = optimal.form.into_table();
    let table = if optimal.keeps_stages { with_extras(table, method) } else { table };
    let survives =
        |name: &str| if optimal.keeps_stages { !OF_THE_FORM.contains(&name) } else { OF_THE_RESULT.contains(&name) };
    let claims: Vec<Claim> = claims.iter().filter(|claim| survives(&claim.property)).cloned().collect();
    Ok(toml_writer::write(&derived(method, table, digits)?, &comments, &claims))
}

#[derive(Clone, Copy)]
pub(crate) enum Target {
    Toml,
    ShuOsher,
    /// The Shu–Osher form with a downwind operator.
    Downwind,
    Code(Language),
}

pub(crate) const TARGETS: [(&str, Target); 9] = [
    ("toml", Target::Toml),
    ("shu-osher", Target::ShuOsher),
    ("latex", Target::Code(Language::Latex)),
    ("c", Target::Code(Language::C)),
    ("fortran", Target::Code(Language::Fortran)),
    ("python", Target::Code(Language::Python)),
    ("julia", Target::Code(Language::Julia)),
    ("matlab", Target::Code(Language::Matlab)),
    ("rust", Target::Code(Language::Rust)),
];

impl std::str::FromStr for Target {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = TARGETS.iter().find(|(known, _)| *known == name).map(|(_, target)| *target);
        found.ok_or_else(|| {
            crate::error::error!("unknown form `{name}`").suggesting(name, TARGETS.map(|(known, _)| known))
        })
    }
}

/// `digits` is the precision of code. Claims carry over to a method file unless a parameter was set.
pub(crate) fn convert(source: &Source, target: Target, digits: Option<u32>) -> Result<String> {
    let method = source.method()?;
    let claims = if source.overrides.values.is_empty() { source.portable_claims() } else { Vec::new() };
    match target {
        Target::Toml => to_toml(&method, &claims),
        Target::ShuOsher => to_shu_osher(&method, &claims, false),
        Target::Downwind => to_shu_osher(&method, &claims, true),
        Target::Code(language) => {
            code_writer::write(&standard_form(&method)?, language, digits.map(|digits| digits as usize))
        }
    }
}
