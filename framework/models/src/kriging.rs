//! Fits outputs near a centre, by kriging with a polynomial kernel.
//!
//! With a vague slope, the model is linear on n points. On more it has the least curvature that
//! explains them, as in Powell (2004), but for the higher terms, which take up what far points say
//! and near ones deny. Where the points have errors it regresses instead of interpolating.

use crate::cholesky::Cholesky;
use crate::fit::Fit;
use crate::prior::{Kernel, Prior};
use crate::qr::Qr;
use crate::quadratic::Quadratic;
use crate::uncertainty::Uncertainty;
use crate::{Matrix, Vector};

/// Keeps the factorization positive through rounding errors.
const JITTER: f64 = 2e-13;
/// An output is linear if a plane explains all but this share of it.
const ROUNDING: f64 = 1e-9;
/// An output's scale is sought over so many halvings of its largest value.
const HALVINGS: i32 = 30;

/// The points of a fit, and how far each is trusted.
#[derive(Debug, Clone)]
pub struct Design {
    /// The steps from the centre, one a column. The centre itself is not among them.
    pub points: Matrix,
    /// The deviation of each point's error, in units of the output's [scale](Prior).
    pub errors: Vector,
    /// What each point's variance is multiplied by. Far above one, the point is an outlier.
    pub inflations: Vector,
}

impl Design {
    /// Points that are trusted alike, with the same `error`.
    pub fn new(points: Matrix, error: f64) -> Self {
        let [errors, inflations] = [error, 1.0].map(|each| Vector::repeat(points.ncols(), each));
        Self { points, errors, inflations }
    }
}

/// The factored conditions of a fit, which any number of outputs share.
pub struct Kriging {
    prior: Prior,
    kernel: Kernel,
    points: Matrix,
    /// The factor L of the curved terms' and the errors' covariance.
    factor: Cholesky,
    /// L⁻¹ times the linear and constant terms in units of their deviations, above an identity for
    /// their prior. Its least squares give the trend.
    trend: Qr,
}

impl Kriging {
    /// `None` if the points are not finite, or coincide and have no error.
    pub fn new(prior: Prior, design: &Design) -> Option<Self> {
        Self::with_kernel(prior, Kernel::quartic(prior.length), design)
    }

    /// The same with a kernel that ends at degree 3. It trusts far points more, which suits a
    /// least-change [update](Self::update): the Hessian is learnt from them.
    pub fn cubic(prior: Prior, design: &Design) -> Option<Self> {
        Self::with_kernel(prior, Kernel::cubic(prior.length), design)
    }

    fn with_kernel(prior: Prior, kernel: Kernel, design: &Design) -> Option<Self> {
        let (points, (dimension, count)) = (design.points.clone(), design.points.shape());
        let (products, terms) = (points.transpose() * &points, dimension + 1);
        let mut stack = Matrix::zeros(count + terms, count);
        for (point, column) in stack.as_mut_slice().chunks_exact_mut(count + terms).enumerate() {
            let (curved, trend) = column.split_at_mut(count);
            let products = &products.as_slice()[point * count..][point..count];
            for (entry, &product) in curved[point..].iter_mut().zip(products) {
                *entry = kernel.at(product)[0];
            }
            let own = curved[point] + kernel.remainder(products[0]) + design.errors[point].powi(2);
            curved[point] = own * (design.inflations[point] + JITTER);
            trend.iter_mut().zip(&points.column(point)).for_each(|(it, y)| *it = prior.slope * y);
            trend[dimension] = prior.offset;
        }
        let factor = Cholesky::new(stack)?;
        let mut trend = factor.border().insert_rows(count, terms, 0.0);
        trend.rows_mut(count, terms).fill_diagonal(1.0);
        Some(Self { prior, kernel, points, factor, trend: Qr::new(trend) })
    }

