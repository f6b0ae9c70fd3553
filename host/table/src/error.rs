//! What can be wrong with a table.

use std::io;
use std::path::Path;

use crate::query::Query;
use crate::{Column, excerpt};

/// Why a table was refused. Lines count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum TableError {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    #[error("it cannot be read as a workbook: {0}")]
    Workbook(String),
    #[error("the sheets `{0}` and `{1}` both hold such a table: hide or remove one")]
    TwoSheets(String, String),
    #[error("it holds no point")]
    NoPoint,
    #[error("there is no row under its header")]
    NoRow,
    #[error("it has more than {0} rows")]
    TooManyRows(usize),
    #[error("no table {0}")]
    NoTable(String),
    #[error(
        "the header on line {line} has no column `{name}`{}",
        nearest.as_ref().map(|other| format!("; the nearest is `{other}`")).unwrap_or_default()
    )]
    MissingColumn { line: usize, name: String, nearest: Option<String> },
    #[error("two columns are called `{name}`, and they differ on line {line}")]
    RepeatedColumn { line: usize, name: String },
    #[error("line {0} and line {1} may each be the header: give the column by its number")]
    TwoHeaders(usize, usize),
    #[error(
        "line {0} may be within the table or start another: remove it, or name an output's `table`"
    )]
    TwoTables(usize),
    #[error("line {line} has {cells}, but the table has {width}{advice}")]
    Width { line: usize, cells: String, width: usize, advice: &'static str },
    #[error("line {line} may be {taken} or {other}: put `# ` before it, or make it unlike {taken}")]
    Ambiguous { line: usize, taken: &'static str, other: &'static str },
    #[error("a quote on line {line} is not closed, and hides the numbers after it")]
    OpenQuote { line: usize },
    #[error(
        "line {line} has `{cell}`, whose mark may be decimal or separate thousands: write the file \
         with one decimal mark, and no thousands separators"
    )]
    DecimalMark { line: usize, cell: String },
    #[error("line {line}, column {column}: {cause}")]
    Cell { line: usize, column: String, cause: String },
    /// A mistake in a file without a header.
    #[error("line {line}: {cause}")]
    Line { line: usize, cause: String },
}

impl TableError {
    /// The message, led by the file that it is about.
    pub fn in_file(&self, path: &Path) -> String {
        match self {
            Self::Line { line, cause } => format!("{}:{line}: {cause}", path.display()),
            _ => format!("{}: {self}", path.display()),
        }
    }

    pub(crate) fn width(line: usize, found: usize, width: usize, separator: u8) -> Self {
        let advice = match separator {
            _ if found < width => "",
            b',' => "; a decimal comma needs quotes or semicolons, and every column a title",
            b' ' => "; a text with spaces needs quotes, and every column a title",
            _ => ": give every column a title",
        };
        let cells = format!("{found} cell{}", if found == 1 { "" } else { "s" });
        Self::Width { line, cells, width, advice }
    }

    /// The text has rows under these `headers` instead.
    pub(crate) fn no_table(query: &Query, headers: &[String]) -> Self {
        let required = query.columns.iter().filter(|column| column.is_required());
        let names = Vec::from_iter(required.map(Column::to_string)).join(", ");
        let titled = if query.title.is_some() { "with that title " } else { "" };
        let clue = match headers {
            [] => String::new(),
            _ => format!("; there are rows under {}", headers.join(", ")),
        };
        Self::NoTable(format!("{titled}has the column(s) {}{clue}", excerpt(&names, 200)))
    }

    /// Whether the text lacks the table, rather than has a mistake in it.
    pub(crate) fn is_absence(&self) -> bool {
        matches!(self, Self::NoPoint | Self::NoRow | Self::NoTable(_) | Self::MissingColumn { .. })
    }
}
