//! Reads the rows under a header, and under each further one.

use crate::cell::{self, DecimalMark};
use crate::header::{Candidate, Header};
use crate::names::Names;
use crate::split::{Record, Splitter};
use crate::summary::Labels;
use crate::{BLANK, Column, Contents, Need, TableError};

pub(crate) fn read(text: &str, columns: &[Column]) -> Result<Contents, TableError> {
    let names = Names::new(columns);
    // A number such as `1,250` is read by the mark that the rest of the file uses.
    let mut mark = DecimalMark::default();
    let mut reader = Reader::new(text, &names)?;
    // A mistake is reported by the second pass, in the order of the lines.
    while let Ok(Some((_, item))) = reader.next_item() {
        if let Item::Row(cells) = item {
            let numeric =
                columns.iter().zip(reader.wanted(&cells)).filter(|(it, _)| it.labelled().is_none());
            numeric.filter_map(|(_, cell)| cell).for_each(|cell| mark.learn(cell));
        }
    }

    // A summary among starts is only one more start, so only results are left out on a suspicion.
    let has_results = columns.iter().any(|column| column.need == Need::NumberOrFailure);
    let mut contents = Contents::default();
    let mut reader = Reader::new(text, &names)?;
    loop {
        let summaries = if has_results { reader.trailing_summaries() } else { 0 };
        let item = reader.next_item()?;
        if let None | Some((_, Item::Header)) = item {
            let summaries = contents.rows.drain(contents.rows.len() - summaries..);
            contents.skipped.extend(summaries.map(|(line, _)| line));
        }
        match item {
            Some((line, Item::Row(cells))) => {
                contents.rows.push((line, reader.numbers(line, &cells, mark)?));
            }
            Some((line, Item::Note)) => contents.skipped.push(line),
            Some((_, Item::Header)) => {}
            None => break,
        }
    }
    contents.skipped.sort_unstable();
    Ok(contents)
}

enum Item {
    Row(Vec<String>),
    /// A comment, a remark or a summary.
    Note,
    Header,
}

