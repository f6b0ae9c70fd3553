//! A list of parts: a row for each, with its label and its properties.

use polymads_engine::{Choice, nearest};

use crate::cell::{self, DecimalMark};
use crate::split::{SEPARATORS, Splitter};
use crate::{Table, TableError};

/// The choices in a table. A column that holds only numbers is a property, and any other a text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Catalogue {
    /// In the order of the rows.
    pub choices: Vec<Choice>,
    /// The line of each.
    pub lines: Vec<usize>,
}

type Record = (usize, Vec<String>);

impl Table {
    /// The choices whose labels stand in the column with this title, or else in the first.
    pub fn catalogue(&self, title: Option<&str>) -> Result<Catalogue, TableError> {
        let (separator, (line, titles), rows) = self.records(title)?;
        let label_at = match title {
            None => 0,
            Some(title) => {
                titles.iter().position(|it| it.eq_ignore_ascii_case(title)).ok_or_else(|| {
                    let nearest =
                        nearest(title, titles.iter().map(String::as_str)).map(str::to_owned);
                    TableError::MissingColumn { line, name: title.into(), nearest }
                })?
            }
        };
        let cell =
            |cells: &'_ [String], place: usize| cells.get(place).cloned().unwrap_or_default();
        let mut choices = Vec::new();
        for (line, cells) in &rows {
            if cells.iter().skip(titles.len()).any(|cell| !cell.is_empty()) {
                let advice =
                    "give every column a title; a text with the separator in it needs quotes";
                return Err(TableError::LongRow {
                    line: *line,
                    found: cells.len(),
                    width: titles.len(),
                    advice,
                });
            }
            choices.push(Choice::new(
                cell::unmarked(&cell(cells, label_at)).unwrap_or(&cell(cells, label_at)),
            ));
        }

        let others = || {
            titles
                .iter()
                .enumerate()
                .filter(|&(place, title)| place != label_at && !title.is_empty())
        };
        let mut mark = DecimalMark::default();
        others().for_each(|(place, _)| {
            rows.iter().for_each(|(_, cells)| mark.learn(&cell(cells, place)))
        });
        for (place, title) in others() {
            let numbers: Vec<_> =
                rows.iter().map(|(_, cells)| mark.read(&cell(cells, place), separator)).collect();
            // A slip in a column of numbers must not turn them all into texts.
            let is_numeric =
                2 * numbers.iter().filter(|number| number.is_ok()).count() > rows.len();
            let name = title.split(['(', '[']).next().unwrap_or(title).trim().to_owned();
            for ((choice, number), (line, cells)) in choices.iter_mut().zip(numbers).zip(&rows) {
                match number {
                    Ok(number) if is_numeric => choice.properties.push((name.clone(), number)),
                    Err(cause) if is_numeric => {
                        return Err(TableError::Cell { line: *line, column: title.clone(), cause });
                    }
                    _ => choice.texts.push((name.clone(), cell(cells, place))),
                }
            }
        }
        Ok(Catalogue { choices, lines: rows.iter().map(|(line, _)| *line).collect() })
    }

    /// The separator, the header and the rows under it. The header is the first line with the `title`,
    /// or else with as many cells as the last row.
    fn records(&self, title: Option<&str>) -> Result<(u8, Record, Vec<Record>), TableError> {
        let mut splitter = Splitter::new();
        let is_content = |(_, line): &(usize, &str)| {
            !(line.starts_with("# ")
                || line.starts_with("sep=")
                || line.trim_matches([',', ';', '\t', ' ']).is_empty())
        };
        let lines: Vec<(usize, &str)> = (1..).zip(self.text.lines()).filter(is_content).collect();
        let mut split = |separator: u8| {
            let mut records: Vec<Record> = lines
                .iter()
                .map(|&(line, text)| (line, splitter.record(text, separator).cells))
                .collect();
            let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
            let width = records.last().map_or(0, |(_, cells)| filled(cells));
            let has_title = |(_, cells): &Record| {
                cells.iter().any(|cell| title.is_some_and(|it| cell.eq_ignore_ascii_case(it)))
            };
            let first = records
                .iter()
                .position(has_title)
                .or_else(|| records.iter().position(|(_, cells)| filled(cells) >= width))?;
            let rows = records.split_off(first + 1);
            Some((separator, records.pop()?, rows))
        };
        // Labels have spaces too often for those to separate.
        let splits = SEPARATORS.into_iter().filter(|&it| it != b' ').rev().filter_map(&mut split);
        let widest = splits
            .max_by_key(|(_, (_, titles), rows)| if rows.is_empty() { 0 } else { titles.len() });
        widest.ok_or_else(|| TableError::NoHeader { wanted: title.unwrap_or("name").into() })
    }
}
