//! The Cholesky factorization behind each fit, which takes most of the search's time.
//!
//! Unlike nalgebra's, it solves for the trend in the same pass, takes four columns at a time, and
//! uses wider registers where there are any.

use multiversion::multiversion;
use polymads_numerics::{add_scaled, dot};

use crate::Matrix;

/// A lower triangular L in the top square of a matrix. Its diagonal is stored inverted.
pub(crate) struct Lower(Matrix);

impl Lower {
    /// Takes the lower triangle of a positive definite LLᵀ with rows B below it. Gives L and BL⁻ᵀ.
    pub(crate) fn factor(mut stack: Matrix) -> Option<(Self, Matrix)> {
        let (height, size) = stack.shape();
        eliminate(stack.as_mut_slice(), height)?;
        let solved = stack.rows_range(size..).into_owned();
        Some((Self(stack), solved))
    }

    pub(crate) fn solve(&self, values: &mut [f64]) {
        let size = values.len();
        for (index, column) in self.0.as_slice().chunks_exact(self.0.nrows()).enumerate() {
            let value = values[index] * column[index];
            values[index] = value;
            add_scaled(&mut values[index + 1..], -value, &column[index + 1..size]);
        }
    }

    pub(crate) fn solve_transposed(&self, values: &mut [f64]) {
        let size = values.len();
        for (index, column) in self.0.as_slice().chunks_exact(self.0.nrows()).enumerate().rev() {
            let known = dot(&column[index + 1..size], &values[index + 1..]);
            values[index] = (values[index] - known) * column[index];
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
    use crate::Vector;

    #[test]
    fn agrees_with_nalgebra_and_refuses_an_indefinite_matrix() {
        let mut random = Random::new(1);
        let mut stack = Matrix::from_fn(14, 11, |_, _| random.normal());
        let square = stack.tr_mul(&stack);
        stack.rows_mut(0, 11).copy_from(&square);
        let (lower, solved) = Lower::factor(stack.clone()).unwrap();
        let reference = square.cholesky().unwrap();
        assert!((solved * reference.l().transpose() - stack.rows(11, 3)).norm() < 1e-12);

        let mut values = Vector::from_element(11, 1.0);
        let expected = reference.solve(&values);
        lower.solve(values.as_mut_slice());
        lower.solve_transposed(values.as_mut_slice());
        assert!((values - expected).norm() < 1e-10);
        assert!(Lower::factor(-stack).is_none());
    }
}
