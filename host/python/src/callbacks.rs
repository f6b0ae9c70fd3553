//! Python functions that the engine calls: the surrogate, and the hard equalities.
//!
//! An exception is a failure at that point. Ctrl-C and its kin set the `interrupt` instead, and wait
//! in `raised`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use polymads::Surrogate;
use polymads_engine::Equalities;
use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::errors::Raised;

pub struct Callback {
    pub function: Py<PyAny>,
    pub raised: Raised,
    pub interrupt: Arc<AtomicBool>,
}

impl Callback {
    pub fn surrogate(self) -> Surrogate {
        Surrogate::function(move |x, case| self.call((x.to_vec(), case)))
    }

    pub fn equalities(self) -> Equalities {
        Equalities::new(move |x| self.call((x.to_vec(),)).unwrap_or_default())
    }

    fn call(&self, arguments: impl for<'py> PyCallArgs<'py>) -> Result<Vec<f64>, String> {
        Python::attach(|py| {
            let values = self.function.call1(py, arguments).and_then(|it| it.extract(py));
            values.map_err(|error: PyErr| {
                let cause = error.to_string();
                if !error.is_instance_of::<PyException>(py) {
                    self.raised.keep(error);
                    self.interrupt.store(true, Ordering::Relaxed);
                }
                cause
            })
        })
    }
}
