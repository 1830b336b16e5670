//! Holding methods against their claims.

pub(crate) mod claim;
pub(crate) mod files;
pub(crate) mod listing;

use std::path::Path;

use claim::Truth;

use crate::analysis::{Analysis, Answer};
use crate::error::{Error, Result};
use crate::format::method_file::Claim;
use crate::format::source::{Overrides, Source};

/// One claim, with what was found.
#[derive(Clone, Debug)]
pub struct Verdict {
    claim: Claim,
    /// The line of the claim in its file.
    line: Option<usize>,
    answer: Answer,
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
    let further: Vec<Claim> = further.iter().map(|text| Claim::parse(text)).collect::<Result<_>>()?;
    check_source(&Source::open(name_or_path.as_ref(), &Overrides::default())?, &further)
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
        Ok(Verdict { line: claim.span.as_ref().map(|span| source.text.line_of(span.start)), claim, answer, truth })
    };
    let verdicts = claims.into_iter().map(verdict).collect::<Result<_>>()?;
    Ok(CheckReport { path: source.text.path.clone(), verdicts, warnings })
}
