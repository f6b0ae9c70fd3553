//! Where the wanted columns are in a table's rows, as its header suggests.

use super::cells::{Separator, is_number, is_numeric, is_word};
use crate::source::Column;

/// One way to read a header. The first row that follows decides among several.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub separator: Separator,
    pub width: usize,
    /// For each wanted column, its place, and that of a second column with its name.
    pub places: Vec<(usize, Option<usize>)>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A name for each cell.
    Header,
    /// A title with the last cells' names in brackets, as in CalculiX's `displacements (vx,vy,vz) for set`.
    Bracketed,
    /// No header at all.
    Bare,
}

impl Layout {
    /// Every way in which `line` names all the `columns`.
    pub fn suggested_by(line: &str, columns: &[Column]) -> Vec<Self> {
        let layout = |(separator, kind, names): (_, _, Vec<String>)| {
            let places =
                columns.iter().map(|column| place(column, &names)).collect::<Option<_>>()?;
            Some(Self { separator, width: names.len(), places, kind })
        };
        headings(line).into_iter().filter_map(layout).collect()
    }

    /// The layout of a table whose first row is `line`, if that holds nothing but numbers.
    pub fn bare(line: &str, columns: &[Column]) -> Option<Self> {
        let (separator, width) = bare_row(line)?;
        let names = vec![String::new(); width];
        let places = columns.iter().map(|column| place(column, &names)).collect::<Option<_>>()?;
        Some(Self { separator, width, places, kind: Kind::Bare })
    }

    pub fn is_aligned(&self) -> bool {
        self.separator == Separator::Blanks
    }

    /// The cells of a row, without what only pads it.
    pub fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let mut cells = self.separator.split(line);
        // CalculiX ends some rows with a set's name, or with `L` for local axes.
        let is_padding = |cell: &str| {
            cell.is_empty()
                || (self.kind == Kind::Bracketed
                    && !is_numeric(cell)
                    && !is_number(cell)
                    && !cell.contains('*'))
        };
        while cells.len() > self.width && cells.last().is_some_and(|cell| is_padding(cell)) {
            cells.pop();
        }
        cells
    }

    /// A spreadsheet may leave out a row's last cells if they are empty.
    pub fn fits(&self, cells: &[&str]) -> bool {
        let may_be_short = matches!(self.separator, Separator::Mark(b',' | b';'));
        cells.len() == self.width || (may_be_short && (2..self.width).contains(&cells.len()))
    }

    /// This layout as the row `line` completes it, if that can be its first.
    pub fn confirmed_by(&self, line: &str, columns: &[Column]) -> Option<Self> {
        let (mut layout, cells) = (self.clone(), self.cells(line));
        if self.kind == Kind::Bracketed {
            let unnamed = cells.len().checked_sub(self.width).filter(|_| is_numeric(cells[0]))?;
            for ((place, twin), column) in layout.places.iter_mut().zip(columns) {
                let shift = if matches!(column, Column::Named(_)) { unnamed } else { 0 };
                (*place, *twin) = (*place + shift, twin.map(|twin| twin + shift));
            }
            layout.width = cells.len();
        }
        let has_a_word =
            |&(place, _): &(usize, _)| cells.get(place).is_some_and(|cell| is_word(cell));
        // An aligned line of prose may have as many words as the header.
        let is_prose = self.is_aligned()
            && cells.first().is_some_and(|cell| is_word(cell))
            && (layout.places.iter().any(has_a_word) || is_remark(&cells));
        (layout.fits(&cells) && cells.iter().any(|cell| is_number(cell)) && !is_prose)
            .then_some(layout)
    }
}

/// Whether these words read as `Warning: ...` or `a = 1`.
pub(super) fn is_remark(words: &[&str]) -> bool {
    words.first().is_some_and(|word| word.ends_with(':')) || words.contains(&"=")
}

