//! Columns of the tables in a text, whether spreadsheets or solvers wrote them.
//!
//! A line that names the wanted columns suggests [layouts](Layout), and the first row that fits one begins a [`Body`].
//! When that ends the search begins again, so a table may go on after a page break or at the next time step.

mod body;
mod cells;
mod layout;
mod measurements;

use super::Column;
use crate::answer::excerpt;
use crate::reading::listed;
use body::{Body, Line, is_comment};
use cells::{DecimalMarks, Separator, is_number};
use layout::{Layout, bare_row, folded};
pub use measurements::{MeasurementError, read_measurements};

/// How many lines may lie between a header and its first row, for units and notes.
const MOST_LINES_UNDER_HEADER: usize = 4;
/// How many of a file's headers a message shows.
const HEADERS_SHOWN: usize = 3;

/// The wanted cells of a row. An error shows what is there instead of a number.
type Row = [Result<f64, String>];

/// A layout, with the line that suggested it.
struct Candidate {
    layout: Layout,
    header: String,
    lines_left: usize,
}

pub(super) struct Table<'a> {
    columns: &'a [Column],
    /// The wanted names, folded, to rule most lines out quickly.
    names: Vec<String>,
    title: Option<String>,
    /// Whether the title has been seen since the last row of numbers.
    is_under_title: bool,
    /// The latest last.
    candidates: Vec<Candidate>,
    body: Option<Body>,
    row: Vec<Result<f64, String>>,
    marks: DecimalMarks,
    has_semicolons: bool,
    tables: usize,
    doubt: Option<String>,
    clues: Clues,
}

impl<'a> Table<'a> {
    pub fn new(columns: &'a [Column], title: Option<&str>) -> Self {
        let name = |column: &Column| match column {
            Column::Named(name) => Some(folded(name).collect()),
            Column::Numbered(_) => None,
        };
        Self {
            columns,
            names: columns.iter().filter_map(name).collect(),
            title: title.map(spaced),
            is_under_title: false,
            candidates: Vec::new(),
            body: None,
            row: Vec::new(),
            marks: DecimalMarks::default(),
            has_semicolons: false,
            tables: 0,
            doubt: None,
            clues: Clues::default(),
        }
    }

    /// Takes the next line, and gives its wanted cells if it is a row.
    pub fn line(&mut self, number: usize, line: &str) -> Result<Option<&Row>, String> {
        if line.chars().all(|c| c.is_whitespace() || "-=_+|,;:~\"─━═┼".contains(c)) {
            self.body.iter_mut().for_each(Body::gap);
            return Ok(None);
        }
        if let Some(body) = &mut self.body {
            match body.classify(number, line)? {
                Line::Row(cells) if self.candidates.is_empty() => {
                    return self.take(number, &cells).map(Some);
                }
                Line::Aside => {
                    self.note_text(line);
                    return Ok(None);
                }
                // A new header has come between, which goes first if it fits.
                Line::Row(cells) if !self.begin(line) => {
                    return self.take(number, &cells).map(Some);
                }
                Line::Row(_) => {}
                Line::Beyond => self.end(),
            }
        }
        if self.body.is_none() && !self.begin(line) {
            self.pass(number, line);
            return Ok(None);
        }
        let cells = self.body.as_ref().map(|body| body.layout.cells(line)).unwrap_or_default();
        // Any column may show which decimal mark the file has.
        cells.iter().for_each(|cell| self.marks.learn(cell));
        self.take(number, &cells).map(Some)
    }

    /// How many tables there were, and what the user should know of them.
    pub fn finish(mut self) -> Result<(usize, Option<String>), String> {
        self.end();
        if self.tables == 0 {
            return Err(self.clues.explain(self.columns, self.title.is_some()));
        }
        self.marks.finish(self.has_semicolons).map(|()| (self.tables, self.doubt))
    }

    /// Begins a table if `line` can be its first row.
    fn begin(&mut self, line: &str) -> bool {
        if is_comment(line) || (self.title.is_some() && !self.is_under_title) {
            return false;
        }
        let confirmed = |candidate: &Candidate| {
            Some((candidate.layout.confirmed_by(line, self.columns)?, candidate.header.clone()))
        };
        let bare = || self.names.is_empty().then(|| Layout::bare(line, self.columns)).flatten();
        let found = self.candidates.iter().rev().find_map(confirmed);
        let Some((layout, header)) = found.or_else(|| Some((bare()?, String::new()))) else {
            if self.body.is_some() {
                self.candidates.clear();
            }
            return false;
        };
        self.end();
        self.candidates.clear();
        self.is_under_title = false;
        self.tables += 1;
        self.has_semicolons = layout.separator == Separator::Mark(b';');
        self.body = Some(Body::new(layout, &header, line, self.title.is_some()));
        true
    }

