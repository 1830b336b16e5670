//! `kutta certify` and `kutta verify`.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, MethodArgument, check_output, emit};
use crate::check::certificate::{certify, examine};
use crate::error::Result;
use crate::format::input::Text;
use crate::format::report::printable;

/// Write the evidence for a method's order and SSP coefficient
#[derive(Args)]
#[command(after_help = "Example:\n  kutta certify ssp104 -o ssp104.json")]
pub(super) struct Certify {
    #[command(flatten)]
    method: MethodArgument,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Certify {
    pub(super) fn run(self) -> Result<()> {
        check_output(self.output.as_deref())?;
        emit(self.output.as_deref(), &certify(&self.method.open()?.method()?)?)
    }
}

/// Check a certificate, independently of the analysis that wrote it
#[derive(Args)]
#[command(after_help = "Example:\n  kutta verify ssp104.json")]
pub(super) struct Verify {
    /// The certificate, or `-` for standard input
    file: PathBuf,
}

impl Verify {
    pub(super) fn run(self) -> Result<Exit> {
        let text = Text::read(&self.file)?;
        match examine(&text.content).map_err(|error| text.locate(error))? {
            Ok(statement) => emit(None, &format!("verified   {statement}\n")).map(|()| Exit::Success),
            Err(reason) => {
                emit(None, &format!("FAILED   {}: {reason}\n", printable(&text.path))).map(|()| Exit::Refuted)
            }
        }
    }
}