struct Reader<'a> {
    names: &'a Names<'a>,
    splitter: Splitter,
    header: Header,
    labels: Labels,
    /// Whether the rows under this header have been checked for R's row names.
    has_begun: bool,
    rest: &'a str,
    /// The line on which `rest` begins.
    line: usize,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, names: &'a Names) -> Result<Self, TableError> {
        let mut splitter = Splitter::new();
        let header = Header::find(text, names, &mut splitter)?;
        // A stray quote in a title must not swallow the rows.
        let rest = text.splitn(header.line + 1, '\n').nth(header.line).unwrap_or("");
        let (line, labels) = (header.line + 1, Labels::default());
        Ok(Self { names, splitter, header, labels, has_begun: false, rest, line })
    }

    /// The next record that is not blank, with its line.
    fn next_item(&mut self) -> Result<Option<(usize, Item)>, TableError> {
        while let Some(first_line) = self.rest.split_inclusive('\n').next() {
            let (line, separator) = (self.line, self.header.separator);
            let mut record = self.splitter.record(first_line, separator);
            let is_comment = record
                .cells
                .first()
                .is_some_and(|cell| self.header.is_comment(cell) && !self.is_first_label(cell));
            let is_blank = record.cells.iter().all(String::is_empty);
            if record.is_unfinished && !is_comment && first_line.contains('"') {
                record = self.splitter.record(self.rest, separator);
                self.check_quotes(&record)?;
            } else if is_blank {
                self.pass(first_line);
                continue;
            }
            self.pass(record.text);
            return Ok(Some((line, self.classify(line, record, is_comment)?)));
        }
        Ok(None)
    }

    fn pass(&mut self, text: &str) {
        self.line += text.matches('\n').count();
        self.rest = &self.rest[text.len()..];
    }

    fn classify(&mut self, line: usize, record: Record, comment: bool) -> Result<Item, TableError> {
        if !comment && !self.has_begun && record.cells.iter().any(|cell| cell::is_data(cell)) {
            self.has_begun = self.has_row_names(&record);
            if self.has_begun {
                self.header.add_row_names();
            }
        }
        if comment || !self.has_data(&record.cells) {
            let candidate = Candidate::of(line, record.text, self.names, &mut self.splitter);
            let Some(next) = candidate.filter(|it| it.follows(&self.header, self.names, comment))
            else {
                return Ok(Item::Note);
            };
            self.header = next.into_header(self.names)?;
            (self.labels, self.has_begun) = (Labels::default(), false);
            return Ok(Item::Header);
        }
        self.has_begun = true;
        if self.labels.is_summary(&record.cells) && !self.is_first_label(&record.cells[0]) {
            return Ok(Item::Note);
        }
        self.labels.add(&record.cells[0]);
        Ok(Item::Row(record.cells))
    }

    /// Whether a record gives a coordinate. Where all of those are labels, a result shows one that is mistyped.
    fn has_data(&self, cells: &[String]) -> bool {
        let wanted = || {
            self.names
                .columns
                .iter()
                .zip(self.wanted(cells))
                .filter_map(|(it, cell)| Some((it, cell?)))
        };
        let labels = || wanted().filter_map(|(column, cell)| Some((column.labelled()?, cell)));
        let is_title = |(column, cell): (&Column, &str)| column.name.eq_ignore_ascii_case(cell);
        let has_only_labels = labels().next().is_some() && self.coordinates(cells).next().is_none();
        self.coordinates(cells).any(cell::is_data)
            || (labels().any(|(variable, cell)| cell::choice(cell, variable).is_ok())
                && !wanted().all(is_title))
            || (has_only_labels
                && labels().all(|(_, cell)| !cell.is_empty())
                && wanted().any(|(_, cell)| cell::is_data(cell)))
    }

    /// Whether the first column holds a variable's labels, and this is one of them.
    fn is_first_label(&self, cell: &str) -> bool {
        let first = self
            .names
            .columns
            .iter()
            .zip(&self.header.places)
            .find(|(_, place)| **place == Some(0));
        first
            .and_then(|(column, _)| column.labelled())
            .is_some_and(|it| cell::choice(cell, it).is_ok())
    }

    fn trailing_summaries(&self) -> usize {
        if self.header.wants_first_column() { 0 } else { self.labels.trailing_summaries() }
    }

    /// A quoted note may span lines, but one that takes in a row has lost its closing quote.
    fn check_quotes(&mut self, record: &Record) -> Result<(), TableError> {
        let last_place = self.header.places.iter().flatten().max().copied().unwrap_or(0);
        let is_cut_off = record.is_unfinished && record.cells.len() <= last_place;
        let own_rows = usize::from(self.is_row(&record.cells) && !is_cut_off);
        let is_row = |line: &&str| {
            [*line, &line.replace('"', "")].into_iter().any(|line| {
                let cells = self.splitter.record(line, self.header.separator).cells;
                self.is_row(&cells)
            })
        };
        match record.text.lines().filter(is_row).nth(own_rows) {
            Some(_) => Err(TableError::OpenQuote { line: self.line }),
            None => Ok(()),
        }
    }

    fn is_row(&self, cells: &[String]) -> bool {
        self.coordinates(cells).next().is_some() && self.coordinates(cells).all(cell::is_data)
    }

    /// Whether the first row begins with a name for which the header has no title, as R's `write.table` has it.
    ///
    /// Such a row is one cell too long, but so is one with a decimal comma or an untitled last column.
    fn has_row_names(&mut self, first: &Record) -> bool {
        let Header { separator, width, .. } = self.header;
        let is_one_longer = |cells: &[String]| cells.len() == width + 1 && !cells[width].is_empty();
        if !is_one_longer(&first.cells) || (separator == b',' && !self.header.wants_first_column())
        {
            return false;
        }
        let number = |cells: &[String]| cells[0].parse::<u32>().ok();
        let Some(first_number) = number(&first.cells) else {
            return !cell::is_data(&first.cells[0]);
        };
        let has_bare_cells = first.text.matches('"').count() < 2 * first.cells.len();
        if first.text.starts_with('"') && has_bare_cells {
            return true;
        }
        let second = self.rest.lines().next().unwrap_or("");
        let second = self.splitter.record(second, separator).cells;
        let counts_on = is_one_longer(&second) && number(&second) == first_number.checked_add(1);
        separator != b',' && first_number <= 1 && counts_on
    }

    /// The cell of each wanted column that the header has.
    fn wanted<'c>(&self, cells: &'c [String]) -> impl Iterator<Item = Option<&'c str>> {
        let cell = |place: usize| cells.get(place).map_or("", String::as_str);
        self.header.places.iter().map(move |place| place.map(cell))
    }

    /// The cells that every row must have a number in.
    fn coordinates<'c>(&self, cells: &'c [String]) -> impl Iterator<Item = &'c str> {
        let wanted = self.names.columns.iter().zip(self.wanted(cells));
        wanted.filter_map(|(column, cell)| {
            cell.filter(|cell| {
                column.need == Need::Number
                    || (column.need == Need::NumberOrBlank && !cell.is_empty())
            })
        })
    }

    fn numbers(
        &self,
        line: usize,
        cells: &[String],
        mark: DecimalMark,
    ) -> Result<Vec<f64>, TableError> {
        let Header { separator, width, .. } = self.header;
        if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            let advice = match separator {
                b',' => "give every column a title; a decimal comma needs quotes or semicolons",
                b' ' => "give every column a title; a text with spaces needs quotes",
                _ => "give every column a title",
            };
            return Err(TableError::LongRow { line, found: cells.len(), width, advice });
        }
        let mut numbers = Vec::with_capacity(self.names.columns.len());
        for (column, cell) in self.names.columns.iter().zip(self.wanted(cells)) {
            let number = match (column.need, cell) {
                (Need::Default(value), None) => Ok(value),
                (Need::NumberOrBlank | Need::ChoiceOrBlank(_) | Need::Outcome, None | Some("")) => {
                    Ok(BLANK)
                }
                (_, None) => Ok(f64::NAN),
                (Need::Nothing, Some(cell)) => mark.read(cell, separator).or(Ok(f64::NAN)),
                (Need::NumberOrFailure | Need::Outcome, Some(cell))
                    if cell::means_failure(cell) =>
                {
                    Ok(f64::NAN)
                }
                (Need::Label(labels), Some(cell)) => cell::label(cell, labels),
                (Need::Choice(it) | Need::ChoiceOrBlank(it), Some(cell)) => cell::choice(cell, it),
                (_, Some(cell)) => mark.read(cell, separator),
            };
            let placed = |cause| TableError::Cell { line, column: column.name.into(), cause };
            numbers.push(number.map_err(placed)?);
        }
        Ok(numbers)
    }
}
