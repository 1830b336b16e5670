//! Runs and pictures. They take the flags of their commands, so the options are defined once.

use std::sync::Arc;

use clap::{Args, Command};
use pyo3::prelude::*;

use super::detached;
use super::method::Handle;
use crate::cli::plot::PlotOptions;
use crate::cli::run::RunOptions;
use crate::error::{Error, Result};

fn options<T: Args>(flags: Vec<String>) -> Result<T> {
    let command = T::augment_args(Command::new("kutta").no_binary_name(true).disable_help_flag(true));
    command.try_get_matches_from(flags).and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| {
        let text = error.to_string();
        Error::new(text.split("\n\nUsage").next().unwrap_or_default().trim_start_matches("error: "))
    })
}

/// The object that `run --json` prints, with the `solution` and its `positions`.
#[pyfunction]
pub(super) fn run(py: Python, method: &Handle, flags: Vec<String>) -> PyResult<String> {
    let loaded = Arc::clone(&method.0);
    detached(py, move |_| {
        let (mut object, positions, solution) = options::<RunOptions>(flags)?.execute(&loaded.source.method()?)?;
        (object["positions"], object["solution"]) = (positions.into(), solution.into());
        Ok(object.to_string())
    })
}

/// The picture as SVG or PNG.
#[pyfunction]
pub(super) fn plot(py: Python, methods: Vec<PyRef<Handle>>, flags: Vec<String>, as_png: bool) -> PyResult<Vec<u8>> {
    let sources: Vec<_> = methods.iter().map(|method| method.0.source.clone()).collect();
    detached(py, move |_| options::<PlotOptions>(flags)?.chart(&sources)?.render(as_png))
}
