//! What a cell's text shows it to be.

use crate::numeral::{Numeral, SIGNS};
use crate::{excerpt, unit};

pub(crate) fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || Numeral::parse(cell).is_some()
}

/// Whether a cell begins as a number does, like `4k7` or a date. The unit `1/s` does not.
pub(crate) fn is_numeric(cell: &str) -> bool {
    let rest = cell.trim_start_matches(|c| SIGNS.contains(&c) || ".,($€£ ".contains(c));
    rest.starts_with(|c: char| c.is_ascii_digit())
        && !rest.strip_prefix("1/").is_some_and(|unit| unit.starts_with(char::is_alphabetic))
}

/// Whether a cell is a number, or stands in the place of one.
pub(crate) fn is_value(cell: &str) -> bool {
    is_numeric(cell) || is_number(cell) || (!cell.is_empty() && means_failure(cell))
}

pub(crate) fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && !is_value(cell)
}

pub(crate) fn has_digit(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
}

/// Whether a cell has too many words to be a mistyped number.
pub(crate) fn is_prose(cell: &str) -> bool {
    cell.contains(": ") || cell.split(' ').filter(|word| is_word(word)).count() > 1
}

/// Whether a cell says that there is no result. Fortran fills a field with stars if the number does not fit.
pub(crate) fn means_failure(cell: &str) -> bool {
    const WORDS: [&str; 11] =
        ["-", "–", "—", "?", "na", "n/a", "none", "null", "fail", "failed", "error"];
    is_error_value(cell)
        || cell.bytes().all(|byte| byte == b'*')
        || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is a spreadsheet's error value, such as `#DIV/0!` or `#N/A`, in any language.
pub(crate) fn is_error_value(cell: &str) -> bool {
    let is_shouted = |rest: &str| !rest.contains(|c: char| c.is_lowercase() || c == ' ');
    cell.strip_prefix('#').is_some_and(|rest| {
        is_shouted(rest) && (rest.ends_with(['!', '?']) || ["N/A", "NV", "N/D"].contains(&rest))
    })
}

/// Whether a cell can stand in a row of units, even if that has no other.
pub(crate) fn is_unit(cell: &str) -> bool {
    means_no_unit(cell) || unit::is_known(cell.strip_prefix("1/").unwrap_or(cell))
}

/// Whether a cell can stand under the title of the labels, in a row of units.
pub(crate) fn means_no_unit(cell: &str) -> bool {
    ["", "-", "–", "unit", "units"].iter().any(|word| cell.eq_ignore_ascii_case(word))
        || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) && !is_numeric(cell))
}

/// Whether a line begins as a program's diagnostics do: `Warning: ...`, `*** ERROR`, `[info]`.
pub(crate) fn is_diagnostic(line: &str) -> bool {
    const WORDS: [&str; 8] =
        ["warning", "warn", "error", "info", "note", "notice", "debug", "caution"];
    let first = line.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    first.is_some_and(|first| WORDS.iter().any(|word| first.eq_ignore_ascii_case(word)))
}

/// Without quotes that the CSV reader leaves, or the apostrophe that keeps a spreadsheet from seeing a formula.
pub(crate) fn unquoted(cell: &str) -> &str {
    let within = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).or_else(|| cell.strip_prefix('\'')).unwrap_or(cell).trim()
}

/// A label without the apostrophe that keeps a spreadsheet from running it.
pub(crate) fn unmarked(cell: &str) -> &str {
    let is_formula = |rest: &&str| rest.trim_start().starts_with(['=', '+', '-', '@', '\'']);
    cell.strip_prefix('\'').filter(is_formula).unwrap_or(cell)
}

/// The first cell that is filled.
pub(crate) fn lead(cells: &[String]) -> &str {
    cells.iter().find(|cell| !cell.is_empty()).map_or("", String::as_str)
}

/// How many cells there are up to the last that is filled.
pub(crate) fn extent(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

pub(crate) fn count_numbers(cells: &[String]) -> usize {
    cells.iter().filter(|cell| is_number(unquoted(cell))).count()
}

/// The first words of a line, whatever separates them.
pub(crate) fn words(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split(|c: char| c.is_whitespace() || ",;|\"#".contains(c));
    words.filter(|word| !word.is_empty()).take(100)
}

/// Why a cell gives no number.
pub(crate) fn not_a_number(cell: &str) -> String {
    match cell {
        "" => "the cell is empty".into(),
        _ => format!("`{}` is not a number", excerpt(cell, 40)),
    }
}
