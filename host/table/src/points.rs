//! Starting points: a table with a header, or bare numbers whose columns at most a comment names.

use std::collections::BTreeSet;
use std::io::{self, Read};

use crate::cell::{count_numbers, is_error_value, is_number, is_value, not_a_number};
use crate::columns::contents;
use crate::layout::Layout;
use crate::lines::{FilledLines, Line};
use crate::marks::DecimalMarks;
use crate::query::{Query, without_unit};
use crate::split::Splitter;
use crate::workbook::read_text;
use crate::{Column, Row, TableError};

/// How far down titles are looked for.
const MOST_TITLE_LINES: usize = 100;

/// At least one point, with the coordinates called `names`.
///
/// The file may have no header. Its rows are then returned as they stand, whatever their lengths.
pub fn read_points(source: impl Read, names: &[&str]) -> Result<Vec<Row>, TableError> {
    let columns = Column::of_numbers(names);
    read_text(source, |text| {
        let text = io::read_to_string(text)?;
        let has_value = || rows(&text).next().is_some_and(|first| words(first).any(is_value));
        let table = (!is_bare(&text)).then(|| contents(text.as_bytes(), &columns, usize::MAX));
        let points = match table {
            // The first line is a mistyped point, and no title.
            Some(Err(TableError::NoTable(_))) if has_value() => bare(&text, &columns)?,
            Some(Err(TableError::NoRow)) => Vec::new(),
            Some(table) => table?.rows,
            None => bare(&text, &columns)?,
        };
        if points.is_empty() { Err(TableError::NoPoint) } else { Ok(points) }
    })
}

/// The length of a point, for when nothing else tells it: that of the first row, or the number of columns that are
/// called `x1`, `x2` and so on. It is at least 1.
pub fn point_length(source: impl Read) -> usize {
    let length = read_text(source, |text| {
        let text = io::read_to_string(text)?;
        let is_numbered =
            |it: &&String| it.strip_prefix('x').is_some_and(|it| it.parse::<usize>().is_ok());
        let length = match (is_bare(&text), is_column(&text)) {
            (true, true) => rows(&text).count(),
            (true, false) => rows(&text).next().map_or(0, |first| words(first).count()),
            (false, _) => titles(text.as_bytes())?.iter().filter(is_numbered).count(),
        };
        if length == 0 { Err(TableError::NoPoint) } else { Ok(length) }
    });
    length.unwrap_or(1)
}

/// What may be the titles of a table's columns, for when their names are not known: the cells of its first lines that
/// have no number. They have no unit, are in lower case, and have `_` between their words.
pub fn titles(source: impl Read) -> Result<BTreeSet<String>, TableError> {
    let mut titles = BTreeSet::new();
    // Each sheet of a workbook is looked at, since none is said to hold the table.
    let outcome = read_text(source, |text| {
        let (query, mut splitter) = (Query::new(&[]), Splitter::default());
        let mut lines = FilledLines::new(text)?;
        while let Some(line) = lines.advance()?.filter(|it| it.number <= MOST_TITLE_LINES) {
            let likeliest = Layout::all(&line, &query, &mut splitter).into_iter().next();
            let cells = likeliest.map(|it| it.titles).filter(|it| count_numbers(it) == 0);
            let plain = |it: String| without_unit(&it).to_lowercase().replace([' ', '-'], "_");
            titles.extend(cells.into_iter().flatten().map(plain));
        }
        Err(TableError::NoRow)
    });
    match outcome {
        Ok(()) | Err(TableError::NoRow) => Ok(titles),
        Err(error) => Err(error),
    }
}

