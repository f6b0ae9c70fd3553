//! What the host makes of a `[problem]` table.

use std::fs::File;
use std::path::PathBuf;

use polymads::Draft;
use polymads_engine::{Choice, Variable};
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
    fn raw_outputs(&self) -> Vec<&str> {
        self.0.simulated().iter().map(|&raw| &*self.0.outputs()[raw].name).collect()
    }

    #[getter]
    fn levels(&self) -> Vec<&[f64]> {
        self.0.extras().fidelities.iter().map(|level| &level.values[..]).collect()
    }

    #[getter]
    fn variables(&self) -> Vec<Described> {
        describe(&self.0)
    }
}

/// A label, with its numbers and its texts.
type Label = (String, Vec<(String, f64)>, Vec<(String, String)>);
/// A variable's name, its choices, and whether all of its values are whole numbers.
pub type Described = (String, Vec<Label>, bool);

fn label(choice: &Choice) -> Label {
    (choice.name.clone(), choice.properties.clone(), choice.texts.clone())
}

/// The rows of a table of cases, each named by its column `name`.
#[pyfunction]
pub fn read_cases(path: PathBuf) -> PyResult<Vec<Label>> {
    let table =
        polymads_table::read_catalogue(File::open(&path)?, Some("name"), Variable::MAX_CHOICES);
    let table = table.map_err(|error| PyValueError::new_err(error.in_file(&path).to_string()))?;
    Ok(table.choices.iter().map(label).collect())
}

pub fn describe(problem: &polymads::Problem) -> Vec<Described> {
    let variable = |it: &Variable| {
        let is_whole =
            it.granularity > 0.0 && it.granularity.fract() == 0.0 && it.deviation.is_none();
        (
            it.name.clone(),
            it.choices.as_deref().unwrap_or_default().iter().map(label).collect(),
            is_whole,
        )
    };
    problem.variables().iter().map(variable).collect()
}
