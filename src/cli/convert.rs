//! `kutta convert`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::{MethodArgument, check_output, emit, warn};
use crate::error::{Result, error};
use crate::format::conversion::{TARGETS, Target, convert};

/// Write a method in another form
#[derive(Args)]
#[command(after_help = "\
Examples:
  kutta convert rk32 --to shu-osher
  kutta convert rk4 --to shu-osher --downwind
  kutta convert gauss:3 --to fortran --digits 34 -o gauss3.f90

For LaTeX and code, --digits is the number of digits to write.")]
pub(super) struct Convert {
    #[command(flatten)]
    method: MethodArgument,
    /// The form to write: a method file in the standard or the optimal Shu–Osher form, or code
    #[arg(long, value_parser = PossibleValuesParser::new(TARGETS.map(|(name, _)| name)))]
    to: String,
    /// Allow a downwind operator in the Shu–Osher form
    #[arg(long)]
    downwind: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Convert {
    pub(super) fn run(mut self) -> Result<()> {
        check_output(self.output.as_deref())?;
        let target = match (self.to.parse()?, self.downwind) {
            (Target::ShuOsher, true) => Target::Downwind,
            (_, true) => return Err(error!("--downwind goes with --to shu-osher")),
            (target, false) => target,
        };
        let digits = if matches!(target, Target::Code(_)) { self.method.take_digits()? } else { None };
        let source = self.method.open()?;
        warn(source.method()?.warnings());
        emit(self.output.as_deref(), &convert(&source, target, digits)?)
    }
}
