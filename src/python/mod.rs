//! The extension module `kutta._core`, which the package in `python/` wraps.
//!
//! Results cross as the JSON that the command line prints, so both say the same.

mod method;
mod runs;
mod search;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::limits;

/// How often a waiting call looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(50);

pyo3::create_exception!(kutta, KuttaError, PyValueError, "Bad input, with the message of the command line.");

impl From<crate::Error> for PyErr {
    fn from(error: crate::Error) -> Self {
        let text = error.to_string();
        KuttaError::new_err(text.strip_prefix("error: ").unwrap_or(&text).trim_end().to_string())
    }
}

/// Runs `work` on other threads, without the GIL. Ctrl-C raises its flag and returns at once; work
/// that does not look at the flag finishes in the background.
///
/// Each call has its own threads, so it is safe after a fork and never waits behind abandoned work.
fn detached<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&AtomicBool) -> crate::Result<T> + Send + 'static,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_BYTES).build();
    let pool = pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
    let (stop, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let (flag, receiver) = (Arc::clone(&stop), Mutex::new(receiver));
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&flag))))));
    loop {
        match py.detach(|| receiver.lock().expect("one reader").recv_timeout(PATIENCE)) {
            Ok(Ok(result)) => return Ok(result?),
            Err(mpsc::RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| stop.store(true, Ordering::Relaxed))?
            }
            _ => return Err(PyRuntimeError::new_err("kutta failed internally; please report this input")),
        }
    }
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::KuttaError;
    #[pymodule_export]
    use super::method::{Handle, catalogue, check_paths, verify};
    #[pymodule_export]
    use super::runs::{plot, run};
    #[pymodule_export]
    use super::search::{Search, design_multistep, design_polynomial, design_threshold};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
