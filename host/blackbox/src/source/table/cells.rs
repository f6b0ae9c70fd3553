//! The cells of a line, and the numbers in them.

use crate::answer::excerpt;
use crate::numeral::{Numeral, SIGNS};
use crate::parse_number;
use crate::quantity::not_a_number;

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(u8),
    /// Any white space, as in an aligned table.
    Blanks,
}

impl Separator {
    /// Those that `line` may have, the likeliest first.
    pub fn possible(line: &str) -> impl Iterator<Item = Self> {
        let marks = b";\t|,".iter().filter(|mark| line.as_bytes().contains(mark));
        marks.map(|&mark| Self::Mark(mark)).chain([Self::Blanks])
    }

    /// The cells, without padding and quotes.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut cells = Vec::new();
        let (bytes, mut start, mut is_quoted) = (line.as_bytes(), 0, false);
        for (at, &byte) in bytes.iter().enumerate() {
            let ends_cell = match self {
                Self::Mark(mark) => byte == mark,
                Self::Blanks => byte.is_ascii_whitespace(),
            };
            if byte == b'"' {
                // The mark for inches, as in `5"`, opens nothing.
                let opens =
                    || bytes[start..at].last().is_none_or(|before| b"\" \t".contains(before));
                is_quoted = !is_quoted && opens();
            } else if ends_cell && !is_quoted {
                self.push(&line[start..at], &mut cells);
                start = at + 1;
            }
        }
        self.push(&line[start..], &mut cells);
        cells
    }

    fn push<'a>(self, mut cell: &'a str, cells: &mut Vec<&'a str>) {
        if self == Self::Blanks {
            while let Some((number, rest)) = fused(cell) {
                cells.push(number);
                cell = rest;
            }
            if cell.is_empty() {
                return;
            }
        }
        let cell = cell.trim();
        let inside = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
        cells.push(
            inside('"').or_else(|| inside('\'')).or(cell.strip_prefix('\'')).unwrap_or(cell).trim(),
        );
    }
}

/// Splits `1.0E+00-2.0E+00`, as Fortran prints when a minus sign fills its field.
fn fused(cell: &str) -> Option<(&str, &str)> {
    let at = 1 + cell
        .as_bytes()
        .windows(2)
        .position(|pair| pair[0].is_ascii_digit() && pair[1] == b'-')?;
    let (number, rest) = cell.split_at(at);
    let has_a_point = rest[1..].trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
    (has_a_point && parse_number(number).is_some()).then_some((number, rest))
}

pub(super) fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || Numeral::parse(cell).is_some()
}

/// Whether a cell begins as a number does. A date or a time does too.
pub(super) fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(SIGNS)
        .trim_start_matches(['.', ','])
        .starts_with(|c: char| c.is_ascii_digit())
}

pub(super) fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && !is_number(cell)
}

/// Reads cells, and decides at the end whether the file's other numbers bear out how `1,250` and `1.250` were read.
#[derive(Default)]
pub(super) struct DecimalMarks {
    point: Evidence,
    comma: Evidence,
}

#[derive(Default)]
struct Evidence {
    is_decimal: bool,
    /// The first cell in which the mark may separate thousands, and its line.
    doubt: Option<(usize, String)>,
}

impl DecimalMarks {
    pub fn read(&mut self, line: usize, cell: &str) -> Result<f64, String> {
        if self.point.is_decimal
            && let Ok(value) = cell.parse::<f64>()
            && !value.is_nan()
        {
            return Ok(value);
        }
        let Some(numeral) = Numeral::parse(cell).filter(|numeral| !numeral.value.is_nan()) else {
            return Err(if cell.is_empty() { "an empty cell".into() } else { not_a_number(cell) });
        };
        let evidence = match numeral.mark {
            Some('.') => &mut self.point,
            Some(_) => &mut self.comma,
            None => return Ok(numeral.value),
        };
        if numeral.is_doubtful && !numeral.is_grouped {
            evidence.doubt.get_or_insert_with(|| (line, excerpt(cell, 40)));
        } else {
            evidence.is_decimal = true;
        }
        Ok(numeral.value)
    }

    /// Takes a cell that is not wanted itself.
    pub fn learn(&mut self, cell: &str) {
        let mark = Numeral::parse(cell)
            .filter(|numeral| !numeral.is_doubtful)
            .and_then(|numeral| numeral.mark);
        self.point.is_decimal |= mark == Some('.');
        self.comma.is_decimal |= mark == Some(',');
    }

    /// Semicolons suggest decimal commas. No mark is ever guessed to separate thousands.
    pub fn finish(self, has_semicolons: bool) -> Result<(), String> {
        let Self { point, comma } = self;
        let commas_hold = (comma.is_decimal || has_semicolons) && !point.is_decimal;
        let points_hold = point.is_decimal || !comma.is_decimal;
        match comma.doubt.filter(|_| !commas_hold).or(point.doubt.filter(|_| !points_hold)) {
            Some((line, cell)) => Err(format!(
                "line {line} has `{cell}`, whose mark may be decimal or separate thousands: write \
                 the file with one decimal mark, and no thousands separators"
            )),
            None => Ok(()),
        }
    }
}
