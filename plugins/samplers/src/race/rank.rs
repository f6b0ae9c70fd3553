//! The order of rows.

use std::cmp::Ordering;

use polymads_sdk::History;

/// Simulators report a failure with values of this size.
const ABSURD: f64 = 1e15;
/// Unless the best value is within this factor of them.
const PLAUSIBLE_RATIO: f64 = 1e3;

/// Orders rows from best to worst: by violation, and then by objective.
pub(crate) fn compare(history: &History, a: usize, b: usize) -> Ordering {
    let by = |column: &[f64]| column[a].total_cmp(&column[b]);
    by(&history.violations).then_with(|| by(&history.objectives))
}

pub(crate) fn beats(history: &History, row: usize, other: usize) -> bool {
    compare(history, row, other).is_lt()
}

/// Whether a row's objective means something, beside that of a row which is known to.
pub(crate) fn has_worked(history: &History, row: usize, good: usize) -> bool {
    let size = |row: usize| history.objectives[row].abs();
    size(row) < ABSURD || (size(row).is_finite() && size(good) * PLAUSIBLE_RATIO >= ABSURD)
}

/// The upper median, which it finds by reordering the values.
pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
