//! Reads tables, and the text and numbers in them, as people and programs write them. `docs/simulators.md` has the rules.
//!
//! Each row is either data, or passed over for a reason that cannot be mistaken, or refused with its line.
//!
//! ```
//! let text = "Runs in May\nwidth (mm);Load\n2,5;40\n";
//! assert_eq!(polymads_table::read_points(text.as_bytes(), &["load", "width"])?, [(3, vec![40.0, 2.5])]);
//! # Ok::<(), polymads_table::TableError>(())
//! ```

mod body;
mod catalogue;
mod cell;
mod columns;
mod error;
mod layout;
mod lines;
mod marks;
mod number;
pub mod numeral;
mod points;
mod query;
mod reader;
mod split;
mod summary;
#[cfg(test)]
mod tests;
mod text;
pub mod unit;
mod workbook;

use std::fmt;

use polymads_engine::Variable;

pub use catalogue::{Catalogue, read_catalogue};
pub use columns::{Scanned, read_columns, read_measurements, scan};
pub use error::TableError;
pub use number::{format_number, parse_number};
pub use points::{point_length, read_points, titles};
pub use text::{LINE_LIMIT, decode, decode_text, excerpt, lines, without_byte_order_mark};

/// A row's line, counted from 1, and its numbers.
pub type Row = (usize, Vec<f64>);

/// Stands for an empty cell, where that differs from a failure. It is a NaN, so use [`is_blank`].
pub const BLANK: f64 = f64::from_bits(f64::NAN.to_bits() | 1);

/// Whether a number is [`BLANK`].
pub fn is_blank(number: f64) -> bool {
    number.to_bits() == BLANK.to_bits()
}

/// A column to look for.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    /// What the header calls it, give or take case, word separators and a unit.
    pub name: &'a str,
    /// What it must hold.
    pub need: Need<'a>,
}

/// What a column must hold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Need<'a> {
    /// A number in every row.
    Number,
    /// The same at this place, from 0, whatever its name.
    NumberAt(usize),
    /// A number, or this one if the whole column is absent.
    Default(f64),
    /// An empty cell or a word such as `failed` is NaN.
    NumberOrFailure,
    /// The column may be absent, and whatever is not a number is NaN.
    Nothing,
    /// The column may be absent and a cell empty, which is [`BLANK`]. Any other must be a number.
    NumberOrBlank,
    /// As `NumberOrFailure`, but an empty cell is [`BLANK`]: a result that has not come yet.
    Outcome,
    /// A label in every row, which is read as its place among these, or else as NaN.
    Label(&'a [&'a str]),
    /// One of this variable's labels in every row, which is read as its coordinate.
    Choice(&'a Variable),
    /// The same, but the column may be absent and a cell empty, which is [`BLANK`].
    ChoiceOrBlank(&'a Variable),
    /// Any text, as a catalogue's labels are.
    Text,
}

impl<'a> Column<'a> {
    /// Columns that must have a number in every row.
    pub fn of_numbers(names: &[&'a str]) -> Vec<Self> {
        names.iter().map(|name| Self { name, need: Need::Number }).collect()
    }

    /// The column of a variable's numbers or labels.
    pub fn of_variable(variable: &'a Variable, may_be_blank: bool) -> Self {
        let need = match (variable.choices.is_some(), may_be_blank) {
            (true, true) => Need::ChoiceOrBlank(variable),
            (true, false) => Need::Choice(variable),
            (false, true) => Need::NumberOrBlank,
            (false, false) => Need::Number,
        };
        Self { name: &variable.name, need }
    }

    /// Where it is, if it is wanted by its place.
    fn place(&self) -> Option<usize> {
        if let Need::NumberAt(place) = self.need { Some(place) } else { None }
    }

    fn is_required(&self) -> bool {
        !matches!(
            self.need,
            Need::Default(_) | Need::Nothing | Need::NumberOrBlank | Need::ChoiceOrBlank(_)
        )
    }

    /// What a cell's label is read as, if the column has declared labels.
    fn label(&self, cell: &str) -> Option<Result<f64, String>> {
        match self.need {
            Need::Choice(_) | Need::ChoiceOrBlank(_) if cell.is_empty() => {
                Some(Err(cell::not_a_number(cell)))
            }
            Need::Choice(it) | Need::ChoiceOrBlank(it) => {
                Some(it.coordinate_of(cell::unmarked(cell)).or_else(|_| it.coordinate_of(cell)))
            }
            Need::Label(labels) => {
                let is_like = |it: &&str| it.trim().eq_ignore_ascii_case(cell::unmarked(cell));
                let place = labels
                    .iter()
                    .position(|it| *it == cell)
                    .or_else(|| labels.iter().position(is_like));
                let refusal =
                    || format!("`{}` is none of `{}`", excerpt(cell, 40), labels.join("`, `"));
                Some(place.map(|place| place as f64).ok_or_else(refusal))
            }
            _ => None,
        }
    }

    fn refusal(&self, line: usize, cause: String) -> TableError {
        TableError::Cell { line, column: self.to_string(), cause }
    }
}

impl fmt::Display for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some(place) => write!(f, "{}", place.wrapping_add(1)),
            None => write!(f, "`{}`", self.name),
        }
    }
}

/// What a table holds in the wanted columns.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Contents {
    /// The rows, with their numbers in the order of the wanted columns.
    pub rows: Vec<Row>,
    /// The lines of a warm start's notes and summaries, which were left out.
    pub skipped: Vec<usize>,
}
