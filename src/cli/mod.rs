//! The command line: the only code that prints.

mod analyze;
mod certify;
mod check;
mod compare;
mod convert;
mod design;
mod list;
mod long_run;
mod manual;
mod optimize;
pub(crate) mod plot;
mod repair;
pub(crate) mod run;
mod sweep;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::error::{Result, error};

use crate::format::method_file::parse_digits;
use crate::format::source::{Overrides, Source};
use crate::format::{input, output, report};

/// Says, with proof, what a time-stepping method is.
#[derive(Parser)]
#[command(
    name = "kutta",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  kutta analyze rk32
  kutta check my-methods/
  kutta convert ssprk3:9 --to shu-osher

Exit status: 0 success, 1 a claim or certificate fails, 2 bad input or usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(alias = "analyse")]
    Analyze(analyze::Analyze),
    Check(check::Check),
    Convert(convert::Convert),
    List(list::List),
    Compare(compare::Compare),
    Repair(repair::Repair),
    Certify(certify::Certify),
    Verify(certify::Verify),
    Sweep(sweep::Sweep),
    #[command(alias = "optimise")]
    Optimize(optimize::Optimize),
    Design(design::Design),
    Run(run::Run),
    Plot(plot::Plot),
    Report(plot::Report),
    Completions(manual::Completions),
    Man(manual::ManPage),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    Refuted = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// How a method is read.
#[derive(Args)]
struct Reading {
    /// Give a parameter a value
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Take every non-zero coefficient as rounded to N digits, or all as `exact`
    #[arg(long, value_name = "N")]
    digits: Option<String>,
    /// The layout of the file, where it is not to be detected: toml, text, latex, json, matlab, python, julia, c,
    /// fortran, rust, listing, feagin, rktk, rk-opt or mat
    #[arg(long, value_name = "LAYOUT")]
    from: Option<String>,
}

impl Reading {
    fn overrides(&self) -> Result<Overrides> {
        Overrides::parse(&self.settings, self.digits.as_deref(), self.from.as_deref())
    }
}

#[derive(Args)]
struct MethodArgument {
    /// A file, `-` for standard input, a catalogue name (rk32) or a generator (bdf:4)
    method: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl MethodArgument {
    fn open(&self) -> Result<Source> {
        Source::open(&self.method, &self.reading.overrides()?).map(understood)
    }

    /// For the commands in which `--digits` is the precision to write, not that of the input.
    fn take_digits(&mut self) -> Result<Option<u32>> {
        Ok(self
            .reading
            .digits
            .take()
            .as_deref()
            .map(parse_digits)
            .transpose()?
            .and_then(|precision| precision.digits()))
    }
}

/// Says on standard error how a file in a foreign layout was read.
fn understood(source: Source) -> Source {
    source.understood.iter().for_each(|how| tell(format_args!("{}: {}", source.text.path, report::printable(how))));
    source
}

/// The file that `-o` names; `None` for standard output.
fn output_file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

/// Refuses a bad `-o` before the work begins.
fn check_output(path: Option<&Path>) -> Result<()> {
    output_file(path).map_or(Ok(()), output::check)
}

/// Writes to a file, or else to standard output. A reader that has gone away is no error.
fn emit(path: Option<&Path>, text: &str) -> Result<()> {
    match output_file(path) {
        Some(path) => output::write(path, text.as_bytes()),
        None => written(io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())),
    }
}

fn written(result: io::Result<()>) -> Result<()> {
    match result {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(error!("cannot write the output: {}", input::describe(&cause)))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if that is still open.
fn tell(text: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

fn warn(warnings: impl IntoIterator<Item = String>) {
    warnings.into_iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

impl Command {
    fn run(self) -> Result<Exit> {
        match self {
            Self::Analyze(command) => command.run(),
            Self::Check(command) => return command.run(),
            Self::Convert(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Repair(command) => command.run(),
            Self::Certify(command) => command.run(),
            Self::Verify(command) => return command.run(),
            Self::Run(command) => return command.run(),
            Self::Plot(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
            Self::Sweep(command) => return command.run(),
            Self::Optimize(command) => return command.run(),
            Self::Design(command) => return command.run(),
        }
        .map(|()| Exit::Success)
    }
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let result = match rayon::ThreadPoolBuilder::new().stack_size(crate::limits::STACK_BYTES).build() {
        Ok(pool) => pool.install(|| command.run()),
        Err(cause) => Err(error!("cannot start threads: {cause}")),
    };
    let exit = result.unwrap_or_else(|error| {
        tell(error);
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
