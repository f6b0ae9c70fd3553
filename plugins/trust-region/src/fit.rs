//! Fits models to points near the centre.
//!
//! The Hessian changes as little as the data allow (Powell 2004). Two terms soften that rule: a
//! cubic one, which explains what a quadratic cannot, and one that trusts a point less the farther
//! it lies. This is kriging with a polynomial kernel and a free linear trend, so the fit also tells
//! along which direction the gradient is least known.

use polymads_numerics::Random;
use polymads_numerics::nalgebra::{Cholesky, Dyn};

use crate::lower::Lower;
use crate::model::Quadratic;
use crate::{Matrix, Vector};

/// The variance of the cubic terms over that of the Hessian's change, within the region.
const CUBIC: f64 = 0.01;
/// The same for the quartic terms, which are taken as independent from point to point.
const QUARTIC: f64 = 1e-6;
/// Keeps the factorizations positive through rounding errors.
const JITTER: f64 = 1e-12;
/// The variance of the centre's own value, where the kernel is zero.
const CENTRE_JITTER: f64 = JITTER / 100.0;
/// A rough direction will do: any of large uncertainty makes a good geometry step.
const POWER_ITERATIONS: usize = 6;

/// The factored conditions of a fit, which all outputs share.
pub(crate) struct Fit {
    /// One point a column, in the region's coordinates.
    points: Matrix,
    /// The kernel's factor L.
    kernel: Lower,
    /// The trend's basis times L⁻ᵀ: a row for each coordinate, and then the constant's.
    trend: Matrix,
    /// The factored inverse of the trend's covariance.
    precision: Cholesky<f64, Dyn>,
}

impl Fit {
    /// `doubts` add to each point's variance, as multiples of its own.
    pub(crate) fn new(points: Matrix, doubts: &[f64]) -> Option<Self> {
        let (dimension, count) = points.shape();
        debug_assert_eq!(doubts.len(), count);
        let products = points.transpose() * &points;
        // The kernel, with the trend's basis below it.
        let mut stack = Matrix::zeros(count + dimension + 1, count);
        for (point, column) in
            stack.as_mut_slice().chunks_exact_mut(count + dimension + 1).enumerate()
        {
            let (kernel, basis) = column.split_at_mut(count);
            let products = &products.as_slice()[point * count..][point..count];
            for (entry, product) in kernel[point..].iter_mut().zip(products) {
                *entry = product * product * (1.0 + CUBIC * product);
            }
            let unexplained = QUARTIC * products[0].powi(4) + CENTRE_JITTER;
            kernel[point] = kernel[point] * (1.0 + JITTER + doubts[point]) + unexplained;
            basis[..dimension].copy_from_slice(points.column(point).as_slice());
            basis[dimension] = 1.0;
        }
        let (kernel, trend) = Lower::factor(stack)?;
        let mut precision = &trend * trend.transpose();
        for axis in 0..=dimension {
            precision[(axis, axis)] = precision[(axis, axis)] * (1.0 + JITTER) + JITTER;
        }
        Some(Self { points, kernel, trend, precision: precision.cholesky()? })
    }

    /// Refits the gradient and the Hessian to `values`, which are measured from the centre's.
    /// Returns what it makes of the centre's own, which is zero if that is among them.
    pub(crate) fn update(&self, model: &mut Quadratic, values: Vector) -> f64 {
        debug_assert_eq!(values.len(), self.points.ncols());
        let bent = &model.hessian * &self.points;
        let curvatures = 0.5 * bent.component_mul(&self.points).row_sum_tr();
        let (mut residual, mut trend) = self.detrend(values);
        let (old_residual, old_trend) = self.detrend(curvatures);
        // The old Hessian is kept only as far as it helps, so that a wild one is soon forgotten.
        let support = residual.dot(&old_residual) / old_residual.norm_squared();
        let kept = if support.is_nan() { 1.0 } else { support.clamp(0.0, 1.0) };
        residual.axpy(-kept, &old_residual, 1.0);
        trend.axpy(-kept, &old_trend, 1.0);

        self.kernel.solve_transposed(residual.as_mut_slice());
        let mut weighted = self.points.clone();
        weighted.column_iter_mut().zip(&residual).for_each(|(mut point, weight)| point *= *weight);
        model.hessian.gemm(2.0, &weighted, &self.points.transpose(), kept);
        let constant = trend[self.points.nrows()];
        model.gradient = trend.remove_row(self.points.nrows());
        constant
    }

