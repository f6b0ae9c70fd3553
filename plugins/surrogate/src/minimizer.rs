//! Minimizes the corrected surrogate within a radius, by sequential quadratic programming.
//!
//! Slopes are central differences over a good share of the last step, so that a surrogate whose
//! outputs are rounded or a little rough still shows its trend.

use polymads_models::{Ellipsoid, HalfSpace, Matrix, Penalty, Vector, project};
use polymads_sdk::{Constraint, ConstraintKind, Result, State};

use crate::corrected::{Corrected, standing};
use crate::settings::{ACCURACY, DIFFERENCE, INSIDE, LENGTHS, SOFTNESS};

/// A step from the incumbent in first frames, and the outputs that are predicted there.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub step: Vector,
    pub outputs: Vector,
}

pub(crate) struct Minimizer {
    /// With the weights of the last minimization.
    pub penalty: Penalty,
    /// The normals of the constraints and bounds that held its last step back.
    pub normals: Vec<Vector>,
    /// The Lagrangian's curvature, by BFGS. It serves the next minimization too.
    metric: Option<Ellipsoid>,
}

/// One side of a constraint: `sign · outputs[output] + margin ≤ tolerance`.
struct Side {
    output: usize,
    sign: f64,
    margin: f64,
    tolerance: f64,
}

/// The steps that the bounds and the radius allow.
pub(crate) struct Room {
    pub lower: Vector,
    pub upper: Vector,
    /// Each variable's granularity.
    pub grain: Vector,
    radius: f64,
}

impl Room {
    pub fn new(state: &State, radius: f64) -> Self {
        let each = |value: &dyn Fn(usize) -> f64| {
            Vector::from_fn(state.dimension(), |i, _| value(i) / state.unit[i])
        };
        let (space, x) = (state.space, state.incumbent());
        Self {
            lower: each(&|i| space.lower[i] - x[i]).map(|room| room.max(-radius)),
            upper: each(&|i| space.upper[i] - x[i]).map(|room| room.min(radius)),
            grain: each(&|i| space.granularity[i]),
            radius,
        }
    }

    pub fn admit(&self, step: Vector) -> Vector {
        step.map_with_location(|i, _, value| {
            let (value, grain) = (value.max(self.lower[i]).min(self.upper[i]), self.grain[i]);
            if grain > 0.0 { (value / grain).round() * grain } else { value }
        })
    }
}

impl Side {
    fn all(state: &State, margins: &[f64]) -> Vec<Self> {
        let mut sides = Vec::new();
        for ((output, limit), &margin) in (1..).zip(state.space.constraints).zip(margins) {
            if limit.kind == ConstraintKind::Equality {
                let tolerance = limit.tolerance / 2.0;
                sides.extend([1.0, -1.0].map(|sign| Self { output, sign, margin: 0.0, tolerance }));
            } else {
                sides.push(Self { output, sign: 1.0, margin, tolerance: limit.tolerance });
            }
        }
        sides
    }
}

impl Minimizer {
    pub fn new(constraints: &[Constraint]) -> Self {
        Self { penalty: Penalty::new(constraints), normals: Vec::new(), metric: None }
    }

    /// The best point found, if it beats the centre, among so many `calls`. It aims inside each constraint
    /// by a margin.
    pub fn minimize(
        &mut self,
        model: &Corrected,
        room: &Room,
        margins: &[f64],
        calls: usize,
    ) -> Result<Option<Candidate>> {
        let (state, n) = (model.state, model.state.dimension());
        let (sides, step) = (Side::all(state, margins), Vector::zeros(n));
        let Some(outputs) = model.predict(std::slice::from_ref(&step))?.pop().flatten() else {
            return Ok(None);
        };
        let (at_centre, mut record, mut best) =
            (standing(state, &outputs), (f64::INFINITY, 0.0), None);
        let mut here = Candidate { step, outputs };
        let (penalty, mut length) = (&mut self.penalty, room.radius);
        // The last move, the slopes before it, and each output's weight in the Lagrangian.
        let mut last: Option<(Vector, Matrix, Vector)> = None;
        for _ in 0..calls / (2 * n + LENGTHS.len()) {
            let slopes = differences(model, &here, DIFFERENCE * length)?;
            let steepness = slopes.column(0).norm() / room.radius;
            let first = if steepness > 0.0 { steepness.sqrt().recip() } else { 1.0 };
            let metric =
                self.metric.get_or_insert_with(|| Ellipsoid::upright(&Vector::repeat(n, first)));
            if let Some((moved, before, weights)) = last.take() {
                metric.bfgs(&moved, &((&slopes - before) * weights), true);
            }
            let Some(plan) = Plan::new(metric, &slopes, &here, &sides, room) else { break };
            let sizes: Vec<f64> = slopes.column_iter().map(|slope| slope.norm()).collect();
            penalty.reweigh(&plan.weights.as_slice()[1..], &sizes);
            let binding = (1..sizes.len()).filter(|&output| plan.weights[output] != 0.0);
            self.normals = binding.map(|output| slopes.column(output).normalize()).collect();
            let merit = |outputs: &Vector| {
                let mut aims = outputs.clone();
                sides.iter().for_each(|side| aims[side.output] += side.margin);
                outputs[0] + penalty.of(&aims.as_slice()[1..])
            };
            let Some(next) = backtrack(model, room, &here, &plan.step, merit)? else { break };
            if standing(state, &next.outputs) < at_centre {
                let own = (standing(state, &next.outputs).0, merit(&next.outputs));
                if own < record {
                    (record, best) = (own, Some(next.clone()));
                }
            }
            let moved = &next.step - &here.step;
            (length, here) = (moved.amax(), next);
            if length < ACCURACY * here.step.amax() && standing(state, &here.outputs).0 == 0.0 {
                break;
            }
            last = plan.is_feasible.then_some((moved, slopes, plan.weights));
        }
        let bounds = Room::new(state, f64::INFINITY);
        let is_on_bound = |&i: &usize| {
            (here.step[i] - bounds.lower[i]).min(bounds.upper[i] - here.step[i])
                <= INSIDE * room.radius
        };
        self.normals.extend(
            (0..n).filter(is_on_bound).map(|i| Vector::from_fn(n, |k, _| f64::from(k == i))),
        );
        // The curvature may be what kept it from a gain.
        self.metric.take_if(|_| best.is_none());
        Ok(best)
    }
}

