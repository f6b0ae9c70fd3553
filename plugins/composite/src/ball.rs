//! One Newton step of the subproblem: a convex quadratic, minimized within a ball and half-spaces.

use polymads_numerics::Programme;
use polymads_numerics::nalgebra::SymmetricEigen;

use crate::{Matrix, Vector};

/// Curvature below this share of the largest is lost in rounding errors.
const LEAST_SHIFT: f64 = 1e-15;
/// Against half-spaces the curvature is at least this share of the slope, or the dual cancels.
const LEAST_CURVATURE: f64 = 1e-6;
const SOFTNESS: f64 = 1e-14;
/// A step on the sphere is this close to it, so that the next step can only gain.
const ON_THE_SPHERE: f64 = 1e-7;
const MOST_SHIFTS: usize = 60;

/// The steps y with `normal·y ≤ room`. The normal has length one.
#[derive(Clone)]
pub(crate) struct Wall {
    pub normal: Vector,
    pub room: f64,
}

/// Where a step may end.
#[derive(Clone)]
pub(crate) struct Ball {
    pub radius: f64,
    pub walls: Vec<Wall>,
}

impl Ball {
    /// The minimizer of the quadratic that has this gradient and Hessian at `from`. Negative
    /// curvature counts as positive, so that the way there leads downhill.
    pub(crate) fn minimize(
        &self,
        from: &Vector,
        gradient: &Vector,
        hessian: Matrix,
    ) -> Option<Vector> {
        let scale = hessian.amax().max(gradient.amax());
        if !scale.is_normal() {
            return None;
        }
        let eigen = SymmetricEigen::try_new(hessian / scale, f64::EPSILON, 100 * from.len())?;
        let (axes, gradient) = (eigen.eigenvectors, gradient / scale);
        let walls: Vec<&Wall> = self.walls.iter().filter(|wall| wall.room < self.radius).collect();
        let least = if walls.is_empty() { 0.0 } else { LEAST_CURVATURE * gradient.norm() };
        let curvature = eigen.eigenvalues.map(|value| value.abs().max(least));
        let normals =
            Matrix::from_fn(from.len(), walls.len(), |axis, wall| walls[wall].normal[axis]);
        let programme = Programme {
            gradient: axes.tr_mul(&gradient) - axes.tr_mul(from).component_mul(&curvature),
            curvature,
            normals: axes.tr_mul(&normals),
            offsets: Vector::from_fn(walls.len(), |wall, _| -walls[wall].room),
            softness: vec![SOFTNESS; walls.len()],
        };
        let step = axes * self.confine(&programme);
        step.iter().all(|value| value.is_finite()).then_some(step)
    }

    /// The point within it that is nearest to `target`.
    pub(crate) fn nearest(&self, target: &Vector) -> Vector {
        let is_inside = target.norm() <= self.radius
            && self.walls.iter().all(|wall| wall.normal.dot(target) <= wall.room);
        let (zero, identity) = (0.0 * target, || Matrix::identity(target.len(), target.len()));
        if is_inside {
            target.clone()
        } else {
            self.minimize(target, &zero, identity()).unwrap_or(zero)
        }
    }

    /// Finds the ball's multiplier by regula falsi on 1/length, which is nearly linear in it (Moré
    /// and Sorensen 1983).
    fn confine(&self, programme: &Programme) -> Vector {
        let mut multipliers = Vector::zeros(programme.offsets.len());
        let mut solve = |shift: f64| {
            let step = if multipliers.is_empty() {
                -programme.gradient.component_div(&programme.curvature.add_scalar(shift))
            } else {
                programme.solve(shift, &mut multipliers)
            };
            (self.radius / step.norm() - 1.0, step)
        };
        let (misfit, step) = solve(LEAST_SHIFT);
        if misfit >= 0.0 {
            return step;
        }
        let ample = 2.0 * programme.gradient.norm() / self.radius + LEAST_SHIFT;
        let (spare, mut inside) = solve(ample);
        let (mut low, mut high) = ((LEAST_SHIFT, misfit), (ample, spare.min(1.0 / f64::EPSILON)));
        let mut last_was_inside = None;
        for _ in 0..if spare > 0.0 { MOST_SHIFTS } else { 0 } {
            let shift = if high.0 > 10.0 * low.0 {
                (low.0 * high.0).sqrt()
            } else {
                low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1)
            };
            let (misfit, step) = solve(shift);
            if misfit.abs() < ON_THE_SPHERE {
                return step;
            }
            let is_inside = misfit > 0.0;
            let (moved, kept) =
                if is_inside { (&mut high, &mut low) } else { (&mut low, &mut high) };
            *moved = (shift, misfit);
            // The Illinois rule, against an end that never moves.
            if last_was_inside.replace(is_inside) == Some(is_inside) {
                kept.1 /= 2.0;
            }
            if is_inside {
                inside = step;
            }
        }
        inside
    }
}
