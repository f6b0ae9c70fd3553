//! A quadratic model of one output, in the region's own coordinates.

use crate::{Matrix, Vector};

/// `value + gradient·y + ½ y·hessian·y`, where the trust region is the unit ball around zero.
#[derive(Clone)]
pub(crate) struct Quadratic {
    pub value: f64,
    pub gradient: Vector,
    pub hessian: Matrix,
}

impl Quadratic {
    pub(crate) fn zero(dimension: usize) -> Self {
        let (gradient, hessian) = (Vector::zeros(dimension), Matrix::zeros(dimension, dimension));
        Self { value: 0.0, gradient, hessian }
    }

    pub(crate) fn at(&self, y: &Vector) -> f64 {
        self.value + self.change(y)
    }

    /// `at(y) - value`, without the loss of digits.
    pub(crate) fn change(&self, y: &Vector) -> f64 {
        self.gradient.dot(y) + 0.5 * (&self.hessian * y).dot(y)
    }

    pub(crate) fn gradient_at(&self, y: &Vector) -> Vector {
        &self.hessian * y + &self.gradient
    }

    /// A bound on how much it changes within the region.
    pub(crate) fn variation(&self) -> f64 {
        self.gradient.norm() + 0.5 * self.hessian.norm()
    }
}
