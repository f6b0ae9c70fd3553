//! The cells of the tables that a run writes.

use std::fs::File;
use std::path::Path;

use polymads_blackbox::format_number;
use polymads_engine::Problem;

use crate::RunError;

pub(crate) fn write_point(
    writer: &mut csv::Writer<File>,
    problem: &Problem,
    x: &[f64],
) -> csv::Result<()> {
    problem.variables().iter().zip(x).try_for_each(|(variable, value)| {
        match variable.label(*value) {
            Some(label) => writer.write_field(inert(label)),
            None => write_numbers(writer, [value]),
        }
    })
}

pub(crate) fn write_numbers<'a>(
    writer: &mut csv::Writer<File>,
    numbers: impl IntoIterator<Item = &'a f64>,
) -> csv::Result<()> {
    numbers.into_iter().try_for_each(|&value| match value {
        // A spreadsheet would take `-inf` for a formula. This reads back as the same value.
        f64::NEG_INFINITY => writer.write_field("-1e999"),
        _ if value.is_nan() => writer.write_field(""),
        _ => writer.write_field(format_number(value).to_string()),
    })
}

/// The text, marked so that a spreadsheet does not run it as a formula.
pub fn inert(text: &str) -> String {
    let mark = if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
    format!("{mark}{text}")
}

pub(crate) fn unwritable(path: &Path, error: &csv::Error) -> RunError {
    RunError::Unwritable { path: path.into(), reason: error.to_string() }
}
