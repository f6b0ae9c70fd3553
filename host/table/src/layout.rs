//! Where the wanted columns are in a table's rows, as a line above them suggests.

use polymads_engine::nearest;

use crate::cell::{extent, is_number, is_numeric, is_value, is_word};
use crate::lines::Line;
use crate::query::Query;
use crate::split::{BLANKS, Splitter, separators};
use crate::{Need, TableError};

/// One way to read a line as a header. The first row under it decides among several.
#[derive(Clone)]
pub(crate) struct Layout {
    pub line: Line,
    pub separator: u8,
    /// Whether it is a caption with the last cells' titles in brackets, as CalculiX's `forces (fx,fy,fz) for set` is.
    pub is_bracketed: bool,
    /// One for each cell of a row. Some may be empty.
    pub titles: Vec<String>,
    /// For each wanted column, those that have its name.
    pub places: Vec<Vec<usize>>,
}

impl Layout {
    fn new(line: &Line, separator: u8, titles: Vec<String>, query: &Query) -> Self {
        let (line, places) = (line.clone(), query.places(&titles));
        Self { line, separator, is_bracketed: false, titles, places }
    }

    /// Every way to read a line as titles, the likeliest first. It may be a comment, as NumPy's headers are.
    pub fn all(line: &Line, query: &Query, splitter: &mut Splitter) -> Vec<Self> {
        let uncommented = line.text.trim_start().strip_prefix(['#', '%', '!', '/']);
        let texts = uncommented
            .map(|it| it.trim_start_matches(['#', '%', '!', '/']))
            .into_iter()
            .chain([&*line.text]);
        let mut ways = Vec::new();
        for (text, separator) in texts.flat_map(|it| separators(it).map(move |by| (it, by))) {
            // A catalogue's labels have spaces too often for those to separate.
            let separator =
                if separator == BLANKS && query.has(Need::Text) { b',' } else { separator };
            let fields = splitter.fields(text, separator);
            if separator != BLANKS {
                let is_setting = extent(&fields) == 2 && is_number(&fields[1]);
                ways.extend((!is_setting).then_some((separator, fields)));
            } else if fields.iter().all(|word| may_be_title(word)) {
                let apart = text.split("  ").flat_map(|part| part.split('\t')).map(str::trim);
                let apart = apart.filter(|it| !it.is_empty()).map(String::from).collect();
                ways.extend(
                    [with_units(fields), apart, splitter.cells(text, BLANKS)]
                        .map(|it| (BLANKS, it)),
                );
            }
        }
        ways.dedup();
        let list = line.text.split_once(" (").and_then(|(_, rest)| rest.split_once(')'));
        let list =
            list.filter(|(list, _)| list.contains(',')).map(|it| splitter.fields(it.0, b','));
        let bracketed =
            list.map(|it| Self { is_bracketed: true, ..Self::new(line, BLANKS, it, query) });
        ways.into_iter()
            .map(|(by, titles)| Self::new(line, by, titles, query))
            .chain(bracketed)
            .collect()
    }

    /// That of a row without a header, if it holds nothing but values.
    pub fn bare(row: &Line, query: &Query, splitter: &mut Splitter) -> Option<Self> {
        separators(&row.text).find_map(|separator| {
            let cells = splitter.cells(&row.text, separator);
            // `1,5 2,5` is two numbers, but `2024-05-01 12:00` one time.
            let is_one = |it: &str| is_value(it) && (!it.contains([' ', '\t']) || it.contains(':'));
            let cells = &cells[..extent(&cells)];
            let is_row = cells.iter().all(|it| is_one(it) || (it.is_empty() && separator != b'\t'));
            let titles = || (1..=cells.len()).map(|number| number.to_string()).collect();
            (is_row && cells.iter().any(|it| is_numeric(it)))
                .then(|| Self::new(row, separator, titles(), query))
        })
    }

    pub fn is_aligned(&self) -> bool {
        self.separator == BLANKS
    }

    /// How many cells a row has, up to the last that has a title.
    pub fn width(&self) -> usize {
        extent(&self.titles)
    }

    /// How many of the wanted columns it has.
    pub fn found(&self) -> usize {
        self.places.iter().filter(|places| !places.is_empty()).count()
    }

    /// The refusal of a header that lacks a required column.
    pub fn lack(&self, query: &Query) -> Option<TableError> {
        let mut columns = query.columns.iter().zip(&self.places);
        let name = columns.find(|(it, places)| it.is_required() && places.is_empty())?.0.name;
        let mut unused = Vec::from_iter(self.titles.iter().map(String::as_str));
        self.places.iter().flatten().for_each(|&place| unused[place] = "");
        let nearest = nearest(name, unused).map(String::from);
        Some(TableError::MissingColumn { line: self.line.number, name: name.into(), nearest })
    }

    /// The cells of a row.
    pub fn cells(&self, text: &str, splitter: &mut Splitter) -> Vec<String> {
        let mut cells = splitter.cells(text, self.separator);
        // CalculiX ends some rows with a set's name, or with `L` for local axes.
        if self.is_bracketed && cells.first().is_some_and(|cell| is_numeric(cell)) {
            while cells.len() > self.width() && cells.pop_if(|cell| is_word(cell)).is_some() {}
        }
        cells
    }

    /// The cell of each wanted column that it has.
    pub fn wanted<'c>(&self, cells: &'c [String]) -> impl Iterator<Item = Option<&'c str>> {
        let cell = |place: &usize| cells.get(*place).map_or("", String::as_str);
        self.places.iter().map(move |places| places.first().map(cell))
    }

    /// The same, after the columns without a title that the first row shows. R and pandas give the rows' names none.
    ///
    /// Such a row is one cell too long, but so is one with a decimal comma or an untitled last column.
    pub fn completed(&self, row: &str, cells: &[String], next: &[String], query: &Query) -> Self {
        let surplus = extent(cells).saturating_sub(self.titles.len());
        let (first, is_alike) =
            (cells.first().map_or("", String::as_str), extent(next) == extent(cells));
        let is_shifted = match first.parse::<u32>() {
            _ if self.is_bracketed => is_numeric(first),
            _ if surplus != 1 || (self.separator == b',' && !self.places.contains(&vec![0])) => {
                false
            }
            Err(_) => is_word(first) && (is_alike || !next.iter().any(|it| is_number(it))),
            Ok(_) if row.starts_with('"') => row.matches('"').count() < 2 * cells.len(),
            Ok(_) if self.separator == b',' => false,
            Ok(_) if self.line.text.starts_with("  ") && !row.starts_with(' ') => true,
            Ok(number) => number <= 1 && is_alike && next[0].parse() == Ok(number + 1),
        };
        let titles =
            [vec![String::new(); if is_shifted { surplus } else { 0 }], self.titles.clone()]
                .concat();
        Self { places: query.places(&titles), titles, ..self.clone() }
    }
}

/// Whether a word can be part of an aligned header. A comma separates, except in a name such as `v(a,b)`.
fn may_be_title(word: &str) -> bool {
    !is_number(word) && word != "=" && (word.contains(['(', '[']) || !word.contains([',', ';']))
}

/// Joins each unit to the title before it, from which a space has split it.
fn with_units(words: Vec<String>) -> Vec<String> {
    let is_in_unit = |word: &str| {
        word.starts_with(['(', '[']) || (word.ends_with([')', ']']) && !word.contains(['(', '[']))
    };
    words.chunk_by(|_, next| is_in_unit(next)).map(|words| words.join(" ")).collect()
}