/// One point on each line, or one number.
fn bare(text: &str, columns: &[Column]) -> Result<Vec<Row>, TableError> {
    let (query, mut splitter, mut marks) =
        (Query::new(columns), Splitter::default(), DecimalMarks::default());
    let (mut points, mut comments, mut header) = (Vec::<Row>::new(), Vec::new(), None);
    let is_column = is_column(text);
    for (line, text) in (1..).zip(text.lines()) {
        let refusal = |cause| TableError::Line { line, cause };
        let numbers = numbers(line, content(text), &mut marks).map_err(refusal)?;
        if numbers.is_empty() {
            comments.extend((!is_column && text.contains('#')).then_some((line, text)));
            continue;
        }
        for (line, comment) in comments.drain(..) {
            // As in `# columns: load width`.
            let text = comment.rsplit(':').next().unwrap_or(comment).into();
            let layouts = Layout::all(
                &Line { number: line, text, follows_gap: false },
                &query,
                &mut splitter,
            )
            .into_iter()
            .rev();
            let best = layouts.filter(|it| it.width() == numbers.len()).max_by_key(Layout::found);
            let Some(layout) =
                best.filter(|it| it.found() > 0 && it.places.iter().all(|it| it.len() < 2))
            else {
                continue;
            };
            match layout.lack(&query) {
                None => header = Some(layout),
                Some(error) if layout.found() + 1 == columns.len() && is_misspelling(&error) => {
                    return Err(error);
                }
                Some(_) => {}
            }
        }
        match (&header, points.last_mut()) {
            (Some(header), _) if header.width() != numbers.len() => {
                let (found, width) = (numbers.len(), header.width());
                return Err(refusal(format!(
                    "expected {width} numbers, as line {} names, found {found}",
                    header.line.number
                )));
            }
            (Some(header), _) => {
                let places = header.places.iter().flatten();
                points.push((line, places.map(|&place| numbers[place]).collect()));
            }
            (None, Some((_, point))) if is_column && point.len() < columns.len() => {
                point.extend(numbers)
            }
            (None, _) => points.push((line, numbers)),
        }
    }
    marks.has_semicolons = rows(text).any(|row| row.contains(';'));
    marks.finish(false).map(|()| points)
}

/// Names that differ in their numbers are another way to count, as from `x0`, and leave the order as it is.
fn is_misspelling(error: &TableError) -> bool {
    matches!(error, TableError::MissingColumn { name, nearest: Some(_), .. }
        if !name.ends_with(|c: char| c.is_ascii_digit()))
}

/// Whether the first line holds only numbers, comments aside.
fn is_bare(text: &str) -> bool {
    rows(text).next().is_none_or(|first| words(first).all(is_number))
}

/// Whether there is one number to a line, as when a vector is saved.
fn is_column(text: &str) -> bool {
    rows(text).all(|row| words(row).nth(1).is_none())
}

/// The content of each line that has any.
fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(content).filter(|row| words(row).next().is_some())
}

/// The line without its comment, and without brackets around the whole. Excel's `sep=;` has no content.
fn content(line: &str) -> &str {
    let is_comment = |start: &usize| !words(&line[*start..]).next().is_some_and(is_error_value);
    let end = if line.starts_with("sep=") { Some(0) } else { line.find('#').filter(is_comment) };
    let line = line[..end.unwrap_or(line.len())].trim();
    line.strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']'])).unwrap_or(line)
}

/// Between semicolons a comma marks decimals; elsewhere it separates.
fn words(row: &str) -> impl Iterator<Item = &str> {
    let separator = if row.contains(';') { ';' } else { ',' };
    row.split(move |c: char| c.is_ascii_whitespace() || c == separator || c == '"')
        .filter(|word| !word.is_empty())
}

fn numbers(line: usize, row: &str, marks: &mut DecimalMarks) -> Result<Vec<f64>, String> {
    if !row.contains(';') && has_doubtful_comma(row) {
        return Err(
            "a comma may separate numbers or mark decimals here; write decimal points".into()
        );
    }
    words(row).map(|word| marks.read(line, word).ok_or_else(|| not_a_number(word))).collect()
}

/// Whether a comma stands within quotes, or within one of several groups as in `1,5 2,5`.
fn has_doubtful_comma(row: &str) -> bool {
    let groups = || row.split_whitespace();
    row.split('"').skip(1).step_by(2).any(|quoted| quoted.contains(','))
        || (groups().nth(1).is_some() && groups().any(|it| it.trim_matches(',').contains(',')))
}
