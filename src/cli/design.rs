//! `kutta design`.

use clap::{Args, Subcommand, ValueEnum};
use kutta::Result;
use kutta::search::{self, Control, Goal, Region, Search};

use super::analyze::SpectrumArgument;
use super::long_run::{Multistart, Outcome};
use super::{Exit, Session, check_output};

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

impl Size {
    fn design(&self, goal: Goal) -> search::Design {
        search::Design::new(goal, self.stages, self.order)
    }
}

impl Design {
    pub(super) fn run(self, session: &Session) -> Result<Exit> {
        let (design, outcome) = match self.what {
            What::SspRk { size, implicit, multistart, outcome } => {
                multistart.long_run.check_paths(outcome.output.as_deref())?;
                let mut design = size.design(Goal::SspRungeKutta);
                design.implicit = implicit;
                design.multistart = multistart.options()?;
                let search = session.work(|| Search::design(&design))?;
                let present = |finding| outcome.present(&finding, true);
                return multistart.long_run.run(session, |control| search.run(control), present);
            }
            What::Threshold { size, implicit, outcome } => {
                let mut design = size.design(Goal::ThresholdFactor);
                design.implicit = implicit;
                (design, outcome)
            }
            What::SspMultistep { steps, order, implicit, downwind, outcome } => {
                let mut design = search::Design::new(Goal::SspMultistep, steps, order);
                design.implicit = implicit;
                design.downwind = downwind;
                (design, outcome)
            }
            What::StabilityPolynomial { size, region, spectrum, outcome } => {
                check_output(outcome.output.as_deref())?; // A large matrix takes long to read.
                let region = match (session.work(|| spectrum.read())?, region) {
                    (Some(spectrum), _) => Region::Spectrum(spectrum),
                    (_, Shape::Real) => Region::Real,
                    (_, Shape::Imaginary) => Region::Imaginary,
                    (_, Shape::Disc) => Region::Disc,
                };
                (size.design(Goal::StabilityPolynomial(region)), outcome)
            }
        };
        check_output(outcome.output.as_deref())?;
        let finding = session.work(|| Search::design(&design)?.run(&Control::default()))?;
        outcome.present(&finding, true).map(|()| Exit::Success)
    }
}
