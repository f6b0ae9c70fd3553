//! Minimizes the objective's model within a ball, under the constraints' models.
//!
//! A few rounds of sequential quadratic programming follow the constraints' curvature. Where the
//! ball holds no feasible point, the step reduces the violation instead.

use polymads_models::{Ball, Eigen, HalfSpace, Multipliers, Penalty, Quadratic, Vector, eigen};

use super::settings::*;
use crate::models::Solution;
use crate::settings::{RADIUS_ACCURACY, SOFTNESS};

/// Holds where `sign * model + offset ≤ 0`.
pub(super) struct Side<'a> {
    /// Its constraint's.
    pub index: usize,
    pub model: &'a Quadratic,
    pub sign: f64,
    pub offset: f64,
}

impl Side<'_> {
    fn at(&self, y: &Vector) -> f64 {
        self.sign * self.model.at(y) + self.offset
    }
}

pub(super) struct Sqp<'a> {
    pub objective: &'a Quadratic,
    pub sides: &'a [Side<'a>],
    pub half_spaces: &'a [HalfSpace],
}

/// What makes a model vary by about one within the unit ball.
fn scale_of(model: &Quadratic) -> f64 {
    model.variation().max(Penalty::LEAST_SLOPE).recip()
}

impl Sqp<'_> {
    /// The step within `radius`, with the multipliers of so many `constraints`.
    pub(super) fn solve(&self, radius: f64, constraints: usize) -> Option<Solution> {
        let scales: Vec<f64> = self.sides.iter().map(|side| scale_of(side.model)).collect();
        let mut step = Vector::zeros(self.objective.gradient.len());
        let mut found = Multipliers::zeros(self.sides.len() + self.half_spaces.len());
        let mut is_feasible = true;
        let is_free = |found: &Multipliers| found.half_spaces.iter().all(|&it| it == 0.0);
        for round in 0..ROUNDS {
            let (gradient, hessian, half_spaces) =
                self.linearize(&step, &found.half_spaces, &scales)?;
            let (ball, was_free) = (
                Ball { radius, accuracy: RADIUS_ACCURACY, half_spaces: &half_spaces },
                is_free(&found),
            );
            let next = ball.minimize(&gradient, &hessian, &mut found);
            let is_settled =
                (was_free && is_free(&found)) || (&next - &step).norm() < SETTLED * next.norm();
            step =
                if round >= UNDAMPED_ROUNDS && !is_feasible { 0.5 * (next + &step) } else { next };
            is_feasible =
                found.half_spaces.iter().take(scales.len()).all(|m| m * SOFTNESS < GIVEN_WAY);
            let holds =
                |(side, scale): (&Side, &f64)| side.at(&step) * scale < NEGLIGIBLE * step.norm();
            if is_settled && (!is_feasible || self.sides.iter().zip(&scales).all(holds)) {
                break;
            }
        }
        let (mut multipliers, objective_scale) = (vec![0.0; constraints], scale_of(self.objective));
        for ((side, scale), multiplier) in self.sides.iter().zip(scales).zip(&found.half_spaces) {
            multipliers[side.index] += side.sign * multiplier * scale / objective_scale;
        }
        step.iter().all(|it| it.is_finite()).then_some(Solution { step, multipliers, is_feasible })
    }

    /// The programme around `step`: its gradient at zero, its Hessian made convex, and its limits.
    fn linearize(
        &self,
        step: &Vector,
        multipliers: &Vector,
        scales: &[f64],
    ) -> Option<(Vector, Eigen, Vec<HalfSpace>)> {
        let mut hessian = &self.objective.hessian * scale_of(self.objective);
        let mut gradient = &self.objective.gradient * scale_of(self.objective);
        let mut limits = Vec::new();
        for ((side, scale), &multiplier) in self.sides.iter().zip(scales).zip(multipliers) {
            let normal = side.model.gradient_at(step) * (side.sign * scale);
            let offset = (side.at(step) * scale - normal.dot(step)).min(FARTHEST);
            limits.push(HalfSpace { normal, offset, softness: SOFTNESS });
            if multiplier > 0.0 {
                let curvature = &side.model.hessian * (multiplier * side.sign * scale);
                gradient -= &curvature * step;
                hessian += curvature;
            }
        }
        limits.extend_from_slice(self.half_spaces);
        // Curvature across an active constraint changes no solution, and may be negative. Covering
        // it spares the shift that would damp the step along the constraint.
        let cover = COVER * hessian.norm();
        for (HalfSpace { normal, .. }, _) in limits.iter().zip(multipliers).filter(|it| *it.1 > 0.0)
        {
            let weight = cover / normal.norm_squared().max(NEGLIGIBLE);
            hessian.ger(weight, normal, normal, 1.0);
            gradient.axpy(-weight * normal.dot(step), normal, 1.0);
        }
        let mut hessian = eigen(hessian)?;
        let least = hessian.eigenvalues.min().min(0.0);
        hessian.eigenvalues.apply(|value| *value = *value - least + FLATTEST);
        Some((gradient, hessian, limits))
    }
}

#[cfg(test)]
mod tests {
    use polymads_models::Matrix;

    use super::*;

    fn quadratic(value: f64, gradient: [f64; 2], diagonal: [f64; 2]) -> Quadratic {
        let hessian = Matrix::from_diagonal(&Vector::from_row_slice(&diagonal));
        Quadratic { value, gradient: Vector::from_row_slice(&gradient), hessian }
    }

    fn solve(objective: &Quadratic, constraint: Option<&Quadratic>) -> Solution {
        let sides = Vec::from_iter(constraint.map(|model| Side {
            index: 0,
            model,
            sign: 1.0,
            offset: 0.0,
        }));
        Sqp { objective, sides: &sides, half_spaces: &[] }.solve(1.0, 1).unwrap()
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
        assert!(solution.is_feasible && (solution.multipliers[0] - 2.0_f64.sqrt()).abs() < 0.02);
    }

    #[test]
    fn heads_for_a_constraint_that_is_out_of_reach() {
        let far = quadratic(50.0, [0.0, 1.0], [0.0, 0.0]);
        let solution = solve(&quadratic(0.0, [1.0, -1.0], [0.0, 0.0]), Some(&far));
        assert!(!solution.is_feasible && solution.step[1] < -0.97);
    }
}
