//! The directions along which a fitted gradient is least known.

use crate::{Matrix, Vector};

/// A rough direction will do: any of large deviation is worth a point.
const POWER_ITERATIONS: usize = 6;

/// Yields orthogonal directions with the gradient's deviation along each, about the greatest first.
/// A deviation is near one where there are points at distance one.
#[derive(Debug, Clone)]
pub struct Uncertainty {
    /// F, where FFᵀ is the gradient's covariance across the directions that are yet to come.
    factor: Matrix,
    taken: usize,
}

impl Uncertainty {
    /// Of a gradient whose covariance is `factor` times its transpose.
    pub fn new(factor: Matrix) -> Self {
        Self { factor, taken: 0 }
    }

    /// The root of the sum of the remaining variances.
    pub fn total(&self) -> f64 {
        self.factor.norm()
    }
}

impl Iterator for Uncertainty {
    type Item = (Vector, f64);

    /// The power method, from the least known axis. Without any data that gives the axes themselves.
    fn next(&mut self) -> Option<Self::Item> {
        if self.taken == self.factor.nrows() {
            return None;
        }
        let axis = self.factor.map(|entry| entry * entry).column_sum().imax();
        let mut image = self.factor.row(axis).transpose();
        let mut direction = (&self.factor * &image).try_normalize(0.0)?;
        for _ in 1..POWER_ITERATIONS {
            direction = (&self.factor * self.factor.tr_mul(&direction)).normalize();
        }
        image = self.factor.tr_mul(&direction);
        self.factor.ger(-1.0, &direction, &image, 1.0);
        self.taken += 1;
        Some((direction, image.norm()))
    }
}
