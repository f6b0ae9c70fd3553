//! Which differences are taken, and how their results become gradients.

use polymads_models::{Differences, Matrix, Regression, Vector};
use polymads_sdk::{State, Vectors};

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

/// Steps of one first frame, or of half the way to the farther bound.
pub(crate) fn wide_steps(state: &State, differences: &Differences) -> Vector {
    let (base, space) = (state.incumbent(), &state.space);
    let step = |&v: &usize| {
        let (below, above) = (base[v] - space.lower[v], space.upper[v] - base[v]);
        let reach = state.unit[v].min(below.max(above) / 2.0);
        if above >= reach { reach } else { -reach }
    };
    Vector::from_vec(differences.variables.iter().map(step).collect())
}

/// Finds the slopes that are missing from the `spare` rows, by least squares.
fn complete(
    mut slopes: Matrix,
    (state, differences): (&State, &Differences),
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
    let step =
        |&row: &usize| differences.of(history.point(row)) - differences.of(history.point(base));
    let steps = Matrix::from_columns(&spare.iter().map(step).collect::<Vec<_>>()).transpose();
    let rises = Matrix::from_fn(spare.len(), slopes.ncols(), |k, output| {
        history.output(spare[k], output) - history.output(base, output)
    });
    let (unknown, rest) = (steps.select_columns(&missing), rises - &steps * &slopes);
    if let Some(regression) = Regression::new(&unknown, &rest, &vec![1.0; spare.len()]) {
        let found = regression.coefficients;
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
        (state, differences): (&State, &Differences),
        base: &[f64],
        steps: &Vector,
        points: &mut Vectors,
    ) {
        points.push(base);
        let variables = &differences.variables;
        let push_moved = |points: &mut Vectors, change: Vector| {
            let point = points.push_zeros(1);
            point.copy_from_slice(base);
            variables.iter().zip(&change).for_each(|(&v, change)| point[v] += change);
        };
        match self {
            Self::Forward(spares) => {
                differences.push_axes(base, steps, points);
                spares.column_iter().for_each(|it| push_moved(points, it.component_mul(steps)));
            }
            Self::Central => {
                let second = steps.map_with_location(|place, _, step| {
                    let v = variables[place];
                    let bounds = state.space.lower[v]..=state.space.upper[v];
                    if bounds.contains(&(base[v] - step / 2.0)) { -step } else { 2.0 * step }
                });
                [steps, &second].into_iter().for_each(|it| differences.push_axes(base, it, points));
            }
            Self::Along(directions) => {
                let unit = differences.of(&state.unit);
                let lengths = steps.component_div(&unit).amax() * unit;
                directions
                    .column_iter()
                    .for_each(|it| push_moved(points, it.component_mul(&lengths)));
            }
        }
    }

    /// Reads the `rows` of what `push` proposed after its `base`. A point that is of no use leaves
    /// a zero, unless a spare one makes up for it.
    pub(crate) fn read(
        &self,
        (state, differences): (&State, &Differences),
        base: usize,
        answers: &[Option<usize>],
    ) -> Slopes {
        let (history, rows): (_, Vec<usize>) =
            (&state.history, answers.iter().map(|row| row.unwrap_or(base)).collect());
        let (count, outputs) = (differences.variables.len(), 1 + history.constraint_count);
        let rise = |row: usize, output| history.output(row, output) - history.output(base, output);
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        let mut curvatures = Vector::zeros(count);
        let gradients = match self {
            Self::Forward(_) => {
                let (_, slopes) = differences.quotients(state, base, &rows);
                complete(slopes, (state, differences), base, &rows[count..]).map(finite)
            }
            Self::Central => {
                let [(a, first), (b, second)] =
                    [0, count].map(|at| differences.quotients(state, base, &rows[at..]));
                Matrix::from_fn(count, outputs, |place, output| {
                    let (first, second) = (first[(place, output)], second[(place, output)]);
                    let half_curvature = finite((first - second) / (a[place] - b[place]));
                    if output == 0 {
                        curvatures[place] = 2.0 * half_curvature;
                    }
                    if first.is_finite() {
                        first - a[place] * half_curvature
                    } else {
                        finite(second)
                    }
                })
            }
            Self::Along(directions) => {
                let (unit, from) =
                    (differences.of(&state.unit), differences.of(history.point(base)));
                let slopes = Matrix::from_fn(rows.len(), outputs, |place, output| {
                    let step = differences.of(history.point(rows[place])) - &from;
                    finite(rise(rows[place], output) / step.component_div(&unit).norm())
                });
                (directions * slopes).map_with_location(|place, _, slope| slope / unit[place])
            }
        };
        Slopes { gradients, curvatures }
    }
}
