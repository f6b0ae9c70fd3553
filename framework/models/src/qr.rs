//! The least squares behind each fit, by modified Gram–Schmidt.
//!
//! With the right-hand side projected in the same order, that is as stable as Householder's method
//! (Björck 1967). It gives the residuals directly, and takes well under half of nalgebra's time.

use multiversion::multiversion;
use polymads_numerics::{add_scaled, dot, normalize};

use crate::Matrix;

/// The factors of a matrix with independent columns.
pub(crate) struct Qr {
    pub basis: Matrix,
    pub triangle: Matrix,
}

impl Qr {
    pub(crate) fn new(mut basis: Matrix) -> Self {
        let (height, width) = basis.shape();
        let mut triangle = Matrix::zeros(width, width);
        for (index, shares) in triangle.as_mut_slice().chunks_exact_mut(width).enumerate() {
            let (done, rest) = basis.as_mut_slice().split_at_mut(index * height);
            remove_shares(done, &mut rest[..height], shares);
            shares[index] = normalize(&mut rest[..height]);
        }
        Self { basis, triangle }
    }

    /// The least-squares coefficients of each column of `right`, which is left with its residuals.
    pub(crate) fn solve(&self, right: &mut Matrix) -> Matrix {
        let (height, width) = self.basis.shape();
        let mut found = Matrix::zeros(width, right.ncols());
        let columns = right.as_mut_slice().chunks_exact_mut(height);
        for (column, shares) in columns.zip(found.as_mut_slice().chunks_exact_mut(width)) {
            remove_shares(self.basis.as_slice(), column, shares);
            self.substitute(shares);
        }
        found
    }

    /// R⁻¹.
    pub(crate) fn inverse(&self) -> Matrix {
        let width = self.triangle.ncols();
        let mut inverse = Matrix::identity(width, width);
        let columns = inverse.as_mut_slice().chunks_exact_mut(width);
        columns.enumerate().for_each(|(index, column)| self.substitute(&mut column[..=index]));
        inverse
    }

    /// Multiplies by the inverse of the leading part of R.
    fn substitute(&self, values: &mut [f64]) {
        let columns = self.triangle.as_slice().chunks_exact(self.triangle.nrows());
        for (index, column) in columns.take(values.len()).enumerate().rev() {
            let value = values[index] / column[index];
            values[index] = value;
            add_scaled(&mut values[..index], -value, &column[..index]);
        }
    }
}

/// Takes from `column` its share along each vector of an orthonormal `basis` in turn.
#[multiversion(targets("x86_64+avx2"))]
fn remove_shares(basis: &[f64], column: &mut [f64], shares: &mut [f64]) {
    for (vector, share) in basis.chunks_exact(column.len()).zip(shares) {
        *share = dot(vector, column);
        add_scaled(column, -*share, vector);
    }
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    #[test]
    fn solves_least_squares_that_the_normal_equations_cannot() {
        let mut random = Random::new(1);
        let mut terms = Matrix::from_fn(9, 3, |_, _| random.normal());
        terms.set_column(2, &(terms.column(0) + 1e-9 * terms.column(2)));
        let truth = Matrix::from_fn(3, 2, |_, _| random.normal());
        let (qr, mut right) = (Qr::new(terms.clone()), &terms * &truth);
        assert!((qr.solve(&mut right) - truth).norm() < 1e-5 && right.norm() < 1e-14);
        assert!((&qr.triangle * qr.inverse()).is_identity(1e-6));
    }
}
