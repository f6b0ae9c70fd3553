//! Columns of a simulator's tables, and of the measurements that they are compared with.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use polymads_table::{Need, Scanned, TableError, scan};

use super::curve::Curve;
use super::tally::{Found, Tally};
use super::{Column, Pick};
use crate::quantity::not_a_number;

/// Why a file of measurements cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", path.display())]
pub struct MeasurementError {
    path: PathBuf,
    cause: TableError,
}

/// Reads `columns` from a table. Gives each column's numbers, which are finite, equally many and at least one.
pub fn read_measurements(
    path: impl AsRef<Path>,
    columns: &[Column],
) -> Result<Vec<Vec<f64>>, MeasurementError> {
    let (path, file) = (path.as_ref(), File::open(&path).map_err(TableError::from));
    file.and_then(|file| polymads_table::read_measurements(file, &wanted(columns)))
        .map_err(|cause| MeasurementError { path: path.into(), cause })
}

/// Picks from the first of the `columns`. A second has the abscissae.
pub(super) fn search(
    source: impl Read,
    columns: &[Column],
    title: Option<&str>,
    pick: &Pick,
) -> Result<Found, String> {
    let start = || match pick {
        Pick::Along { at, .. } => Series::Curve(Curve::new(at)),
        _ => Series::Tally(Tally::new(pick)),
    };
    let scanned = scan(source, (&wanted(columns), title), start, Series::add);
    let Scanned { tally, tables, doubt } = scanned.map_err(|error| error.to_string())?;
    let found = match tally {
        Series::Curve(curve) => curve.finish()?,
        Series::Tally(tally) => tally.finish("row")?,
    };
    let spread = if tables > 1 { format!(" in {tables} tables") } else { String::new() };
    Ok(Found { place: found.place + &spread, units: Vec::new(), doubt, ..found })
}

enum Series<'a> {
    Tally(Tally<'a>),
    Curve(Curve<'a>),
}

impl Series<'_> {
    fn add(&mut self, line: usize, row: &[Result<f64, &str>]) {
        let number = |place: usize| {
            row[place].map_err(|cell| {
                if cell.is_empty() { "an empty cell".into() } else { not_a_number(cell) }
            })
        };
        match self {
            Self::Tally(tally) => tally.add(line, number(0)),
            Self::Curve(curve) => curve.add(line, number(1), number(0)),
        }
    }
}

fn wanted(columns: &[Column]) -> Vec<polymads_table::Column<'_>> {
    let wanted = columns.iter().map(|column| match column {
        Column::Named(name) => (name.as_str(), Need::Number),
        Column::Numbered(number) => ("", Need::NumberAt(number.wrapping_sub(1))),
    });
    wanted.map(|(name, need)| polymads_table::Column { name, need }).collect()
}
