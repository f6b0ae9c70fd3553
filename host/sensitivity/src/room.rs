//! How far each variable can move, and which do not matter.

use crate::binding::{self, Side};
use crate::evidence::{ALONE, Evidence, MOSTLY, Probe, Verdict, objections};
use crate::figures::MOST_DOUBT;
use crate::history::Steps;
use crate::local::Local;
use crate::{Figure, Range, Room};

/// The share of the objective that may be lost.
const LOSS: f64 = 0.01;
/// A room below this many scales is none, and none is believed beyond so many.
const NO_ROOM: f64 = 1e-4;
const FARTHEST: f64 = 2.0;
/// A row speaks of a room if it is within so many times that room of the best point.
const VICINITY: f64 = 2.0;
/// The best point is on the edge of a failing region if a failure is within this many scales.
const EDGE: f64 = 1e-2;
/// There a variable leads across the edge if it has this share of the objective's gradient.
const ACROSS: f64 = 0.1;
/// Rows are distinct if one is this many times as far as the other.
const DISTINCT: f64 = 1.01;
/// A variable does not matter if a step of at least so many scales has changed no output by this
/// share of its range, and the models agree to this share.
const TELLING_STEP: f64 = 0.05;
const NO_CHANGE: f64 = 1e-6;
const NO_SLOPE: f64 = 1e-3;

/// A room in scales, which lies between `least` and `most`.
#[derive(Clone, Copy)]
struct Reach {
    least: f64,
    step: f64,
    most: f64,
    end: End,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Bound,
    Output(usize),
    Failure,
}

impl Reach {
    fn zero(most: f64, end: End) -> Self {
        Self { least: 0.0, step: 0.0, most, end }
    }

    fn trusted(self) -> Option<Self> {
        if self.most < NO_ROOM {
            return Some(Self::zero(self.most, self.end));
        }
        (self.most - self.least <= 2.0 * MOST_DOUBT * self.step).then_some(self)
    }
}

/// Those of the limits, and the objective's loss as one more.
pub(crate) fn sides(steps: &Steps) -> Vec<Side> {
    let margin = LOSS * steps.value(0).abs();
    let mut sides = binding::sides(steps);
    sides.push(Side { output: 0, key: "goal", limit: 0.0, sign: steps.sign(), margin });
    sides
}

pub(crate) fn ranges(
    steps: &Steps,
    local: &Local,
    sides: &[Side],
    evidence: &Evidence,
) -> Vec<Range> {
    let slope = |i: usize| local.slope(0, i).trusted().map_or(0.0, |it| steps.sign() * it.value);
    let steepest = (0..steps.free.len()).map(slope).fold(0.0, f64::hypot);
    let room = |i: usize, way: f64| {
        let fall = -way * slope(i);
        let downhill = if fall > NO_CHANGE * steps.ranges[0] { fall / steepest } else { 0.0 };
        let reach = modelled(steps, local, sides, i, way);
        let Reach { least, step, most, end } = checked(reach, evidence.probes(i, way), downhill)?;
        let [least, value, most] = [least, step, most].map(|step| steps.distance(i, way * step));
        Some(Room {
            distance: Figure { value, error: (most - least) / 2.0 },
            output: if let End::Output(k) = end {
                Some(steps.output(k).name.clone())
            } else {
                None
            },
            fails: end == End::Failure,
        })
    };
    let range = |i: usize| {
        let [down, up] = [-1.0, 1.0].map(|way| room(i, way));
        (down.is_some() || up.is_some()).then(|| Range {
            variable: steps.variable(i).name.clone(),
            down,
            up,
        })
    };
    (0..steps.free.len()).filter_map(range).collect()
}

/// The room by the slopes and curvatures at the best point.
fn modelled(steps: &Steps, local: &Local, sides: &[Side], i: usize, way: f64) -> Reach {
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
            (crossing(slope, curvature, side.margin), End::Output(side.output))
        };
        sides.iter().map(step).fold((to_bound, End::Bound), |a, b| if b.0 < a.0 { b } else { a })
    };
    let [(least, _), (step, end), (most, _)] = [1.0, 0.0, -1.0].map(first);
    Reach { least, step, most, end }
}