    /// Fits one output whose errors are known in its own units, as the `design`'s and as the prior's
    /// offset. They are divided by the scale of greatest likelihood.
    pub fn with_known_errors(
        prior: Prior,
        design: &Design,
        changes: &Vector,
    ) -> Option<(Self, Fit)> {
        let largest = changes.amax().max(f64::MIN_POSITIVE.sqrt());
        let changes = Matrix::from_column_slice(changes.len(), 1, changes.as_slice());
        let fits = (0..HALVINGS).map(|count| largest * 0.5_f64.powi(count)).filter_map(|scale| {
            let design = Design { errors: &design.errors / scale, ..design.clone() };
            let kriging = Self::new(Prior { offset: prior.offset / scale, ..prior }, &design)?;
            let fit = kriging.fit(&changes)?;
            let misfit = fit.product(0, 0) / (scale * scale);
            let spread = 2.0 * kriging.spare() as f64 * scale.ln() + kriging.log_determinant();
            Some((misfit + spread, (kriging, fit)))
        });
        fits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
    }

    /// How many points it has beyond those that a linear model needs.
    pub fn spare(&self) -> usize {
        self.points.ncols().saturating_sub(self.points.nrows())
    }

    /// Fits `changes` from the centre, with a row for each point and a column for each output.
    /// `None` if the result is not finite.
    pub fn fit(&self, changes: &Matrix) -> Option<Fit> {
        let count = self.points.ncols();
        let mut residuals = self.whiten(changes.clone());
        let sizes: Vec<f64> = residuals.column_iter().map(|it| it.norm()).collect();
        let trends = self.detrend(&mut residuals);
        let weights = self.factor.solve_transposed(residuals.rows(0, count).into_owned());
        let variance = |output: usize| {
            let curved = residuals.view((0, output), (count, 1)).norm();
            let is_linear = self.spare() == 0 || curved <= ROUNDING * sizes[output];
            if is_linear { 0.0 } else { curved * curved / self.spare() as f64 }
        };
        let variances = (0..changes.ncols()).map(variance).collect();
        let (kernel, points) = (self.kernel, self.points.clone());
        let is_finite = trends.iter().chain(&weights).all(|value| value.is_finite());
        is_finite.then_some(Fit { kernel, points, trends, weights, residuals, variances })
    }

    /// Refits a `model`'s gradient and Hessian to `changes` from the centre, with the least change
    /// of the Hessian (Powell 2004). Returns the [offset](Fit::offset).
    ///
    /// Unlike Powell's, the old Hessian is kept only as far as the data support it, so that a wild
    /// one is soon forgotten.
    pub fn update(&self, model: &mut Quadratic, changes: &[f64]) -> f64 {
        let (dimension, count) = self.points.shape();
        let mut bent = &model.hessian * &self.points;
        let old = |point: usize| 0.5 * bent.column(point).dot(&self.points.column(point));
        let both = Matrix::from_fn(count, 2, |k, side| if side == 0 { changes[k] } else { old(k) });
        let mut residuals = self.whiten(both);
        let trends = self.detrend(&mut residuals);
        let support =
            residuals.column(0).dot(&residuals.column(1)) / residuals.column(1).norm_squared();
        let kept = if support.is_nan() { 1.0 } else { support.clamp(0.0, 1.0) };

        let rest = Matrix::from_fn(count, 1, |k, _| residuals[(k, 0)] - kept * residuals[(k, 1)]);
        bent.copy_from(&self.points);
        for (mut point, weight) in bent.column_iter_mut().zip(&self.factor.solve_transposed(rest)) {
            point *= *weight;
        }
        model.hessian.gemm(2.0, &bent, &self.points.transpose(), kept);
        let trend = |term: usize| trends[(term, 0)] - kept * trends[(term, 1)];
        model.gradient = Vector::from_fn(dimension, |axis, _| trend(axis));
        trend(dimension)
    }

    /// Minus twice the logarithm of the restricted likelihood (Patterson and Thompson 1971), each
    /// output at its best scale. It is the mean over `outputs`, not the sum, because a simulation's
    /// outputs mostly bend together.
    pub fn deviance(&self, fit: &Fit, outputs: &[usize]) -> f64 {
        let logs = outputs.iter().map(|&output| fit.variances[output].max(f64::MIN_POSITIVE).ln());
        self.spare() as f64 * logs.sum::<f64>() / outputs.len() as f64 + self.log_determinant()
    }

