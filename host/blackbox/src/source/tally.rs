//! Picking from a series of values as they pass.

use polymads_table::unit;

use super::Pick;
use crate::quantity::Quantity;
use crate::reading::count;

/// A source's outputs.
#[derive(Debug, Default)]
pub(super) struct Found {
    pub values: Vec<f64>,
    /// Where in the file, in words.
    pub place: String,
    /// The first unit of the values that were used, and the first that differs from it.
    pub units: Vec<String>,
    /// What was read in one of two possible ways.
    pub doubt: Option<String>,
}

/// Holds one value, or as many as there are outputs.
pub(super) struct Tally<'a> {
    pick: &'a Pick,
    count: usize,
    /// With a sum in place of the mean.
    found: Found,
    /// The line of the value that is held.
    line: usize,
    /// The first value that matters and is no number.
    flaw: Option<String>,
}

impl<'a> Tally<'a> {
    pub fn new(pick: &'a Pick) -> Self {
        Self { pick, count: 0, found: Found::default(), line: 0, flaw: None }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.pick);
    }

    /// Takes the next value. An error shows the text that is there instead.
    pub fn add(&mut self, line: usize, value: Result<f64, String>) {
        self.add_quantity(line, value.map(Quantity::bare));
    }

    /// As [`Self::add`], for a value among words.
    pub fn add_quantity(&mut self, line: usize, quantity: Result<Quantity, String>) {
        self.count += 1;
        match *self.pick {
            Pick::First if self.count > 1 => return,
            Pick::Row(row) if self.count != row => return,
            Pick::Rows(rows) if self.count > rows => return,
            Pick::Last => {
                self.found.values.clear();
                self.found.units.clear();
                (self.found.doubt, self.flaw) = (None, None);
            }
            _ => {}
        }
        match quantity.and_then(Quantity::refuse_nan) {
            Ok(quantity) => self.hold(line, &quantity),
            Err(what) => drop(self.flaw.get_or_insert_with(|| format!("line {line} has {what}"))),
        }
    }

    fn hold(&mut self, line: usize, quantity: &Quantity) {
        let Found { values, units, doubt, .. } = &mut self.found;
        if units.is_empty() || (units.len() == 1 && unit::differ(&units[0], quantity.unit)) {
            units.push(quantity.unit.into());
        }
        if quantity.is_grouped {
            doubt.get_or_insert_with(|| quantity.reading());
        }
        let value = quantity.value;
        match (self.pick, &mut values[..]) {
            (Pick::Mean, [sum]) => *sum += value,
            (Pick::Min, [least]) if *least <= value => {}
            (Pick::Max, [greatest]) if *greatest >= value => {}
            (Pick::Min | Pick::Max, [extreme]) => (*extreme, self.line) = (value, line),
            _ => {
                values.push(value);
                self.line = line;
            }
        }
    }

    /// The pick from a series that is not empty. Its values are each a `noun`.
    pub fn finish(mut self, noun: &str) -> Result<Found, String> {
        let (line, all) = (self.line, count(self.count, noun));
        let place = match *self.pick {
            Pick::Rows(rows) if self.count != rows => {
                return Err(format!("expected {}, but found {}", count(rows, noun), self.count));
            }
            Pick::Row(row) if self.count < row => {
                return Err(format!(
                    "expected at least {}, but found {}",
                    count(row, noun),
                    self.count
                ));
            }
            _ if self.count == 1 => format!("line {line}"),
            Pick::First => format!("line {line}, the first of {all}"),
            Pick::Last => format!("line {line}, the last of {all}"),
            Pick::Min => format!("line {line}, the least of {all}"),
            Pick::Max => format!("line {line}, the greatest of {all}"),
            Pick::Row(row) => format!("line {line}, number {row} of {all}"),
            Pick::Mean => {
                self.found.values.iter_mut().for_each(|sum| *sum /= self.count as f64);
                format!("the mean of {all}")
            }
            Pick::Rows(_) | Pick::Along { .. } => format!("{all}, up to line {line}"),
        };
        self.flaw.map_or(Ok(Found { place, ..self.found }), Err)
    }
}
