//! Telling a table's rows from the remarks among them, and from what comes after.

use super::cells::{is_number, is_numeric, is_word};
use super::layout::{Kind, Layout, headings, is_remark};
use crate::reading::count;

/// Labels of rows that sum up the others.
const SUMMARIES: [&str; 16] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "average",
    "avg",
    "mean",
    "median",
    "min",
    "minimum",
    "max",
    "maximum",
    "std",
    "stdev",
    "count",
];

/// What a line is to the table that is being read.
pub(super) enum Line<'a> {
    Row(Vec<&'a str>),
    /// A comment, a total, a warning or the header again.
    Aside,
    /// The table has ended before it.
    Beyond,
}

/// A table whose first row has been seen.
pub(super) struct Body {
    pub layout: Layout,
    header: String,
    /// Whether its rows start with a word.
    is_labelled: bool,
    /// Whether the first row looked like a summary, so that no row is one.
    lists_statistics: bool,
    /// The words in its first row.
    words: usize,
    /// Whether it ends at the first text after a blank line, as a table that is known by its title does.
    is_strict: bool,
    follows_gap: bool,
    /// Whether there was text since the last row.
    is_interrupted: bool,
    /// The first row that was taken but may not be one, as a sentence.
    pub doubt: Option<String>,
    /// The line of the text since the last row, if a gap set it off.
    last_aside: Option<usize>,
}

impl Body {
    pub fn new(layout: Layout, header: &str, first_row: &str, has_title: bool) -> Self {
        let cells = layout.cells(first_row);
        let is_labelled = is_word(lead(&cells));
        Self {
            header: header.trim().into(),
            is_labelled,
            lists_statistics: is_summary(&cells),
            words: cells.iter().filter(|cell| is_word(cell)).count(),
            is_strict: has_title || layout.kind != Kind::Header || is_labelled,
            layout,
            follows_gap: false,
            is_interrupted: false,
            doubt: None,
            last_aside: None,
        }
    }

    pub fn has_header(&self, line: &str) -> bool {
        line.trim() == self.header
    }

    /// Notes a blank line or a rule.
    pub fn gap(&mut self) {
        self.follows_gap = true;
    }

    /// An error is a row with too many or too few cells.
    pub fn classify<'a>(&mut self, number: usize, line: &'a str) -> Result<Line<'a>, String> {
        let cells = self.layout.cells(line);
        if self.has_header(line) || (is_summary(&cells) && !self.lists_statistics) {
            return Ok(Line::Aside);
        }
        let is_comment = is_comment(line);
        if !is_comment && self.is_row(&cells) {
            self.note_doubt(number, &cells);
            (self.follows_gap, self.is_interrupted) = (false, false);
            return Ok(Line::Row(cells));
        }
        let is_aligned = self.layout.is_aligned();
        if !is_comment && self.has_the_cells_of_a_row(&cells) {
            if self.is_interrupted || (self.follows_gap && is_aligned) {
                return Ok(Line::Beyond);
            }
            let hint = if cells.len() > self.layout.width && !is_aligned {
                "; a decimal comma needs quotes or semicolons"
            } else {
                ""
            };
            let (found, width) = (count(cells.len(), "cell"), self.layout.width);
            return Err(format!("line {number} has {found}, but the table has {width}{hint}"));
        }
        if self.heads_another(line, &cells, is_comment) {
            return Ok(Line::Beyond);
        }
        self.is_interrupted |= !is_comment;
        self.last_aside = self.last_aside.or((self.follows_gap && !is_comment).then_some(number));
        Ok(Line::Aside)
    }

    fn note_doubt(&mut self, number: usize, cells: &[&str]) {
        if let Some(text) = self.last_aside.take() {
            self.doubt.get_or_insert(format!(
                "the rows after the text on line {text} are taken as part of the table above it; \
                 if they are not, name the table with `table`"
            ));
        } else if !self.is_labelled && is_word(lead(cells)) {
            self.doubt.get_or_insert(format!(
                "line {number} is taken as a row, though it starts with a word"
            ));
        }
    }

    fn is_row(&self, cells: &[&str]) -> bool {
        if !self.layout.fits(cells) {
            return false;
        }
        let is_adjacent = !self.follows_gap && !self.is_interrupted;
        let has_a_number = || cells.iter().any(|cell| is_number(cell));
        if !self.layout.is_aligned() {
            let is_full = cells.len() == self.layout.width;
            let has_values = cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
            return has_a_number() || (is_adjacent && self.is_labelled && is_full && has_values);
        }
        if is_adjacent && (cells.len() == 1 || is_numeric(cells[0])) {
            return true;
        }
        let is_led_alike = is_word(cells[0]) == self.is_labelled && !is_remark(cells);
        let words = cells.iter().filter(|cell| is_word(cell)).count();
        match is_adjacent {
            true => is_led_alike,
            false => is_led_alike && !self.is_labelled && words <= self.words && has_a_number(),
        }
    }

    fn has_the_cells_of_a_row(&self, cells: &[&str]) -> bool {
        let words = cells.iter().filter(|cell| is_word(cell)).count();
        let is_delimited = !self.layout.is_aligned() && cells.len() > 1;
        (words <= self.words || (is_delimited && is_numeric(lead(cells))))
            && cells.iter().any(|cell| is_number(cell))
    }

    fn heads_another(&self, line: &str, cells: &[&str], is_comment: bool) -> bool {
        let is_as_wide =
            || headings(line).iter().any(|(.., names)| names.len() == self.layout.width);
        match self.follows_gap {
            true => {
                self.is_strict
                    || line.trim_end().ends_with(':')
                    || (!is_remark(cells) && is_as_wide())
            }
            false => {
                !is_comment
                    && !is_remark(cells)
                    && !cells.contains(&"")
                    && cells.len() == self.layout.width
                    && !cells.iter().any(|cell| is_number(cell))
            }
        }
    }
}

/// `#N/A` and `#DIV/0!` are a spreadsheet's values.
pub(super) fn is_comment(line: &str) -> bool {
    let Some(rest) = line.trim_start().strip_prefix('#') else { return false };
    let word = rest.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    !(word.ends_with(['!', '?']) || word == "N/A") || word.contains(char::is_lowercase)
}

/// The first cell that is not empty.
fn lead<'a>(cells: &[&'a str]) -> &'a str {
    cells.iter().copied().find(|cell| !cell.is_empty()).unwrap_or_default()
}

fn is_summary(cells: &[&str]) -> bool {
    let label = lead(cells).trim_end_matches([':', '.']);
    SUMMARIES.iter().any(|summary| label.eq_ignore_ascii_case(summary))
}
