//! The formulas' inputs as functions of the step: the variables exactly, the outputs by their fits.

use polymads_models::{Fit, Matrix, Vector};
use polymads_sdk::{Context, State};

use crate::region::Region;

pub(super) struct Inputs {
    /// The coordinates and then the raw outputs, at the centre.
    centre: Vec<f64>,
    /// The gradient of each coordinate, one a column.
    coordinates: Matrix,
    /// Each fit, with the outputs that it is of.
    fits: Vec<(Vec<usize>, Fit)>,
}

impl Inputs {
    pub(super) fn new(
        state: &Context<State>,
        region: &Region,
        fits: Vec<(Vec<usize>, Fit)>,
    ) -> Self {
        let mut centre =
            [state.history.point(region.centre), state.raw_outputs(region.centre)].concat();
        for (outputs, fit) in &fits {
            outputs
                .iter()
                .zip(0..)
                .for_each(|(it, place)| centre[state.dimension() + it] += fit.offset(place));
        }
        let mut coordinates = Matrix::zeros(region.dimension(), state.dimension());
        for (&variable, axis) in region.variables.iter().zip(region.shape.axes().row_iter()) {
            coordinates.set_column(variable, &axis.transpose());
        }
        Self { centre, coordinates, fits }
    }

    /// The step that stays at the centre.
    pub(super) fn zero(&self) -> Vector {
        Vector::zeros(self.coordinates.nrows())
    }

    /// The coordinates and then the raw outputs.
    pub(super) fn values(&self, step: &Vector) -> Vec<f64> {
        let (mut values, first) = (self.centre.clone(), self.coordinates.ncols());
        values.iter_mut().zip(&self.coordinates.tr_mul(step)).for_each(|(value, by)| *value += by);
        for (outputs, fit) in &self.fits {
            for (output, change) in outputs.iter().zip(&fit.changes(step)) {
                values[first + output] += change;
            }
        }
        values
    }

    /// The gradient of each of the values, one a column.
    pub(super) fn gradients(&self, step: &Vector) -> Matrix {
        let first = self.coordinates.ncols();
        let mut all = self.coordinates.clone().resize_horizontally(self.centre.len(), 0.0);
        for (outputs, fit) in &self.fits {
            for (output, gradient) in outputs.iter().zip(fit.gradients(step).column_iter()) {
                all.set_column(first + output, &gradient);
            }
        }
        all
    }

    /// The Hessian of a weighted sum of the raw outputs.
    pub(super) fn hessian(&self, step: &Vector, weights: &[f64]) -> Matrix {
        self.fits.iter().fold(Matrix::zeros(step.len(), step.len()), |sum, (outputs, fit)| {
            sum + fit.hessian(step, &Vector::from_fn(outputs.len(), |p, _| weights[outputs[p]]))
        })
    }
}
