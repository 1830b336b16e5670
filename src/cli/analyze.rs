//! `kutta analyze`.

use std::path::PathBuf;

use clap::Args;

use super::{MethodArgument, emit, warn};
use crate::analysis::properties::Detail;
use crate::analysis::stability::spectrum::Spectrum;
use crate::analysis::{Analysis, Answer};
use crate::check::{diagnosis, likeness};
use crate::error::Result;
use crate::format::input::Text;
use crate::format::source::Source;
use crate::format::{json, report, spectrum};

/// Report a method's order, monotonicity and stability
#[derive(Args)]
#[command(after_help = "\
Examples:
  kutta analyze rk32
  kutta analyze ssprk2:30 --only order,ssp_coefficient --json
  kutta analyze tr-bdf2 --set 'gamma=2 - sqrt(2)' --all")]
pub(super) struct Analyze {
    #[command(flatten)]
    method: MethodArgument,
    /// Compute only these properties (see `kutta list --properties`)
    #[arg(long, value_name = "P,...", value_delimiter = ',', conflicts_with = "all")]
    only: Vec<String>,
    /// Report every property, the slow ones too
    #[arg(long)]
    all: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    spectrum: SpectrumArgument,
}

#[derive(Args)]
pub(super) struct SpectrumArgument {
    /// A file with one eigenvalue a line
    #[arg(long, alias = "spectrum", value_name = "FILE")]
    eigenvalues: Option<PathBuf>,
    /// A file with a square matrix
    #[arg(long, value_name = "FILE", conflicts_with = "eigenvalues")]
    matrix: Option<PathBuf>,
}

impl SpectrumArgument {
    pub(super) fn read(&self) -> Result<Option<Spectrum>> {
        match (&self.eigenvalues, &self.matrix) {
            (Some(path), _) => spectrum::read_eigenvalues(&Text::read(path)?).map(Some),
            (_, Some(path)) => spectrum::read_matrix(&Text::read(path)?).map(Some),
            _ => Ok(None),
        }
    }
}

impl Analyze {
    pub(super) fn run(self) -> Result<()> {
        let only: Vec<String> = self.only.iter().map(|name| name.trim().into()).collect();
        let source = Source::open(&self.method.method, &self.method.reading.overrides()?)?;
        if let Some(generic) = source.generic()? {
            let answers =
                answers(|name| generic.property(name), if only.is_empty() { generic.properties() } else { only })?;
            let method = &generic.member.method;
            return emit(
                None,
                &match self.json {
                    true => json::text(&json::analysis(&method.name, method.kind(), &answers)),
                    false => format!("{}\n\n{}", report::family_title(&generic), report::table(&answers, false)),
                },
            );
        }
        only.iter().try_for_each(|name| Analysis::lookup(name).map(drop))?;
        let method = source.method()?;
        let mut analysis = Analysis::new(&method);
        analysis.spectrum = self.spectrum.read()?;
        let is_overview = only.is_empty();
        warn(if is_overview { analysis.warnings() } else { method.warnings() });
        let detail = match (self.all, self.json) {
            (true, _) => Detail::Slow,
            (_, true) => Detail::Full,
            _ => Detail::Report,
        };
        let answers =
            answers(|name| analysis.property(name), if is_overview { analysis.properties_in(detail) } else { only })?;
        let likeness = (is_overview && !source.is_built_in()).then(|| likeness::nearest(&method)).flatten();
        let hint = diagnosis::order_as_rounded(&analysis, &source.short_decimal_lengths()).map(|(digits, order)| {
            format!("Decimals this short are taken as exact. As rounded ones they give order {order}: state `digits = {digits}`.")
        });
        if self.json {
            let mut object = json::analysis(&method.name, method.kind(), &answers);
            source.understood.iter().for_each(|how| object["understood"] = how.clone().into());
            likeness.iter().for_each(|likeness| object["catalogue_match"] = likeness.to_json());
            hint.iter().for_each(|hint| object["hint"] = hint.clone().into());
            return emit(None, &json::text(&object));
        }
        let is_brief = is_overview && !self.all;
        let (table, closing) = (report::table(&answers, is_brief), report::closing(&analysis, is_overview, is_brief));
        let head = [
            Some(report::title(&method)),
            source.understood.as_deref().map(report::printable),
            likeness.map(|likeness| likeness.sentence()),
            hint,
        ];
        emit(None, &format!("{}\n\n{table}{closing}", head.into_iter().flatten().collect::<Vec<_>>().join("\n")))
    }
}

fn answers(property: impl Fn(&str) -> Result<Answer>, names: Vec<String>) -> Result<Vec<(String, Answer)>> {
    names.into_iter().map(|name| property(&name).map(|answer| (name, answer))).collect()
}
