//! Reading all that is wanted from one file.

use std::io::{Read, Seek};

use polymads_table::{decode, lines};
use regex::Regex;

use super::json::{self, path::Selector};
use super::pattern::{self, Search};
use super::tally::{Found, Tally};
use super::{Column, Locator, Pick, Source, table};
use crate::SpecError;
use crate::quantity::{Among, Quantity};
use crate::reading::Sheet;
use crate::reading::pairs::{Rank, pairs};

/// A checked [`Source`].
#[derive(Debug)]
pub(crate) struct Extractor {
    pub source: Source,
    method: Method,
}

#[derive(Debug)]
enum Method {
    Name(String),
    Json(Vec<Selector>),
    Pattern(Regex),
    /// The column, then that of the abscissae if there is one; and the title.
    Table(Vec<Column>, Option<String>),
}

impl Extractor {
    pub fn new(source: Source) -> Result<Self, SpecError> {
        let (along, at) = match &source.pick {
            Pick::Along { column, at } => (Some(column), &at[..]),
            _ => (None, &[][..]),
        };
        let refuse = |key, cause: &str| Err(SpecError::new(key, cause));
        if source.file.as_ref().is_some_and(|file| file.is_empty() || file.contains(['\0'])) {
            return refuse("file", "expected a file's name");
        } else if source.outputs().is_empty() || source.pick == Pick::Row(0) {
            return refuse("row", "rows are counted from 1");
        } else if at.iter().any(|x| !x.is_finite()) {
            return refuse("along", "the abscissae must be finite");
        }
        let method = match &source.locator {
            Locator::Table { column, title } => {
                let columns: Vec<_> = [column].into_iter().chain(along).cloned().collect();
                let is_void = |column: &Column| match column {
                    Column::Named(name) => name.trim().is_empty(),
                    Column::Numbered(number) => *number == 0,
                };
                if columns.iter().any(is_void) {
                    return refuse("column", "expected a column's name, or its number from 1");
                }
                Method::Table(columns, title.clone())
            }
            _ if along.is_some() => {
                return refuse("along", "only a table's `column` can be interpolated");
            }
            Locator::Name(name) if name.trim().is_empty() => {
                return refuse("name", "expected a name");
            }
            Locator::Name(name) => Method::Name(name.trim().into()),
            Locator::Json(path) => Method::Json(
                json::path::parse(path).map_err(|cause| SpecError::new("json", cause))?,
            ),
            Locator::Regex(regex) => Method::Pattern(
                pattern::compile(regex).map_err(|cause| SpecError::new("regex", cause))?,
            ),
        };
        Ok(Self { source, method })
    }

    /// Writes what was found in `file` on the sheet.
    pub(super) fn report(&self, file: &str, found: Result<Found, String>, sheet: &mut Sheet) {
        let (outputs, name) = (self.source.outputs(), sheet.name(self.source.output));
        let file = match &self.source.locator {
            Locator::Json(path) => format!("{file} at `{path}`"),
            Locator::Table { column, .. } => format!("{file}, column {column}"),
            _ => file.into(),
        };
        let is_undefined = |found: &Found| found.values.iter().any(|value| value.is_nan());
        match found.and_then(|found| {
            if is_undefined(&found) { Err("the result is NaN".into()) } else { Ok(found) }
        }) {
            Ok(found) => {
                outputs
                    .clone()
                    .zip(found.values)
                    .for_each(|(output, value)| sheet.values[output] = value);
                found.units.iter().for_each(|unit| sheet.note_unit(outputs.start, unit));
                if let Some(doubt) = found.doubt {
                    sheet.doubt(outputs.start, format!("for `{name}`, {doubt}"));
                }
                sheet.note_origin(outputs, format!("{file}, {}", found.place));
            }
            Err(cause) => self.fail(format!("cannot read `{name}` from {file}: {cause}"), sheet),
        }
    }

    /// Fails the evaluation, unless the outputs are only recorded.
    pub fn fail(&self, cause: String, sheet: &mut Sheet) {
        if self.source.outputs().any(|output| sheet.is_needed(output)) {
            sheet.fail(cause);
        } else {
            sheet.doubt(self.source.output, cause);
        }
    }
}

