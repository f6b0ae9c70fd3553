//! The `polymads` command, for those who installed only the wheel.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs a command line, and returns its exit status.
#[pyfunction]
pub fn command(py: Python, words: Vec<OsString>, again: Vec<OsString>) -> u8 {
    py.detach(|| polymads::cli::main(words, &again))
}