    /// The direction along which the gradient is least known, among those orthogonal to the
    /// orthonormal `taken`, and its uncertainty there in units of the Hessian's.
    fn least_known(&self, guess: Vector, taken: &[Vector]) -> (Vector, f64) {
        let (dimension, mut direction, mut variance) = (guess.len(), guess, 0.0);
        for _ in 0..POWER_ITERATIONS {
            let padded = direction.insert_row(dimension, 0.0);
            direction = self.precision.solve(&padded).remove_row(dimension);
            taken.iter().for_each(|other| direction.axpy(-direction.dot(other), other, 1.0));
            variance = direction.normalize_mut();
        }
        (direction, variance.sqrt())
    }

    /// The part of `values` that no trend explains, whitened, and the trend.
    fn detrend(&self, mut values: Vector) -> (Vector, Vector) {
        self.kernel.solve(values.as_mut_slice());
        let trend = self.precision.solve(&(&self.trend * &values));
        values.gemv_tr(-1.0, &self.trend, &trend, 1.0);
        (values, trend)
    }
}

/// Orthogonal directions, from that along which a fit's gradient is least known.
pub(crate) struct UncertainDirections<'a> {
    fit: &'a Fit,
    random: &'a mut Random,
    taken: Vec<Vector>,
    /// Whether all have been taken once, so that the next are as good as any.
    is_spent: bool,
}

impl<'a> UncertainDirections<'a> {
    pub(crate) fn new(fit: &'a Fit, random: &'a mut Random) -> Self {
        Self { fit, random, taken: Vec::new(), is_spent: false }
    }

    pub(crate) fn has_more(&self) -> bool {
        self.taken.len() < self.fit.points.nrows()
    }

    /// The next direction, with the gradient's uncertainty along it.
    pub(crate) fn take(&mut self) -> (Vector, f64) {
        debug_assert!(self.has_more());
        let guess = Vector::from_fn(self.fit.points.nrows(), |_, _| self.random.normal());
        let (direction, uncertainty) = match self.is_spent {
            true => (guess.normalize(), 0.0),
            false => self.fit.least_known(guess, &self.taken),
        };
        self.taken.push(direction.clone());
        (direction, uncertainty)
    }

    /// Goes on with random directions.
    pub(crate) fn begin_again(&mut self) {
        (self.taken, self.is_spent) = (Vec::new(), true);
    }

    /// Returns the last direction, along which no step was taken after all.
    pub(crate) fn put_back(&mut self) {
        self.taken.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enough_points_recover_a_quadratic_whatever_the_old_hessian() {
        let mut random = Random::new(1);
        let mut points = Matrix::from_fn(3, 24, |_, _| random.normal());
        points.column_mut(0).fill(0.0);
        let truth = Quadratic {
            value: 0.0,
            gradient: Vector::from_vec(vec![1.0, -2.0, 3.0]),
            hessian: Matrix::from_fn(3, 3, |row, column| (1 + row * column) as f64),
        };
        let values = Vector::from_fn(24, |point, _| truth.at(&points.column(point).into_owned()));
        let mut model = Quadratic::zero(3);
        model.hessian.fill_diagonal(-1e9);
        Fit::new(points, &[0.0; 24]).unwrap().update(&mut model, values);
        assert!((model.gradient - truth.gradient).norm() < 1e-3);
        assert!((model.hessian - truth.hessian).norm() < 1e-3);
    }

    #[test]
    fn the_gradient_is_least_known_across_a_flat_set() {
        let points = Matrix::from_column_slice(2, 4, &[0.0, 0.0, 1.0, 0.0, -1.0, 0.0, 0.0, 50.0]);
        let fit = Fit::new(points, &[0.0; 4]).unwrap();
        let (direction, uncertainty) = fit.least_known(Vector::from_element(2, 1.0), &[]);
        assert!(direction[1].abs() > 0.999 && uncertainty > 50.0);
        assert!(fit.least_known(Vector::from_element(2, 1.0), &[direction]).1 < 1.0);
    }
}
