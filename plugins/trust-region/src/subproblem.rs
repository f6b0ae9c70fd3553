//! Minimizes the objective's model within a ball, under the constraints' models.
//!
//! A few rounds of sequential quadratic programming follow the constraints' curvature. Where the
//! ball holds no feasible point, the step reduces the violation instead.

use polymads_numerics::Programme;

use crate::ball::{LEAST_SHIFT, fit_to_ball};
use crate::model::Quadratic;
use crate::{Matrix, Vector, shape};

/// The rounds converge quadratically or not at all, so a few are enough.
const ROUNDS: usize = 6;
/// Where no step is feasible, rounds can swing between two points. After this many they are damped.
const UNDAMPED_ROUNDS: usize = 2;
/// A round that moves the step by less than this share of its length is the last.
const SETTLED: f64 = 0.03;
/// Half-spaces are far stiffer than modelled constraints, so that they hold where those cannot.
const SIDE_SOFTNESS: f64 = 1e-9;
const HALF_SPACE_SOFTNESS: f64 = 1e-13;
/// A constraint that is many radii away pulls no harder than one that is this many.
const FARTHEST: f64 = 3.0;
/// A side that gives way by this share of its variation cannot be met within the ball.
const GIVEN_WAY: f64 = 1e-4;
/// A side that is missed by less than this share of its change over the step holds.
const HOLDS: f64 = 1e-6;
/// The curvature that is added across an active constraint, as a multiple of all that there is.
const COVER: f64 = 10.0;
/// Floors on a squared normal and on a model's variation, which keep their inverses finite.
const LEAST_SQUARED_NORMAL: f64 = 1e-6;
const LEAST_VARIATION: f64 = 1e-150;

/// Holds where `sign * model + offset ≤ 0`.
pub(crate) struct Side<'a> {
    pub model: &'a Quadratic,
    pub sign: f64,
    pub offset: f64,
}

impl Side<'_> {
    fn at(&self, y: &Vector) -> f64 {
        self.sign * self.model.at(y) + self.offset
    }
}

/// Holds where `normal·y + offset ≤ 0`. The normal has length one.
#[derive(Clone)]
pub(crate) struct HalfSpace {
    pub normal: Vector,
    pub offset: f64,
}

pub(crate) struct Subproblem<'a> {
    pub objective: &'a Quadratic,
    pub sides: &'a [Side<'a>],
    pub half_spaces: &'a [HalfSpace],
}

pub(crate) struct Solution {
    pub step: Vector,
    /// One for each side, in the models' own units.
    pub multipliers: Vec<f64>,
    /// Whether the ball holds a point that meets the models' constraints.
    pub feasible: bool,
}

/// What makes a model vary by about one within the unit ball.
fn scale_of(model: &Quadratic) -> f64 {
    model.variation().max(LEAST_VARIATION).recip()
}

