//! `kutta plot` and `kutta report`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::run::ProblemOptions;
use super::{MethodArgument, Reading, check_output, emit};
use crate::error::{Result, error};
use crate::format::output;
use crate::format::source::Source;
use crate::method::Method;
use crate::plot::{self, Chart, html, regions, runs};
use crate::search::job::Shard;
use crate::search::sweep::Sweep;

/// Draw a picture as SVG or PNG
#[derive(Args)]
#[command(after_help = "\
Examples:
  kutta plot stability rk32 rkf23 modified-euler -o regions.svg
  kutta plot sweep two-step --grid eta=0:3/2:151 --show starting_threshold -o curve.png
  kutta plot solution bdf:2 ebdf:2 --problem buckley-leverett --steps 200 -o fronts.svg")]
pub(super) struct Plot {
    #[command(flatten)]
    options: PlotOptions,
    /// Files, catalogue names or generators
    #[arg(required = true, value_name = "METHOD")]
    methods: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// The file to write, ending in .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

#[derive(Args)]
pub(crate) struct PlotOptions {
    /// The kind of picture
    #[arg(value_enum)]
    what: What,
    /// For a sweep: equally spaced values of a parameter
    #[arg(long, value_name = "NAME=FROM:TO:POINTS")]
    grid: Vec<String>,
    /// For a sweep: the properties to draw
    #[arg(long, value_name = "P,...", value_delimiter = ',', default_value = "ssp_coefficient")]
    show: Vec<String>,
    #[command(flatten)]
    problem: ProblemOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum What {
    /// Stability regions, with the threshold discs
    #[value(aliases = ["region", "stability-region"])]
    Stability,
    /// Order stars
    OrderStar,
    /// Boundary loci of multistep methods
    #[value(alias = "boundary-locus")]
    Locus,
    /// A family over one parameter as curves, or over two as a map
    Sweep,
    /// Solutions of a problem
    #[value(alias = "profile")]
    Solution,
    /// Errors against the step size
    Convergence,
    /// Errors against evaluations
    WorkPrecision,
}

impl PlotOptions {
    pub(crate) fn chart(&self, sources: &[Source]) -> Result<Chart> {
        if self.what == What::Sweep {
            let ([source], false) = (sources, self.grid.is_empty()) else {
                return Err(error!("a sweep takes one family and --grid"));
            };
            let sweep = Sweep::new(source, &self.grid, self.show.clone(), false, false, Shard::WHOLE)?;
            return plot::sweep::chart(&sweep, &source.require_family()?.name, &self.show);
        }
        let methods: Vec<Method> = sources.iter().map(Source::method).collect::<Result<_>>()?;
        match self.what {
            What::Stability => return Ok(regions::stability(&methods)),
            What::OrderStar => return Ok(regions::order_star(&methods)),
            What::Locus => return regions::locus(&methods),
            _ => {}
        }
        let (experiment, title) = (self.problem.experiment()?, self.problem.problem.as_deref().unwrap_or_default());
        let setups: Vec<_> = methods.iter().map(|method| self.problem.setup(method)).collect::<Result<_>>()?;
        let first = self.problem.steps.first().copied().unwrap_or(20);
        match self.what {
            What::Solution => {
                runs::solution(&experiment, title, &setups, &self.problem.steppings(&experiment, &[100])?)
            }
            What::Convergence => runs::convergence(&experiment, title, &setups, first as usize),
            _ => runs::work_precision(
                &experiment,
                title,
                &setups,
                &self.problem.steppings(&experiment, &[20, 40, 80, 160, 320, 640])?,
            ),
        }
    }
}

impl Plot {
    pub(super) fn run(self) -> Result<()> {
        let is_png = plot::is_png(&self.output)?;
        output::check(&self.output)?;
        let overrides = self.reading.overrides()?;
        let chart = self.options.chart(
            &self
                .methods
                .iter()
                .map(|name| Source::open(name, &overrides).map(super::understood))
                .collect::<Result<Vec<_>>>()?,
        )?;
        output::write(&self.output, &chart.render(is_png)?)
    }
}

/// Write one self-contained HTML page about a method
#[derive(Args)]
#[command(after_help = "Example:\n  kutta report ssp104 -o ssp104.html")]
pub(super) struct Report {
    #[command(flatten)]
    method: MethodArgument,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Report {
    pub(super) fn run(self) -> Result<()> {
        check_output(self.output.as_deref())?;
        emit(self.output.as_deref(), &html::page(&self.method.open()?.method()?)?)
    }
}