    /// How much the outputs bend along each direction, and how much the prior expects them to, as
    /// far as these points can tell. The difference is the likelihood's gradient by the metric.
    pub fn bending(&self, fit: &Fit) -> Option<[Matrix; 2]> {
        let (count, curved) =
            (self.points.ncols(), Some(fit.curved()).filter(|it| !it.is_empty())?);
        let scaled = Matrix::from_fn(count, curved.len(), |point, place| {
            let variance = fit.variances[curved[place]] * curved.len() as f64;
            fit.weights[(point, curved[place])] / variance.sqrt()
        });
        // With a vague slope this is a projector, and so its own root.
        let basis = self.trend.basis.rows(0, count);
        let projector = Matrix::identity(count, count) - basis * basis.transpose();
        let slopes = (self.points.transpose() * &self.points).map(|t| self.kernel.at(t)[1]);
        Some([scaled, self.factor.solve_transposed(projector)].map(|factor| {
            let products = (&factor * factor.transpose()).component_mul(&slopes);
            &self.points * products * self.points.transpose()
        }))
    }

    /// How well the points determine the gradient at the centre.
    pub fn uncertainty(&self) -> Uncertainty {
        Uncertainty::new(self.trend.inverse().remove_row(self.points.nrows()) * self.prior.slope)
    }

    /// Multiplies by L⁻¹, and appends the trend's prior mean.
    fn whiten(&self, changes: Matrix) -> Matrix {
        let (dimension, count) = self.points.shape();
        self.factor.solve(changes).insert_rows(count, dimension + 1, 0.0)
    }

    /// Takes the trends out of `whitened` changes, and returns each one's gradient and then offset.
    fn detrend(&self, whitened: &mut Matrix) -> Matrix {
        let (mut trends, dimension) = (self.trend.solve(whitened), self.points.nrows());
        trends.rows_mut(0, dimension).scale_mut(self.prior.slope);
        trends.row_mut(dimension).scale_mut(self.prior.offset);
        trends
    }

    /// Of the data's covariance.
    fn log_determinant(&self) -> f64 {
        let trend = self.trend.triangle.map_diagonal(|entry| entry.abs().ln()).sum();
        self.factor.log_determinant() + 2.0 * trend
    }
}

#[cfg(test)]
mod tests {
    use crate::vector;
    use polymads_numerics::Random;

    use super::*;

    const EXACT: Prior = Prior { offset: 0.0, slope: Prior::VAGUE, length: 1e3 };

    /// Random points, and `2a − b + bend·ab` at them with noise of this size.
    fn data(seed: u64, count: usize, bend: f64, noise: f64) -> (Matrix, Matrix) {
        let mut random = Random::new(seed);
        let points = Matrix::from_fn(2, count, |_, _| random.normal());
        let changes = Matrix::from_fn(count, 1, |point, _| {
            let (a, b) = (points[(0, point)], points[(1, point)]);
            2.0 * a - b + bend * a * b + noise * random.normal()
        });
        (points, changes)
    }

    fn fit(prior: Prior, error: f64, (points, changes): (Matrix, Matrix)) -> (Kriging, Fit) {
        let kriging = Kriging::new(prior, &Design::new(points, error)).unwrap();
        let fit = kriging.fit(&changes).unwrap();
        (kriging, fit)
    }

    fn gradient_error(fit: &Fit) -> f64 {
        (fit.gradients(&Vector::zeros(2)) - vector([2.0, -1.0])).norm()
    }

    #[test]
    fn a_plane_needs_n_points_and_a_quadratic_a_few_more() {
        let error = |count, bend| gradient_error(&fit(EXACT, 0.0, data(1, count, bend, 0.0)).1);
        assert!(error(2, 0.0) < 1e-9 && error(2, 5.0) > 0.1 && error(6, 5.0) < 1e-3);
    }

