//! The trust region's shape: the map between its coordinates and the variables.

use polymads_numerics::nalgebra::{Dyn, SymmetricEigen};

use crate::{Matrix, Vector};

/// Curvature below this share of the largest is taken as that, since the model cannot resolve it.
const LEAST_CURVATURE: f64 = 1e-3;
/// An eigenvalue takes two or three sweeps, so this many mean that the matrix is not finite.
const MOST_SWEEPS: usize = 100;

/// The eigenvalues and eigenvectors of a symmetric matrix, in bounded time.
pub(crate) fn decompose(matrix: Matrix) -> Option<SymmetricEigen<f64, Dyn>> {
    let sweeps = MOST_SWEEPS * matrix.nrows();
    SymmetricEigen::try_new(matrix, f64::EPSILON, sweeps)
}

/// A step `y` in the region's coordinates changes the variables by `axes * y`.
pub(crate) struct Shape {
    pub axes: Matrix,
    pub inverse: Matrix,
    /// The radius of the ball of the same volume, in first frames.
    pub radius: f64,
}

impl Shape {
    /// An ellipsoid along the variables, with half-axes of `lengths`.
    pub(crate) fn upright(lengths: &Vector, unit: &Vector) -> Self {
        Self {
            axes: Matrix::from_diagonal(lengths),
            inverse: Matrix::from_diagonal(&lengths.map(f64::recip)),
            radius: lengths.zip_map(unit, |length, unit| (length / unit).ln()).mean().exp(),
        }
    }

    /// How far the region reaches along one of its variables.
    pub(crate) fn reach(&self, place: usize) -> f64 {
        self.axes.row(place).norm()
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.axes *= factor;
        self.inverse /= factor;
        self.radius *= factor;
    }

    /// Shortens the axes along which curvature is high and lengthens the others, at constant volume.
    ///
    /// `squared` is the square of the curvature, and `floor` the curvature too slight to matter. At
    /// a `rate` of 1 the curvature would become equal along all axes. Returns the symmetric matrix
    /// that takes new coordinates to old ones.
    pub(crate) fn adapt(&mut self, squared: Matrix, floor: f64, rate: f64) -> Option<Matrix> {
        debug_assert!((0.0..=1.0).contains(&rate));
        let eigen = decompose(squared)?;
        let floor = floor + LEAST_CURVATURE * eigen.eigenvalues.max().sqrt();
        let logs = eigen.eigenvalues.map(|square| (square.max(0.0).sqrt() + floor).ln());
        let stretches = logs.add_scalar(-logs.mean()).map(|log| (-0.5 * rate * log).exp());
        if !stretches.iter().all(|stretch| stretch.is_normal()) {
            return None;
        }
        let vectors = &eigen.eigenvectors;
        let along_vectors =
            |factors: &Vector| vectors * Matrix::from_diagonal(factors) * vectors.transpose();
        let change = along_vectors(&stretches);
        self.axes *= &change;
        self.inverse = along_vectors(&stretches.map(f64::recip)) * &self.inverse;
        Some(change)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_full_rate_evens_the_curvature_and_keeps_the_volume() {
        let ones = Vector::from_element(2, 1.0);
        let mut shape = Shape::upright(&ones, &ones);
        let hessian = Matrix::from_row_slice(2, 2, &[10.0, 6.0, 6.0, 10.0]);
        shape.adapt(&hessian * &hessian, 0.0, 1.0).unwrap();
        let evened = shape.axes.transpose() * hessian * &shape.axes;
        assert!((evened - Matrix::identity(2, 2) * 8.0).norm() < 0.05);
        assert!((shape.axes * shape.inverse).is_identity(1e-12));
    }
}
