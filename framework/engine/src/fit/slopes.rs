//! The residuals' slopes by a weighted regression, with an estimate of their error.

use polymads_models::Regression;
use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::neighbours::Window;

/// With fewer points than this to spare, a good fit may be chance.
const SPARE_POINTS: usize = 2;
/// Slopes stand out from noise only over steps that show curvature too. That is fitted where there are
/// so many points for each term, and at most so many variables, since it costs their fourth power.
const POINTS_PER_TERM: usize = 3;
const MOST_CURVED: usize = 12;

pub(super) struct Slopes {
    /// The Jacobian: a row for each residual, and a column for each free variable.
    pub values: DMatrix<f64>,
    /// A matrix E such that |Ev| estimates the error of the weighted slopes along a step v.
    pub errors: DMatrix<f64>,
    /// A step along each variable that is of one length for the history.
    pub radii: Vec<f64>,
}

impl Slopes {
    /// `None` if the window's points do not span the space. Errors are those of the residuals
    /// times their `weights`.
    pub(super) fn regress(window: &Window, weights: &DVector<f64>, is_noisy: bool) -> Option<Self> {
        let (count, dimension) = window.steps.shape();
        if count < dimension + 1 + SPARE_POINTS {
            return None;
        }
        // The best point is as noisy as any, so the model has a constant term.
        let (mut terms, steps) = (window.steps.clone().insert_column(0, 1.0), &window.steps);
        let pairs = (0..dimension).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let is_curved = is_noisy
            && dimension <= MOST_CURVED
            && count >= POINTS_PER_TERM * (dimension + 1) * (dimension + 2) / 2;
        if is_curved {
            terms.extend(pairs.map(|(i, j)| steps.column(i).component_mul(&steps.column(j))));
        }
        let degree = 1 + i32::from(is_curved);
        let trust =
            Vec::from_iter(steps.row_iter().map(|it| Regression::weight(it.norm(), degree)));
        let Regression { coefficients, influence, misses } =
            Regression::new(&terms, &window.changes, &trust)?;
        let size = |table: &DMatrix<f64>, row: usize| {
            table.row(row).transpose().component_mul(weights).norm()
        };
        let error = |row: usize| size(&misses, row).hypot(trust[row] * size(&window.hidden, row));
        let errors: Vec<f64> = (0..count).map(error).collect();
        let radii = window.radii.clone();
        Some(Self {
            values: DMatrix::from_fn(weights.len(), dimension, |k, i| {
                coefficients[(i + 1, k)] / radii[i]
            }),
            errors: DMatrix::from_fn(count, dimension, |row, i| {
                influence[(i + 1, row)] * errors[row] / radii[i]
            }),
            radii,
        })
    }
}
