//! Fits many outputs to the same points, with one factorization.
//!
//! An output's change from the centre is taken to be a Taylor series with a free gradient and random
//! higher terms, which is kriging with a polynomial kernel. On n points the model is linear; on more
//! it has the least curvature that explains them, as in Powell (2004), but for the higher terms,
//! which take up what far points say and near ones deny.

use polymads_numerics::nalgebra::SymmetricEigen;

use crate::{Matrix, Vector};

/// Keeps the factorization positive through rounding errors.
const JITTER: f64 = 1e-13;
/// The gradient's uncertainty along a direction that no point reveals.
const UNKNOWN: f64 = 1e9;
/// The variances of the terms of degrees 4 to 6, beside 1 for degrees 2 and 3. The last two are
/// taken as independent from point to point, so that a far point counts for little.
const QUARTIC: f64 = 0.5;
const QUINTIC: f64 = 0.1;
const SEXTIC: f64 = 0.01;
/// An output is linear if a plane explains all but this share of it.
const ROUNDING: f64 = 1e-9;

/// What is believed of the outputs, in the region's coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Prior {
    /// The distance at which each term of the series is as large as the one before.
    pub length: f64,
    /// The distance at which the quadratic term is as large as the noise.
    pub noise: f64,
}

impl Prior {
    /// The covariance of two points whose product is `t`, and its first two derivatives by `t`.
    pub(crate) fn kernel(self, t: f64) -> [f64; 3] {
        let u = t / (self.length * self.length);
        let q = QUARTIC;
        [
            t * t * (1.0 + u * (1.0 + q * u)),
            t * (2.0 + u * (3.0 + 4.0 * q * u)),
            2.0 + u * (6.0 + 12.0 * q * u),
        ]
    }

    /// The variance of what the kernel leaves out, at a point whose squared length is `t`.
    fn remainder(self, t: f64) -> f64 {
        let u = t / (self.length * self.length);
        t * t * (JITTER + u.powi(3) * (QUINTIC + SEXTIC * u)) + self.noise.powi(4)
    }
}

#[derive(Clone)]
pub(crate) struct Fit {
    pub prior: Prior,
    /// One point a column.
    pub points: Matrix,
    /// Each output's gradient at the centre, one a column.
    pub gradients: Matrix,
    /// Each output's weight on the kernel of each point, one output a column.
    pub weights: Matrix,
    /// The kernel's Cholesky factor L, and the QR factors of L⁻¹ times the points.
    lower: Matrix,
    basis: Matrix,
    triangle: Matrix,
    /// The variance of each output's quadratic terms, as the data suggest it. Zero if it is linear.
    variances: Vec<f64>,
}

impl Fit {
    /// `changes` has a row for each point and a column for each output. `doubts` add to each
    /// point's variance, as multiples of its own.
    pub(crate) fn new(
        prior: Prior,
        points: &Matrix,
        doubts: &[f64],
        changes: &Matrix,
    ) -> Option<Self> {
        let (dimension, count) = points.shape();
        let products = points.transpose() * points;
        // The centre's noise is in every change.
        let mut kernel = products.map(|t| prior.kernel(t)[0] + prior.noise.powi(4));
        for (point, doubt) in doubts.iter().enumerate() {
            let own = &mut kernel[(point, point)];
            *own = (*own + prior.remainder(products[(point, point)])) * (1.0 + JITTER + doubt);
        }
        let lower = kernel.cholesky()?.unpack();
        let mut trend =
            lower.solve_lower_triangular(&points.transpose())?.insert_rows(count, dimension, 0.0);
        trend.rows_mut(count, dimension).fill_diagonal(UNKNOWN.recip());
        let (basis, triangle) = trend.qr().unpack();
        let basis = basis.remove_rows(count, dimension);

        let whitened = lower.solve_lower_triangular(changes)?;
        let explained = basis.transpose() * &whitened;
        let rest = &whitened - &basis * &explained;
        let spare = count.saturating_sub(dimension).max(1) as f64;
        let variances = rest
            .column_iter()
            .zip(whitened.column_iter())
            .map(|(rest, all)| {
                let is_linear = count <= dimension || rest.norm() <= ROUNDING * all.norm();
                if is_linear { 0.0 } else { rest.norm_squared() / spare }
            })
            .collect();
        let gradients = triangle.solve_upper_triangular(&explained)?;
        let weights = lower.tr_solve_lower_triangular(&rest)?;
        let is_finite = gradients.iter().chain(&weights).all(|value| value.is_finite());
        is_finite.then(|| Self {
            prior,
            points: points.clone(),
            gradients,
            weights,
            lower,
            basis,
            triangle,
            variances,
        })
    }

    /// The same fit of only these outputs.
    pub(crate) fn of_outputs(&self, outputs: &[usize]) -> Self {
        Self {
            gradients: self.gradients.select_columns(outputs),
            weights: self.weights.select_columns(outputs),
            variances: outputs.iter().map(|&output| self.variances[output]).collect(),
            ..self.clone()
        }
    }