/// Fills in the outputs of `extractors` from `text`, which is called `file`. Names and patterns share one pass.
pub(crate) fn extract(
    extractors: &[&Extractor],
    file: &str,
    mut text: impl Read + Seek,
    sheet: &mut Sheet,
) {
    let mut scans = Vec::new();
    for &extractor in extractors {
        let mut tally = Tally::new(&extractor.source.pick);
        if let Err(error) = text.rewind() {
            extractor.report(file, Err(error.to_string()), sheet);
            continue;
        }
        let finder = match &extractor.method {
            Method::Name(name) => Finder::Name(Names::new(name, extractor.source.outputs().len())),
            Method::Pattern(regex) => Finder::Pattern(Search::new(regex), regex.as_str()),
            Method::Table(columns, title) => {
                let found =
                    table::search(&mut text, columns, title.as_deref(), &extractor.source.pick);
                extractor.report(file, found, sheet);
                continue;
            }
            Method::Json(path) => {
                let searched = json::search(&mut text, path, &mut tally);
                extractor.report(file, searched.and_then(|()| tally.finish("value")), sheet);
                continue;
            }
        };
        scans.push((extractor, Ok(Scan { finder, tally })));
    }
    if scans.is_empty() {
        return;
    }
    let mut advance = |(number, line): (usize, String)| {
        for (_, scan) in &mut scans {
            if let Ok(Err(cause)) = scan.as_mut().map(|scan: &mut Scan| scan.line(number, &line)) {
                *scan = Err(cause);
            }
        }
    };
    let read = text.rewind().and_then(|()| decode(text));
    let read = read.and_then(|text| lines(text).try_for_each(|line| line.map(&mut advance)));
    let read = read.map_err(|error| error.to_string());
    for (extractor, scan) in scans {
        extractor.report(file, read.clone().and(scan).and_then(Scan::finish), sheet);
    }
}

/// One extractor's way through the lines of a file.
struct Scan<'a> {
    finder: Finder<'a>,
    tally: Tally<'a>,
}

enum Finder<'a> {
    Name(Names<'a>),
    Pattern(Search<'a>, &'a str),
}

impl Scan<'_> {
    fn line(&mut self, number: usize, line: &str) -> Result<(), String> {
        match &mut self.finder {
            Finder::Name(names) => names.line(number, line, &mut self.tally),
            Finder::Pattern(search, _) => search.line(line, &mut self.tally)?,
        }
        Ok(())
    }

    fn finish(self) -> Result<Found, String> {
        let mut tally = self.tally;
        let absence = match self.finder {
            Finder::Name(names) => names.finish(&mut tally),
            Finder::Pattern(search, pattern) => {
                search.finish(&mut tally)?;
                format!("nothing matches `{pattern}`")
            }
        };
        if tally.count() == 0 { Err(absence) } else { tally.finish("value") }
    }
}

/// Finds the pairs of the highest rank that have one name.
struct Names<'a> {
    name: &'a str,
    lower_case: String,
    /// How many outputs it gives, whose values may all stand in one pair.
    size: usize,
    best: Option<Rank>,
    /// The lines that are not blank, and the first of them with its number. A lone number needs no name.
    filled: (usize, Option<(usize, String)>),
}

impl<'a> Names<'a> {
    fn new(name: &'a str, size: usize) -> Self {
        Self { name, size, lower_case: name.to_lowercase(), best: None, filled: (0, None) }
    }

    fn line(&mut self, number: usize, line: &str, tally: &mut Tally) {
        if !line.trim().is_empty() {
            self.filled.0 += 1;
            self.filled.1.get_or_insert_with(|| (number, line.into()));
        }
        for pair in pairs(line).filter(|pair| pair.name.to_lowercase() == self.lower_case) {
            let rank = Some(pair.rank(self.name));
            if rank > self.best {
                self.best = rank;
                tally.restart();
            }
            match Quantity::read_vector(pair.value, self.size).filter(|_| self.size > 1) {
                _ if rank < self.best => {}
                Some(vector) => {
                    tally.restart();
                    vector.into_iter().for_each(|value| tally.add_quantity(number, Ok(value)));
                }
                None => tally.add_quantity(number, Quantity::read(pair.value, Among::Words)),
            }
        }
    }

    /// Gives what to say if nothing was found.
    fn finish(self, tally: &mut Tally) -> String {
        if let (1, Some((number, line))) = &self.filled
            && let Ok(quantity) = Quantity::read_all(line)
        {
            tally.add_quantity(*number, Ok(quantity));
        }
        format!("there is no `{0} = ...` or `{0}: ...`", self.name)
    }
}
