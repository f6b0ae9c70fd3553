//! The nearest point that keeps linear rules and the variables' grids, by branch and bound in depth
//! (Land and Doig 1960). It ends at the first that it finds.

use polymads_numerics::nalgebra::{DMatrix, DVector};
use polymads_numerics::shortest_step;

use crate::problem::{Problem, Variable};

/// It solves so many programmes at most, besides a few for each variable.
const MOST_NODES: usize = 2_000;
/// In units, a rule holds and a value is on its grid within this.
const SLACK: f64 = 1e-9;
/// In units, a variable is at its bound within this.
const AT_BOUND: f64 = 1e-12;

/// The rules near a point, which hold for a step in `units` where `offset + normal·step ≤ 0`.
pub(super) struct Linearized {
    pub normals: DMatrix<f64>,
    pub offsets: DVector<f64>,
    pub units: DVector<f64>,
    /// Of the variables' values.
    pub bounds: [DVector<f64>; 2],
}

impl Linearized {
    /// To the point `x` that they are taken at. If none is found, the nearest without the grids.
    pub(super) fn nearest(mut self, problem: &Problem, x: &[f64]) -> Vec<f64> {
        let (x, variables) = (DVector::from_column_slice(x), problem.variables());
        let (relaxed, is_feasible) = self.relaxed(&x);
        let mut due = Vec::from_iter(is_feasible.then(|| self.bounds.clone()));
        for _ in 0..MOST_NODES + 2 * x.len() {
            let Some(bounds) = due.pop() else { break };
            self.bounds = bounds;
            let (point, true) = self.relaxed(&x) else { continue };
            let gap = |i: usize| {
                (variables[i].nearest_value(point[i]) - variables[i].wrap(point[i])).abs()
                    / self.units[i]
            };
            let off = (0..x.len())
                .filter(|&i| gap(i) > if variables[i].is_discrete() { SLACK } else { AT_BOUND });
            // Formats come last, and the one with the finest digits takes up what the others leave.
            let Some(i) = off.max_by(|&a, &b| {
                variables[a]
                    .is_discrete()
                    .cmp(&variables[b].is_discrete())
                    .then(gap(a).total_cmp(&gap(b)))
            }) else {
                return point.data.into();
            };
            let nearest =
                point[i] + variables[i].difference(variables[i].nearest_value(point[i]), point[i]);
            let branch = |ends: [f64; 2]| {
                let [mut lower, mut upper] = self.bounds.clone();
                (lower[i], upper[i]) = (lower[i].max(ends[0]), upper[i].min(ends[1]));
                (lower[i] <= upper[i]).then_some([lower, upper])
            };
            let other = other_side(&variables[i], point[i], nearest);
            if variables[i].is_discrete() {
                let half = |end: f64| {
                    if end < point[i] { [f64::NEG_INFINITY, end] } else { [end, f64::INFINITY] }
                };
                due.extend([other, nearest].map(half).into_iter().filter_map(branch));
            } else {
                // A format's digits need not be able to meet an equality, so it is never gone back on.
                let fixed = [nearest, other].into_iter().filter_map(|it| branch([it; 2]));
                let mut fixed = Vec::from_iter(fixed).into_iter();
                let kept = fixed.find(|bounds| {
                    self.bounds.clone_from(bounds);
                    self.relaxed(&x).1
                });
                let Some(kept) = kept else { return point.data.into() };
                due.push(kept);
            }
        }
        relaxed.data.into()
    }

    /// The nearest point whatever the grids, and whether the rules hold there.
    fn relaxed(&self, x: &DVector<f64>) -> (DVector<f64>, bool) {
        let room = self.bounds.each_ref().map(|it| (it - x).component_div(&self.units));
        let step = shortest_step(&self.normals, &self.offsets, room.each_ref());
        let value =
            |i: usize, _| match (0..2).find(|&end| (step[i] - room[end][i]).abs() <= AT_BOUND) {
                Some(end) => self.bounds[end][i],
                None => x[i] + step[i] * self.units[i],
            };
        let worst = (self.normals.tr_mul(&step) + &self.offsets).fold(0.0, f64::max);
        (DVector::from_fn(x.len(), value), worst <= SLACK)
    }
}

/// The next value that a variable may take beyond `value`, from the `nearest`.
fn other_side(variable: &Variable, value: f64, nearest: f64) -> f64 {
    let sign = (value - nearest).signum();
    match (&variable.values, variable.precision) {
        (Some(values), _) => {
            values[(values.partition_point(|&it| it < value) - usize::from(sign < 0.0))
                .min(values.len() - 1)]
        }
        (None, Some(digits)) if variable.granularity == 0.0 => {
            digits.round(nearest + sign * digits.step(value))
        }
        _ => nearest + sign * variable.granularity,
    }
}
