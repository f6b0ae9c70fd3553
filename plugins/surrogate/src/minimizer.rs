//! Minimizes the corrected surrogate within a radius, by sequential quadratic programming.
//!
//! Slopes are central differences over a good share of the last step, so that a surrogate whose
//! outputs are rounded or a little rough still shows its trend.

use polymads_numerics::Programme;
use polymads_sdk::{ConstraintKind, Result, State};

use crate::corrected::{Corrected, standing};
use crate::{Matrix, Vector};

/// A difference spans this share of the last step on either side.
const DIFFERENCE: f64 = 0.05;
/// It has converged once a step is this share of the way that it has come.
const ACCURACY: f64 = 1e-3;
/// The shares of a step that are tried, until one gains.
const LENGTHS: [f64; 4] = [1.0, 0.3, 0.08, 0.01];
/// How far a constraint gives way to its multiplier, in the programme's units, and a bound.
const SOFTNESS: f64 = 1e-8;
const BOUND_SOFTNESS: f64 = 1e-11;
/// Steps aim this far inside a constraint in those units, which is more than it gives way. A larger
/// multiplier therefore means that the constraints cannot be met.
const INSIDE: f64 = 1e-6;
/// A violation costs this many times its multiplier.
const PENALTY: f64 = 1.5;
/// Powell's damping: an update keeps at least this share of the curvature along the step.
const DAMPING: f64 = 0.2;

/// A step from the incumbent in first frames, and the outputs that are predicted there.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub step: Vector,
    pub outputs: Vector,
}

pub(crate) struct Minimizer {
    /// The most points at which one minimization tries the surrogate.
    calls: usize,
    /// The Lagrangian's, by BFGS. It serves the next minimization too.
    hessian: Option<Matrix>,
}

/// One side of a constraint: `sign · outputs[output] + offset ≤ 0`.
struct Side {
    output: usize,
    sign: f64,
    offset: f64,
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

    fn admit(&self, step: Vector) -> Vector {
        step.map_with_location(|i, _, value| {
            let (value, grain) = (value.max(self.lower[i]).min(self.upper[i]), self.grain[i]);
            if grain > 0.0 { (value / grain).round() * grain } else { value }
        })
    }
}

impl Side {
    fn all(state: &State, margins: &[f64]) -> Vec<Self> {
        let mut sides = Vec::new();
        for ((output, limit), margin) in (1..).zip(state.space.constraints).zip(margins) {
            if limit.kind == ConstraintKind::Equality {
                let offset = -limit.tolerance / 2.0;
                sides.extend([1.0, -1.0].map(|sign| Self { output, sign, offset }));
            } else {
                sides.push(Self { output, sign: 1.0, offset: margin - limit.tolerance });
            }
        }
        sides
    }

    fn value(&self, outputs: &Vector) -> f64 {
        self.sign * outputs[self.output] + self.offset
    }
}

impl Minimizer {
    pub fn new(calls: usize) -> Self {
        Self { calls, hessian: None }
    }

    /// The best point found, if it beats the incumbent. It aims inside each constraint by a margin.
    pub fn minimize(
        &mut self,
        model: &Corrected,
        room: &Room,
        margins: &[f64],
    ) -> Result<Option<Candidate>> {
        let (state, n) = (model.state, model.state.dimension());
        let (sides, step) = (Side::all(state, margins), Vector::zeros(n));
        let Some(outputs) = model.predict(std::slice::from_ref(&step))?.pop().flatten() else {
            return Ok(None);
        };
        let (mut record, mut best) = (standing(state, &outputs), None);
        let mut here = Candidate { step, outputs };
        let (mut penalties, mut length) = (Vector::zeros(sides.len()), room.radius);
        // The last move, the slopes before it, and each output's weight in the Lagrangian.
        let mut last: Option<(Vector, Matrix, Vector)> = None;
        for _ in 0..self.calls / (2 * n + LENGTHS.len()) {
            let slopes = differences(model, &here, DIFFERENCE * length)?;
            let steepness = slopes.column(0).norm() / room.radius;
            let first = || Matrix::identity(n, n) * if steepness > 0.0 { steepness } else { 1.0 };
            let hessian = self.hessian.get_or_insert_with(first);
            if let Some((moved, before, weights)) = last.take() {
                update(hessian, &moved, (&slopes - before) * weights);
            }
            let Some(plan) = Plan::new(hessian, &slopes, &here, &sides, room) else { break };
            let needed = &plan.multipliers * PENALTY;
            penalties = needed.sup(&((penalties + &needed) / 2.0));
            let merit = |outputs: &Vector| {
                let excesses = sides.iter().map(|side| side.value(outputs).max(0.0));
                outputs[0] + excesses.zip(&penalties).map(|(by, price)| by * price).sum::<f64>()
            };
            let Some(next) = backtrack(model, room, &here, &plan.step, merit)? else { break };
            if standing(state, &next.outputs) < record {
                (record, best) = (standing(state, &next.outputs), Some(next.clone()));
            }
            let moved = &next.step - &here.step;
            (length, here) = (moved.amax(), next);
            if length < ACCURACY * here.step.amax() && standing(state, &here.outputs).0 == 0.0 {
                break;
            }
            let mut weights = Vector::zeros(slopes.ncols());
            weights[0] = 1.0;
            for (side, multiplier) in sides.iter().zip(&plan.multipliers) {
                weights[side.output] += side.sign * multiplier;
            }
            last = plan.is_feasible.then_some((moved, slopes, weights));
        }
        // The curvature may be what kept it from a gain.
        self.hessian.take_if(|_| best.is_none());
        Ok(best)
    }
}

