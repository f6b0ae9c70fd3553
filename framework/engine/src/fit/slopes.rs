//! The residuals' slopes by a weighted regression, with an estimate of their error.

use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::neighbours::Window;

/// With fewer points than this to spare, a good fit may be chance.
const SPARE_POINTS: usize = 2;
/// A share this small of a column or of a point's freedom is a rounding error.
const ROUNDING: f64 = 1e-10;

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
    pub(super) fn regress(window: &Window, weights: &DVector<f64>) -> Option<Self> {
        let (count, dimension) = window.steps.shape();
        if count < dimension + 1 + SPARE_POINTS {
            return None;
        }
        // A linear model's error is constant within the radius, and grows with the square beyond.
        let trust: Vec<f64> =
            window.steps.row_iter().map(|step| 1.0 / (1.0 + step.norm_squared())).collect();
        let trusted = |table: &DMatrix<f64>| table.map_with_location(|row, _, y| y * trust[row]);
        // The best point is as noisy as any, so the model has a constant term.
        let design = trusted(&window.steps.clone().insert_column(0, 1.0));
        let (changes, hidden) = (trusted(&window.changes), trusted(&window.hidden));

        let (q, r) = design.clone().qr().unpack();
        if (0..=dimension).any(|i| r[(i, i)].abs() <= ROUNDING * design.column(i).norm()) {
            return None;
        }
        let influence = r.solve_upper_triangular(&q.transpose())?;
        let coefficients = &influence * &changes;
        let misses = &changes - design * &coefficients;

        // Each point's error is what the others miss it by: the jackknife, or HC3 of MacKinnon and
        // White (1985). A point that nothing confirms may be wholly wrong.
        let size = |table: &DMatrix<f64>, row: usize| {
            table.row(row).transpose().component_mul(weights).norm()
        };
        let error = |row: usize| {
            let freedom = 1.0 - q.row(row).norm_squared();
            let seen =
                if freedom > ROUNDING { size(&misses, row) / freedom } else { size(&changes, row) };
            seen.hypot(size(&hidden, row))
        };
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
