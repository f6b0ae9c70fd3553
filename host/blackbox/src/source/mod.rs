//! Outputs that are read where the simulator leaves them.
//!
//! A [`Locator`] finds a series of values in a file, and a [`Pick`] makes outputs of them. Files are streamed, so their
//! size does not matter.

mod curve;
mod extract;
mod json;
mod pattern;
mod table;
mod tally;

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::SpecError;
pub(crate) use extract::{Extractor, extract};
pub use table::{MeasurementError, read_measurements};

/// Where one output, or a run of consecutive ones, is found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The first output that it gives.
    pub output: usize,
    /// Relative to where the program runs; `{input}` stands for the input file. By default it is the
    /// [output file](crate::Spec::output_file), or standard output.
    pub file: Option<String>,
    /// What to look for.
    pub locator: Locator,
    /// Which of the values found to take.
    pub pick: Pick,
    /// The place of the one case that it serves, unless it serves all.
    #[serde(default)]
    pub case: Option<usize>,
}

/// What finds a series of values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Locator {
    /// Each `name = value` or `name: value` with this name.
    Name(String),
    /// What this path, such as `results.modes[0].frequency`, leads to in JSON. A list gives its items.
    Json(String),
    /// Each match of this regular expression, or of its one group.
    Regex(String),
    /// A column of a delimited or aligned table.
    Table {
        /// The column.
        column: Column,
        /// Words from the title or the header of the tables that are meant, where a file has several.
        title: Option<String>,
    },
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Column {
    /// By its name in the header.
    Named(String),
    /// By its place, from 1.
    Numbered(usize),
}

/// What is taken from a series of values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Pick {
    /// The first.
    First,
    /// The last.
    Last,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// Their mean.
    Mean,
    /// The one at this place, from 1.
    Row(usize),
    /// Each as an output of its own. There must be exactly so many.
    Rows(usize),
    /// An output for each abscissa, interpolated linearly.
    Along {
        /// The table's column of abscissae, which must rise or fall throughout.
        column: Column,
        /// The abscissae, in any order.
        at: Vec<f64>,
    },
}

impl Source {
    /// The last value that `locator` finds in the program's results.
    pub fn new(output: usize, locator: Locator) -> Self {
        Self { output, file: None, locator, pick: Pick::Last, case: None }
    }

    /// The outputs that it gives.
    pub fn outputs(&self) -> Range<usize> {
        let count = match &self.pick {
            Pick::Rows(rows) => *rows,
            Pick::Along { at, .. } => at.len(),
            _ => 1,
        };
        self.output..self.output.saturating_add(count)
    }

    /// Finds the mistakes that [`Blackbox::new`](crate::Blackbox::new) would. The error's field is the key of `read` that
    /// is at fault, such as `regex`.
    pub fn check(&self) -> Result<(), SpecError> {
        Extractor::new(self.clone()).map(drop)
    }

    /// What it reads, in words that journals store and that must therefore not change.
    pub(crate) fn identity(&self) -> String {
        let found = match &self.locator {
            Locator::Name(name) => format!("the name `{name}`"),
            Locator::Json(path) => format!("the JSON path `{path}`"),
            Locator::Regex(pattern) => format!("the pattern `{pattern}`"),
            Locator::Table { column, title: None } => format!("column {column}"),
            Locator::Table { column, title: Some(title) } => {
                format!("column {column} under `{title}`")
            }
        };
        let pick = match &self.pick {
            Pick::First => "first".into(),
            Pick::Last => "last".into(),
            Pick::Min => "min".into(),
            Pick::Max => "max".into(),
            Pick::Mean => "mean".into(),
            Pick::Row(row) => format!("row {row}"),
            Pick::Rows(rows) => format!("{rows} rows"),
            Pick::Along { column, at } => {
                let bytes: Vec<u8> = at.iter().flat_map(|x| x.to_le_bytes()).collect();
                format!(
                    "along {column} at {} places with CRC-32 {:08x}",
                    at.len(),
                    crc32fast::hash(&bytes)
                )
            }
        };
        format!("{found} in {}, {pick}", self.file.as_deref().unwrap_or("the results"))
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => write!(f, "`{name}`"),
            Self::Numbered(number) => write!(f, "{number}"),
        }
    }
}

#[cfg(test)]
mod tests;
