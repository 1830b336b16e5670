//! `kutta convert`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{MethodArgument, emit, warn};
use crate::error::{Result, error};
use crate::format::code_writer::{self, Language};
use crate::format::conversion;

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
    /// The form to write
    #[arg(long, value_enum)]
    to: Target,
    /// Allow a downwind operator in the Shu–Osher form
    #[arg(long)]
    downwind: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Target {
    /// A method file in the standard form of its kind, such as Butcher's
    Toml,
    /// A method file with the optimal Shu–Osher form and its stage equations
    ShuOsher,
    Latex,
    C,
    Fortran,
    Python,
    Julia,
    Matlab,
    Rust,
}

impl Convert {
    pub(super) fn run(mut self) -> Result<()> {
        if self.downwind && self.to != Target::ShuOsher {
            return Err(error!("--downwind goes with --to shu-osher"));
        }
        let language = match self.to {
            Target::Toml | Target::ShuOsher => None,
            Target::Latex => Some(Language::Latex),
            Target::C => Some(Language::C),
            Target::Fortran => Some(Language::Fortran),
            Target::Python => Some(Language::Python),
            Target::Julia => Some(Language::Julia),
            Target::Matlab => Some(Language::Matlab),
            Target::Rust => Some(Language::Rust),
        };
        let digits = if language.is_some() { self.method.take_digits()? } else { None };
        let source = self.method.open()?;
        let method = source.method()?;
        warn(method.warnings());
        let claims = if self.method.reading.settings.is_empty() { source.portable_claims() } else { Vec::new() };
        let text = match language {
            Some(language) => code_writer::write(
                &conversion::standard_form(&method)?,
                language,
                digits.map(|digits| digits as usize),
            )?,
            None if self.to == Target::Toml => conversion::to_toml(&method, &claims)?,
            None => conversion::to_shu_osher(&method, &claims, self.downwind)?,
        };
        emit(self.output.as_deref(), &text)
    }
}
