//! The surroundings of one design: its deviations, its steps, and coordinates for a model.

use polymads_numerics::{distance, norm};

use super::settings::{MOST_ROWS, REACH, ROWS, STEP};
use crate::problem::{Deviation, Distribution, Problem, Variable};
use crate::rules::Balance;

pub(super) struct Around<'a> {
    pub problem: &'a Problem,
    pub design: Vec<f64>,
    /// The variables that deviate. A vector `u` has a standard normal number for each.
    pub deviating: Vec<(usize, Deviation)>,
    /// For each of those, and each other that can be stepped: the variable, whether its logarithm is taken, and its unit.
    axes: Vec<(usize, bool, f64)>,
    balance: Option<Balance>,
}

pub(super) fn is_positive(variable: &Variable) -> bool {
    variable.log_scale || variable.range().0 > 0.0
}

/// A value that it may take, a small step from `value`.
pub(super) fn neighbour(variable: &Variable, value: f64) -> f64 {
    let (lower, upper) = variable.range();
    let size = if is_positive(variable) { (2.0 * value).min(upper - lower) } else { upper - lower };
    let mut step = STEP * if size.is_finite() { size } else { 2.0 * value.abs().max(1.0) };
    step *= if value + step > upper || (value + step >= upper && variable.periodic) {
        -1.0
    } else {
        1.0
    };
    // On a coarse grid it takes a longer one to reach the next value.
    let steps = std::iter::successors(Some(step), |step| Some(1.5 * step)).take(64);
    let moved =
        steps.flat_map(|step| [step, -step]).map(|step| variable.nearest_value(value + step));
    moved.into_iter().find(|&moved| moved != value).unwrap_or(value)
}

impl<'a> Around<'a> {
    /// A deviation's unit is what it comes to at this `radius`.
    pub(super) fn new(problem: &'a Problem, design: &[f64], radius: f64) -> Self {
        let (active, variables) = (problem.active(design), problem.variables());
        let (mut deviating, mut axes) = (Vec::new(), Vec::new());
        for (index, variable) in variables.iter().enumerate().filter(|it| active[it.0]) {
            let at = design[index];
            let (is_log, ends) = match variable.deviation.filter(|it| it.size > 0.0) {
                Some(deviation) => {
                    deviating.push((index, deviation));
                    let is_log = deviation.distribution == Distribution::Lognormal;
                    (is_log, [deviation.apply(at, radius), at])
                }
                None if variable.is_ordered() => {
                    (variable.log_scale, [neighbour(variable, at), at])
                }
                None => continue,
            };
            let unit = change(is_log, ends[0], ends[1]).abs().max(f64::MIN_POSITIVE);
            axes.push((index, is_log, unit));
        }
        Self {
            problem,
            design: design.into(),
            deviating,
            axes,
            balance: Balance::new(problem, design),
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// Whether a point is one for the models. With many deviations, a usual one is far out in sum.
    pub(super) fn reaches(&self, point: &[f64]) -> bool {
        self.covers(point)
            && norm(&self.features(point)) <= REACH.max((self.deviating.len() as f64).sqrt() + 2.0)
    }

    /// How many rows the models take.
    pub(super) fn most_rows(&self) -> usize {
        (ROWS[0] * self.dimension() + ROWS[1]).min(MOST_ROWS)
    }

    /// A `design` as it is built. Bounds and grids hold for the nominal values alone, but hard equalities always.
    pub(super) fn built(&self, design: &[f64], u: &[f64]) -> Vec<f64> {
        let mut point = design.to_vec();
        for (&(index, deviation), &u) in self.deviating.iter().zip(u) {
            point[index] = deviation.apply(design[index], u);
        }
        self.balance.iter().for_each(|balance| balance.apply(self.problem, &mut point));
        point
    }

    /// This design as it is built, with the digits that reach the simulator.
    pub(super) fn sent(&self, design: &[f64], u: &[f64]) -> Vec<f64> {
        let pairs = self.built(design, u).into_iter().zip(self.problem.variables());
        pairs.map(|(value, it)| it.precision.map_or(value, |digits| digits.round(value))).collect()
    }

    /// The design with one variable at its [`neighbour`].
    pub(super) fn stepped(&self, index: usize) -> Vec<f64> {
        let mut design = self.design.clone();
        design[index] = neighbour(&self.problem.variables()[index], design[index]);
        design
    }

    /// The way from the design to a point, in units.
    pub(super) fn features(&self, point: &[f64]) -> Vec<f64> {
        let feature = |&(index, is_log, unit): &(usize, bool, f64)| {
            change(is_log, point[index], self.design[index]) / unit
        };
        self.axes.iter().map(feature).collect()
    }

    /// Whether a point differs from the design only in what the features tell.
    pub(super) fn covers(&self, point: &[f64]) -> bool {
        let has_axis = |index| self.axes.iter().any(|axis| axis.0 == index);
        (0..point.len()).all(|index| point[index] == self.design[index] || has_axis(index))
    }

    pub(super) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        distance(&self.features(a), &self.features(b))
    }
}

pub(super) fn change(is_log: bool, to: f64, from: f64) -> f64 {
    if is_log { (to / from).ln() } else { to - from }
}
