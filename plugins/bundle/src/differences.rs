//! Gradients by forward differences along the continuous variables.

use polymads_numerics::Random;
use polymads_sdk::{State, Vectors};

use crate::{Matrix, Vector};

/// Differences with a longer relative step are too inexact to be worth their cost.
const LONGEST_STEP: f64 = 2e-4;
/// The second differences of a smooth output are below this share of its change.
const STRAIGHT: f64 = 0.03;
/// What a crooked probe multiplies the step by, so that three probes cover the useful steps.
const COARSENING: f64 = 100.0;
/// A probe's step along each variable is off the difference step by up to this share. Uneven steps
/// keep the line off the kinks of symmetric problems.
const SKEW: f64 = 0.5;
/// A probe ends within this many difference steps.
const PROBE_REACH: f64 = 5.0;
/// A point beside a row is this many difference steps away, which parts dozens of tied pieces by
/// more than a step, but at most this relative distance.
const ASIDE: f64 = 1e3;
const FARTHEST_ASIDE: f64 = 1e-3;
/// The standard deviation of its random part, as a share of its distance.
const SCATTER: f64 = 0.3;

pub(crate) struct Differences {
    /// The continuous variables.
    pub variables: Vec<usize>,
    step: f64,
}

impl Differences {
    pub(crate) fn new(granularity: &[f64], step: f64) -> Self {
        let variables = (0..granularity.len()).filter(|&variable| granularity[variable] == 0.0);
        Self { variables: variables.collect(), step }
    }

    /// A row's continuous coordinates.
    pub(crate) fn coordinates(&self, state: &State, row: usize) -> Vector {
        let point = state.history.point(row);
        Vector::from_fn(self.variables.len(), |place, _| point[self.variables[place]])
    }

    /// Proposes a row's point with `change` added to its continuous coordinates.
    pub(crate) fn push_moved(
        &self,
        state: &State,
        row: usize,
        change: &Vector,
        points: &mut Vectors,
    ) {
        let point = points.push_zeros(1);
        point.copy_from_slice(state.history.point(row));
        self.variables.iter().zip(change).for_each(|(&variable, change)| point[variable] += change);
    }

    /// Each variable's step at `point`, turned away from an upper bound that a probe would cross.
    pub(crate) fn steps(&self, state: &State, point: &[f64]) -> Vector {
        Vector::from_fn(self.variables.len(), |place, _| {
            let variable = self.variables[place];
            let step = self.step * state.unit[variable].max(point[variable].abs());
            let fits = point[variable] + PROBE_REACH * step <= state.space.upper[variable];
            if fits { step } else { -step }
        })
    }

    /// A point beside `row` that is clear of the kinks which meet there. It lies `onward` where
    /// that is given, so as to be on the piece that rises fastest that way.
    pub(crate) fn beside(
        &self,
        state: &State,
        row: usize,
        onward: Option<&Vector>,
        random: &mut Random,
    ) -> Vec<f64> {
        let mut point = state.history.point(row).to_vec();
        let reach = self.steps(state, &point).abs() * ASIDE.min(FARTHEST_ASIDE / self.step);
        let mut way = Vector::from_fn(reach.len(), |_, _| SCATTER * random.normal());
        if let Some(onward) = onward.map(|onward| onward.component_div(&reach)) {
            way += &onward / onward.amax().max(f64::MIN_POSITIVE);
        }
        for (&variable, change) in self.variables.iter().zip(&way.component_mul(&reach)) {
            let (lower, upper) = (state.space.lower[variable], state.space.upper[variable]);
            point[variable] = (point[variable] + change).clamp(lower, upper);
        }
        point
    }

    /// Whether the mesh is fine enough to keep the points of a difference at `row` apart.
    pub(crate) fn fit_the_mesh(&self, state: &State, row: usize) -> bool {
        let (mesh, steps) = (state.sizes.mesh(), self.steps(state, state.history.point(row)));
        self.variables
            .iter()
            .zip(&steps)
            .all(|(&variable, step)| mesh[variable] < STRAIGHT * step.abs())
    }

    /// Proposes three points in a line from `row`, a difference step apart.
    pub(crate) fn push_probe(&self, state: &State, row: usize, points: &mut Vectors) {
        let skewed = |place: usize, _, step: f64| step * (1.0 + SKEW * (place as f64).sin());
        let direction = self.steps(state, state.history.point(row)).map_with_location(skewed);
        for multiple in [1.0, 2.0, 3.0] {
            self.push_moved(state, row, &(&direction * multiple), points);
        }
    }

    /// Whether the objective was a straight line over the probe, as a difference needs.
    pub(crate) fn probe_is_straight(state: &State, row: usize, probe: &[usize]) -> bool {
        let values: Vec<f64> =
            [row].iter().chain(probe).map(|&row| state.history.objectives[row]).collect();
        let change = (values[values.len() - 1] - values[0]).abs();
        change.is_finite()
            && values.windows(3).all(|f| (f[2] - 2.0 * f[1] + f[0]).abs() < STRAIGHT * change)
    }

    /// Lengthens the step after a crooked probe. Returns whether it is still of use.
    pub(crate) fn coarsen(&mut self) -> bool {
        self.step *= COARSENING;
        self.step <= LONGEST_STEP
    }

    /// Proposes one point along each variable from `base`.
    pub(crate) fn push_stencil(&self, state: &State, base: &[f64], points: &mut Vectors) {
        for (&variable, step) in self.variables.iter().zip(&self.steps(state, base)) {
            let point = points.push_zeros(1);
            point.copy_from_slice(base);
            point[variable] += step;
        }
    }

    /// Each output's gradient, one a column. A point that is of no use leaves a zero.
    pub(crate) fn gradients(&self, state: &State, row: usize, stencil: &[usize]) -> Matrix {
        debug_assert_eq!(stencil.len(), self.variables.len());
        let history = &state.history;
        Matrix::from_fn(self.variables.len(), 1 + history.constraint_count, |place, output| {
            let (variable, other) = (self.variables[place], stencil[place]);
            let step = history.point(other)[variable] - history.point(row)[variable];
            let slope = (history.output(other, output) - history.output(row, output)) / step;
            if slope.is_finite() { slope } else { 0.0 }
        })
    }
}
