//! Fitted outputs, as functions of the step.

use crate::prior::Kernel;
use crate::{Matrix, Vector};

/// The posterior means of several outputs. No output's Hessian is ever formed, so thousands of
/// outputs are cheap.
#[derive(Debug, Clone)]
pub struct Fit {
    pub(crate) kernel: Kernel,
    pub(crate) points: Matrix,
    /// For each output a column: its gradient at the centre, and then its offset.
    pub(crate) trends: Matrix,
    /// For each output a column, with its weight on the kernel of each point.
    pub(crate) weights: Matrix,
    pub(crate) residuals: Matrix,
    /// Each output's squared scale, as the data suggest it. Zero if a plane explains it.
    pub(crate) variances: Vec<f64>,
}

impl Fit {
    /// Each output's change from the centre over a `step`.
    pub fn changes(&self, step: &Vector) -> Vector {
        self.trends.rows(0, step.len()).tr_mul(step) + self.weights.tr_mul(&self.kernels(step, 0))
    }

    /// Each output's gradient after a `step`, one a column.
    pub fn gradients(&self, step: &Vector) -> Matrix {
        self.weighted_points(&self.kernels(step, 1)) * &self.weights
            + self.trends.rows(0, step.len())
    }

    /// The Hessian after a `step`, of the sum of the outputs times these `factors`.
    pub fn hessian(&self, step: &Vector, factors: &Vector) -> Matrix {
        let bends = (&self.weights * factors).component_mul(&self.kernels(step, 2));
        self.weighted_points(&bends) * self.points.transpose()
    }

    /// How far an output's value at the centre is believed to lie above the one that was measured.
    pub fn offset(&self, output: usize) -> f64 {
        self.trends[(self.points.nrows(), output)]
    }

    /// The product of two outputs' data under the inverse of their covariance.
    pub fn product(&self, one: usize, other: usize) -> f64 {
        self.residuals.column(one).dot(&self.residuals.column(other))
    }

    /// The outputs that no plane explains, which alone say anything of the prior.
    pub fn curved(&self) -> Vec<usize> {
        (0..self.variances.len()).filter(|&output| self.variances[output] > 0.0).collect()
    }

    /// The same fit of only these outputs.
    pub fn select(&self, outputs: &[usize]) -> Self {
        Self {
            kernel: self.kernel,
            points: self.points.clone(),
            trends: self.trends.select_columns(outputs),
            weights: self.weights.select_columns(outputs),
            residuals: self.residuals.select_columns(outputs),
            variances: outputs.iter().map(|&output| self.variances[output]).collect(),
        }
    }

    /// A derivative of the kernel between `step` and each point.
    fn kernels(&self, step: &Vector, order: usize) -> Vector {
        self.points.tr_mul(step).map(|t| self.kernel.at(t)[order])
    }

    fn weighted_points(&self, factors: &Vector) -> Matrix {
        let mut points = self.points.clone();
        points.column_iter_mut().zip(factors).for_each(|(mut point, factor)| point *= *factor);
        points
    }
}