/// The solution of one quadratic programme.
struct Plan {
    step: Vector,
    /// Each output's weight in the Lagrangian.
    weights: Vector,
    is_feasible: bool,
}

impl Plan {
    fn new(
        metric: &Ellipsoid,
        slopes: &Matrix,
        here: &Candidate,
        sides: &[Side],
        room: &Room,
    ) -> Option<Self> {
        // In the programme's units the Hessian is the identity, and the radius is about one.
        let n = here.step.len();
        let size = metric.inverse().norm_squared() / n as f64 * room.radius.powi(2);
        let mut shape = metric.clone();
        shape.scale(size.sqrt());
        let slopes = shape.axes().tr_mul(slopes);
        // A constraint without a slope can be neither met nor broken.
        let scale = |side: &Side| slopes.column(side.output).norm().recip();
        let sides: Vec<&Side> = sides.iter().filter(|side| scale(side).is_finite()).collect();
        let constraints = sides.iter().map(|side| {
            let level = side.sign * here.outputs[side.output] + side.margin - side.tolerance;
            let normal = slopes.column(side.output) * (side.sign * scale(side));
            HalfSpace { normal, offset: level * scale(side) + INSIDE, softness: SOFTNESS }
        });
        let (least, most) = (&room.lower - &here.step, &room.upper - &here.step);
        let bounds = (0..n).flat_map(|i| shape.between(i, least[i], most[i]));
        let half_spaces: Vec<HalfSpace> = constraints.chain(bounds).collect();
        let (step, multipliers) = project(&(slopes.column(0) / -size), &half_spaces);

        let mut weights = Vector::from_fn(slopes.ncols(), |output, _| f64::from(output == 0));
        for (side, multiplier) in sides.iter().zip(&multipliers) {
            weights[side.output] += side.sign * multiplier * scale(side) * size;
        }
        let is_feasible = multipliers.iter().take(sides.len()).all(|it| it * SOFTNESS <= INSIDE);
        let is_finite = step.iter().all(|value| value.is_finite());
        is_finite.then(|| Self { step: shape.axes() * step, weights, is_feasible })
    }
}

/// Each output's gradient, in a column. A difference is one-sided at a bound or beside a failure.
fn differences(model: &Corrected, here: &Candidate, span: f64) -> Result<Matrix> {
    let (n, room) = (here.step.len(), Room::new(model.state, f64::INFINITY));
    let beside = |k: usize| {
        let mut step = here.step.clone();
        step[k / 2] += [1.0, -1.0][k % 2] * span.max(room.grain[k / 2]);
        room.admit(step)
    };
    let steps: Vec<Vector> = (0..2 * n).map(beside).collect();
    let predictions = model.predict(&steps)?;
    let end = |k: usize| match &predictions[k] {
        Some(outputs) => (steps[k][k / 2], outputs),
        None => (here.step[k / 2], &here.outputs),
    };
    Ok(Matrix::from_fn(n, here.outputs.len(), |i, output| {
        let ((to, above), (from, below)) = (end(2 * i), end(2 * i + 1));
        if to > from { (above[output] - below[output]) / (to - from) } else { 0.0 }
    }))
}

fn backtrack(
    model: &Corrected,
    room: &Room,
    here: &Candidate,
    direction: &Vector,
    merit: impl Fn(&Vector) -> f64,
) -> Result<Option<Candidate>> {
    for length in LENGTHS {
        let step = room.admit(&here.step + direction * length);
        let outputs = model.predict(std::slice::from_ref(&step))?.pop().flatten();
        if let Some(outputs) = outputs.filter(|outputs| merit(outputs) < merit(&here.outputs)) {
            return Ok(Some(Candidate { step, outputs }));
        }
    }
    Ok(None)
}
