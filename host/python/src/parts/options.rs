//! The options of a strategy in Python, which are its constructor's keywords.

use polymads::toml;
use polymads_abi::{Parameter, Setup, Value};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::value;

/// An option of the default's type.
pub fn declare(name: &str, default: &Bound<PyAny>) -> PyResult<Parameter> {
    let default = match value(default)? {
        toml::Value::Boolean(flag) => Value::Flag(flag),
        toml::Value::Integer(whole) => Value::Integer(whole),
        toml::Value::Float(real) => Value::Real(real),
        toml::Value::String(text) => Value::Text(text.into()),
        _ => Value::Reals(default.extract::<Vec<f64>>()?.into()),
    };
    Ok(Parameter::new(name, default, "A keyword of the constructor"))
}

/// The values that the options have in a run.
pub fn keywords<'py>(py: Python<'py>, setup: &Setup) -> PyResult<Bound<'py, PyDict>> {
    let keywords = PyDict::new(py);
    for option in setup.options.iter() {
        let name = option.name.as_str();
        match &option.value {
            Value::Flag(flag) => keywords.set_item(name, flag),
            Value::Integer(whole) => keywords.set_item(name, whole),
            Value::Real(real) => keywords.set_item(name, real),
            Value::Text(text) => keywords.set_item(name, text.as_str()),
            Value::Reals(reals) => keywords.set_item(name, reals.as_slice()),
            Value::Rows(_) => Err(PyTypeError::new_err(format!("{name} cannot be a table"))),
        }?;
    }
    Ok(keywords)
}
