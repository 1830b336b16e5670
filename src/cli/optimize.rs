//! `kutta optimize`.

use clap::{ArgGroup, Args};
use kutta::Result;
use kutta::search::{Objective, OptimizeOptions, Search};

use super::long_run::{Multistart, Outcome};
use super::{Exit, MethodArgument, Session};

/// Find the best member of a family
#[derive(Args)]
#[command(group(ArgGroup::new("objective").required(true)), after_help = "\
Examples:
  kutta optimize gerisch-weiner --maximize ssp_coefficient --prove
  kutta optimize tr-bdf2 --minimize error_norm --require 'a_stable = true'")]
pub(super) struct Optimize {
    #[command(flatten)]
    family: MethodArgument,
    /// The property to make as large as possible
    #[arg(long, alias = "maximise", value_name = "P", group = "objective")]
    maximize: Option<String>,
    /// The property to make as small as possible
    #[arg(long, alias = "minimise", value_name = "P", group = "objective")]
    minimize: Option<String>,
    /// A claim that the result must meet
    #[arg(long, value_name = "P=V")]
    require: Vec<String>,
    /// Prove an upper bound on the SSP coefficient over the ranges
    #[arg(long)]
    prove: bool,
    /// The most boxes that the proof may split
    #[arg(long, value_name = "N", default_value_t = OptimizeOptions::BOXES, requires = "prove")]
    budget: u64,
    #[command(flatten)]
    multistart: Multistart,
    #[command(flatten)]
    outcome: Outcome,
}

impl Optimize {
    pub(super) fn run(self, session: &Session) -> Result<Exit> {
        self.multistart.long_run.check_paths(self.outcome.output.as_deref())?;
        let objective = self.maximize.map(Objective::Maximize).or(self.minimize.map(Objective::Minimize));
        let mut options = OptimizeOptions::new(objective.expect("the group is required"));
        options.requirements = self.require;
        options.prove = self.prove;
        options.boxes = self.budget;
        options.multistart = self.multistart.options()?;
        let family = self.family.open(session)?;
        let search = session.work(|| Search::optimize(&family, &options))?;
        let present = |finding| self.outcome.present(&finding, false);
        self.multistart.long_run.run(session, |control| search.run(control), present)
    }
}
