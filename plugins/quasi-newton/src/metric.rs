//! The BFGS metric, and the curvature that it assumes where no step has gone.

use polymads_models::{Ellipsoid, Vector};

use crate::settings::*;

pub(crate) struct Metric {
    pub shape: Ellipsoid,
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
        let shape = Ellipsoid::upright(&(&lengths * stretch.sqrt()));
        Self { shape, lengths, stretch, pairs: Vec::new() }
    }

    /// Takes a step, and revises the curvature of the directions that none has taken (after Gill and
    /// Leonard 2001).
    pub(crate) fn learn(&mut self, step: Vector, change: Vector, is_damped: bool) {
        self.shape.bfgs(&step, &change, is_damped);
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
            old.pairs.iter().for_each(|(step, change)| self.shape.bfgs(step, change, is_damped));
            self.pairs = old.pairs;
        }
    }
}
