//! What can be wrong with a table.

use std::path::Path;

/// Why a table was refused. Lines count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum TableError {
    #[error("it is a workbook: save the sheet as CSV")]
    Workbook,
    #[error("it holds no point")]
    NoPoint,
    #[error("no line names the columns: add a header with {wanted}")]
    NoHeader { wanted: String },
    #[error(
        "the header on line {line} has no column `{name}`{}",
        nearest.as_ref().map(|other| format!("; the nearest is `{other}`")).unwrap_or_default()
    )]
    MissingColumn { line: usize, name: String, nearest: Option<String> },
    #[error("on line {line}, two columns are called `{name}`")]
    RepeatedColumn { line: usize, name: String },
    #[error("line {line} has {found} cells, and the header has {width}: {advice}")]
    LongRow { line: usize, found: usize, width: usize, advice: &'static str },
    #[error("a quote on line {line} is not closed, and hides the numbers after it")]
    OpenQuote { line: usize },
    #[error("line {line}, column `{column}`: {cause}")]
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
}