impl Subproblem<'_> {
    pub(crate) fn solve(&self, radius: f64) -> Option<Solution> {
        let scales: Vec<f64> = self.sides.iter().map(|side| scale_of(side.model)).collect();
        let mut step = Vector::zeros(self.objective.gradient.len());
        let mut multipliers = Vector::zeros(self.sides.len() + self.half_spaces.len());
        let (mut shift, mut feasible) = (LEAST_SHIFT, true);
        for round in 0..ROUNDS {
            let (programme, axes) = self.linearize(&step, &multipliers, &scales)?;
            let was_free = multipliers.iter().all(|&multiplier| multiplier == 0.0);
            let next = axes * fit_to_ball(&programme, radius, &mut shift, &mut multipliers);
            let is_free = multipliers.iter().all(|&multiplier| multiplier == 0.0);
            let settled = (was_free && is_free) || (&next - &step).norm() < SETTLED * next.norm();
            step = if round >= UNDAMPED_ROUNDS && !feasible { 0.5 * (next + &step) } else { next };
            feasible = multipliers.iter().take(scales.len()).all(|m| m * SIDE_SOFTNESS < GIVEN_WAY);
            let holds = |(side, scale): (&Side, &f64)| side.at(&step) * scale < HOLDS * step.norm();
            if settled && (!feasible || self.sides.iter().zip(&scales).all(holds)) {
                break;
            }
        }
        let objective_scale = scale_of(self.objective);
        let multipliers =
            multipliers.iter().zip(&scales).map(|(m, scale)| m * scale / objective_scale);
        let finite = step.iter().all(|value| value.is_finite());
        finite.then(|| Solution { step, multipliers: multipliers.collect(), feasible })
    }

    /// The programme around `step`, in the eigenvectors of its Hessian, with those eigenvectors.
    fn linearize(
        &self,
        step: &Vector,
        multipliers: &Vector,
        scales: &[f64],
    ) -> Option<(Programme, Matrix)> {
        let count = multipliers.len();
        let (mut normals, mut offsets) = (Matrix::zeros(step.len(), count), Vector::zeros(count));
        let mut hessian = &self.objective.hessian * scale_of(self.objective);
        let mut gradient = &self.objective.gradient * scale_of(self.objective);
        for (index, (side, scale)) in self.sides.iter().zip(scales).enumerate() {
            let normal = side.model.gradient_at(step) * (side.sign * scale);
            offsets[index] = (side.at(step) * scale - normal.dot(step)).min(FARTHEST);
            normals.set_column(index, &normal);
            if multipliers[index] > 0.0 {
                let curvature = &side.model.hessian * (multipliers[index] * side.sign * scale);
                gradient -= &curvature * step;
                hessian += curvature;
            }
        }
        for (index, half_space) in (self.sides.len()..).zip(self.half_spaces) {
            offsets[index] = half_space.offset;
            normals.set_column(index, &half_space.normal);
        }
        // Curvature across an active constraint changes no solution, and may be negative. Covering
        // it spares the shift that would damp the step along the constraint.
        let cover = COVER * hessian.norm();
        for index in (0..count).filter(|&index| multipliers[index] > 0.0) {
            let normal = normals.column(index);
            let weight = cover / normal.norm_squared().max(LEAST_SQUARED_NORMAL);
            hessian.ger(weight, &normal, &normal, 1.0);
            gradient.axpy(-weight * normal.dot(step), &normal, 1.0);
        }
        let eigen = shape::decompose(hessian)?;
        let mut softness = vec![SIDE_SOFTNESS; self.sides.len()];
        softness.resize(count, HALF_SPACE_SOFTNESS);
        let programme = Programme {
            gradient: eigen.eigenvectors.tr_mul(&gradient),
            curvature: eigen.eigenvalues.add_scalar(-eigen.eigenvalues.min().min(0.0)),
            normals: eigen.eigenvectors.transpose() * normals,
            offsets,
            softness,
        };
        Some((programme, eigen.eigenvectors))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quadratic(value: f64, gradient: [f64; 2], diagonal: [f64; 2]) -> Quadratic {
        let hessian = Matrix::from_diagonal(&Vector::from_row_slice(&diagonal));
        Quadratic { value, gradient: Vector::from_row_slice(&gradient), hessian }
    }

    fn solve(objective: &Quadratic, constraint: Option<&Quadratic>) -> Solution {
        let sides = Vec::from_iter(constraint.map(|model| Side { model, sign: 1.0, offset: 0.0 }));
        Subproblem { objective, sides: &sides, half_spaces: &[] }.solve(1.0).unwrap()
    }

    #[test]
    fn takes_the_newton_step_or_follows_negative_curvature_to_the_edge() {
        let inside = solve(&quadratic(0.0, [1.0, -0.01], [4.0, 0.1]), None).step;
        assert!((inside - Vector::from_vec(vec![-0.25, 0.1])).norm() < 1e-6);
        let edge = solve(&quadratic(0.0, [0.0, -0.01], [4.0, -1.0]), None).step;
        assert!(edge[1] > 0.97);
    }

    #[test]
    fn follows_a_curved_constraint() {
        // The disk of radius 0.5 around (0.3, 0) is lowest in x + y at 45 degrees.
        let disk = quadratic(0.09 - 0.25, [-0.6, 0.0], [2.0, 2.0]);
        let solution = solve(&quadratic(0.0, [1.0, 1.0], [0.0, 0.0]), Some(&disk));
        let along = 0.125_f64.sqrt();
        let miss = (&solution.step - Vector::from_vec(vec![0.3 - along, -along])).norm();
        assert!(miss < SETTLED * solution.step.norm(), "{miss}");
        assert!(disk.at(&solution.step).abs() < 1e-3);
        assert!(solution.feasible && (solution.multipliers[0] - 2.0_f64.sqrt()).abs() < 0.02);
    }

    #[test]
    fn heads_for_a_constraint_that_is_out_of_reach() {
        let far = quadratic(50.0, [0.0, 1.0], [0.0, 0.0]);
        let solution = solve(&quadratic(0.0, [1.0, -1.0], [0.0, 0.0]), Some(&far));
        assert!(!solution.feasible && solution.step[1] < -0.97);
    }
}
