//! A quadratic function of a step.

use crate::{Matrix, Vector};

/// `value + gradient·y + ½ y·hessian·y`.
#[derive(Debug, Clone)]
pub struct Quadratic {
    /// At zero.
    pub value: f64,
    /// At zero.
    pub gradient: Vector,
    /// Symmetric.
    pub hessian: Matrix,
}

impl Quadratic {
    /// The function that is `value` everywhere.
    pub fn constant(value: f64, dimension: usize) -> Self {
        let (gradient, hessian) = (Vector::zeros(dimension), Matrix::zeros(dimension, dimension));
        Self { value, gradient, hessian }
    }

    /// Its value at `y`.
    pub fn at(&self, y: &Vector) -> f64 {
        self.value + self.change(y)
    }

    /// `at(y) - value`, without the loss of digits.
    pub fn change(&self, y: &Vector) -> f64 {
        self.gradient.dot(y) + 0.5 * (&self.hessian * y).dot(y)
    }

    /// Its gradient at `y`.
    pub fn gradient_at(&self, y: &Vector) -> Vector {
        &self.hessian * y + &self.gradient
    }

    /// A bound on how much it changes within the unit ball.
    pub fn variation(&self) -> f64 {
        self.gradient.norm() + 0.5 * self.hessian.norm()
    }
}
