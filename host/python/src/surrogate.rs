//! A Python function as the surrogate.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use polymads::Surrogate;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::errors::Raised;

/// An exception is the surrogate's failure. Ctrl-C and its kin set the `interrupt` instead, and
/// wait in `raised`.
pub fn of(function: Py<PyAny>, raised: Raised, interrupt: Arc<AtomicBool>) -> Surrogate {
    Surrogate::function(move |x, case| {
        Python::attach(|py| {
            let outputs = function.call1(py, (x.to_vec(), case)).and_then(|it| it.extract(py));
            outputs.map_err(|error: PyErr| {
                let cause = error.to_string();
                if !error.is_instance_of::<PyException>(py) {
                    raised.keep(error);
                    interrupt.store(true, Ordering::Relaxed);
                }
                cause
            })
        })
    })
}
