//! Tells the rows that sum up others from those that are only labelled alike.

use crate::Need;
use crate::cell::{count_numbers, has_digit, is_word, lead};
use crate::query::Query;

/// Words that label nothing but a summary, without case and punctuation.
const TOTALS: &str = "total totals subtotal grandtotal stdev stdevs stdevp stddev standarddeviation \
    standarderror summe gesamt mittelwert standardabweichung somme moyenne écarttype suma promedio";
/// Words that may also be a note or name a method.
const MEANS: &str = "average avg mean sum";
/// Words that often name a run, as `max` names a corner.
const OTHERS: &str =
    "min max minimum maximum median count range sd std se sem var variance 25% 50% 75%";

/// So many numbered rows show that a column holds the runs' numbers.
const FEWEST_NUMBERED: usize = 2;

#[derive(PartialEq)]
pub(crate) enum Verdict {
    Data,
    ProbablyData,
    ProbablySummary,
    Summary,
}

/// What the rows under one header have begun with.
#[derive(Default)]
pub(crate) struct Labels {
    rows: usize,
    /// How many have a number there, as `7` and `run 7` do.
    numbered: usize,
    /// Whether one has a statistic's name, so that the next is no summary for that.
    has_statistic: bool,
    pub follows_summary: bool,
}

impl Labels {
    pub fn add(&mut self, cells: &[String]) {
        self.numbered += usize::from(has_digit(&cells[0]));
        self.has_statistic |= is_statistic(lead(cells));
        (self.rows, self.follows_summary) = (self.rows + 1, false);
    }

    /// Judges a row that has neither an id nor a declared label. Summaries come last, so the `next` line's label counts.
    pub fn judge(&self, cells: &[String], next: Option<&str>, query: &Query) -> Verdict {
        let (label, is_catalogue) = (lead(cells), query.has(Need::Text));
        let is_numbered = self.numbered == self.rows && !is_catalogue;
        let is_last = next.is_none_or(is_statistic) && count_numbers(cells) > 0;
        // Spreadsheets' summaries have a capital.
        let is_usual = |cell: &str| {
            is_among(TOTALS, cell)
                || (is_among(MEANS, cell) && cell.starts_with(char::is_uppercase))
        };
        let is_odd = is_numbered && is_word(&cells[0]) && !has_digit(label);
        // A warm start's may be in any language.
        let is_foreign = is_odd
            && query.has(Need::NumberOrFailure)
            && self.rows >= FEWEST_NUMBERED
            && !next.is_some_and(has_digit);
        let is_sure = is_among(TOTALS, label)
            || is_foreign
            || (is_statistic(label) && (is_numbered || self.follows_summary))
            || (is_last && is_usual(label) && !(is_catalogue && is_among("mean sum", label)));
        if self.rows == 0 || (self.has_statistic && !is_among(TOTALS, label)) {
            Verdict::Data
        } else if is_sure {
            Verdict::Summary
        } else if is_last && (is_among(MEANS, label) || cells.iter().any(|cell| is_usual(cell))) {
            Verdict::ProbablySummary
        } else if query.is_output && (is_odd || is_statistic(label)) {
            Verdict::ProbablyData
        } else {
            Verdict::Data
        }
    }
}

pub(crate) fn is_statistic(cell: &str) -> bool {
    [TOTALS, MEANS, OTHERS].iter().any(|words| is_among(words, cell))
}

fn is_among(words: &str, cell: &str) -> bool {
    let kept = || cell.chars().filter(|&c| c.is_alphanumeric() || c == '%');
    (cell.starts_with(char::is_alphabetic) || cell.ends_with('%'))
        && words.split(' ').any(|word| word.chars().eq(kept().flat_map(char::to_lowercase)))
}
