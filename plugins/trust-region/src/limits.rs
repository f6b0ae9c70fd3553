//! The planes that a step may not cross: the bounds, and the frontier of barred points.

use std::collections::BTreeSet;

use polymads_models::{HalfSpace, Matrix, fence, separate};
use polymads_sdk::State;

use crate::models::Models;
use crate::profiles::{Bar, Reading};
use crate::region::Region;
use crate::samples::Samples;
use crate::settings::{FAILURES_ON_A_BOUND, FRONTIER_REACH, LONGEST, ON_A_BOUND};

/// Those that a step can reach.
pub(crate) fn in_reach(
    state: &State,
    region: &Region,
    samples: &Samples,
    reading: Reading,
    models: &dyn Models,
) -> Vec<HalfSpace> {
    let (space, history) = (&state.space, &state.history);
    let (mut limits, mut unexplained) = (Vec::new(), samples.barred.clone());
    for (place, &variable) in region.variables.iter().enumerate() {
        let bounds = [(space.lower[variable], -1.0), (space.upper[variable], 1.0)];
        let [least, most] = bounds.map(|(bound, side)| {
            let room = bound - history.point(region.centre)[variable];
            let is_on = |row: &usize| history.point(*row)[variable] == bound;
            let fails =
                |row: &&usize| is_on(row) && reading.bars(**row).any(|bar| bar == Bar::Failure);
            // Simulators often fail on the bound itself, as where a length is zero.
            let is_open = samples.barred.iter().filter(fails).count() >= FAILURES_ON_A_BOUND
                && !samples.rows.iter().any(is_on);
            if !is_open {
                return room;
            }
            unexplained.retain(|row| !is_on(row));
            // Any nearer, and the step would be rounded onto it.
            room - side * (room.abs() / 2.0).max(2.0 * ON_A_BOUND * region.shape.reach(place))
        });
        limits.extend(region.shape.between(place, least, most));
    }
    // A step for an idle worker may start at the end of another.
    limits.retain(|limit| limit.offset > -2.0 * LONGEST);
    limits.extend(frontiers(state, region, [&samples.rows, &unexplained], reading, models));
    limits
}

/// Whether a row lies on a bound on which none of the samples does.
pub(crate) fn is_on_new_bound(
    state: &State,
    region: &Region,
    samples: &Samples,
    row: usize,
) -> bool {
    let (space, history) = (&state.space, &state.history);
    region.variables.iter().any(|&variable| {
        let value = history.point(row)[variable];
        [space.lower[variable], space.upper[variable]].contains(&value)
            && samples.rows.iter().all(|&other| history.point(other)[variable] != value)
    })
}

/// Whether evaluations have failed near enough to hold a step back.
pub(crate) fn is_near_failures(
    state: &State,
    region: &Region,
    samples: &Samples,
    reading: Reading,
) -> bool {
    samples.barred.iter().any(|&row| {
        reading.bars(row).any(|bar| bar == Bar::Failure)
            && region.offset(&state.history, row).norm() < FRONTIER_REACH
    })
}

/// The planes that part the `fitted` rows from the `barred` ones, for each cause apart.
fn frontiers(
    state: &State,
    region: &Region,
    [fitted, barred]: [&[usize]; 2],
    reading: Reading,
    models: &dyn Models,
) -> Vec<HalfSpace> {
    let near = |offsets: &Matrix| {
        let is_near = |&place: &usize| offsets.column(place).norm() < FRONTIER_REACH;
        offsets.select_columns(&Vec::from_iter((0..offsets.ncols()).filter(is_near)))
    };
    // A model knows its constraint's edge better than a plane would.
    let has_no_model = |cause: &Bar| match cause {
        Bar::Failure => true,
        Bar::Guard => false,
        Bar::Constraint(index) => models.variations()[index + 1] == 0.0,
    };
    // Each row is read once, since there can be as many causes as constraints.
    let read = |rows: &[usize]| -> Vec<(usize, BTreeSet<Bar>)> {
        rows.iter().map(|&row| (row, reading.bars(row).collect())).collect()
    };
    let barred = read(barred);
    let fitted = if barred.is_empty() { Vec::new() } else { read(fitted) };
    let planes = |cause: &Bar| {
        let side = |rows: &[(usize, BTreeSet<Bar>)], is_barred: bool| {
            let rows = rows.iter().filter(|(_, bars)| bars.contains(cause) == is_barred);
            region.offsets(&state.history, &Vec::from_iter(rows.map(|(row, _)| *row)))
        };
        let (good, bad, least) =
            (side(&fitted, false), side(&barred, true), models.tuning().least_failures);
        // Far failures fix a straight edge's direction far better than near ones alone.
        match separate(&good, &bad).filter(|_| bad.ncols() >= least) {
            Some(plane) => vec![plane],
            None => fence(&near(&good), &near(&bad), least),
        }
    };
    let causes: BTreeSet<&Bar> = barred.iter().flat_map(|(_, bars)| bars).collect();
    causes.into_iter().filter(|cause| has_no_model(cause)).flat_map(planes).collect()
}
