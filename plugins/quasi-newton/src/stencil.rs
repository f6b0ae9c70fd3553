//! Differences along the continuous variables.

use polymads_sdk::{State, Vectors};

use crate::{Matrix, Vector};

/// A difference's step, as a share of the first frame or of the coordinate. A forward one balances
/// rounding against curvature; a central one has no error from curvature, and can be longer.
pub(crate) const FORWARD: f64 = 1e-8;
pub(crate) const CENTRAL: f64 = 1e-6;
/// The second differences of a smooth output are below this share of its change.
const STRAIGHT: f64 = 0.03;
/// A stencil keeps this many steps from a bound, or turns away from it.
const ROOM: f64 = 5.0;

/// The continuous variables.
pub(crate) struct Variables(pub Vec<usize>);

/// The points around a base, and how their results become gradients.
pub(crate) enum Stencil {
    /// One point along each variable, and then one for each of these columns of multiples of all
    /// the steps. Each of those stands in for any one point that is slow to come back.
    Forward(Matrix),
    /// Two points along each variable, on opposite sides where there is room.
    Central,
    /// One along each of these orthonormal columns, in first frames.
    Along(Matrix),
}

/// What a stencil has shown.
pub(crate) struct Slopes {
    /// Each output's gradient, one a column.
    pub gradients: Matrix,
    /// The objective's second derivative along each variable, or 0.
    pub curvatures: Vector,
}

impl Variables {
    pub(crate) fn of(&self, point: &[f64]) -> Vector {
        Vector::from_iterator(self.0.len(), self.0.iter().map(|&variable| point[variable]))
    }

    /// A row's point with `change` added, and moved into the bounds.
    pub(crate) fn moved(&self, state: &State, row: usize, change: &Vector) -> Vec<f64> {
        let (mut point, space) = (state.history.point(row).to_vec(), &state.space);
        for (&v, change) in self.0.iter().zip(change) {
            point[v] = (point[v] + change).clamp(space.lower[v], space.upper[v]);
        }
        point
    }

    /// Each variable's step of this relative `size`, turned away from an upper bound that is near.
    pub(crate) fn steps(&self, state: &State, base: &[f64], size: f64) -> Vector {
        let step = |&v: &usize| {
            let step = size * state.unit[v].max(base[v].abs());
            if base[v] + ROOM * step <= state.space.upper[v] { step } else { -step }
        };
        Vector::from_iterator(self.0.len(), self.0.iter().map(step))
    }

    /// Whether `base` is this many first frames from every bound.
    pub(crate) fn has_room(&self, state: &State, base: &[f64], size: f64) -> bool {
        let room = |v: usize| (base[v] - state.space.lower[v]).min(state.space.upper[v] - base[v]);
        self.0.iter().all(|&v| room(v) > ROOM * size * state.unit[v])
    }

    /// Steps of one first frame, or of half the way to the farther bound.
    pub(crate) fn wide_steps(&self, state: &State, base: &[f64]) -> Vector {
        let step = |&v: &usize| {
            let (below, above) = (base[v] - state.space.lower[v], state.space.upper[v] - base[v]);
            let reach = state.unit[v].min(below.max(above) / 2.0);
            if above >= reach { reach } else { -reach }
        };
        Vector::from_iterator(self.0.len(), self.0.iter().map(step))
    }

    /// Whether the mesh is fine enough to hold steps of this relative `size`.
    pub(crate) fn fit_the_mesh(&self, state: &State, size: f64) -> bool {
        self.0.iter().all(|&v| state.sizes.mesh()[v] < STRAIGHT * size * state.unit[v])
    }
}

/// Whether the objective was a straight line over rows at equal distances.
pub(crate) fn is_straight(state: &State, rows: &[usize]) -> bool {
    let values: Vec<f64> = rows.iter().map(|&row| state.history.objectives[row]).collect();
    let change = (values[values.len() - 1] - values[0]).abs();
    change.is_finite()
        && values.windows(3).all(|f| (f[2] - 2.0 * f[1] + f[0]).abs() < STRAIGHT * change)
}

