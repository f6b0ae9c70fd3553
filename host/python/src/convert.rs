//! Values on their way between the two languages.

use polymads::toml::{Table, Value};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyDict, PyFloat, PyInt, PyList, PyString};

/// A copy of the numbers, which `numpy.frombuffer` turns into an array that owns them.
pub fn buffer<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        for (place, value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            *place = value.to_ne_bytes();
        }
        Ok(())
    })
}

/// The numbers in the bytes of a `float64` array.
pub fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

/// A dictionary of plain values as a table of a problem file.
pub fn table(dictionary: &Bound<PyDict>) -> PyResult<Table> {
    dictionary.iter().map(|(key, item)| Ok((key.extract()?, value(&item)?))).collect()
}

/// A plain value as that of a problem file.
pub fn value(object: &Bound<PyAny>) -> PyResult<Value> {
    Ok(if object.is_instance_of::<PyBool>() {
        Value::Boolean(object.extract()?)
    } else if object.is_instance_of::<PyInt>() {
        let too_large = |_| PyValueError::new_err(format!("{object} does not fit in 63 bits"));
        Value::Integer(object.extract().map_err(too_large)?)
    } else if object.is_instance_of::<PyFloat>() {
        Value::Float(object.extract()?)
    } else if object.is_instance_of::<PyString>() {
        Value::String(object.extract()?)
    } else if let Ok(list) = object.cast::<PyList>() {
        Value::Array(list.iter().map(|item| value(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(dictionary) = object.cast::<PyDict>() {
        Value::Table(table(dictionary)?)
    } else {
        let message = format!("a setting cannot be {}", object.repr()?);
        return Err(PyTypeError::new_err(message));
    })
}

/// A dictionary of plain values as the `KEY=VALUE` arguments of `--set`.
#[pyfunction]
pub fn assignments(changes: &Bound<PyDict>) -> PyResult<Vec<String>> {
    changes.iter().map(|(key, change)| Ok(format!("{key}={}", value(&change)?))).collect()
}

/// Builds a dictionary from `"key" => value` pairs.
macro_rules! dictionary {
    ($py:expr, $($key:literal => $value:expr),* $(,)?) => {{
        let dictionary = pyo3::types::PyDict::new($py);
        $(dictionary.set_item(pyo3::intern!($py, $key), $value)?;)*
        dictionary
    }};
}
pub(crate) use dictionary;
