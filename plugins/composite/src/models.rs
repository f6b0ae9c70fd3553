//! The formulas' inputs as functions of the step: the variables exactly, the outputs by their fits.

use crate::fit::Fit;
use crate::region::Region;
use crate::{Matrix, State, Vector};

pub(crate) struct Models {
    /// The coordinates and then the raw outputs, at the centre.
    centre: Vec<f64>,
    /// The gradient of each coordinate, one a column.
    coordinates: Matrix,
    /// Each fit, with the outputs that it is of.
    fits: Vec<(Vec<usize>, Fit)>,
}

impl Models {
    pub(crate) fn new(state: &State, region: &Region, fits: Vec<(Vec<usize>, Fit)>) -> Self {
        let centre =
            [state.history.point(region.centre), state.raw_outputs(region.centre)].concat();
        let mut coordinates = Matrix::zeros(region.dimension(), state.dimension());
        for (&variable, axis) in region.variables.iter().zip(region.axes.row_iter()) {
            coordinates.set_column(variable, &axis.transpose());
        }
        Self { centre, coordinates, fits }
    }

    /// Orthogonal directions with the uncertainty of the gradients along each, the greatest first,
    /// for the fit that is least certain.
    pub(crate) fn uncertainties(&self) -> Vec<(f64, Vector)> {
        let each =
            self.fits.iter().map(|(_, fit)| fit.uncertainties()).filter(|all| !all.is_empty());
        each.max_by(|a, b| a[0].0.total_cmp(&b[0].0)).unwrap_or_default()
    }

    /// The coordinates that a step leads to.
    pub(crate) fn point(&self, step: &Vector) -> Vec<f64> {
        let changes = self.coordinates.tr_mul(step);
        self.centre.iter().zip(&changes).map(|(value, change)| value + change).collect()
    }

    /// The coordinates and then the raw outputs.
    pub(crate) fn values(&self, step: &Vector) -> Vec<f64> {
        let mut values = self.point(step);
        let first = values.len();
        values.extend(&self.centre[first..]);
        for (outputs, fit) in &self.fits {
            let kernels = fit.points.tr_mul(step).map(|t| fit.prior.kernel(t)[0]);
            let changes = fit.gradients.tr_mul(step) + fit.weights.tr_mul(&kernels);
            outputs
                .iter()
                .zip(&changes)
                .for_each(|(output, change)| values[first + output] += change);
        }
        values
    }

    /// The gradient of each of the values, one a column.
    pub(crate) fn gradients(&self, step: &Vector) -> Matrix {
        let first = self.coordinates.ncols();
        let mut all = self.coordinates.clone().resize_horizontally(self.centre.len(), 0.0);
        for (outputs, fit) in &self.fits {
            let slopes = fit.points.tr_mul(step).map(|t| fit.prior.kernel(t)[1]);
            let gradients = &fit.gradients + scale_columns(&fit.points, &slopes) * &fit.weights;
            for (output, gradient) in outputs.iter().zip(gradients.column_iter()) {
                all.set_column(first + output, &gradient);
            }
        }
        all
    }

    /// The Hessian of a weighted sum of the raw outputs. No output's own is ever formed.
    pub(crate) fn hessian(&self, step: &Vector, weights: &[f64]) -> Matrix {
        let mut hessian = Matrix::zeros(step.len(), step.len());
        for (outputs, fit) in &self.fits {
            let own = Vector::from_fn(outputs.len(), |place, _| weights[outputs[place]]);
            let bends = fit.points.tr_mul(step).map(|t| fit.prior.kernel(t)[2]);
            let factors = (&fit.weights * own).component_mul(&bends);
            hessian += scale_columns(&fit.points, &factors) * fit.points.transpose();
        }
        hessian
    }
}

fn scale_columns(matrix: &Matrix, factors: &Vector) -> Matrix {
    let mut scaled = matrix.clone();
    scaled.column_iter_mut().zip(factors).for_each(|(mut column, factor)| column *= *factor);
    scaled
}