/// The `model`'s room if no row contradicts it, and otherwise that which the rows show. This way
/// has the share `downhill` of the objective's steepest fall.
fn checked(model: Reach, mut probes: Vec<Probe>, downhill: f64) -> Option<Reach> {
    // On an edge the least step of another variable may fail, so a lone step that worked says more.
    if probes.iter().any(|it| it.verdict == Verdict::Fails && it.length() <= EDGE) {
        let worked = probes.iter().filter(|it| it.slant <= ALONE && it.verdict != Verdict::Fails);
        let farthest = worked.map(|it| it.along).fold(0.0, f64::max);
        probes.retain(|it| it.verdict != Verdict::Fails || it.slant == 0.0 || it.along > farthest);
    }
    // The end counts too, whatever the rounding, since it may be a bound that has failed.
    let last = model.step * (1.0 + f64::EPSILON.sqrt());
    let is_within = |it: &&Probe| it.along <= last && it.length() <= VICINITY * model.step;
    let clear = || {
        let alone = probes.iter().filter(|it| it.slant <= ALONE);
        alone.filter(|it| it.verdict == Verdict::Holds).map(|it| it.along)
    };
    // Failures are what has kept the run from going downhill, even if none lies along the variable.
    let (failed, worked): (Vec<&Probe>, _) =
        probes.iter().partition(|it| it.verdict == Verdict::Fails);
    let failure = failed.into_iter().filter(is_within).map(Probe::length).reduce(f64::min);
    if let Some(distance) = failure.filter(|_| downhill > 0.0) {
        let is_on_edge =
            distance <= EDGE && downhill >= ACROSS && worked.iter().all(|it| it.slant > MOSTLY);
        return is_on_edge.then(|| Reach::zero(distance, End::Failure));
    }
    let objections = objections(&probes);
    let Some(first) = objections.iter().find(is_within) else {
        let is_too_short =
            clear().any(|at| at > DISTINCT * model.most && at < VICINITY * model.most);
        return model
            .trusted()
            .filter(|it| it.step <= FARTHEST && (it.step == 0.0 || !is_too_short));
    };
    let (held, broken) = (clear().filter(|&at| at < model.step).fold(0.0, f64::max), first.along);
    let end = match first.verdict {
        Verdict::Breaks { output, .. } => End::Output(output),
        _ => End::Failure,
    };
    if held > broken {
        return None;
    }
    let between = Reach { least: held, step: held, most: broken, end };
    let shortened = Reach { least: model.least.min(broken), step: broken.min(model.step), ..model };
    [
        Some(between).filter(|_| first.slant <= ALONE),
        Some(shortened).filter(|_| end == model.end && broken <= FARTHEST),
        extrapolated(&objections, end).filter(|it| (held..=broken).contains(&it.step)),
    ]
    .into_iter()
    .find_map(|reach| reach?.trusted())
}

/// Where the line through the two nearest rows beyond a side meets it. A parabola through a third
/// gives the error.
fn extrapolated(objections: &[Probe], end: End) -> Option<Reach> {
    let mut points: Vec<(f64, f64)> = Vec::new();
    for probe in objections.iter().filter(|it| it.slant <= MOSTLY) {
        if let Verdict::Breaks { output, excess } = probe.verdict
            && end == End::Output(output)
            && points.last().is_none_or(|last| probe.along > DISTINCT * last.0)
        {
            points.push((probe.along, excess));
        }
    }
    let &[(a, at_a), (b, at_b), (c, at_c)] = points.first_chunk()?;
    let secant = (at_b - at_a) / (b - a);
    let bend = ((at_c - at_b) / (c - b) - secant) / (c - a);
    let step = a - crossing(secant, 0.0, at_a);
    let error = (a - crossing(secant - bend * (b - a), -2.0 * bend, at_a) - step).abs();
    Some(Reach { least: step - error, step, most: step + error, end })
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
pub(crate) fn unimportant(steps: &Steps, local: &Local, evidence: &Evidence) -> Vec<String> {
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
    let is_blamed = |i: usize| {
        let mut all = [-1.0, 1.0].into_iter().flat_map(|way| objections(&evidence.probes(i, way)));
        all.any(|it| it.slant <= MOSTLY)
    };
    let idle = (0..steps.free.len())
        .filter(|&i| is_still[i] && !matters[i] && is_level(i) && !is_blamed(i));
    idle.map(|i| steps.variable(i).name.clone()).collect()
}
