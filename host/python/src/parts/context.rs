//! Lends Python the host's data and services by name. `polymads/_context.py` gives them types.
//!
//! No Python object can hold a borrow, so the context belongs to the thread for the length of a call.

use polymads_sdk::{Arrays, Context, Result};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyType};

use crate::convert::{buffer, numbers};

/// A [`Context`] of any view.
trait Services {
    fn get(&self, id: &str) -> Option<Arrays<'_>>;
    fn call(&self, id: &str, input: &[f64]) -> Result<Option<Vec<f64>>>;
}

impl<T> Services for Context<'_, T> {
    fn get(&self, id: &str) -> Option<Arrays<'_>> {
        Context::get(self, id)
    }

    fn call(&self, id: &str, input: &[f64]) -> Result<Option<Vec<f64>>> {
        Context::call(self, id, input)
    }
}

scoped_tls_hkt::scoped_thread_local!(static CONTEXT: for<'a> &'a (dyn Services + 'a));

/// Lends the context to the Python code that `call` runs.
pub(super) fn lend<T, R>(context: &Context<T>, call: impl FnOnce() -> R) -> R {
    CONTEXT.set(context, call)
}

fn borrow<R>(read: impl FnOnce(&dyn Services) -> R) -> PyResult<R> {
    const ABSENT: &str = "a context can be used only during a call of the strategy, on its thread";
    let found = CONTEXT.is_set().then(|| CONTEXT.with(|context| read(context)));
    found.ok_or_else(|| PyRuntimeError::new_err(ABSENT))
}

/// The exception that stands for a fault which need not end the run.
pub(super) fn decline(py: Python) -> PyResult<Bound<PyType>> {
    Ok(py.import("polymads.strategies")?.getattr("Decline")?.cast_into()?)
}

/// The reals and the integers under an id.
#[pyfunction]
pub fn context_get<'py>(
    py: Python<'py>,
    id: &str,
) -> PyResult<Option<(Bound<'py, PyByteArray>, Vec<u64>)>> {
    let copy = |Arrays { reals, integers }: Arrays| Ok((buffer(py, &reals)?, integers.to_vec()));
    borrow(|context| context.get(id).map(copy).transpose())?
}

/// The output of a service.
#[pyfunction]
pub fn context_call<'py>(
    py: Python<'py>,
    id: &str,
    input: PyBackedBytes,
) -> PyResult<Option<Bound<'py, PyByteArray>>> {
    let input: Vec<f64> = numbers(&input).collect();
    // A surrogate in Python may run on other threads.
    match py.detach(|| borrow(|context| context.call(id, &input)))? {
        Ok(output) => output.map(|output| buffer(py, &output)).transpose(),
        Err(fault) if fault.is_fatal() => Err(PyRuntimeError::new_err(fault.to_string())),
        Err(fault) => Err(PyErr::from_type(decline(py)?, fault.to_string())),
    }
}
