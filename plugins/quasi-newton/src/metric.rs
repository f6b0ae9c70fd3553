//! The inverse of the Hessian, as a product AAᵀ that no rounding can make indefinite.

use crate::{Matrix, Vector};

/// The curvature along a step counts as at least this share of the expected (Powell 1978).
const DAMPING: f64 = 0.2;
/// No variable's first curvature counts as less than this share of the median's.
const LEAST_CURVATURE: f64 = 1e-4;
/// Curvatures that nearly all lie within this factor of their median say more of a valley's
/// direction than of the variables' scales.
const EVEN: f64 = 30.0;
/// Directions that no step has taken count as having this multiple of the least curvature of the last
/// few steps. BFGS soon mends too low a guess, and too high a one only slowly.
const UNSEEN: f64 = 2.0;
const RECENT_STEPS: usize = 5;
/// All updates are made again once that guess has changed by this factor, while they are so few.
const STALE: f64 = 2.0;
const MOST_REPLAYED: usize = 150;

/// A step z in its coordinates changes the variables by `axes * z`.
pub(crate) struct Metric {
    pub axes: Matrix,
    inverse: Matrix,
    /// The first axes, and what their squares are multiplied by.
    lengths: Vector,
    stretch: f64,
    /// Each step with its change of the gradient.
    pairs: Vec<(Vector, Vector)>,
}

impl Metric {
    /// From each variable's slope and curvature, in first frames of these lengths.
    pub(crate) fn upright(unit: &Vector, slopes: &Vector, curvatures: &Vector) -> Self {
        let mut sizes: Vec<f64> = curvatures.iter().map(|it| it.abs()).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        // Without curvature, the steepest variable moves one first frame.
        let usual = [sizes[sizes.len() / 2], slopes.amax(), 1.0];
        let usual = usual.into_iter().find(|&it| it > 1e-9 * slopes.amax()).unwrap_or(1.0);
        let is_even = sizes[sizes.len() * 9 / 10] < EVEN * usual;
        let lengths = unit.zip_map(curvatures, |unit, curvature| {
            let is_known = curvature > 0.0 && !is_even;
            unit / if is_known { curvature.max(LEAST_CURVATURE * usual) } else { usual }.sqrt()
        });
        Self::stretched(lengths, 1.0)
    }

    fn stretched(lengths: Vector, stretch: f64) -> Self {
        let axes = &lengths * stretch.sqrt();
        let inverse = Matrix::from_diagonal(&axes.map(f64::recip));
        Self { axes: Matrix::from_diagonal(&axes), inverse, lengths, stretch, pairs: Vec::new() }
    }

    /// Takes a step, and revises the curvature of the directions that none has taken (after Gill and
    /// Leonard 2001).
    pub(crate) fn learn(&mut self, step: Vector, change: Vector, is_damped: bool) {
        self.update(&step, &change, is_damped);
        if self.pairs.len() == MOST_REPLAYED {
            return;
        }
        self.pairs.push((step, change));
        let flatness =
            |(s, y): &(Vector, Vector)| s.component_div(&self.lengths).norm_squared() / s.dot(y);
        let recent = self.pairs.iter().rev().take(RECENT_STEPS).map(flatness);
        let wanted = recent.fold(0.0, f64::max) / UNSEEN;
        if wanted.is_normal() && wanted > STALE * self.stretch {
            let old = std::mem::replace(self, Self::stretched(self.lengths.clone(), wanted));
            old.pairs.iter().for_each(|(step, change)| self.update(step, change, is_damped));
            self.pairs = old.pairs;
        }
    }

    /// The BFGS update for a `step` over which the gradient changed by `change`, in the product
    /// form of Brodlie, Gourlay and Greenstadt (1973).
    fn update(&mut self, step: &Vector, change: &Vector, is_damped: bool) {
        let (s, mut y) = (&self.inverse * step, self.axes.tr_mul(change));
        let (expected, mut seen) = (s.norm_squared(), s.dot(&y));
        if seen < DAMPING * expected && (is_damped || seen <= 0.0) {
            let share = (1.0 - DAMPING) * expected / (expected - seen);
            (y, seen) = (s.lerp(&y, share), DAMPING * expected);
        }
        // A ← A (I + s vᵀ), and its inverse by the formula of Sherman and Morrison.
        let v = &s / (expected * seen).sqrt() - y / seen;
        if v.iter().all(|entry| entry.is_finite()) {
            let image = self.inverse.tr_mul(&v);
            self.axes.ger(1.0, step, &v, 1.0);
            self.inverse.ger(-(seen / expected).sqrt(), &s, &image, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_meets_the_secant_condition_and_keeps_the_inverse() {
        let ones = Vector::from_element(3, 1.0);
        let mut metric = Metric::upright(&ones, &ones, &Vector::from_vec(vec![1.0, 4.0, 90.0]));
        let [step, change] =
            [[1.0, -2.0, 0.5], [3.0, -1.0, 70.0]].map(|it| Vector::from(it.to_vec()));
        metric.update(&step, &change, false);
        assert!((&metric.axes * metric.axes.tr_mul(&change) - step).norm() < 1e-12);
        assert!((metric.axes * metric.inverse).is_identity(1e-12));
    }
}
