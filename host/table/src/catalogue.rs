//! A list of parts: a row for each, with its label and its properties.

use std::io::{self, Read};

use polymads_engine::Choice;

use crate::cell::{count_numbers, extent, is_number, lead, not_a_number, unmarked, unquoted};
use crate::lines::FilledLines;
use crate::query::{Query, without_unit};
use crate::reader::Reader;
use crate::split::{BLANKS, SEPARATORS, Splitter};
use crate::workbook::read_text;
use crate::{Column, Need, TableError};

/// How many lines show where a header is of which no title is known.
const LINES_SAMPLED: usize = 100;

/// The choices in a table. A column that is mostly numbers is a property, and any other a text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Catalogue {
    /// In the order of the rows.
    pub choices: Vec<Choice>,
    /// The line of each.
    pub lines: Vec<usize>,
}

/// The choices whose labels stand in the column with this title, or else in the first. There may be `most`.
pub fn read_catalogue(
    source: impl Read,
    title: Option<&str>,
    most: usize,
) -> Result<Catalogue, TableError> {
    read_text(source, |text| catalogue(&io::read_to_string(text)?, title, most))
}

fn catalogue(text: &str, title: Option<&str>, most: usize) -> Result<Catalogue, TableError> {
    let name = title.map_or_else(|| first_title(text), |title| Ok(title.into()))?;
    let columns = [Column { name: &name, need: Need::Text }];
    let (query, mut rows, mut header) = (Query::new(&columns), Vec::new(), None);
    let mut reader = Reader::new(text.as_bytes(), &query)?;
    reader.read(|line, mut cells, body, _| {
        let layout = header.get_or_insert_with(|| body.layout.clone());
        if layout.titles != body.layout.titles {
            return Err(TableError::TwoTables(body.layout.line.number));
        }
        cells.resize(layout.titles.len(), String::new());
        rows.push((line, cells));
        if rows.len() > most { Err(TableError::TooManyRows(most)) } else { Ok(()) }
    })?;
    let header = header.ok_or(TableError::NoRow)?;
    let label = header.places[0][0];
    let mut choices = Vec::from_iter(rows.iter().map(|(_, it)| Choice::new(unmarked(&it[label]))));
    for (place, title) in
        (0..).zip(&header.titles).filter(|(at, it)| *at != label && !it.is_empty())
    {
        // A slip in a column of numbers must not turn them all into texts.
        let numbers = rows.iter().filter(|(_, it)| is_number(unquoted(&it[place]))).count();
        for (choice, (line, cells)) in choices.iter_mut().zip(&rows) {
            let (name, cell) = (without_unit(title).to_owned(), &cells[place]);
            if 2 * numbers <= rows.len() {
                choice.texts.push((name, cell.clone()));
            } else if let Some(number) = reader.marks.read(*line, unquoted(cell)) {
                choice.properties.push((name, number));
            } else {
                return Err(
                    Column { name: title, need: Need::Number }.refusal(*line, not_a_number(cell))
                );
            }
        }
    }
    let lines = rows.iter().map(|(line, _)| *line).collect();
    reader.marks.finish(false).map(|()| Catalogue { choices, lines })
}

/// That of the first line that is as wide as most, by the separator that splits the most lines.
fn first_title(text: &str) -> Result<String, TableError> {
    let (mut lines, mut sample) = (FilledLines::new(text.as_bytes())?, Vec::new());
    while let Some(line) = lines.advance()?.filter(|_| sample.len() < LINES_SAMPLED) {
        sample.extend((!line.text.starts_with("# ")).then_some(line));
    }
    let mut splitter = Splitter::default();
    let split = |by| Vec::from_iter(sample.iter().map(|line| splitter.fields(&line.text, by)));
    let splits = SEPARATORS.into_iter().rev().filter(|&it| it != BLANKS).map(split);
    let rows =
        splits.max_by_key(|rows| rows.iter().filter(|it| it.len() > 1).count()).unwrap_or_default();
    let mut widths = Vec::from_iter(rows.iter().map(|cells| extent(cells)));
    widths.sort_unstable();
    let found = rows.iter().zip(&sample).find(|(it, _)| extent(it) >= widths[widths.len() / 2]);
    let (titles, line) = found.ok_or(TableError::NoRow)?;
    let cause = "expected a header, which has no numbers".into();
    (count_numbers(titles) == 0)
        .then(|| lead(titles).into())
        .ok_or(TableError::Line { line: line.number, cause })
}