    /// How many points it has beyond those that a linear model needs.
    pub(crate) fn spare(&self) -> usize {
        self.points.ncols().saturating_sub(self.points.nrows())
    }

    /// The outputs that are not linear, which alone say anything of the prior.
    pub(crate) fn curved(&self) -> Vec<usize> {
        (0..self.variances.len()).filter(|&output| self.variances[output] > 0.0).collect()
    }

    /// Minus twice the logarithm of the restricted likelihood (Patterson and Thompson 1971). It is
    /// the mean over `outputs`, not the sum, because a simulation's outputs mostly bend together.
    pub(crate) fn surprise(&self, outputs: &[usize]) -> f64 {
        let logs = |matrix: &Matrix| matrix.diagonal().map(|value| value.abs().ln()).sum();
        let spread = |&output: &usize| self.variances[output].max(f64::MIN_POSITIVE).ln();
        let spread = outputs.iter().map(spread).sum::<f64>() / outputs.len() as f64;
        self.spare() as f64 * spread + 2.0 * (logs(&self.lower) + logs(&self.triangle))
    }

    /// Orthogonal directions with the gradient's uncertainty along each, the greatest first. It is
    /// near one where there are points at the radius.
    pub(crate) fn uncertainties(&self) -> Vec<(f64, Vector)> {
        let dimension = self.points.nrows();
        let mut inverse = Matrix::identity(dimension, dimension);
        self.triangle.solve_upper_triangular_mut(&mut inverse);
        let covariance = &inverse * inverse.transpose();
        let Some(eigen) = SymmetricEigen::try_new(covariance, f64::EPSILON, 100 * dimension) else {
            return Vec::new();
        };
        let pairs = eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter());
        let mut all: Vec<_> =
            pairs.map(|(variance, axis)| (variance.max(0.0).sqrt(), axis.into_owned())).collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        all
    }

    /// How much the outputs bend along each direction, and how much the prior expects them to, as
    /// far as these points can tell. The difference is the likelihood's gradient by the metric.
    pub(crate) fn bending(&self) -> Option<(Matrix, Matrix)> {
        let (count, curved) =
            (self.points.ncols(), Some(self.curved()).filter(|all| !all.is_empty())?);
        let scaled = Matrix::from_fn(count, curved.len(), |point, place| {
            self.weights[(point, curved[place])]
                / (self.variances[curved[place]] * curved.len() as f64).sqrt()
        });
        let mut projector = Matrix::identity(count, count) - &self.basis * self.basis.transpose();
        self.lower.tr_solve_lower_triangular_mut(&mut projector);
        let slopes = (self.points.transpose() * &self.points).map(|t| self.prior.kernel(t)[1]);
        let spread = |factor: &Matrix| {
            &self.points
                * (factor * factor.transpose()).component_mul(&slopes)
                * self.points.transpose()
        };
        Some((spread(&scaled), spread(&projector)))
    }
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    const EXACT: Prior = Prior { length: 1e3, noise: 0.0 };

    /// A fit of `2a − b + bend·ab` at random points, with noise of this size.
    fn fit(prior: Prior, count: usize, bend: f64, noise: f64) -> Fit {
        let mut random = Random::new(1);
        let points = Matrix::from_fn(2, count, |_, _| random.normal());
        let changes = Matrix::from_fn(count, 1, |point, _| {
            let (a, b) = (points[(0, point)], points[(1, point)]);
            2.0 * a - b + bend * a * b + noise * random.normal()
        });
        Fit::new(prior, &points, &vec![0.0; count], &changes).unwrap()
    }

    #[test]
    fn a_plane_needs_n_points_and_a_quadratic_a_few_more() {
        let truth = Matrix::from_column_slice(2, 1, &[2.0, -1.0]);
        assert!((fit(EXACT, 2, 0.0, 0.0).gradients - &truth).norm() < 1e-9);
        assert!((fit(EXACT, 2, 5.0, 0.0).gradients - &truth).norm() > 0.1);
        assert!((fit(EXACT, 6, 5.0, 0.0).gradients - &truth).norm() < 1e-3);
    }

    #[test]
    fn the_likelihood_tells_noise_from_curvature() {
        let noisy = Prior { noise: 0.2, ..EXACT };
        let surprise = |prior, noise| fit(prior, 12, 1.0, noise).surprise(&[0]);
        assert!(surprise(noisy, 0.05) < surprise(EXACT, 0.05));
        assert!(surprise(noisy, 0.0) > surprise(EXACT, 0.0));
    }

    #[test]
    fn the_gradient_is_unknown_across_points_in_a_line() {
        let points = Matrix::from_column_slice(2, 2, &[1.0, 0.0, -1.0, 0.0]);
        let fit = Fit::new(EXACT, &points, &[0.0; 2], &Matrix::zeros(2, 1)).unwrap();
        let all = fit.uncertainties();
        assert!(all[0].0 > 1e6 && all[0].1[1].abs() > 0.999 && all[1].0 < 1.0);
    }
}