    fn end(&mut self) {
        let doubt = self.body.take().and_then(|body| body.doubt);
        self.doubt = self.doubt.take().or(doubt);
    }

    fn take(&mut self, number: usize, cells: &[&str]) -> Result<&Row, String> {
        self.row.clear();
        let places = self.body.iter().flat_map(|body| &body.layout.places);
        for (&(place, twin), column) in places.zip(self.columns) {
            // ngspice repeats the abscissa for each vector.
            if twin.is_some_and(|twin| cells.get(twin) != cells.get(place)) {
                return Err(format!("two columns are called {column}; give its number instead"));
            }
            self.row.push(self.marks.read(number, cells.get(place).unwrap_or(&"")));
        }
        Ok(&self.row)
    }

    /// Takes a line that is outside the wanted tables.
    fn pass(&mut self, number: usize, line: &str) {
        // A first row that is too wide must not pass for a note, and the table begin without it.
        let too_wide = |Candidate { layout, .. }: &Candidate| {
            let cells = layout.cells(line);
            let is_row = !layout.is_aligned()
                && !is_comment(line)
                && cells.iter().any(|cell| is_number(cell));
            (is_row && cells.len() > layout.width).then_some(cells.len())
        };
        let width =
            bare_row(line).map(|(_, width)| width).or_else(|| too_wide(self.candidates.last()?));
        let Some(width) = width else {
            self.clues.note_text(line);
            return self.note_text(line);
        };
        self.clues.note_row(number, width, self.candidates.last(), self.is_under_title);
        self.candidates.clear();
        self.is_under_title = false;
    }

    /// Takes a line that may be a title or a header.
    fn note_text(&mut self, line: &str) {
        self.is_under_title |=
            self.title.as_ref().is_some_and(|title| has_words(&spaced(line), title));
        self.candidates.retain(|candidate| candidate.lines_left > 0);
        self.candidates.iter_mut().for_each(|candidate| candidate.lines_left -= 1);
        let is_repeat = self.body.as_ref().is_some_and(|body| body.has_header(line));
        if self.names.is_empty() || is_repeat {
            return;
        }
        let text: String = folded(line).collect();
        if self.names.iter().all(|name| text.contains(name)) {
            let candidate = |layout| Candidate {
                layout,
                header: line.into(),
                lines_left: MOST_LINES_UNDER_HEADER,
            };
            self.candidates
                .extend(Layout::suggested_by(line, self.columns).into_iter().rev().map(candidate));
        }
    }
}

/// In lower case, with single spaces.
fn spaced(text: &str) -> String {
    text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether `line` has `words` as whole words, so that `set tip` is not found in `set tip2`.
fn has_words(line: &str, words: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    line.match_indices(words).any(|(at, _)| {
        !(line[..at].ends_with(is_letter) || line[at + words.len()..].starts_with(is_letter))
    })
}

/// What the file has in place of the wanted table.
#[derive(Default)]
struct Clues {
    first_text: Option<String>,
    /// The latest line of text, until a row follows it.
    latest_text: Option<String>,
    headers: Vec<String>,
    misfit: Option<String>,
}

impl Clues {
    fn note_text(&mut self, line: &str) {
        if self.headers.len() < HEADERS_SHOWN {
            let text = format!("`{}`", excerpt(line.trim(), 100));
            self.first_text.get_or_insert_with(|| text.clone());
            self.latest_text = Some(text);
        }
    }

    fn note_row(
        &mut self,
        line: usize,
        width: usize,
        candidate: Option<&Candidate>,
        is_under_title: bool,
    ) {
        self.headers.extend(self.latest_text.take().filter(|text| !self.headers.contains(text)));
        match candidate.map(|candidate| candidate.layout.width) {
            Some(names) if names != width => {
                self.misfit =
                    Some(format!("line {line} has {width} cells, but its header has {names}"));
            }
            None if is_under_title => {
                self.misfit =
                    Some(format!("the table on line {line}, {width} wide, has no such column"));
            }
            _ => {}
        }
    }

    fn explain(self, columns: &[Column], has_title: bool) -> String {
        let wanted: Vec<_> = columns.iter().map(Column::to_string).collect();
        let table = if has_title { "no table with that title" } else { "no table" };
        let lack = format!("{table} has rows under the column {}", wanted.join(" and "));
        match (self.misfit, &self.headers[..], self.first_text) {
            (Some(misfit), ..) => misfit,
            (None, [_, ..], _) => format!("{lack}; there are rows under {}", listed(&self.headers)),
            (None, [], Some(first)) => format!("{lack}; the text begins {first}"),
            (None, [], None) => lack,
        }
    }
}
