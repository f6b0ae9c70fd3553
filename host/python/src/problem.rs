//! What the host makes of a `[problem]` table, for a history that Python keeps itself.

use polymads::Draft;
use polymads_engine::{Choice, Goal, Limit, Output, Variable};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::table;
use crate::errors::exception;
use crate::request::Request;

/// A validated problem.
#[pyclass(frozen, module = "polymads._native")]
pub struct Problem(polymads::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(tables: &Bound<PyDict>, request: &Request) -> PyResult<Self> {
        let plan = Draft::from_table(table(tables)?, "").plan(&request.registry);
        Ok(Self(plan.map_err(exception)?.problem))
    }

    #[getter]
    fn names(&self) -> Vec<&str> {
        self.0.outputs().iter().map(|output| &*output.name).collect()
    }

    #[getter]
    fn limits(&self) -> Vec<(f64, f64, f64)> {
        let limits = |output: &Output| match output.limit {
            Some(Limit::Range { min, max, .. }) => (min, max, output.tolerance),
            Some(Limit::Equals { value, tolerance }) => (value, value, tolerance),
            None => (f64::NEG_INFINITY, f64::INFINITY, 0.0),
        };
        self.0.outputs().iter().map(limits).collect()
    }

    #[getter]
    fn objective(&self) -> (usize, f64) {
        let place = self.0.objective();
        (place, self.0.outputs()[place].goal.map_or(1.0, Goal::sign))
    }

    #[getter]
    fn goals(&self) -> Vec<usize> {
        self.0.objectives().to_vec()
    }

    #[getter]
    fn start(&self) -> Vec<f64> {
        self.0.nearest(&self.0.starts()[0])
    }

    #[getter]
    fn variables(&self) -> Vec<Described> {
        describe(&self.0)
    }

    fn admit(&self, x: Vec<f64>) -> PyResult<Vec<f64>> {
        self.0
            .objection(&x)
            .map_or_else(|| Ok(self.0.nearest(&x)), |cause| Err(PyValueError::new_err(cause)))
    }

    #[getter]
    fn simulated(&self) -> Vec<usize> {
        self.0.simulated().to_vec()
    }

    #[getter]
    fn has_fits(&self) -> bool {
        self.0.outputs().iter().any(|output| output.fit.is_some())
    }

    fn derive(&self, x: Vec<f64>, raw: Vec<f64>) -> Vec<f64> {
        self.0.derive(&x, 0, &raw)
    }
}

/// A label, with its numbers and its texts.
type Label = (String, Vec<(String, f64)>, Vec<(String, String)>);
/// A variable's name, its choices, and whether all of its values are whole numbers.
type Described = (String, Vec<Label>, bool);

pub fn describe(problem: &polymads::Problem) -> Vec<Described> {
    let label = |it: &Choice| (it.name.clone(), it.properties.clone(), it.texts.clone());
    let variable = |it: &Variable| {
        let is_whole = it.granularity > 0.0 && it.granularity.fract() == 0.0;
        (
            it.name.clone(),
            it.choices.as_deref().unwrap_or_default().iter().map(label).collect(),
            is_whole,
        )
    };
    problem.variables().iter().map(variable).collect()
}
