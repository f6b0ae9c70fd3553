//! Linear least squares, with errors that assume nothing of the noise.

use crate::Matrix;

/// A share this small of a column or of a row's freedom is a rounding error.
const ROUNDING: f64 = 1e-10;

/// The least-squares fit of many outputs to the same terms.
#[derive(Debug, Clone)]
pub struct Regression {
    /// A row for each term, and a column for each output.
    pub coefficients: Matrix,
    /// How each weighted value moves each coefficient: a row for each term, a column for each point.
    pub influence: Matrix,
    /// By how much the other points miss each weighted value. As estimates of the values' errors
    /// these give HC3 of MacKinnon and White (1985). A value that nothing confirms is wholly missed.
    pub misses: Matrix,
}

impl Regression {
    /// `terms` and `values` have a row for each point, which is multiplied by its weight: the
    /// inverse of its error. `None` if the points do not determine every coefficient.
    pub fn new(terms: &Matrix, values: &Matrix, weights: &[f64]) -> Option<Self> {
        let weighted = |table: &Matrix| table.map_with_location(|row, _, y| y * weights[row]);
        let (terms, values) = (weighted(terms), weighted(values));
        let (q, r) = terms.clone().qr().unpack();
        let is_lost = |term: usize| r[(term, term)].abs() <= ROUNDING * terms.column(term).norm();
        if !r.is_square() || (0..r.ncols()).any(is_lost) {
            return None;
        }
        let influence = r.solve_upper_triangular(&q.transpose())?;
        let coefficients = &influence * &values;
        let freedom: Vec<f64> = q.row_iter().map(|row| 1.0 - row.norm_squared()).collect();
        let misses =
            (&values - terms * &coefficients).map_with_location(|row, output, residual| {
                if freedom[row] > ROUNDING {
                    residual / freedom[row]
                } else {
                    values[(row, output)]
                }
            });
        Some(Self { coefficients, influence, misses })
    }

    /// The weight of a point `distance` radii away, for a polynomial of this `degree`. Its error is
    /// taken as even within the radius, and grows beyond with the first missing power.
    pub fn weight(distance: f64, degree: i32) -> f64 {
        (1.0 + distance.powi(degree + 1)).recip()
    }
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    #[test]
    fn a_miss_is_that_of_the_fit_without_its_point() {
        let mut random = Random::new(1);
        let [terms, values] = [3, 2].map(|width| Matrix::from_fn(8, width, |_, _| random.normal()));
        let weights: Vec<f64> = (0..8).map(|row| Regression::weight(f64::from(row), 1)).collect();
        let all = Regression::new(&terms, &values, &weights).unwrap();
        for row in 0..8 {
            let mut without = weights.clone();
            without[row] = 0.0;
            let others = Regression::new(&terms, &values, &without).unwrap();
            let miss = (values.row(row) - terms.row(row) * others.coefficients) * weights[row];
            assert!((miss - all.misses.row(row)).norm() < 1e-9);
        }
    }

    #[test]
    fn dependent_terms_and_too_few_points_are_refused() {
        let fit = |terms: Matrix| Regression::new(&terms, &Matrix::zeros(2, 1), &[1.0; 2]);
        assert!(fit(Matrix::identity(2, 2)).is_some());
        assert!(fit(Matrix::from_element(2, 2, 1.0)).is_none());
        assert!(fit(Matrix::identity(2, 3)).is_none());
    }
}
