//! The planes that a step may not cross: the bounds, and the frontier of barred points.

use std::collections::BTreeSet;

use polymads_sdk::State;

use crate::frontier;
use crate::profiles::{Bar, Reading};
use crate::region::{LONGEST, Region};
use crate::subproblem::HalfSpace;

/// Barred points farther than this many radii say nothing about the region.
const FRONTIER_REACH: f64 = 5.0;
/// After this many failures on a bound, which one alone might be by chance, a step goes only this
/// share of the way to it.
const FAILURES_ON_A_BOUND: usize = 2;
const APPROACH: f64 = 0.5;

/// Those that a step can reach.
pub(crate) fn in_reach(state: &State, region: &Region, reading: Reading) -> Vec<HalfSpace> {
    let (space, history) = (&state.space, &state.history);
    let (mut limits, mut unexplained) = (Vec::new(), region.barred.clone());
    for (place, &variable) in region.variables.iter().enumerate() {
        let [least, most] = [space.lower[variable], space.upper[variable]].map(|bound| {
            let room = bound - history.point(region.centre)[variable];
            let is_on = |row: &usize| history.point(*row)[variable] == bound;
            let fails =
                |row: &&usize| is_on(row) && reading.bars(**row).any(|bar| bar == Bar::Failure);
            // Simulators often fail on the bound itself, as where a length is zero.
            let is_open = region.barred.iter().filter(fails).count() >= FAILURES_ON_A_BOUND
                && !region.rows.iter().any(is_on);
            if !is_open {
                return room;
            }
            unexplained.retain(|row| !is_on(row));
            APPROACH * room
        });
        limits.extend(between(region, place, least, most));
    }
    limits.extend(frontiers(state, region, reading, &unexplained));
    limits
}

/// The half-spaces within reach that keep one variable's change from `least` to `most`.
pub(crate) fn between(region: &Region, place: usize, least: f64, most: f64) -> Vec<HalfSpace> {
    debug_assert!(least <= most);
    let reach = region.shape.reach(place);
    let half_space = |(sign, room): (f64, f64)| HalfSpace {
        normal: region.shape.axes.row(place).transpose() * (sign / reach),
        offset: -room / reach,
    };
    let rooms = [(-1.0, -least), (1.0, most)].into_iter();
    rooms.filter(|(_, room)| *room < LONGEST * reach).map(half_space).collect()
}

/// The tangent planes of the guards, beyond which a point teaches the other models nothing.
pub(crate) fn of_guards(region: &Region, reading: Reading) -> impl Iterator<Item = HalfSpace> {
    let models = region.models[1..].iter().enumerate();
    models.filter(move |(index, _)| reading.is_guard(*index)).filter_map(|(index, model)| {
        let slope = model.gradient.norm();
        let offset = (model.value + region.errors[index]) / slope;
        (slope > 0.0).then(|| HalfSpace { normal: &model.gradient / slope, offset })
    })
}

/// The planes that keep steps from the nearby `barred` rows, for each cause apart.
fn frontiers(state: &State, region: &Region, reading: Reading, barred: &[usize]) -> Vec<HalfSpace> {
    let near = |rows: Vec<usize>| {
        let offsets = region.offsets(&state.history, &rows);
        let is_near = |&place: &usize| offsets.column(place).norm() < FRONTIER_REACH;
        offsets.select_columns(&(0..rows.len()).filter(is_near).collect::<Vec<_>>())
    };
    // A model knows its constraint's edge better than a plane would.
    let has_no_model = |cause: &Bar| match cause {
        Bar::Failure => true,
        Bar::Guard => false,
        Bar::Constraint(index) => region.models[index + 1].variation() == 0.0,
    };
    // Each row is read once, since there can be as many causes as constraints.
    let read = |rows: &[usize]| -> Vec<(usize, BTreeSet<Bar>)> {
        rows.iter().map(|&row| (row, reading.bars(row).collect())).collect()
    };
    let barred = read(barred);
    let fitted = if barred.is_empty() { Vec::new() } else { read(&region.rows) };
    let planes = |cause: &Bar| {
        let side = |rows: &[(usize, BTreeSet<Bar>)], is_barred: bool| {
            let rows = rows.iter().filter(|(_, bars)| bars.contains(cause) == is_barred);
            near(rows.map(|(row, _)| *row).collect())
        };
        frontier::fence(&side(&fitted, false), &side(&barred, true))
    };
    let causes: BTreeSet<&Bar> = barred.iter().flat_map(|(_, bars)| bars).collect();
    causes.into_iter().filter(|cause| has_no_model(cause)).flat_map(planes).collect()
}
