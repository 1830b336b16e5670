//! `kutta design`.

use clap::{Args, Subcommand, ValueEnum};

use super::analyze::SpectrumArgument;
use super::long_run::{Multistart, Outcome};
use super::{Exit, check_output};
use crate::error::{Result, error};
use crate::search::design::polynomial::{Target, stability_polynomial};
use crate::search::design::runge_kutta::{self, DEFAULT_STARTS};
use crate::search::design::thresholds;

/// Design an optimal method of a given size and order
#[derive(Args)]
#[command(after_help = "\
Examples:
  kutta design ssp-rk --stages 5 --order 4 -o ssprk54.toml
  kutta design ssp-multistep --steps 6 --order 3
  kutta design stability-polynomial --stages 5 --order 2 --region real")]
pub(super) struct Design {
    #[command(subcommand)]
    what: What,
}

#[derive(Args)]
struct Size {
    /// The number of stages
    #[arg(long, value_name = "S")]
    stages: usize,
    /// The order
    #[arg(long, value_name = "P")]
    order: usize,
}

#[derive(Subcommand)]
enum What {
    /// The Runge–Kutta method with the largest SSP coefficient, by multistart
    SspRk {
        #[command(flatten)]
        size: Size,
        /// Allow a diagonally implicit method
        #[arg(long)]
        implicit: bool,
        #[command(flatten)]
        multistart: Multistart,
        #[command(flatten)]
        outcome: Outcome,
    },
    /// The optimal threshold factor R(s, p) for linear problems, with proof
    Threshold {
        #[command(flatten)]
        size: Size,
        #[arg(long, hide = true)]
        implicit: bool,
        #[command(flatten)]
        outcome: Outcome,
    },
    /// The multistep method with the largest SSP coefficient, with proof
    SspMultistep {
        /// The number of steps
        #[arg(long, value_name = "K")]
        steps: usize,
        /// The order
        #[arg(long, value_name = "P")]
        order: usize,
        /// Allow an implicit method
        #[arg(long)]
        implicit: bool,
        /// Allow a downwind operator
        #[arg(long)]
        downwind: bool,
        #[command(flatten)]
        outcome: Outcome,
    },
    /// The stability polynomial with the largest stable step
    StabilityPolynomial {
        #[command(flatten)]
        size: Size,
        /// The shape of the spectrum, unless a file gives it
        #[arg(long, alias = "axis", value_enum, default_value_t = Shape::Real, conflicts_with_all = ["eigenvalues", "matrix"])]
        region: Shape,
        #[command(flatten)]
        spectrum: SpectrumArgument,
        #[command(flatten)]
        outcome: Outcome,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    Real,
    Imaginary,
    #[value(alias = "disk")]
    Disc,
}

impl Design {
    pub(super) fn run(self) -> Result<Exit> {
        match &self.what {
            What::SspRk { multistart, outcome, .. } => multistart.long_run.check_paths(outcome.output.as_deref())?,
            What::Threshold { outcome, .. }
            | What::SspMultistep { outcome, .. }
            | What::StabilityPolynomial { outcome, .. } => check_output(outcome.output.as_deref())?,
        }
        let (finding, outcome) = match self.what {
            What::SspRk { size, implicit, multistart, outcome } => {
                let job =
                    runge_kutta::Design::new(size.stages, size.order, implicit, multistart.starts(DEFAULT_STARTS)?)?;
                return multistart.long_run.run(|control| outcome.present(&job.finish(&control.collect(&job)?)?, true));
            }
            What::Threshold { implicit: true, .. } => {
                let error = error!(
                    "the optimal threshold factor is a linear program only for polynomials, that is, explicit methods"
                );
                return Err(error.help("`design ssp-rk --implicit` searches implicit methods"));
            }
            What::Threshold { size, outcome, .. } => (thresholds::threshold(size.stages, size.order)?, outcome),
            What::SspMultistep { steps, order, implicit, downwind, outcome } => {
                (thresholds::multistep(steps, order, implicit, downwind)?, outcome)
            }
            What::StabilityPolynomial { size, region, spectrum, outcome } => {
                let target = match (spectrum.read()?, region) {
                    (Some(spectrum), _) => Target::Spectrum(spectrum),
                    (_, Shape::Real) => Target::Real,
                    (_, Shape::Imaginary) => Target::Imaginary,
                    (_, Shape::Disc) => Target::Disc,
                };
                (stability_polynomial(size.stages, size.order, &target)?, outcome)
            }
        };
        outcome.present(&finding, true).map(|()| Exit::Success)
    }
}
