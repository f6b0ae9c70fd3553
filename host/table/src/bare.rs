//! Points as bare numbers: one point on each line, or one number. At most a comment names their columns.

use polymads_blackbox::parse_number;

use crate::cell::DecimalMark;
use crate::header::Candidate;
use crate::names::Names;
use crate::split::Splitter;
use crate::{Column, Row, TableError};

/// What a file's first line holds, comments aside.
pub(crate) enum Opening {
    Numbers,
    Words,
    /// A mistyped point, or a title with numbers in it.
    Mixed,
}

pub(crate) fn opening(text: &str) -> Opening {
    let Some(first) = rows(text).next() else { return Opening::Numbers };
    let is_value = |word: &str| word.starts_with('#') || parse_number(word).is_some();
    let is_half_numbers =
        || 2 * words(first).filter(|it| is_value(it)).count() >= words(first).count();
    if read_numbers(first, DecimalMark::default(), drop).is_ok() {
        Opening::Numbers
    } else if words(first).next().is_some_and(is_value) || is_half_numbers() {
        Opening::Mixed
    } else {
        Opening::Words
    }
}

pub(crate) fn point_length(text: &str) -> usize {
    match is_column(text) {
        true => rows(text).count(),
        false => rows(text).next().map_or(0, |first| words(first).count()),
    }
}

pub(crate) fn read(text: &str, columns: &[Column]) -> Result<Vec<Row>, TableError> {
    let mut mark = DecimalMark::default();
    rows(text).filter(|row| row.contains(';')).flat_map(words).for_each(|word| mark.learn(word));
    let (names, mut splitter) = (Names::new(columns), Splitter::new());
    let is_column = is_column(text);
    let (mut points, mut numbers) = (Vec::<Row>::new(), Vec::new());
    let (mut comments, mut header) = (Vec::new(), None);
    for (line, text) in (1..).zip(text.lines()) {
        numbers.clear();
        read_numbers(content(text), mark, |number| numbers.push(number))
            .map_err(|cause| TableError::Line { line, cause })?;
        if numbers.is_empty() {
            comments.extend((!is_column && text.contains('#')).then_some((line, text)));
            continue;
        }
        for (line, comment) in comments.drain(..) {
            // As in `# columns: load width`.
            let titles = comment.rsplit(':').next().unwrap_or(comment).trim();
            let candidate = Candidate::of(line, titles, &names, &mut splitter);
            let Some(candidate) = candidate.filter(|it| it.titles.len() == numbers.len()) else {
                continue;
            };
            let missing = candidate.missing(&names).take(2).count();
            match candidate.into_header(&names) {
                Ok(found) => header = Some(found),
                Err(error) if missing == 1 && is_misspelling(&error) => return Err(error),
                Err(_) => {}
            }
        }
        match (&header, points.last_mut()) {
            (Some(header), _) if header.width != numbers.len() => {
                let (found, width) = (numbers.len(), header.width);
                let cause = format!(
                    "expected {width} numbers, as line {} names, found {found}",
                    header.line
                );
                return Err(TableError::Line { line, cause });
            }
            (Some(header), _) => {
                let places = header.places.iter().flatten();
                points.push((line, places.map(|&place| numbers[place]).collect()));
            }
            (None, Some((_, point))) if is_column && point.len() < columns.len() => {
                point.extend(&numbers);
            }
            (None, _) => points.push((line, numbers.clone())),
        }
    }
    Ok(points)
}

/// Names that differ in their numbers are another way to count, as from `x0`, and leave the order as it is.
fn is_misspelling(error: &TableError) -> bool {
    matches!(error, TableError::MissingColumn { name, nearest: Some(_), .. }
        if !name.ends_with(|c: char| c.is_ascii_digit()))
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
    if line.starts_with("sep=") {
        return "";
    }
    const SPREADSHEET_ERRORS: [&str; 6] = ["#DIV/0", "#N/A", "#NAME", "#NUM", "#REF", "#VALUE"];
    let is_comment =
        |start: &usize| !SPREADSHEET_ERRORS.iter().any(|error| line[*start..].starts_with(error));
    let line = line[..line.find('#').filter(is_comment).unwrap_or(line.len())].trim();
    line.strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']'])).unwrap_or(line)
}

/// Between semicolons a comma marks decimals; elsewhere it separates.
fn words(row: &str) -> impl Iterator<Item = &str> {
    let separator = if row.contains(';') { ';' } else { ',' };
    row.split(move |c: char| c.is_whitespace() || c == separator || c == '"')
        .filter(|word| !word.is_empty())
}

fn read_numbers(row: &str, mark: DecimalMark, mut take: impl FnMut(f64)) -> Result<(), String> {
    let has_semicolons = row.contains(';');
    if !has_semicolons && row.contains(',') && has_doubtful_comma(row) {
        return Err(
            "a comma may separate numbers or mark decimals here; write decimal points".into()
        );
    }
    let mark = if has_semicolons { mark } else { DecimalMark::default() };
    words(row).try_for_each(|word| mark.read(word, b';').map(&mut take))
}

/// Whether a comma stands within quotes, or within one of several groups as in `1,5 2,5`.
fn has_doubtful_comma(row: &str) -> bool {
    let groups = || row.split_whitespace();
    row.split('"').skip(1).step_by(2).any(|quoted| quoted.contains(','))
        || (groups().nth(1).is_some() && groups().any(|it| it.trim_matches(',').contains(',')))
}