/// Finds the slopes that are missing from the `spare` rows, by least squares.
fn complete(
    mut slopes: Matrix,
    (state, variables): (&State, &Variables),
    base: usize,
    spare: &[usize],
) -> Matrix {
    let history = &state.history;
    let missing: Vec<usize> =
        (0..slopes.nrows()).filter(|&place| !slopes[(place, 0)].is_finite()).collect();
    let spare: Vec<usize> =
        spare.iter().copied().filter(|&row| row != base && !history.failed(row)).collect();
    if missing.is_empty() || spare.len() < missing.len() {
        return slopes;
    }
    missing.iter().for_each(|&place| slopes.row_mut(place).fill(0.0));
    let steps = Matrix::from_fn(spare.len(), slopes.nrows(), |k, place| {
        history.point(spare[k])[variables.0[place]] - history.point(base)[variables.0[place]]
    });
    let rises = Matrix::from_fn(spare.len(), slopes.ncols(), |k, output| {
        history.output(spare[k], output) - history.output(base, output)
    });
    let (unknown, rest) = (steps.select_columns(&missing), rises - &steps * &slopes);
    if let Some(products) = unknown.tr_mul(&unknown).cholesky() {
        let found = products.solve(&unknown.tr_mul(&rest));
        missing.iter().zip(found.row_iter()).for_each(|(&place, row)| slopes.set_row(place, &row));
    }
    slopes
}

impl Stencil {
    /// Whether so much of what `push` proposed is back that the rest need not be waited for.
    pub(crate) fn has_enough(&self, is_back: &[bool]) -> bool {
        // One spare more than is needed keeps the least squares well conditioned.
        let may_lack =
            if let Self::Forward(spares) = self { spares.ncols().saturating_sub(1) } else { 0 };
        is_back[0] && is_back.iter().filter(|&&it| !it).count() <= may_lack
    }

    /// Proposes the base, and then its points.
    pub(crate) fn push(
        &self,
        (state, variables): (&State, &Variables),
        base: &[f64],
        steps: &Vector,
        points: &mut Vectors,
    ) {
        points.push(base);
        let mut push = |change: &dyn Fn(&mut [f64])| {
            let point = points.push_zeros(1);
            point.copy_from_slice(base);
            change(point);
        };
        if let Self::Along(directions) = self {
            let size = steps.component_div(&variables.of(&state.unit)).amax();
            for direction in directions.column_iter() {
                let changes = || variables.0.iter().zip(&direction);
                push(&|point| changes().for_each(|(&v, it)| point[v] += size * state.unit[v] * it));
            }
            return;
        }
        for (&v, &step) in variables.0.iter().zip(steps) {
            push(&|point| point[v] += step);
        }
        if let Self::Forward(spares) = self {
            for spare in spares.column_iter().map(|multiples| multiples.component_mul(steps)) {
                push(&|point| variables.0.iter().zip(&spare).for_each(|(&v, it)| point[v] += it));
            }
        }
        for (&v, &step) in variables.0.iter().zip(steps).filter(|_| matches!(self, Self::Central)) {
            let has_room =
                (state.space.lower[v]..=state.space.upper[v]).contains(&(base[v] - step / 2.0));
            push(&|point| point[v] += if has_room { -step } else { 2.0 * step });
        }
    }

    /// Reads the `rows` of what `push` proposed after its `base`. A point that is of no use leaves
    /// a zero, unless a spare one makes up for it.
    pub(crate) fn read(
        &self,
        (state, variables): (&State, &Variables),
        base: usize,
        answers: &[Option<usize>],
    ) -> Slopes {
        let (history, rows): (_, Vec<usize>) =
            (&state.history, answers.iter().map(|row| row.unwrap_or(base)).collect());
        let (count, outputs) = (variables.0.len(), 1 + history.constraint_count);
        let rise = |row: usize, output| history.output(row, output) - history.output(base, output);
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let mut curvatures = Vector::zeros(count);
        let chord = |row: usize, place: usize, output| {
            let v = variables.0[place];
            let step = history.point(row)[v] - history.point(base)[v];
            (step, rise(row, output) / step)
        };
        let gradients = match self {
            Self::Forward(_) => {
                let slopes = Matrix::from_fn(count, outputs, |place, output| {
                    chord(rows[place], place, output).1
                });
                complete(slopes, (state, variables), base, &rows[count..]).map(finite)
            }
            Self::Central => Matrix::from_fn(count, outputs, |place, output| {
                let [(a, first), (b, second)] =
                    [place, count + place].map(|at| chord(rows[at], place, output));
                let half_curvature = finite((first - second) / (a - b));
                if output == 0 {
                    curvatures[place] = 2.0 * half_curvature;
                }
                if first.is_finite() { first - a * half_curvature } else { finite(second) }
            }),
            Self::Along(directions) => {
                let (unit, from) = (variables.of(&state.unit), variables.of(history.point(base)));
                let slopes = Matrix::from_fn(rows.len(), outputs, |place, output| {
                    let step = variables.of(history.point(rows[place])) - &from;
                    finite(rise(rows[place], output) / step.component_div(&unit).norm())
                });
                (directions * slopes).map_with_location(|place, _, slope| slope / unit[place])
            }
        };
        Slopes { gradients, curvatures }
    }
}
