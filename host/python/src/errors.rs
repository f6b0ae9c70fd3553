//! The host's errors as exceptions, and exceptions on their way through the host.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use polymads::{Error, RunError};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The exception that Python code expects for this kind of error.
pub fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = error.to_string();
    match error {
        Error::Run(RunError::Journal { .. }) | Error::Write(_) => PyOSError::new_err(message),
        _ if error.is_bad_input() => PyValueError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// The first exception that Python code raised when the host called it. The host only learns that
/// the run must end, and the exception waits here with its traceback.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    pub fn keep(&self, error: PyErr) {
        self.slot().get_or_insert(error);
    }

    pub fn take(&self) -> Option<PyErr> {
        self.slot().take()
    }

    /// Raises the exception that waits, if any does.
    pub fn check(&self) -> PyResult<()> {
        self.take().map_or(Ok(()), Err)
    }

    /// The exception behind `error`, or else one that describes it.
    pub fn or(&self, error: impl Into<Error>) -> PyErr {
        self.take().unwrap_or_else(|| exception(error))
    }

    fn slot(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
