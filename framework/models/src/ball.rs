//! The trust-region step: a convex quadratic, minimized within a ball and half-spaces.
//!
//! The ball's multiplier is a shift of the curvature. The inverse of the step's length is nearly
//! linear in it (Moré and Sorensen 1983), so regula falsi finds it in a few solves.

use polymads_numerics::Programme;

use crate::Vector;
use crate::eigen::Eigen;
use crate::half_space::{HalfSpace, programme};

/// For a quadratic that varies by about one, the least shift is lost in rounding errors and the
/// greatest outweighs the firmest half-space.
const LEAST_SHIFT: f64 = 1e-15;
const GREATEST_SHIFT: f64 = 1e13;
/// A bracket is sought in strides of this factor, and counts as wide while it spans more.
const STRIDE: f64 = 10.0;
/// Enough to bisect the whole range of shifts, and then to converge.
const MOST_TRIALS: usize = 60;

/// Where a step may end.
#[derive(Debug, Clone, Copy)]
pub struct Ball<'a> {
    /// Around zero.
    pub radius: f64,
    /// The share of the radius by which a step on the sphere may fall short of it.
    pub accuracy: f64,
    /// Further limits.
    pub half_spaces: &'a [HalfSpace],
}

/// The multipliers of a step. Those of a similar step speed up the next.
#[derive(Debug, Clone)]
pub struct Multipliers {
    /// One for each half-space.
    pub half_spaces: Vector,
    shift: f64,
}

impl Multipliers {
    /// For so many half-spaces, with nothing known.
    pub fn zeros(count: usize) -> Self {
        Self { half_spaces: Vector::zeros(count), shift: LEAST_SHIFT }
    }
}

impl Ball<'_> {
    /// Minimizes the quadratic with this `gradient` at zero. Its `hessian` has no negative
    /// eigenvalue, and both are scaled to about one. Against half-spaces, a curvature far below
    /// the slope costs as many digits.
    pub fn minimize(&self, gradient: &Vector, hessian: &Eigen, guess: &mut Multipliers) -> Vector {
        let (axes, curvature) = (&hessian.eigenvectors, hessian.eigenvalues.clone());
        let mut programme = programme(axes.tr_mul(gradient), curvature, self.half_spaces);
        if !self.half_spaces.is_empty() {
            programme.normals = axes.transpose() * programme.normals;
        }
        axes * self.confine(&programme, guess)
    }

    /// The step that goes farthest along a `direction` of length one.
    pub fn farthest(&self, direction: &Vector) -> Vector {
        let free = direction * self.radius;
        if self.half_spaces.iter().all(|half_space| half_space.level(&free) <= 0.0) {
            return free;
        }
        // A trace of curvature picks the shortest of equally far steps.
        let curvature = Vector::repeat(direction.len(), LEAST_SHIFT.sqrt() / self.radius);
        let mut guess = Multipliers::zeros(self.half_spaces.len());
        self.confine(&programme(-direction, curvature, self.half_spaces), &mut guess)
    }

    fn confine(&self, programme: &Programme, guess: &mut Multipliers) -> Vector {
        let Multipliers { half_spaces: multipliers, shift } = guess;
        let mut solve = |shift: f64| match multipliers.is_empty() {
            true => -programme.gradient.component_div(&programme.curvature.add_scalar(shift)),
            false => programme.solve(shift, multipliers),
        };
        // This shift keeps a step within the ball, unless a half-space pushes it out.
        let ample = programme.gradient.norm() / self.radius;
        // A shift that leaves the step too long and one that leaves it too short, with their misfits.
        let (mut bracket, mut last_side) = ([None; 2], None);
        let mut step = solve(*shift);
        for trial in 0..MOST_TRIALS {
            let misfit = (self.radius / step.norm() - 1.0).min(f64::EPSILON.recip());
            let is_short = misfit > 0.0;
            let at_limit = if is_short { *shift <= LEAST_SHIFT } else { *shift >= GREATEST_SHIFT };
            if misfit.abs() < self.accuracy || at_limit {
                break;
            }
            bracket[usize::from(is_short)] = Some((*shift, misfit));
            let is_creeping = last_side.replace(is_short) == Some(is_short);
            // The Illinois rule, against an end that never moves.
            if let Some((_, misfit)) = &mut bracket[usize::from(!is_short)] {
                *misfit /= if is_creeping { 2.0 } else { 1.0 };
            }
            let next = match bracket {
                [Some((low, _)), Some((high, _))] if is_creeping && high > STRIDE * low => {
                    (low * high).sqrt()
                }
                [Some((low, under)), Some((high, over))] => {
                    low + (high - low) * under / (under - over)
                }
                [Some((low, _)), None] => (STRIDE * STRIDE * low).max(ample),
                _ if trial == 0 => *shift / STRIDE,
                _ => LEAST_SHIFT,
            };
            *shift = next.clamp(LEAST_SHIFT, GREATEST_SHIFT);
            step = solve(*shift);
        }
        step.cap_magnitude(self.radius)
    }
}

#[cfg(test)]
mod tests {
    use crate::vector;
    use polymads_numerics::Random;

    use super::*;
    use crate::{Matrix, eigen};

    #[test]
    fn a_step_meets_the_conditions_for_a_minimum() {
        let (mut random, mut on_the_sphere) = (Random::new(1), 0);
        for case in 0..200 {
            let mut draw = || Vector::from_fn(4, |_, _| random.normal());
            let root = Matrix::from_fn(4, 4, |row, _| draw()[0] * 0.1_f64.powi(row as i32 * 2));
            let (hessian, gradient) = (root.tr_mul(&root), draw() * 0.01_f64.powi(case % 8));
            let half_spaces: Vec<_> =
                (0..case % 3).map(|_| HalfSpace::new(draw().normalize(), -0.2)).collect();
            let floor = if half_spaces.is_empty() { 0.0 } else { 1e-6 * gradient.norm() };
            let hessian = hessian + floor * Matrix::identity(4, 4);
            let ball = Ball { radius: 1.0, accuracy: 1e-7, half_spaces: &half_spaces };
            let mut found = Multipliers::zeros(half_spaces.len());
            let step = ball.minimize(&gradient, &eigen(hessian.clone()).unwrap(), &mut found);

            let mut force = &gradient + hessian * &step + found.shift * &step;
            for (half_space, multiplier) in half_spaces.iter().zip(&found.half_spaces) {
                assert!(half_space.level(&step) < 1e-6, "case {case}");
                force += *multiplier * &half_space.normal;
            }
            assert!(force.norm() < 1e-6 * gradient.norm() + 1e-13, "case {case}");
            assert!(found.shift == LEAST_SHIFT || (step.norm() - 1.0).abs() < 1e-6, "case {case}");
            on_the_sphere += usize::from(found.shift > LEAST_SHIFT);
        }
        assert!((20..180).contains(&on_the_sphere), "{on_the_sphere}");
    }

    #[test]
    fn the_farthest_step_slides_along_a_half_space() {
        let half_spaces = &[HalfSpace::new(vector([1.0, 0.0]), -0.6)];
        let ball = Ball { radius: 1.0, accuracy: 1e-7, half_spaces };
        assert!((ball.farthest(&vector([0.8, 0.6])) - vector([0.6, 0.8])).norm() < 1e-6);
        assert!((ball.farthest(&vector([1.0, 0.0])) - vector([0.6, 0.0])).norm() < 1e-4);
    }
}
