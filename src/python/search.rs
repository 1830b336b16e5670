//! Searches as numbered units of work, which Python may run in any process.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use pyo3::prelude::*;
use rayon::prelude::*;
use serde_json::Value as Json;

use super::detached;
use super::method::Handle;
use crate::error::{Result, error};
use crate::format::input::Text;
use crate::format::spectrum::read_eigenvalues;
use crate::search::Finding;
use crate::search::design::polynomial::{Target, stability_polynomial};
use crate::search::design::{runge_kutta, thresholds};
use crate::search::job::{Job, Shard, Starts};
use crate::search::optimize::{self, Optimization};
use crate::search::sweep::Sweep;

/// The seed and the number of starts.
#[derive(FromPyObject)]
struct Multistart(u64, Option<u64>);

impl Multistart {
    fn or(self, default: u64) -> Starts {
        Starts { seed: self.0, numbers: 0..self.1.unwrap_or(default) }
    }
}

enum Task {
    Sweep(Sweep),
    /// With the budget of the proof, if one is wanted.
    Optimization(Optimization, Option<u64>),
    Design(runge_kutta::Design),
}

impl Task {
    fn job(&self) -> &dyn Job {
        match self {
            Self::Sweep(job) => job,
            Self::Optimization(job, _) => job,
            Self::Design(job) => job,
        }
    }

    fn finish(&self, results: &[Json], stop: &AtomicBool) -> Result<String> {
        match self {
            Self::Sweep(job) => {
                Ok(job.header() + &results.iter().filter_map(Json::as_str).collect::<String>() + job.footer())
            }
            Self::Optimization(job, budget) => job.finish(results, *budget, stop).map(text),
            Self::Design(job) => job.finish(results).map(text),
        }
    }
}

fn text(finding: Finding) -> String {
    finding.to_json().to_string()
}

#[pyclass(frozen, module = "kutta._core")]
pub(super) struct Search(Arc<Task>);

impl Search {
    fn of(py: Python, task: impl FnOnce() -> Result<Task> + Send + 'static) -> PyResult<Self> {
        detached(py, |_| Ok(Self(Arc::new(task()?))))
    }
}

#[pymethods]
impl Search {
    #[staticmethod]
    fn sweep(py: Python, family: &Handle, grids: Vec<String>, show: Vec<String>, exact: bool) -> PyResult<Self> {
        let loaded = Arc::clone(&family.0);
        Self::of(py, move || Sweep::new(&loaded.source, &grids, show, exact, true, Shard::WHOLE).map(Task::Sweep))
    }

    #[staticmethod]
    fn optimize(
        py: Python,
        family: &Handle,
        objective: String,
        maximize: bool,
        require: Vec<String>,
        prove: bool,
        starts: Multistart,
    ) -> PyResult<Self> {
        let loaded = Arc::clone(&family.0);
        let starts = starts.or(optimize::DEFAULT_STARTS);
        Self::of(py, move || {
            let job = Optimization::new(&loaded.source, &objective, maximize, &require, starts)?;
            let budget = prove.then(|| job.check_provable().map(|()| optimize::DEFAULT_BUDGET)).transpose()?;
            Ok(Task::Optimization(job, budget))
        })
    }

    #[staticmethod]
    fn design(py: Python, stages: usize, order: usize, implicit: bool, starts: Multistart) -> PyResult<Self> {
        let starts = starts.or(runge_kutta::DEFAULT_STARTS);
        Self::of(py, move || runge_kutta::Design::new(stages, order, implicit, starts).map(Task::Design))
    }

    fn units(&self) -> u64 {
        self.0.job().units()
    }

    /// The results of the units from `start` to before `end`, as JSON.
    fn run(&self, py: Python, start: u64, end: u64) -> PyResult<Vec<String>> {
        let task = Arc::clone(&self.0);
        detached(py, move |stop| {
            let units: Vec<u64> = (start..end.min(task.job().units())).collect();
            let results =
                units.into_par_iter().with_max_len(1).map(|unit| Some(task.job().run(unit, stop)?.to_string()));
            results.collect::<Option<_>>().ok_or_else(|| error!("interrupted"))
        })
    }

    fn finish(&self, py: Python, results: Vec<String>) -> PyResult<String> {
        let task = Arc::clone(&self.0);
        detached(py, move |stop| {
            let parsed = results.iter().map(|result| serde_json::from_str(result));
            let results: Vec<Json> =
                parsed.collect::<std::result::Result<_, _>>().map_err(|cause| error!("{cause}"))?;
            task.finish(&results, stop)
        })
    }
}

#[pyfunction]
pub(super) fn design_threshold(py: Python, stages: usize, order: usize) -> PyResult<String> {
    detached(py, move |_| thresholds::threshold(stages, order).map(text))
}

#[pyfunction]
pub(super) fn design_multistep(
    py: Python,
    steps: usize,
    order: usize,
    implicit: bool,
    downwind: bool,
) -> PyResult<String> {
    detached(py, move |_| thresholds::multistep(steps, order, implicit, downwind).map(text))
}

/// `region` is the name of a shape, or eigenvalues, one a line.
#[pyfunction]
pub(super) fn design_polynomial(py: Python, stages: usize, order: usize, region: String) -> PyResult<String> {
    detached(py, move |_| {
        let target = match region.as_str() {
            "real" => Target::Real,
            "imaginary" => Target::Imaginary,
            "disc" => Target::Disc,
            eigenvalues => Target::Spectrum(read_eigenvalues(&Text::new("region", eigenvalues))?),
        };
        stability_polynomial(stages, order, &target).map(text)
    })
}
