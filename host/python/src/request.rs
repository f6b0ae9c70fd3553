//! What a run takes from Python besides its problem.

use std::path::PathBuf;

use polymads::{Discovery, Registry};
use polymads_engine::Variable;
use pyo3::prelude::*;

use crate::errors::Raised;
use crate::parts;

/// The plugins and the journal's folder.
#[pyclass(frozen, module = "polymads._native")]
pub struct Request {
    pub registry: Registry,
    pub journal: Option<PathBuf>,
    pub raised: Raised,
}

#[pymethods]
impl Request {
    #[new]
    fn new(
        py: Python,
        plugins: Vec<PathBuf>,
        parts: Vec<parts::Declared>,
        journal: Option<PathBuf>,
    ) -> PyResult<Self> {
        let raised = Raised::default();
        let discovery = plugins.into_iter().fold(Discovery::default(), Discovery::folder);
        let mut registry = py.detach(|| discovery.load());
        for part in parts {
            parts::offer(part, raised.clone(), &mut registry)?;
        }
        Ok(Self { registry, journal, raised })
    }

    #[getter]
    fn notices(&self) -> Vec<String> {
        self.registry.notices().to_vec()
    }
}

/// For each `(value, lower, upper, granularity)`: the nearest value allowed, and whether it is the only one.
#[pyfunction]
pub fn nearest_point(variables: Vec<(f64, f64, f64, f64)>) -> Vec<(f64, bool)> {
    let nearest = |(value, lower, upper, granularity)| {
        let mut variable = Variable::new("").within(lower, upper);
        variable.granularity = granularity;
        (variable.nearest_value(value), variable.is_fixed())
    };
    variables.into_iter().map(nearest).collect()
}

/// The question that suggests the known name which `name` may be a misspelling of.
#[pyfunction]
pub fn did_you_mean(name: &str, known: Vec<String>) -> Option<String> {
    polymads_engine::did_you_mean(name, known.iter().map(String::as_str))
}
