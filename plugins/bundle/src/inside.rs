//! Turns a nearly feasible centre into a feasible point, without knowing the constraints' pieces.
//!
//! In a crowd of kinks each step violates some piece that has no plane yet, so the centre can reach
//! the optimum and never be feasible. But a convex constraint lies below its chord, and so holds a
//! known way along the chord to any point that is well inside.

use polymads_sdk::{ConstraintKind, State};

use crate::settings::CHORD_SAFETY;

/// The most promising point on a chord from `centre`, if it promises to beat the incumbent.
pub(crate) fn pull(state: &State, centre: usize) -> Option<Vec<f64>> {
    let (history, limits) = (&state.history, state.space.constraints);
    let (here, values) = (history.point(centre), history.constraints(centre));
    let violated: Vec<usize> =
        (0..limits.len()).filter(|&index| limits[index].excess(values[index]) > 0.0).collect();
    if violated.is_empty() || limits.iter().any(|limit| limit.kind == ConstraintKind::Equality) {
        return None;
    }
    let chord = |row: usize| {
        let share = |&index: &usize| {
            limits[index].excess(values[index]) / (values[index] - history.constraints(row)[index])
        };
        let share = CHORD_SAFETY * violated.iter().map(share).fold(0.0, f64::max);
        let rise = history.objectives[row] - history.objectives[centre];
        (history.objectives[centre] + share * rise, share, row)
    };
    let chords = (history.first..history.len()).filter(|&row| history.feasible(row)).map(chord);
    let (promised, share, row) = chords.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let along = |(from, to): (&f64, &f64)| from + share * (to - from);
    (promised < history.objectives[state.centre])
        .then(|| here.iter().zip(history.point(row)).map(along).collect())
}
