//! The order of rows, and the scale of their differences.

use std::cmp::Ordering;

use polymads_numerics::median;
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

/// The rows of the start and of a trust region's first design.
pub(crate) fn first_rows(history: &History) -> std::ops::Range<usize> {
    0..history.len().min(2 * history.dimension + 1)
}

/// How far the first values typically are from the best: the scale on which a gain is small.
pub(crate) fn spread(history: &History, best: usize) -> f64 {
    spread_of(history, best, |row| history.objectives[row])
}

/// How far an output's first values typically are from its `value` at a row that has worked.
pub(crate) fn spread_of(history: &History, row: usize, value: impl Fn(usize) -> f64) -> f64 {
    let first = first_rows(history).filter(|&it| has_worked(history, it, row));
    median(&mut first.map(|it| (value(it) - value(row)).abs()).collect::<Vec<_>>()).unwrap_or(0.0)
}
