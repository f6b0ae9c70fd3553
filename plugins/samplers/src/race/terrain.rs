//! Cheap tests of the objective's shape.

use polymads_numerics::Random;
use polymads_sdk::History;

use super::arena::Arena;
use super::rank::{has_worked, median};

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
/// Two moves add up if their joint effect is their sum to within this share of the smaller.
const ADDITIVE: f64 = 1e-3;

/// The rows of the start and of a trust region's first design.
fn first_rows(history: &History) -> std::ops::Range<usize> {
    0..history.len().min(2 * history.dimension + 1)
}

/// How far the first values typically are from the best: the scale on which a gain is small.
pub(crate) fn spread(history: &History, best: usize) -> f64 {
    let rows = first_rows(history).filter(|&row| has_worked(history, row, best));
    let gap = |row: usize| (history.objectives[row] - history.objectives[best]).abs();
    median(&mut rows.map(gap).collect::<Vec<_>>()).unwrap_or(0.0)
}

/// Whether the objective rises more steeply near the best row than it does towards any far one.
/// The sides of a convex valley only get steeper, so this is a dip in a larger landscape.
pub(super) fn is_in_a_dip(history: &History, arena: &Arena, best: usize) -> bool {
    let distance = |row: usize| arena.distance(history.point(row), history.point(best));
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

/// How far above `base` each row's objective is, or NaN if that is not known.
fn rises(history: &History, base: usize, rows: &[Option<usize>]) -> Vec<f64> {
    let rise = |row: usize| history.objectives[row] - history.objectives[base];
    let usable = |&row: &usize| has_worked(history, row, base);
    rows.iter().map(|row| row.filter(usable).map_or(f64::NAN, rise)).collect()
}

/// The corners of a rectangle at `from`: the even variables moved, the odd ones, and both.
pub(super) fn rectangle(arena: &Arena, from: &[f64], random: &mut Random) -> Vec<Vec<f64>> {
    let to = arena.design(1, random).concat();
    let half = |parity: usize| {
        (0..to.len()).map(|i| if i % 2 == parity { to[i] } else { from[i] }).collect()
    };
    vec![half(0), half(1), to.clone()]
}

/// Whether the results of a [`rectangle`] at `base` are those of a sum over the variables.
pub(super) fn is_additive(history: &History, base: usize, rows: &[Option<usize>]) -> bool {
    let &[even, odd, both] = rises(history, base, rows).as_slice() else { return false };
    (both - even - odd).abs() < ADDITIVE * even.abs().min(odd.abs())
}