/// The solution of one quadratic programme.
struct Plan {
    step: Vector,
    /// One for each side.
    multipliers: Vector,
    is_feasible: bool,
}

impl Plan {
    fn new(
        hessian: &Matrix,
        slopes: &Matrix,
        here: &Candidate,
        sides: &[Side],
        room: &Room,
    ) -> Option<Self> {
        // In the programme's units the Hessian is the identity, and the radius is about one.
        let n = here.step.len();
        let size = hessian.trace() / n as f64 * room.radius.powi(2);
        let factor = (hessian / size).cholesky()?.unpack();
        let inverse = factor.solve_lower_triangular(&Matrix::identity(n, n))?;
        let slopes = &inverse * slopes;

        let mut planes: Vec<(Vector, f64)> = Vec::new();
        planes.extend(
            sides.iter().map(|it| (slopes.column(it.output) * it.sign, it.value(&here.outputs))),
        );
        for (i, axis) in inverse.column_iter().enumerate() {
            planes.push((axis.into_owned(), here.step[i] - room.upper[i]));
            planes.push((-axis, room.lower[i] - here.step[i]));
        }
        // A constraint without a slope can be neither met nor broken.
        let scale = |normal: &Vector| Some(normal.norm().recip()).filter(|it| it.is_finite());
        let scales: Vec<f64> = planes.iter().map(|it| scale(&it.0).unwrap_or(0.0)).collect();
        let is_side = |k: usize| k < sides.len() && scales[k] > 0.0;
        let offset = |k: usize, _| planes[k].1 * scales[k] + if is_side(k) { INSIDE } else { 0.0 };
        let softness = |k: usize| if is_side(k) { SOFTNESS } else { BOUND_SOFTNESS };
        let programme = Programme {
            gradient: slopes.column(0) / size,
            curvature: Vector::repeat(n, 1.0),
            normals: Matrix::from_fn(n, planes.len(), |i, k| planes[k].0[i] * scales[k]),
            offsets: Vector::from_fn(planes.len(), offset),
            softness: (0..planes.len()).map(softness).collect(),
        };
        let mut multipliers = Vector::zeros(planes.len());
        let step = inverse.tr_mul(&programme.solve(0.0, &mut multipliers));
        step.iter().all(|value| value.is_finite()).then(|| Self {
            step,
            is_feasible: multipliers.iter().take(sides.len()).all(|it| it * SOFTNESS <= INSIDE),
            multipliers: Vector::from_fn(sides.len(), |k, _| multipliers[k] * scales[k] * size),
        })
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

/// The damped BFGS update, for a gradient that has changed by `change` over the step `moved`.
fn update(hessian: &mut Matrix, moved: &Vector, mut change: Vector) {
    let expected = &*hessian * moved;
    let (believed, seen) = (moved.dot(&expected), moved.dot(&change));
    if seen < DAMPING * believed {
        let share = (1.0 - DAMPING) * believed / (believed - seen);
        change = change * share + &expected * (1.0 - share);
    }
    if believed.is_normal() && moved.dot(&change).is_normal() {
        hessian.ger(moved.dot(&change).recip(), &change, &change, 1.0);
        hessian.ger(-believed.recip(), &expected, &expected, 1.0);
    }
}
