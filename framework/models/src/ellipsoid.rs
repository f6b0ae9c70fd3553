//! The metric in which a step's length is measured.

use crate::eigen::Eigen;
use crate::half_space::HalfSpace;
use crate::{Matrix, Vector};

/// The curvature along a step counts as at least this share of the expected (Powell 1978).
const DAMPING: f64 = 0.2;

/// The image of the unit ball under a matrix A: a step y in its coordinates changes the variables
/// by Ay. As a quasi-Newton metric, AAᵀ is the inverse Hessian, which no rounding makes indefinite.
#[derive(Debug, Clone)]
pub struct Ellipsoid {
    axes: Matrix,
    inverse: Matrix,
}

impl Ellipsoid {
    /// With these `axes`, unless they are singular.
    pub fn new(axes: Matrix) -> Option<Self> {
        let inverse = axes.clone().try_inverse()?;
        inverse.iter().chain(&axes).all(|entry| entry.is_finite()).then_some(Self { axes, inverse })
    }

    /// With a symmetric matrix of axes, unless that is singular.
    pub fn symmetric(axes: &Eigen) -> Option<Self> {
        let inverse = Eigen { eigenvalues: axes.eigenvalues.map(f64::recip), ..axes.clone() };
        let is_regular = axes.eigenvalues.iter().all(|length| length.is_normal());
        is_regular.then(|| Self { axes: axes.recompose(), inverse: inverse.recompose() })
    }

    /// Along the variables, with half-axes of these `lengths`.
    pub fn upright(lengths: &Vector) -> Self {
        let inverse = Matrix::from_diagonal(&lengths.map(f64::recip));
        Self { axes: Matrix::from_diagonal(lengths), inverse }
    }

    /// The matrix A.
    pub fn axes(&self) -> &Matrix {
        &self.axes
    }

    /// A⁻¹, which takes a change of the variables to a step.
    pub fn inverse(&self) -> &Matrix {
        &self.inverse
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.axes.nrows()
    }

    /// How far it reaches along a variable.
    pub fn reach(&self, variable: usize) -> f64 {
        self.axes.row(variable).norm()
    }

    /// The steps that change a variable by `least` to `most`. An infinite limit gives no half-space.
    pub fn between(&self, variable: usize, least: f64, most: f64) -> Vec<HalfSpace> {
        let (axis, reach) = (self.axes.row(variable), self.reach(variable));
        let rooms = [(-1.0, -least), (1.0, most)].into_iter().filter(|(_, room)| room.is_finite());
        rooms
            .map(|(sign, room)| HalfSpace::new(axis.transpose() * (sign / reach), -room / reach))
            .collect()
    }

    /// Multiplies every axis by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.axes *= factor;
        self.inverse /= factor;
    }

    /// Becomes `shape`, which is given in the present coordinates.
    pub fn compose(&mut self, shape: &Self) {
        self.axes *= &shape.axes;
        self.inverse = &shape.inverse * &self.inverse;
    }

    /// Multiplies steps along a `gradient` by `factor`, at constant volume (Shor 1985).
    pub fn dilate(&mut self, gradient: &Vector, factor: f64) {
        let Some(across) = self.axes.tr_mul(gradient).try_normalize(0.0) else { return };
        self.update(&across, &(&across * (factor - 1.0)), factor);
        self.scale(factor.powf(-1.0 / across.len() as f64));
    }

    /// The BFGS update for a `step` of the variables over which the gradient changed by `change`,
    /// in the product form of Brodlie, Gourlay and Greenstadt (1973). Unless it `is_damped`,
    /// Powell's damping applies only where the curvature is negative.
    pub fn bfgs(&mut self, step: &Vector, change: &Vector, is_damped: bool) {
        let (s, mut y) = (&self.inverse * step, self.axes.tr_mul(change));
        let (expected, mut seen) = (s.norm_squared(), s.dot(&y));
        if seen < DAMPING * expected && (is_damped || seen <= 0.0) {
            let share = (1.0 - DAMPING) * expected / (expected - seen);
            (y, seen) = (s.lerp(&y, share), DAMPING * expected);
        }
        let v = &s / (expected * seen).sqrt() - y / seen;
        if v.iter().all(|entry| entry.is_finite()) {
            self.update(&s, &v, (expected / seen).sqrt());
        }
    }

    /// A ← A (I + uvᵀ), and its inverse by the formula of Sherman and Morrison. The caller knows the
    /// `determinant` 1 + v·u without cancellation.
    fn update(&mut self, u: &Vector, v: &Vector, determinant: f64) {
        let (image, preimage) = (&self.axes * u, self.inverse.tr_mul(v));
        self.axes.ger(1.0, &image, v, 1.0);
        self.inverse.ger(-determinant.recip(), u, &preimage, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use crate::vector;

    use super::*;

    #[test]
    fn bfgs_meets_the_secant_condition_and_survives_negative_curvature() {
        let mut metric = Ellipsoid::upright(&vector([1.0, 0.5, 0.1]));
        let (step, change) = (vector([1.0, -2.0, 0.5]), vector([3.0, -1.0, 70.0]));
        metric.bfgs(&step, &change, false);
        assert!((&metric.axes * metric.axes.tr_mul(&change) - &step).norm() < 1e-12);

        let curvature = |metric: &Ellipsoid| (&metric.inverse * &step).norm_squared();
        let before = curvature(&metric);
        metric.bfgs(&step, &-change, false);
        assert!((curvature(&metric) / before - DAMPING).abs() < 1e-12);
        assert!((metric.axes * metric.inverse).is_identity(1e-12));
    }

    #[test]
    fn a_dilation_shortens_steps_along_the_gradient_and_keeps_the_volume() {
        let mut metric = Ellipsoid::upright(&vector([1.0, 1.0]));
        let (across, along) = (vector([1.0, 1.0]), vector([1.0, -1.0]));
        metric.dilate(&across, 0.6);
        let ratio = (&metric.axes * across).norm() / (&metric.axes * along).norm();
        assert!((ratio - 0.6).abs() < 1e-12);
        assert!((metric.axes.determinant() - 1.0).abs() < 1e-12);
        assert!((metric.axes * metric.inverse).is_identity(1e-12));
    }

    #[test]
    fn a_bound_is_met_exactly_where_its_half_space_ends() {
        let shape = Ellipsoid::new(Matrix::from_row_slice(2, 2, &[3.0, 4.0, 0.0, 1.0])).unwrap();
        let [upper] = &shape.between(0, f64::NEG_INFINITY, 2.0)[..] else { panic!() };
        assert!(upper.level(&(shape.inverse() * vector([2.0, 7.0]))).abs() < 1e-12);
        assert!(Ellipsoid::new(Matrix::from_element(2, 2, 1.0)).is_none());
    }
}
