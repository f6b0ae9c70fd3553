//! The `polymads` command, for those who installed only the wheel.

use std::ffi::OsString;
use std::io;

use polymads::cli::{Cluster, Failure};
use polymads_blackbox::{Answer, Blackbox, EvaluationError, Task};
use pyo3::exceptions::{PyImportError, PyValueError};
use pyo3::prelude::*;

use crate::files::Remote;

/// Runs a command line, and returns its exit status.
#[pyfunction]
pub fn command(py: Python, words: Vec<OsString>, again: Vec<OsString>, connect: Py<PyAny>) -> u8 {
    let connect = |address: &str| -> Result<Box<dyn Cluster>, Failure> {
        Ok(Box::new(call(|py| connect.call1(py, (address,)).map(Remote))?))
    };
    py.detach(|| polymads::cli::main(words, &again, Some(&connect)))
}

/// Calls Python, and makes an exception the command's error.
fn call<T>(call: impl FnOnce(Python) -> PyResult<T>) -> Result<T, Failure> {
    Python::attach(|py| {
        call(py).map_err(|error| {
            let message = format!("--dask: {}", error.value(py));
            if error.is_instance_of::<PyValueError>(py) || error.is_instance_of::<PyImportError>(py)
            {
                Failure::BadInput(message)
            } else {
                Failure::Other(message)
            }
        })
    })
}

impl Cluster for Remote {
    fn threads(&self) -> Result<usize, Failure> {
        call(|py| self.size(py))
    }

    fn load(&self, blackbox: &Blackbox) -> Result<(), Failure> {
        call(|py| self.send(py, blackbox))
    }

    fn evaluate(&self, block: &[Task]) -> Result<Vec<Answer>, EvaluationError> {
        let answers = Python::attach(|py| {
            self.answers(py, block).map_err(|error| EvaluationError::Launch {
                command: "an evaluation on Dask".into(),
                source: io::Error::other(error.value(py).to_string()),
            })
        });
        answers?.ok_or(EvaluationError::Cancelled)
    }

    // These two only set a flag, which cannot fail.
    fn withdraw(&self) {
        let _ = call(|py| self.0.call_method0(py, "withdraw"));
    }

    fn abandon(&self) {
        let _ = call(|py| self.0.call_method0(py, "abandon"));
    }
}
