//! The Cholesky factorization behind each fit, which takes most of a model's time.
//!
//! Unlike nalgebra's, it solves for a trend in the same pass, takes four columns at a time, and
//! uses wider registers where there are any.

use multiversion::multiversion;
use polymads_numerics::{add_scaled, dot};

use crate::Matrix;

/// The lower triangular L of a positive definite LLᵀ.
pub struct Cholesky {
    /// L is in the top square, with its diagonal inverted.
    stack: Matrix,
}

impl Cholesky {
    /// Factors the top square of `stack`, of which only the lower triangle is read. Any rows B
    /// below it become the [border](Self::border). `None` unless the square is positive definite.
    pub fn new(mut stack: Matrix) -> Option<Self> {
        let height = stack.nrows();
        eliminate(stack.as_mut_slice(), height.max(1))?;
        Some(Self { stack })
    }

    /// L⁻¹Bᵀ.
    pub fn border(&self) -> Matrix {
        self.stack.rows_range(self.stack.ncols()..).transpose()
    }

    /// The logarithm of the determinant of LLᵀ.
    pub fn log_determinant(&self) -> f64 {
        -2.0 * (0..self.stack.ncols()).map(|index| self.stack[(index, index)].ln()).sum::<f64>()
    }

    /// Multiplies by L⁻¹.
    pub fn solve(&self, mut right: Matrix) -> Matrix {
        forward(self.columns(), right.as_mut_slice());
        right
    }

    /// Multiplies by L⁻ᵀ.
    pub fn solve_transposed(&self, mut right: Matrix) -> Matrix {
        backward(self.columns(), right.as_mut_slice());
        right
    }

    /// Each column of L, from the diagonal down.
    fn columns(&self) -> Vec<&[f64]> {
        let (height, size) = self.stack.shape();
        (0..size).map(|index| &self.stack.as_slice()[index * height..][index..size]).collect()
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn forward(columns: Vec<&[f64]>, right: &mut [f64]) {
    for (index, column) in columns.iter().enumerate() {
        for values in right.chunks_exact_mut(columns.len()) {
            let value = values[index] * column[0];
            values[index] = value;
            add_scaled(&mut values[index + 1..], -value, &column[1..]);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn backward(columns: Vec<&[f64]>, right: &mut [f64]) {
    for (index, column) in columns.iter().enumerate().rev() {
        for values in right.chunks_exact_mut(columns.len()) {
            let known = dot(&column[1..], &values[index + 1..]);
            values[index] = (values[index] - known) * column[0];
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn eliminate(entries: &mut [f64], height: usize) -> Option<()> {
    for index in 0..entries.len() / height {
        let (done, rest) = entries.split_at_mut(index * height);
        let column = &mut rest[index..height];
        let mut fours = done.chunks_exact(4 * height);
        for four in &mut fours {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| &four[k * height + index..][..column.len()]);
            for row in 0..column.len() {
                column[row] -= (a[0] * a[row] + b[0] * b[row]) + (c[0] * c[row] + d[0] * d[row]);
            }
        }
        for earlier in fours.remainder().chunks_exact(height) {
            add_scaled(column, -earlier[index], &earlier[index..]);
        }
        let inverse = (column[0] > 0.0).then(|| column[0].sqrt().recip())?;
        column.iter_mut().for_each(|entry| *entry *= inverse);
        column[0] = inverse;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    #[test]
    fn agrees_with_nalgebra_and_refuses_an_indefinite_matrix() {
        let mut random = Random::new(1);
        let mut stack = Matrix::from_fn(14, 11, |_, _| random.normal());
        let square = stack.tr_mul(&stack);
        stack.rows_mut(0, 11).copy_from(&square);
        let (ours, reference) = (Cholesky::new(stack.clone()).unwrap(), square.cholesky().unwrap());
        assert!((reference.l() * ours.border() - stack.rows(11, 3).transpose()).norm() < 1e-12);
        assert!((ours.log_determinant() - reference.ln_determinant()).abs() < 1e-10);

        let right = Matrix::from_fn(11, 2, |_, _| random.normal());
        let expected = reference.solve(&right);
        assert!((ours.solve_transposed(ours.solve(right)) - expected).norm() < 1e-10);
        assert!(Cholesky::new(-stack).is_none());
    }
}