/// The separator and the width of `line`, if it holds nothing but numbers, dates and empty cells.
pub(super) fn bare_row(line: &str) -> Option<(Separator, usize)> {
    let first = line.trim_start_matches([' ', '\t', '"', '|', ';']);
    is_numeric(first).then_some(())?;
    Separator::possible(line).find_map(|separator| {
        let cells = separator.split(line);
        let is_value = |cell: &&str| match cell.contains([' ', '\t']) {
            // `1,5 2,5` is two numbers, but `2024-05-01 12:00` one time.
            true => cell.contains(':') && is_numeric(cell),
            false => cell.is_empty() || is_numeric(cell) || is_number(cell),
        };
        let width = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
        // Tabs that only align are white space.
        let is_aligned = separator == Separator::Mark(b'\t') && cells[..width].contains(&"");
        (cells.iter().all(is_value) && !is_aligned).then_some((separator, width))
    })
}

/// Every way to read `line` as the names of columns.
pub(super) fn headings(line: &str) -> Vec<(Separator, Kind, Vec<String>)> {
    let uncommented = line.trim_start().trim_start_matches(['#', '%', '!', '/']);
    let is_commented = uncommented.len() < line.trim_start().len();
    let owned = |names: Vec<&str>| names.into_iter().map(String::from).collect::<Vec<_>>();
    let mut ways = Vec::new();
    for text in is_commented.then_some(uncommented).into_iter().chain([line]) {
        for separator in Separator::possible(text) {
            let mut names = owned(separator.split(text));
            names.truncate(
                names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1),
            );
            if separator == Separator::Mark(b'\t') && names.iter().skip(1).any(String::is_empty) {
                continue;
            } else if separator != Separator::Blanks {
                ways.push((separator, Kind::Header, names));
            } else if !names.iter().any(|name| is_number(name) || name == "=") {
                let spaced = text.split("  ").flat_map(|part| part.split('\t')).map(str::trim);
                let spaced = owned(spaced.filter(|name| !name.is_empty()).collect());
                // pandas and R give the rows' labels no name.
                let labelled =
                    line.starts_with(' ').then(|| [&[String::new()], &names[..]].concat());
                let aligned = [spaced, with_units(&names), names].into_iter().chain(labelled);
                ways.extend(aligned.map(|names| (separator, Kind::Header, names)));
            }
        }
    }
    let bracketed = line.split_once(" (").and_then(|(_, rest)| rest.split_once(')'));
    if let Some((list, _)) = bracketed.filter(|(list, _)| list.contains(',')) {
        ways.push((Separator::Blanks, Kind::Bracketed, owned(Separator::Mark(b',').split(list))));
    }
    ways.dedup();
    ways
}

/// Joins `time` and `[s]`.
fn with_units(words: &[String]) -> Vec<String> {
    words.chunk_by(|_, next| next.starts_with(['(', '['])).map(|words| words.join(" ")).collect()
}

/// The exact name wins, then one that differs in case and word separators, then one that also has a unit.
fn place(column: &Column, names: &[String]) -> Option<(usize, Option<usize>)> {
    let wanted = match column {
        Column::Numbered(number) => return (*number <= names.len()).then(|| (number - 1, None)),
        Column::Named(name) => name,
    };
    let is_alike = |name: &str| folded(name).eq(folded(wanted));
    let has_a_unit = |name: &str| {
        let cut = name.rsplit_once(" (").or_else(|| name.rsplit_once('['));
        cut.is_some_and(|(name, unit)| unit.ends_with([')', ']']) && is_alike(name))
    };
    let tests: [&dyn Fn(&str) -> bool; 3] = [&|name| name == wanted, &is_alike, &has_a_unit];
    tests.into_iter().find_map(|test| {
        let mut places = (0..names.len()).filter(|&place| test(&names[place]));
        Some((places.next()?, places.next()))
    })
}

pub(super) fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars()
        .filter(|&c| !c.is_whitespace() && c != '_' && c != '-')
        .flat_map(char::to_lowercase)
}