    #[test]
    fn the_derivatives_are_those_of_the_values() {
        let (_, fit) = fit(Prior { length: 2.0, ..EXACT }, 0.0, data(1, 9, 1.0, 0.3));
        let (step, h) = (vector([0.3, -0.7]), vector([2e-6, 1e-6]));
        let [ahead, behind] = [&step + &h, &step - &h];
        let rise = (fit.changes(&ahead) - fit.changes(&behind)) / 2.0;
        assert!((fit.gradients(&step).tr_mul(&h) - rise).norm() < 1e-12);
        let turn = (fit.gradients(&ahead) - fit.gradients(&behind)) / 2.0;
        assert!((fit.hessian(&step, &vector([1.0])) * h - turn).norm() < 1e-12);
    }

    #[test]
    fn enough_points_recover_a_quadratic_whatever_the_old_hessian() {
        let (points, changes) = data(1, 12, 5.0, 0.0);
        let mut model = Quadratic::constant(0.0, 2);
        model.hessian.fill_diagonal(-1e9);
        let kriging = Kriging::new(EXACT, &Design::new(points, 0.0)).unwrap();
        kriging.update(&mut model, changes.as_slice());
        assert!((model.gradient - vector([2.0, -1.0])).norm() < 1e-3);
        assert!(
            (model.hessian - Matrix::from_row_slice(2, 2, &[0.0, 5.0, 5.0, 0.0])).norm() < 1e-3
        );
    }

    #[test]
    fn the_likelihood_tells_noise_from_curvature() {
        let deviance = |error, noise| {
            let (kriging, fit) =
                fit(Prior { offset: error, ..EXACT }, error, data(1, 12, 1.0, noise));
            kriging.deviance(&fit, &[0])
        };
        assert!(deviance(0.04, 0.05) < deviance(0.0, 0.05));
        assert!(deviance(0.04, 0.0) > deviance(0.0, 0.0));
    }

    #[test]
    fn known_errors_discount_each_point_by_its_own_in_any_unit() {
        for (seed, unit) in (0..20).zip([1e-6, 1e6].into_iter().cycle()) {
            let (points, mut changes) = data(seed, 30, 1.0, 0.01);
            let mut design = Design::new(points, 0.01 * unit);
            (changes[0], design.errors[0]) = (100.0, 100.0 * unit);
            let prior = Prior { offset: 0.01 * unit, ..EXACT };
            let changes = changes.column(0) * unit;
            let (_, fit) = Kriging::with_known_errors(prior, &design, &changes).unwrap();
            let error = (fit.gradients(&Vector::zeros(2)) / unit - vector([2.0, -1.0])).norm();
            assert!(error < 0.02, "seed {seed}: {error}");
        }
    }

    #[test]
    fn a_vague_offset_finds_the_value_at_a_centre_that_was_not_measured() {
        let (points, changes) = data(1, 8, 1.0, 0.0);
        let prior = Prior { offset: Prior::VAGUE, ..EXACT };
        let (_, fit) = fit(prior, 0.0, (points, changes.add_scalar(3.0)));
        assert!((fit.offset(0) - 3.0).abs() < 1e-4 && gradient_error(&fit) < 1e-3);
    }

    #[test]
    fn the_gradient_is_unknown_across_points_in_a_line() {
        let directions = |points: &[f64]| -> Vec<_> {
            let design = Design::new(Matrix::from_column_slice(2, points.len() / 2, points), 0.0);
            Kriging::new(EXACT, &design).unwrap().uncertainty().collect()
        };
        let [(across, unknown), (_, known)] = &directions(&[0.6, 0.8, -0.6, -0.8])[..] else {
            panic!()
        };
        assert!(across.dot(&vector([0.6, 0.8])).abs() < 1e-6 && *unknown > 1e6 && *known < 1.0);
        assert_eq!(directions(&[])[0], (vector([1.0, 0.0]), Prior::VAGUE));
    }
}
