//! The explanation of a folder's history.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use polymads::figures;
use pyo3::prelude::*;

use crate::convert::value;
use crate::errors::Raised;
use crate::problem::{Described, describe};
use crate::request::Request;

/// The models of a history.
#[pyclass(frozen, module = "polymads._native")]
pub struct Explanation {
    /// Locked only while detached from Python, which a model may need in the meantime.
    models: Mutex<polymads::Explanation>,
    raised: Raised,
    #[pyo3(get)]
    figures: String,
    #[pyo3(get)]
    variables: Vec<Described>,
    #[pyo3(get)]
    dimension: usize,
    #[pyo3(get)]
    outputs: Vec<String>,
    #[pyo3(get)]
    best: Vec<f64>,
}

#[pymethods]
impl Explanation {
    #[new]
    fn new(
        py: Python,
        folder: PathBuf,
        model: Option<&Bound<PyAny>>,
        request: &Request,
    ) -> PyResult<Self> {
        let (model, raised) = (model.map(value).transpose()?, request.raised.clone());
        let found = py.detach(|| polymads::explain(folder, model.as_ref(), &request.registry));
        let found = found.map_err(|error| raised.or(error))?;
        Ok(Self {
            raised,
            figures: figures::explanation(&found).to_string(),
            variables: describe(found.problem()),
            dimension: found.problem().without_constants(&found.best).len(),
            outputs: found.problem().outputs().iter().map(|it| it.name.clone()).collect(),
            best: found.best.clone(),
            models: found.into(),
        })
    }

    fn predict(&self, py: Python, points: Vec<Vec<f64>>) -> PyResult<Vec<[Vec<f64>; 2]>> {
        let predictions = py.detach(|| self.models().predict(&points));
        let predictions = predictions.map_err(|error| self.raised.or(error))?;
        Ok(predictions.into_iter().map(|it| [it.outputs, it.deviations]).collect())
    }
}

impl Explanation {
    fn models(&self) -> MutexGuard<'_, polymads::Explanation> {
        self.models.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
