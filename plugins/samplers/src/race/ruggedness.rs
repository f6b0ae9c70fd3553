//! Evidence of several optima, from the points that a descent has evaluated anyway.

use polymads_numerics::median;
use polymads_sdk::History;

use crate::rank::{first_rows, has_worked};
use crate::search_box::SearchBox;

/// Rows are near the best and far from it at these shares of the first rows' distance. The nearest
/// are left out, since they show rounding and noise.
const NEAREST: f64 = 0.003;
const NEAR: f64 = 0.5;
const FAR: f64 = 0.7;
/// A near slope must be so many times the far ones. They are not in the same direction, so some
/// margin is needed.
const STEEPER: f64 = 1.25;
/// So many times the lower quartile of the far slopes is a cliff, as at the edge of a penalty.
const CLIFF: f64 = 1000.0;
/// The test looks at so many of the latest rows per variable and one.
const RECENT_TURNS: usize = 20;

/// Whether the objective rises more steeply near the best row than it does towards any far one.
/// The sides of a convex valley only get steeper, so this is a dip in a larger landscape.
pub(super) fn is_in_a_dip(history: &History, search_box: &SearchBox, best: usize) -> bool {
    let distance = |row: usize| search_box.distance(history.point(row), history.point(best));
    let scale = median(&mut first_rows(history).map(distance).collect::<Vec<_>>()).unwrap_or(0.0);
    let recent =
        history.len().saturating_sub(RECENT_TURNS * (history.dimension + 1))..history.len();
    let (mut near, mut far) = (Vec::new(), Vec::new());
    for row in first_rows(history).chain(recent).filter(|&row| has_worked(history, row, best)) {
        let distance = distance(row);
        let slope = (history.objectives[row] - history.objectives[best]).abs() / distance;
        if distance >= FAR * scale {
            far.push(slope);
        } else if (NEAREST * scale..NEAR * scale).contains(&distance) {
            near.push(slope);
        }
    }
    far.sort_unstable_by(f64::total_cmp);
    let (Some(gentle), Some(&far)) = (far.get(far.len() / 4), far.last()) else { return false };
    let is_no_cliff = |slope: &f64| *slope <= CLIFF * gentle || *gentle == 0.0;
    let near = near.into_iter().filter(is_no_cliff).fold(0.0, f64::max);
    // Against a constraint the objective still slopes, in a direction that no far row may have.
    let room = if history.constraint_count > 0 { (history.dimension as f64).sqrt() } else { 1.0 };
    near > STEEPER * room * far
}
