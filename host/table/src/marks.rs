//! Whether a table's numbers have decimal points or commas.

use crate::numeral::Numeral;
use crate::{TableError, excerpt};

/// Reads a lone point or comma as the decimal mark, and decides at the end whether the table's other numbers bear that
/// out for a cell such as `1,250`. No mark is ever guessed to separate thousands.
#[derive(Default)]
pub(crate) struct DecimalMarks {
    point: Mark,
    comma: Mark,
    pub has_semicolons: bool,
}

#[derive(Default)]
struct Mark {
    evidence: Evidence,
    /// The first cell in which it may separate thousands.
    doubt: Option<TableError>,
}

/// Where a mark has been seen to be decimal. A column that is not read may hold dates or lists, so it counts for less.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Evidence {
    #[default]
    None,
    OtherColumn,
    ReadColumn,
}

impl DecimalMarks {
    pub fn read(&mut self, line: usize, cell: &str) -> Option<f64> {
        let numeral = Numeral::parse(cell)?;
        match self.decimal_mark(cell, numeral) {
            Some(mark) if numeral.is_doubtful && !numeral.is_grouped => {
                let doubt = || TableError::DecimalMark { line, cell: excerpt(cell, 40) };
                mark.doubt.get_or_insert_with(doubt);
            }
            Some(mark) => mark.evidence = Evidence::ReadColumn,
            None => {}
        }
        Some(numeral.value)
    }

    /// Takes a cell that need not be wanted itself.
    pub fn learn(&mut self, cell: &str) {
        let is_new = |mark: &Mark, c| mark.evidence == Evidence::None && cell.contains(c);
        if (is_new(&self.point, '.') || is_new(&self.comma, ','))
            && let Some(numeral) = Numeral::parse(cell).filter(|it| !it.is_doubtful)
            && let Some(mark) = self.decimal_mark(cell, numeral)
            && mark.evidence == Evidence::None
        {
            mark.evidence = Evidence::OtherColumn;
        }
    }

    /// That of `1.250.000` is the comma.
    fn decimal_mark(&mut self, cell: &str, numeral: Numeral) -> Option<&mut Mark> {
        match numeral.mark {
            Some('.') => Some(&mut self.point),
            Some(_) => Some(&mut self.comma),
            None if numeral.is_grouped && cell.contains('.') => Some(&mut self.comma),
            None if numeral.is_grouped && cell.contains(',') => Some(&mut self.point),
            None => None,
        }
    }

    /// Semicolons suggest decimal commas. Programs print points between them too, but never in groups of digits.
    pub fn finish(self, is_printed: bool) -> Result<(), TableError> {
        let Self { point, comma, has_semicolons } = self;
        let is_open = point.evidence == Evidence::None && comma.evidence == Evidence::None;
        let commas_hold = comma.evidence > point.evidence || (is_open && has_semicolons);
        let points_hold =
            point.evidence > comma.evidence || (is_open && (is_printed || !has_semicolons));
        let doubt = comma.doubt.filter(|_| !commas_hold).or(point.doubt.filter(|_| !points_hold));
        doubt.map_or(Ok(()), Err)
    }
}
