//! Whole columns of a table that a user supplies.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Table;
use crate::source::Column;
use crate::source::lines::each_line;

/// Far more than can be fitted. It bounds the memory that a wrong file takes.
const MOST_ROWS: usize = 1_000_000;

/// Why a file of measurements cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", path.display())]
pub struct MeasurementError {
    path: PathBuf,
    cause: String,
}

/// Reads `columns` from a delimited or aligned table, as those of a simulator are read. Gives each column's numbers, which
/// are finite, equally many and at least one.
pub fn read_measurements(
    path: impl AsRef<Path>,
    columns: &[Column],
) -> Result<Vec<Vec<f64>>, MeasurementError> {
    let path = path.as_ref();
    read(path, columns).map_err(|cause| MeasurementError { path: path.into(), cause })
}

fn read(path: &Path, columns: &[Column]) -> Result<Vec<Vec<f64>>, String> {
    if columns.is_empty() || columns.contains(&Column::Numbered(0)) {
        return Err("expected columns by name, or by number from 1".into());
    }
    let mut table = Table::new(columns, None);
    let mut values = vec![Vec::new(); columns.len()];
    let mut take = |number, line: &str| {
        let Some(row) = table.line(number, line)? else { return Ok(()) };
        for ((cell, values), column) in row.iter().zip(&mut values).zip(columns) {
            match cell {
                _ if values.len() == MOST_ROWS => {
                    return Err(format!("it has more than {MOST_ROWS} rows"));
                }
                Ok(value) if value.is_finite() => values.push(*value),
                Ok(_) => return Err(format!("line {number}, column {column}, is infinite")),
                Err(what) => return Err(format!("line {number}, column {column}, has {what}")),
            }
        }
        Ok(())
    };
    let mut outcome = Ok(());
    let each = |number, line: &str| {
        if outcome.is_ok() {
            outcome = take(number, line);
        }
    };
    File::open(path).and_then(|file| each_line(file, each)).map_err(|error| error.to_string())?;
    outcome.and_then(|()| table.finish()).map(|_| values)
}
