//! `kutta optimize`.

use clap::{ArgGroup, Args};

use super::long_run::{Multistart, Outcome};
use super::{Exit, MethodArgument};
use crate::error::Result;
use crate::search::optimize::{DEFAULT_BUDGET, DEFAULT_STARTS, Optimization};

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
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET, requires = "prove")]
    budget: u64,
    #[command(flatten)]
    multistart: Multistart,
    #[command(flatten)]
    outcome: Outcome,
}

impl Optimize {
    pub(super) fn run(self) -> Result<Exit> {
        self.multistart.long_run.check_paths(self.outcome.output.as_deref())?;
        let objective = self.maximize.as_ref().or(self.minimize.as_ref()).expect("the group is required");
        let starts = self.multistart.starts(DEFAULT_STARTS)?;
        let job = Optimization::new(&self.family.open()?, objective, self.maximize.is_some(), &self.require, starts)?;
        let budget = self.prove.then(|| job.check_provable().map(|()| self.budget)).transpose()?;
        self.multistart
            .long_run
            .run(|control| self.outcome.present(&job.finish(&control.collect(&job)?, budget, control.stop)?, false))
    }
}
