//! `kutta check`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{Exit, Reading, emit, tell, warn};
use crate::check::files::check_all;
use crate::check::listing;
use crate::error::Result;
use crate::format::json;
use crate::format::method_file::Claim;

/// Hold methods against their claims, for CI
#[derive(Args)]
#[command(after_help = "\
Examples:
  kutta check my-methods/ --format github
  kutta check ssprk2:30 --claim order=2 --claim 'ssp_coefficient>=29'")]
pub(super) struct Check {
    /// Files, folders of *.toml files, catalogue names or generators
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A claim for every method; it replaces a file's claim on that property
    #[arg(long = "claim", value_name = "P=V")]
    claims: Vec<String>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Junit,
    Github,
}

impl Check {
    pub(super) fn run(self) -> Result<Exit> {
        let claims = Claim::parse_all(&self.claims)?;
        let outcomes = check_all(&self.paths, &self.reading.overrides()?, &claims);
        let mut exit = Exit::Success;
        for outcome in &outcomes {
            exit = exit.max(match &outcome.result {
                Ok(report) => {
                    warn(report.warnings().iter().map(|warning| format!("{}: {warning}", outcome.path)));
                    if report.passed() { Exit::Success } else { Exit::Refuted }
                }
                Err(error) => {
                    tell(format_args!("{error}\n"));
                    Exit::BadInput
                }
            });
        }
        let text = match self.format {
            Format::Text => listing::text(&outcomes),
            Format::Json => json::text(&listing::to_json(&outcomes)),
            Format::Junit => listing::junit(&outcomes),
            Format::Github => listing::github(&outcomes),
        };
        emit(None, &text).map(|()| exit)
    }
}
