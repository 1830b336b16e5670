//! Holding methods against their claims; finding, repairing and certifying what is there.

pub(crate) mod certificate;
pub(crate) mod claim;
mod conditions;
mod diagnosis;
pub(crate) mod files;
pub(crate) mod likeness;
pub(crate) mod listing;
mod repair;
mod verify;

use std::path::Path;

use claim::{Extended, Statement, Truth};
use conditions::Goals;
use diagnosis::Diagnosis;

use crate::analysis::{Analysis, Answer};
use crate::error::{Error, Result, error};
use crate::format::method_file::Claim;
use crate::format::source::{Overrides, Source};

/// One claim, with what was found.
#[derive(Clone, Debug)]
pub struct Verdict {
    claim: Claim,
    /// The line of the claim in its file.
    line: Option<usize>,
    answer: Answer,
    statement: Statement,
    truth: Truth,
}

impl Verdict {
    /// The name of the property that the claim is about.
    pub fn property(&self) -> &str {
        &self.claim.property
    }

    /// What the property was found to be.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// Whether the claim is proved. It is not if the table holds to fewer digits than it shows.
    pub fn holds(&self) -> bool {
        self.truth == Truth::Holds && self.answer.digits.is_none()
    }
}

/// The verdicts on one method's claims. It displays as `kutta check` prints it.
#[derive(Clone, Debug)]
pub struct CheckReport {
    path: String,
    verdicts: Vec<Verdict>,
    warnings: Vec<String>,
    understood: Option<String>,
    diagnosis: Diagnosis,
}

impl CheckReport {
    /// Whether every claim holds.
    pub fn passed(&self) -> bool {
        self.verdicts.iter().all(Verdict::holds)
    }

    /// One verdict for each claim.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }
}

/// Checks the claims of a method file or catalogue method, and any `further` ones such as `"order=4"`
/// or `"ssp_coefficient>=2"`, which replace the file's claims on the same properties.
///
/// ```
/// let report = kutta::check("ssprk2:30", &["order=2", "ssp_coefficient=29"])?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), kutta::Error>(())
/// ```
pub fn check(name_or_path: impl AsRef<Path>, further: &[&str]) -> Result<CheckReport> {
    check_source(&Source::open(name_or_path.as_ref(), &Overrides::default())?, &Claim::parse_all(further)?)
}

pub(crate) fn check_source(source: &Source, further: &[Claim]) -> Result<CheckReport> {
    let kept = source.claims.iter().filter(|claim| further.iter().all(|other| other.property != claim.property));
    let mut claims: Vec<Claim> = kept.chain(further).cloned().collect();
    let generic = source.generic()?;
    let method = generic.as_ref().map_or_else(|| source.method(), |generic| Ok(generic.member.method.clone()))?;
    let analysis = Analysis::new(&method);
    let property =
        |name: &str| generic.as_ref().map_or_else(|| analysis.property(name), |generic| generic.property(name));
    let mut warnings = method.warnings();
    if claims.is_empty() {
        warnings.push("there are no claims to check; add [claims] or --claim".into());
    }
    let has_nodes = ["c", "explicit.c", "implicit.c"].iter().any(|key| method.table.get(key).is_some());
    if has_nodes
        && claims.iter().all(|claim| !claim.property.ends_with("row_sums"))
        && property("row_sums")?.as_bool().is_some()
    {
        claims.push(Claim { property: "row_sums".into(), text: "true".into(), span: None });
    }
    let verdict = |claim: Claim| {
        let locate = |error: Error| match &claim.span {
            Some(span) => source.text.locate(error.at(span.clone())),
            None => Error::new(format!("in the claim {}={}: {}", claim.property, claim.text, error.message())),
        };
        let statement = claim.statement(source.family()).map_err(locate)?;
        let answer = property(&claim.property)?;
        let truth = statement.truth(&answer, &claim.property).map_err(locate)?;
        Ok(Verdict {
            line: claim.span.as_ref().map(|span| source.text.line_of(span.start)),
            claim,
            answer,
            statement,
            truth,
        })
    };
    let verdicts: Vec<Verdict> = claims.into_iter().map(verdict).collect::<Result<_>>()?;
    let meets_all = |variant: &crate::Method| {
        let analysis = Analysis::new(variant);
        let holds = |answer: Answer, verdict: &Verdict| {
            answer.digits.is_none() && verdict.statement.truth(&answer, "").is_ok_and(|truth| truth == Truth::Holds)
        };
        verdicts.iter().all(|verdict| analysis.property(verdict.property()).is_ok_and(|answer| holds(answer, verdict)))
    };
    let is_explained = generic.is_some() || verdicts.iter().all(Verdict::holds);
    let diagnosis = if is_explained {
        Diagnosis::default()
    } else {
        diagnosis::diagnose(&method, goals(&verdicts, &analysis), &meets_all)
    };
    Ok(CheckReport {
        path: source.text.path.clone(),
        verdicts,
        warnings,
        understood: source.understood.clone(),
        diagnosis,
    })
}

/// The least order that the claims on `property` allow.
fn claimed_order(verdicts: &[Verdict], property: &str) -> Option<usize> {
    let least = |verdict: &Verdict| match &verdict.statement {
        Statement::Within(Some((Extended::Finite(end), is_included)), _) => {
            Some(end.to_f64().ceil().min(200.0) as usize + usize::from(!is_included))
        }
        _ => None,
    };
    verdicts.iter().filter(|verdict| verdict.property() == property).filter_map(least).max()
}

/// The claimed orders; where there is no claim, the order that the table has is to be kept.
fn goals(verdicts: &[Verdict], analysis: &Analysis) -> Goals {
    let embedded = analysis.part(crate::analysis::Part::Embedded);
    Goals {
        order: claimed_order(verdicts, "order").unwrap_or(analysis.order().order),
        embedded_order: embedded.and_then(|_| claimed_order(verdicts, "embedded_order")).unwrap_or(0),
        row_sums: verdicts
            .iter()
            .any(|verdict| verdict.property() == "row_sums" && matches!(verdict.statement, Statement::Is(true))),
    }
}

/// The repaired method with those of the source's claims that it bears out. A table that misses its
/// claimed order by more than rounding is refused, since polishing would only entrench the fault.
pub(crate) fn repair_source(source: &Source, digits: u32) -> Result<(repair::Repaired, Vec<Claim>)> {
    let (method, report) = (source.method()?, check_source(source, &[])?);
    let is_wrong = |verdict: &&Verdict| {
        verdict.truth != Truth::Holds && ["order", "embedded_order", "row_sums"].contains(&verdict.property())
    };
    if let Some(verdict) = report.verdicts.iter().find(is_wrong) {
        return Err(error!("this is more than rounding: {verdict}").help("`kutta check` looks for the faulty entry"));
    }
    let repaired = repair::repair(&method, digits)?;
    let analysis = Analysis::new(&repaired.method);
    let holds = |claim: &Claim| {
        let truth = || claim.statement(None)?.truth(&analysis.property(&claim.property)?, "");
        truth().is_ok_and(|truth| truth == Truth::Holds)
    };
    let (kept, lost): (Vec<_>, Vec<_>) = source.portable_claims().into_iter().partition(holds);
    let notes = lost
        .iter()
        .map(|claim| format!("The claim on {} does not hold of this table, and is left out.", claim.property));
    Ok((
        repair::Repaired { notes: repaired.notes.iter().cloned().chain(notes).collect(), method: repaired.method },
        kept,
    ))
}
