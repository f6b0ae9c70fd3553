//! Finds the lines that name the columns, and with them the separator.

use std::collections::HashSet;

use polymads_engine::nearest;

use crate::TableError;
use crate::cell::is_error_value;
use crate::names::{Matches, Names, rejoin_units};
use crate::split::{SEPARATORS, Splitter};

/// How far down the first header is looked for.
const MOST_TITLE_LINES: usize = 100;
/// How many of the wanted names an error lists.
const LONGEST_LIST: usize = 8;

/// A line that has at least one of the wanted names.
pub(crate) struct Candidate {
    pub line: usize,
    pub separator: u8,
    pub titles: Vec<String>,
    matches: Matches,
}

/// A line that has all the names that it must.
pub(crate) struct Header {
    pub line: usize,
    pub separator: u8,
    pub width: usize,
    /// Where each wanted column is.
    pub places: Vec<Option<usize>>,
}

impl Candidate {
    /// The line's `text`, split so that it has the most names. It may be a comment, as NumPy's headers are.
    pub fn of(line: usize, text: &str, names: &Names, splitter: &mut Splitter) -> Option<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let text = text.strip_prefix('#').map_or(text, |comment| comment.trim_start_matches('#'));
        let split = |separator| {
            let mut titles = splitter.record(text, separator).cells;
            if separator == b' ' {
                titles = rejoin_units(titles);
            }
            Self { line, separator, matches: names.match_with(&titles), titles }
        };
        let may_occur = |separator: &u8| *separator == b',' || text.contains(*separator as char);
        let splits = SEPARATORS.into_iter().filter(may_occur).map(split);
        splits.reduce(Self::or_better).filter(|best| best.found() > 0)
    }

    fn or_better(self, other: Self) -> Self {
        if other.found() > self.found() { other } else { self }
    }

    fn found(&self) -> usize {
        self.matches.places.len()
    }

    /// The required columns that it lacks.
    pub fn missing<'a>(&self, names: &Names<'a>) -> impl Iterator<Item = &'a str> {
        let absent = (0..).zip(names.columns).filter(|(i, _)| !self.matches.places.contains_key(i));
        absent.filter(|(_, column)| column.is_required()).map(|(_, column)| column.name)
    }

    /// Whether this line, among the rows under `header`, heads another table and is not a note that mentions a name.
    pub fn follows(&self, header: &Header, names: &Names, is_comment: bool) -> bool {
        let is_as_wide = self.titles.len() == header.width;
        let may_be_prose = is_comment || self.separator == b' ';
        if self.missing(names).next().is_none() {
            return !may_be_prose || is_as_wide || self.found() == self.titles.len();
        }
        // A header that lacks a name must be refused, or its rows would be read by the one before.
        let has_moved = |(&column, &place): (&usize, &usize)| header.places[column] != Some(place);
        let is_full = is_as_wide && self.titles.iter().all(|title| !title.is_empty());
        !may_be_prose
            && (self.found() > 1 || (is_full && self.matches.places.iter().any(has_moved)))
    }

    pub fn into_header(self, names: &Names) -> Result<Header, TableError> {
        let Self { line, separator, ref titles, ref matches } = self;
        if let Some(column) = matches.repeated {
            let name = names.columns[column].name.to_owned();
            return Err(TableError::RepeatedColumn { line, name });
        }
        if let Some(name) = self.missing(names).next() {
            let used: HashSet<_> = matches.places.values().collect();
            let unused = (0..titles.len()).filter(|place| !used.contains(place));
            let nearest = nearest(name, unused.map(|place| titles[place].as_str()));
            let (name, nearest) = (name.to_owned(), nearest.map(str::to_owned));
            return Err(TableError::MissingColumn { line, name, nearest });
        }
        let places = (0..names.columns.len()).map(|column| matches.places.get(&column).copied());
        Ok(Header { line, separator, width: titles.len(), places: places.collect() })
    }
}

impl Header {
    /// The first line that has each required name once. Without one, the line that has the most is at fault.
    pub fn find(text: &str, names: &Names, splitter: &mut Splitter) -> Result<Self, TableError> {
        let mut best: Option<Candidate> = None;
        for (line, text) in (1..).zip(text.lines()).take(MOST_TITLE_LINES) {
            match Candidate::of(line, text, names, splitter) {
                Some(found)
                    if found.matches.repeated.is_none()
                        && found.missing(names).next().is_none() =>
                {
                    return found.into_header(names);
                }
                found => best = best.into_iter().chain(found).reduce(Candidate::or_better),
            }
        }
        let none = || {
            let listed = names.columns.iter().take(LONGEST_LIST).map(|column| column.name);
            let more = (names.columns.len() > LONGEST_LIST).then_some("...");
            TableError::NoHeader { wanted: Vec::from_iter(listed.chain(more)).join(", ") }
        };
        best.ok_or_else(none)?.into_header(names)
    }

    pub fn wants_first_column(&self) -> bool {
        self.places.contains(&Some(0))
    }

    /// Whether a row that starts with this cell is a comment. `#N/A` is a value, and so is a run's label such as `#12`.
    pub fn is_comment(&self, first: &str) -> bool {
        let is_label = || !self.wants_first_column() && !first.contains(' ') && first != "#";
        first.starts_with('#') && !is_error_value(first) && !is_label()
    }

    /// Makes room for a first column that the header does not name.
    pub fn add_row_names(&mut self) {
        self.width += 1;
        self.places.iter_mut().flatten().for_each(|place| *place += 1);
    }
}
