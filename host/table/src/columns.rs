//! The numbers in a table's wanted columns.

use std::io::{BufRead, Read};

use crate::body::Body;
use crate::cell::{is_error_value, is_number, is_numeric, means_failure, not_a_number, unquoted};
use crate::marks::DecimalMarks;
use crate::query::Query;
use crate::reader::Reader;
use crate::workbook::read_text;
use crate::{BLANK, Column, Contents, Need, TableError};

/// Far more measurements than can be fitted. It bounds the memory that a wrong file takes.
const MOST_MEASUREMENTS: usize = 1_000_000;

/// The wanted `columns` of a file that is one table, or several that were joined. There may be no rows.
pub fn read_columns(source: impl Read, columns: &[Column]) -> Result<Contents, TableError> {
    match read_text(source, |text| contents(text, columns, usize::MAX)) {
        Err(TableError::NoRow) => Ok(Contents::default()),
        outcome => outcome,
    }
}

/// Each column's numbers, which are finite, equally many and at least one.
pub fn read_measurements(
    source: impl Read,
    columns: &[Column],
) -> Result<Vec<Vec<f64>>, TableError> {
    let rows = read_text(source, |text| contents(text, columns, MOST_MEASUREMENTS))?.rows;
    let numbers = |(place, column): (usize, &Column)| {
        let finite = |(line, row): &(usize, Vec<f64>)| match row[place] {
            value if value.is_finite() => Ok(value),
            value => Err(column.refusal(*line, format!("it is {value}"))),
        };
        rows.iter().map(finite).collect()
    };
    columns.iter().enumerate().map(numbers).collect()
}

/// What [`scan`] made of a program's output.
#[derive(Debug)]
pub struct Scanned<T> {
    /// What the rows were added to.
    pub tally: T,
    /// How many tables had the columns.
    pub tables: usize,
    /// The first line that was read in one of two possible ways, as a sentence.
    pub doubt: Option<String>,
}

/// Streams the rows of each table in a program's output that has the `columns`, and words of the `title` above them.
///
/// `add` gets a row's line, and for each column its number or else its text.
pub fn scan<T>(
    source: impl Read,
    (columns, title): (&[Column], Option<&str>),
    start: impl Fn() -> T,
    add: impl Fn(&mut T, usize, &[Result<f64, &str>]),
) -> Result<Scanned<T>, TableError> {
    let mut query = Query::new(columns);
    (query.is_output, query.title) = (true, title);
    read_text(source, |text| {
        let (mut reader, mut tally) = (Reader::new(text, &query)?, start());
        reader.read(|line, cells, body, marks| {
            let number = |cell| marks.read(line, cell).filter(|it| !it.is_nan()).ok_or(cell);
            let numbers = body.layout.wanted(&cells).flatten().map(unquoted).map(number);
            add(&mut tally, line, &Vec::from_iter(numbers));
            Ok(())
        })?;
        let Reader { marks, tables, doubt, .. } = reader;
        marks.finish(true).map(|()| Scanned { tally, tables, doubt })
    })
}

pub(crate) fn contents(
    text: impl BufRead,
    columns: &[Column],
    most: usize,
) -> Result<Contents, TableError> {
    let (query, mut contents) = (Query::new(columns), Contents::default());
    let mut reader = Reader::new(text, &query)?;
    reader.read(|line, cells, body, marks| {
        if query.has(Need::NumberOrFailure) && !has_point(columns, body, &cells) {
            contents.skipped.push(line);
            return Ok(());
        } else if contents.rows.len() == most {
            return Err(TableError::TooManyRows(most));
        }
        let cells = columns.iter().zip(body.layout.wanted(&cells));
        let numbers = cells.map(|(column, cell)| number(column, cell, line, marks));
        numbers.collect::<Result<_, _>>().map(|numbers| contents.rows.push((line, numbers)))
    })?;
    contents.skipped.extend(reader.skipped);
    contents.skipped.sort_unstable();
    reader.marks.finish(false).map(|()| contents)
}

/// Whether a warm start's row has a coordinate, if only a mistyped one.
fn has_point(columns: &[Column], body: &Body, cells: &[String]) -> bool {
    let is_given = |cell: &str| is_numeric(cell) || is_number(cell) || is_error_value(cell);
    let mut wanted = columns.iter().zip(body.layout.wanted(cells).map(Option::unwrap_or_default));
    wanted.any(|(column, cell)| match column.label(cell) {
        Some(label) => label.is_ok() || (!cell.is_empty() && body.any_wanted(cells, is_given)),
        None => {
            matches!(column.need, Need::Number | Need::NumberOrBlank) && is_given(unquoted(cell))
        }
    })
}

fn number(
    column: &Column,
    cell: Option<&str>,
    line: usize,
    marks: &mut DecimalMarks,
) -> Result<f64, TableError> {
    let number = match (column.need, cell) {
        (Need::Default(value), None) => Ok(value),
        (Need::NumberOrBlank | Need::ChoiceOrBlank(_) | Need::Outcome, None | Some("")) => {
            Ok(BLANK)
        }
        (_, None) => Ok(f64::NAN),
        (Need::NumberOrFailure | Need::Outcome, Some(cell)) if means_failure(cell) => Ok(f64::NAN),
        (Need::Label(_), Some(cell)) if !cell.is_empty() => {
            Ok(column.label(cell).and_then(Result::ok).unwrap_or(f64::NAN))
        }
        (Need::Nothing, Some(cell)) => Ok(marks.read(line, unquoted(cell)).unwrap_or(f64::NAN)),
        (_, Some(cell)) => column
            .label(cell)
            .unwrap_or_else(|| marks.read(line, unquoted(cell)).ok_or_else(|| not_a_number(cell))),
    };
    number.map_err(|cause| column.refusal(line, cause))
}
