//! Named columns of numbers from a file.

use std::fs::File;
use std::path::Path;

use polymads_table::{Column, Contents};

use crate::RunError;

/// Reads the columns called `names` from a table, and returns each row's line and numbers.
///
/// It takes files as the warm start does: any order of columns, titles above the header, semicolons, decimal commas.
pub fn read_columns(
    path: impl AsRef<Path>,
    names: &[&str],
) -> Result<Vec<(usize, Vec<f64>)>, RunError> {
    Ok(read_table(path.as_ref(), &Column::of_numbers(names))?.rows)
}

pub(crate) fn read_table(path: &Path, columns: &[Column]) -> Result<Contents, RunError> {
    let file = File::open(path).map_err(|error| RunError::unreadable(path, error))?;
    polymads_table::read_columns(file, columns).map_err(|error| RunError::unreadable(path, error))
}
