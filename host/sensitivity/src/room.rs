//! How far each variable can move, and which do not matter.

use crate::binding::{Side, sides};
use crate::history::Steps;
use crate::local::Local;
use crate::{Figure, MOST_DOUBT, Range, Room};

/// The share of the objective that may be lost.
const LOSS: f64 = 0.01;
/// A room below this many scales is none, and none is believed beyond so many.
const NO_ROOM: f64 = 1e-4;
const FARTHEST: f64 = 2.0;
/// A variable does not matter if a step of at least so many scales has changed no output by this
/// share of its range, and the models agree to this share.
const TELLING_STEP: f64 = 0.05;
const NO_CHANGE: f64 = 1e-6;
const NO_SLOPE: f64 = 1e-3;

pub(crate) fn ranges(steps: &Steps, local: &Local) -> Vec<Range> {
    let margin = LOSS * steps.value(0).abs();
    let mut sides = sides(steps);
    sides.push(Side { output: 0, key: "goal", limit: 0.0, sign: steps.sign(), margin });
    let range = |i: usize| {
        let [down, up] = [-1.0, 1.0].map(|way| room(steps, local, &sides, i, way));
        (down.is_some() || up.is_some()).then(|| Range {
            variable: steps.variable(i).name.clone(),
            down,
            up,
        })
    };
    (0..steps.free.len()).filter_map(range).collect()
}

fn room(steps: &Steps, local: &Local, sides: &[Side], i: usize, way: f64) -> Option<Room> {
    let variable = steps.variable(i);
    let bound = if way > 0.0 { variable.upper } else { variable.lower };
    let to_bound = if variable.periodic { f64::INFINITY } else { steps.step_to(i, bound).abs() };
    // The first side that is met, if slopes and curvatures are so many errors steeper.
    let first = |errors: f64| {
        let step = |side: &Side| {
            let slope = local.slope(side.output, i).times(side.sign * way);
            let curvature = local.curvature(side.output, i).times(side.sign);
            let [slope, curvature] =
                [slope, curvature].map(|it| it.value + errors * it.error.min(1e150));
            (crossing(slope, curvature, side.margin), Some(side.output))
        };
        sides.iter().map(step).fold((to_bound, None), |a, b| if b.0 < a.0 { b } else { a })
    };
    let [(least, _), (step, output), (most, _)] = [1.0, 0.0, -1.0].map(first);
    let is_known = most < NO_ROOM || (most - least <= 2.0 * MOST_DOUBT * step && step <= FARTHEST);
    let steps_taken = if most < NO_ROOM { [0.0, 0.0, most] } else { [least, step, most] };
    let [least, value, most] = steps_taken.map(|step| steps.distance(i, way * step));
    is_known.then(|| Room {
        distance: Figure { value, error: (most - least) / 2.0 },
        output: output.map(|k| steps.output(k).name.clone()),
    })
}

/// The least t ≥ 0 at which `slope t + curvature t²/2` rises above `margin`.
fn crossing(slope: f64, curvature: f64, margin: f64) -> f64 {
    let root = (slope * slope + 2.0 * curvature * margin).sqrt();
    match () {
        () if slope > 0.0 && root >= 0.0 => 2.0 * margin / (slope + root),
        () if curvature > 0.0 => (root - slope) / curvature,
        () => f64::INFINITY,
    }
}

/// A flat optimum such as that of x⁴ has no slope and no curvature either, so the evidence must be
/// a step along the variable alone: from the first point, or from the best.
pub(crate) fn unimportant(steps: &Steps, local: &Local) -> Vec<String> {
    let judged: Vec<usize> =
        (0..steps.outputs.len()).filter(|&k| k == 0 || steps.output(k).limit.is_some()).collect();
    let at_best = steps.steps.column_iter().position(|step| step.iter().all(|&it| it == 0.0));
    let (mut is_still, mut matters) =
        (vec![false; steps.free.len()], vec![false; steps.free.len()]);
    for (base, row) in [0]
        .into_iter()
        .chain(at_best)
        .flat_map(|base| (0..steps.steps.ncols()).map(move |row| (base, row)))
    {
        let step = |i: usize| (steps.steps[(i, row)] - steps.steps[(i, base)]).abs();
        let mut moved =
            (0..steps.free.len()).filter(|&i| step(i) > f64::EPSILON.sqrt() * TELLING_STEP);
        if let (Some(i), None) = (moved.next(), moved.next()) {
            let changes = |&k: &usize| {
                (steps.changes[(k, row)] - steps.changes[(k, base)]).abs()
                    > NO_CHANGE * steps.ranges[k]
            };
            matters[i] |= judged.iter().any(changes);
            is_still[i] |= step(i) >= TELLING_STEP;
        }
    }
    let is_level = |i: usize| {
        judged.iter().all(|&k| {
            let shown =
                [local.slope(k, i), local.curvature(k, i)].into_iter().filter_map(Figure::trusted);
            shown.into_iter().all(|it| it.value.abs() <= NO_SLOPE * steps.ranges[k])
        })
    };
    let idle = (0..steps.free.len()).filter(|&i| is_still[i] && !matters[i] && is_level(i));
    idle.map(|i| steps.variable(i).name.clone()).collect()
}
