//! Reads tables of numbers as spreadsheets, NumPy, pandas and R save them. `docs/tables.md` has the rules.
//!
//! ```
//! let table = polymads_table::Table::decode("Runs in May\nwidth (mm);Load\n2,5;40\n".into())?;
//! assert_eq!(table.points(&["load", "width"])?, [(3, vec![40.0, 2.5])]);
//! # Ok::<(), polymads_table::TableError>(())
//! ```

mod bare;
mod body;
mod catalogue;
mod cell;
mod error;
mod header;
mod names;
mod split;
mod summary;
#[cfg(test)]
mod tests;

pub use catalogue::Catalogue;
pub use error::TableError;
use polymads_engine::Variable;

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
    /// One of these labels in every row, which is read as its place among them.
    Label(&'a [&'a str]),
    /// One of this variable's labels in every row, which is read as its coordinate.
    Choice(&'a Variable),
    /// The same, but the column may be absent and a cell empty, which is [`BLANK`].
    ChoiceOrBlank(&'a Variable),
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

    /// The variable whose labels it holds, if it does.
    fn labelled(&self) -> Option<&'a Variable> {
        if let Need::Choice(variable) | Need::ChoiceOrBlank(variable) = self.need {
            Some(variable)
        } else {
            None
        }
    }

    fn is_required(&self) -> bool {
        matches!(
            self.need,
            Need::Number | Need::NumberOrFailure | Need::Outcome | Need::Label(_) | Need::Choice(_)
        )
    }
}

/// What a table holds in the wanted columns.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Contents {
    /// The rows, with their numbers in the order of the wanted columns.
    pub rows: Vec<Row>,
    /// The lines of notes and summaries, which were left out.
    pub skipped: Vec<usize>,
}

/// The text of a file of numbers.
#[derive(Clone, Debug)]
pub struct Table {
    /// Every line ends in `\n`.
    text: String,
}

impl Table {
    /// Takes a file's contents, in any encoding and with any line ends.
    pub fn decode(bytes: Vec<u8>) -> Result<Self, TableError> {
        if let [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] = bytes[..] {
            return Err(TableError::Workbook);
        }
        let mut text = polymads_blackbox::decode_text(bytes);
        if !text.ends_with('\n') {
            text.push('\n');
        }
        Ok(Self { text })
    }

    /// The wanted `columns`, which a header must name.
    pub fn columns(&self, columns: &[Column]) -> Result<Contents, TableError> {
        body::read(&self.text, columns)
    }

    /// At least one point, with the coordinates called `names`.
    ///
    /// The file may have no header. Its rows are then returned as they stand, whatever their lengths.
    pub fn points(&self, names: &[&str]) -> Result<Vec<Row>, TableError> {
        let columns = Column::of_numbers(names);
        let rows = match bare::opening(&self.text) {
            bare::Opening::Numbers => bare::read(&self.text, &columns)?,
            bare::Opening::Words => self.columns(&columns)?.rows,
            bare::Opening::Mixed => match self.columns(&columns) {
                Err(TableError::NoHeader { .. }) => bare::read(&self.text, &columns)?,
                contents => contents?.rows,
            },
        };
        if rows.is_empty() { Err(TableError::NoPoint) } else { Ok(rows) }
    }

    /// The length of a point, for when nothing else tells it: that of the first row, or the number of columns that are
    /// called `x1`, `x2` and so on. It is at least 1.
    pub fn point_length(&self) -> usize {
        let length = match bare::opening(&self.text) {
            bare::Opening::Numbers => bare::point_length(&self.text),
            _ => self.text.lines().map(names::count_numbered).max().unwrap_or(0),
        };
        length.max(1)
    }
}
