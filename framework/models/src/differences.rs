//! Gradients by finite differences along the continuous variables.

use polymads_abi::{Space, State, Vectors};

use crate::{Matrix, Vector};

/// The second differences of a smooth output are below this share of its change.
const STRAIGHT: f64 = 0.03;
/// The longest relative step that is worth its cost.
const LONGEST: f64 = 2e-4;
/// A probe ends within this many steps.
const ROOM: f64 = 5.0;

/// The continuous variables, and the step of a difference along them. A vector here has an entry
/// for each of these variables, at its *place*; a point has all variables.
#[derive(Debug, Clone)]
pub struct Differences {
    /// The variable at each place.
    pub variables: Vec<usize>,
    /// A step, as a share of the first frame or of the coordinate, whichever is larger.
    pub size: f64,
}

impl Differences {
    /// How many points a [probe](Self::push_probe) has.
    pub const PROBE_POINTS: usize = 3;

    /// What a crooked probe multiplies the relative step by.
    pub const COARSENING: f64 = 100.0;
    /// How many points it takes, beside the first, to measure the errors on a line.
    pub const LINE_POINTS: usize = 6;

    /// With steps of this relative `size` at first.
    pub fn new(space: &Space, size: f64) -> Self {
        let variables = (0..space.dimension()).filter(|&v| space.granularity[v] == 0.0).collect();
        Self { variables, size }
    }

    /// A point's continuous coordinates.
    pub fn of(&self, point: &[f64]) -> Vector {
        Vector::from_iterator(self.variables.len(), self.variables.iter().map(|&v| point[v]))
    }

    /// A row's point with `change` added, and moved into the bounds.
    pub fn moved(&self, state: &State, row: usize, change: &Vector) -> Vec<f64> {
        let (mut point, space) = (state.history.point(row).to_vec(), &state.space);
        for (&v, change) in self.variables.iter().zip(change) {
            point[v] = (point[v] + change).clamp(space.lower[v], space.upper[v]);
        }
        point
    }

    /// Each variable's step at `base`, turned away from an upper bound that a probe would cross.
    pub fn steps(&self, state: &State, base: &[f64]) -> Vector {
        let step = |&v: &usize| {
            let step = self.size * state.unit[v].max(base[v].abs());
            if base[v] + ROOM * step <= state.space.upper[v] { step } else { -step }
        };
        Vector::from_iterator(self.variables.len(), self.variables.iter().map(step))
    }

    /// The `step` in some `variables` of a line from `base` that measures the errors. Each is turned away
    /// from a bound that the line would cross, and stays put if it is granular or has no room.
    pub fn fit_line(space: &Space, base: &[f64], variables: &[usize], step: &Vector) -> Vector {
        step.map_with_location(|place, _, step| {
            let v = variables[place];
            let fits = |step: &f64| {
                let end = base[v] + step * Self::LINE_POINTS as f64;
                space.granularity[v] == 0.0 && (space.lower[v]..=space.upper[v]).contains(&end)
            };
            [step, -step].into_iter().find(fits).unwrap_or(0.0)
        })
    }

    /// Whether a difference at `base` has room in every direction.
    pub fn has_room(&self, state: &State, base: &[f64]) -> bool {
        let room = |v: usize| (base[v] - state.space.lower[v]).min(state.space.upper[v] - base[v]);
        self.variables.iter().all(|&v| room(v) > ROOM * self.size * state.unit[v])
    }

    /// Whether the mesh is fine enough to keep the points of a difference at the incumbent apart.
    pub fn fit_the_mesh(&self, state: &State) -> bool {
        let (mesh, steps) = (self.of(state.sizes.mesh()), self.steps(state, state.incumbent()));
        mesh.iter().zip(&steps).all(|(mesh, step)| *mesh < STRAIGHT * step.abs())
    }

    /// Proposes points in a line from the incumbent, about a step apart. The steps are uneven, which
    /// keeps the line off the kinks of symmetric problems.
    pub fn push_probe(&self, state: &State, points: &mut Vectors) {
        let skewed = |place: usize, _, step: f64| step * (1.0 + (place as f64).sin() / 2.0);
        let step = self.steps(state, state.incumbent()).map_with_location(skewed);
        for multiple in 1..=Self::PROBE_POINTS {
            points.push(&self.moved(state, state.centre, &(&step * multiple as f64)));
        }
    }

    /// Takes the objective at a probe's base and then at its points, and returns whether that is
    /// the straight line which a difference needs. If not, the step grows.
    pub fn hear_probe(&mut self, values: &[f64]) -> bool {
        let change = (values[values.len() - 1] - values[0]).abs();
        let is_straight = change.is_finite()
            && values.windows(3).all(|f| (f[2] - 2.0 * f[1] + f[0]).abs() < STRAIGHT * change);
        self.size *= if is_straight { 1.0 } else { Self::COARSENING };
        is_straight
    }

    /// Whether the step has grown too long to give a gradient.
    pub fn are_too_coarse(&self) -> bool {
        self.size > LONGEST
    }

    /// Whether the step that balances curvature against this relative `error` is too long.
    pub fn are_lost_in(error: f64) -> bool {
        error.sqrt() > LONGEST
    }

    /// Proposes one point along each variable from `base`.
    pub fn push_axes(&self, base: &[f64], steps: &Vector, points: &mut Vectors) {
        for (&variable, step) in self.variables.iter().zip(steps) {
            let point = points.push_zeros(1);
            point.copy_from_slice(base);
            point[variable] += step;
        }
    }

    /// The steps that the `rows` of [`push_axes`](Self::push_axes) took from the row `base`, and each
    /// output's difference quotients in a column. They are not finite where a row is of no use.
    pub fn quotients(&self, state: &State, base: usize, rows: &[usize]) -> (Vector, Matrix) {
        let (history, count) = (&state.history, self.variables.len());
        let steps = Vector::from_fn(count, |place, _| {
            let variable = self.variables[place];
            history.point(rows[place])[variable] - history.point(base)[variable]
        });
        let quotients = Matrix::from_fn(count, 1 + history.constraint_count, |place, output| {
            (history.output(rows[place], output) - history.output(base, output)) / steps[place]
        });
        (steps, quotients)
    }

    /// Whether the incumbent lies more than `distance` first frames from a row along any variable.
    pub fn has_moved(state: &State, row: usize, distance: f64) -> bool {
        let mut ends = state.incumbent().iter().zip(state.history.point(row)).zip(state.unit);
        ends.any(|((new, old), unit)| (new - old).abs() > distance * unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The step that probes settle on for a line whose values are rounded to this `resolution`.
    fn settled_size(resolution: f64) -> Option<f64> {
        let mut differences = Differences { variables: vec![0], size: 1e-8 };
        while !differences.are_too_coarse() {
            let value = |count: f64| (0.777 * count * differences.size / resolution).round();
            if differences.hear_probe(&[0.0, 1.0, 2.0, 3.0].map(value)) {
                return Some(differences.size.log10().round());
            }
        }
        None
    }

    #[test]
    fn the_step_grows_until_it_stands_out_from_the_rounding() {
        assert_eq!(
            [1e-15, 1e-8, 1e-6, 1e-3].map(settled_size),
            [Some(-8.0), Some(-6.0), Some(-4.0), None]
        );
    }
}
