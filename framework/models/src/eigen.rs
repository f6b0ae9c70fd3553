//! Eigenvalues of symmetric matrices, in bounded time.

use crate::Matrix;

/// An eigenvalue takes two or three sweeps, so this many mean that the matrix is not finite.
const MOST_SWEEPS: usize = 100;

/// Eigenvalues with their eigenvectors.
pub type Eigen = nalgebra::SymmetricEigen<f64, nalgebra::Dyn>;

/// Decomposes a symmetric matrix. `None` if that does not converge.
pub fn eigen(matrix: Matrix) -> Option<Eigen> {
    let sweeps = MOST_SWEEPS * matrix.nrows();
    Eigen::try_new(matrix, f64::EPSILON, sweeps)
}

/// A power of a symmetric matrix. `None` unless it is positive definite.
pub fn matrix_power(matrix: Matrix, exponent: f64) -> Option<Matrix> {
    let mut eigen = eigen(matrix).filter(|eigen| eigen.eigenvalues.min() > 0.0)?;
    eigen.eigenvalues.apply(|value| *value = value.powf(exponent));
    eigen.eigenvalues.iter().all(|value| value.is_normal()).then(|| eigen.recompose())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_positive_definite_matrix_has_a_root() {
        let matrix = Matrix::from_row_slice(2, 2, &[10.0, 6.0, 6.0, 10.0]);
        let root = matrix_power(matrix.clone(), 0.5).unwrap();
        assert!((root - Matrix::from_row_slice(2, 2, &[3.0, 1.0, 1.0, 3.0])).norm() < 1e-12);
        assert!(matrix_power(-matrix, 0.5).is_none());
        assert!(matrix_power(Matrix::from_element(3, 3, f64::NAN), 0.5).is_none());
    }
}
