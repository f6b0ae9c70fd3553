//! A convex quadratic programme with softened linear constraints.

mod newton;

use nalgebra::{DMatrix, DVector};

/// A constraint that is violated by less than this counts as met.
const SLACK: f64 = 1e-12;
/// The share by which a diagonal is raised, which keeps a factorization positive through rounding.
const JITTER: f64 = 1e-13;
/// More active constraints than twice the unknowns and this many make the dual the dearer method.
const CROWD: usize = 16;

/// Minimize `gradient·s + ½ Σ curvature s² + ½ Σ max(0, offset + normal·s)² / softness`.
///
/// With a tiny softness the constraints hold wherever they can, and the programme still has a
/// solution where they contradict each other or depend on each other.
#[derive(Debug, Clone)]
pub struct Programme {
    /// The linear term.
    pub gradient: DVector<f64>,
    /// The diagonal of the Hessian.
    pub curvature: DVector<f64>,
    /// One constraint a column, best of a length near one.
    pub normals: DMatrix<f64>,
    /// Each constraint's value at zero.
    pub offsets: DVector<f64>,
    /// Each constraint's softness, above zero.
    pub softness: Vec<f64>,
}

impl Programme {
    /// The minimizer once `shift` is added to the curvature, which must then be positive.
    ///
    /// `multipliers` come in as a guess, such as zero, and go out as the constraints' own.
    pub fn solve(&self, shift: f64, multipliers: &mut DVector<f64>) -> DVector<f64> {
        let is_crowded = |multipliers: &_| positive(multipliers).len() > self.most_active();
        if !is_crowded(multipliers) {
            let step = self.by_dual(shift, multipliers);
            if !is_crowded(multipliers) {
                return step;
            }
        }
        match self.by_newton(shift, multipliers) {
            Some(step) if is_crowded(multipliers) => return step,
            // Where the crowd has dispersed, the dual is the more exact.
            Some(_) => {}
            None => multipliers.fill(0.0),
        }
        self.by_dual(shift, multipliers)
    }

    fn most_active(&self) -> usize {
        2 * self.gradient.len() + CROWD
    }

    /// Enough changes of the active set to exchange a full one several times, against cycling.
    fn most_changes(&self) -> usize {
        3 * self.gradient.len() + 10
    }

    /// The dual is a nonnegative least-squares problem, solved as by Lawson and Hanson (1974).
    fn by_dual(&self, shift: f64, multipliers: &mut DVector<f64>) -> DVector<f64> {
        let inverse = self.curvature.map(|curvature| (curvature + shift).recip());
        let free_step = -self.gradient.component_mul(&inverse);
        let free_values = self.values(&free_step);
        let mut active = positive(multipliers);
        let mut step = free_step.clone();
        let mut added = None;
        for _ in 0..self.most_changes() {
            self.settle(&inverse, &free_values, &mut active, multipliers);
            step = &free_step - (&self.normals * &*multipliers).component_mul(&inverse);
            // Only rounding errors make a violated constraint leave as soon as it has entered.
            if added.is_some_and(|added| !active.contains(&added)) {
                break;
            }
            let values = self.values(&step);
            let violated = (0..values.len()).filter(|i| values[*i] > SLACK && !active.contains(i));
            added = violated.max_by(|&a, &b| values[a].total_cmp(&values[b]));
            let Some(worst) = added else { break };
            active.push(worst);
        }
        step
    }

    fn values(&self, step: &DVector<f64>) -> DVector<f64> {
        self.normals.tr_mul(step) + &self.offsets
    }

    /// Solves for the active multipliers, dropping each constraint whose multiplier reaches zero.
    fn settle(
        &self,
        inverse: &DVector<f64>,
        free_values: &DVector<f64>,
        active: &mut Vec<usize>,
        multipliers: &mut DVector<f64>,
    ) {
        while let Some(last) = active.len().checked_sub(1) {
            let Some(target) = self.as_equalities(inverse, free_values, active) else {
                multipliers[active.remove(last)] = 0.0;
                continue;
            };
            let share_until_zero = |place: usize| {
                let now = multipliers[active[place]];
                (if now > 0.0 { now / (now - target[place]) } else { 0.0 }, place)
            };
            let blocked = (0..=last).filter(|&place| target[place] <= 0.0).map(share_until_zero);
            let first = blocked.min_by(|a, b| a.0.total_cmp(&b.0));
            let share = first.map_or(1.0, |(share, _)| share);
            for (&index, target) in active.iter().zip(&target) {
                multipliers[index] = (1.0 - share) * multipliers[index] + share * target;
            }
            let Some((_, place)) = first else { return };
            multipliers[active.remove(place)] = 0.0;
        }
    }

    /// The multipliers if the active constraints were equalities and the others absent.
    fn as_equalities(
        &self,
        inverse: &DVector<f64>,
        free_values: &DVector<f64>,
        active: &[usize],
    ) -> Option<DVector<f64>> {
        let normals = self.normals.select_columns(active);
        let mut scaled = normals.clone();
        scaled.column_iter_mut().for_each(|mut normal| normal.component_mul_assign(inverse));
        let mut dual = normals.transpose() * scaled;
        for (place, &index) in active.iter().enumerate() {
            dual[(place, place)] = dual[(place, place)] * (1.0 + JITTER) + self.softness[index];
        }
        Some(dual.cholesky()?.solve(&free_values.select_rows(active)))
    }
}

fn positive(values: &DVector<f64>) -> Vec<usize> {
    (0..values.len()).filter(|&index| values[index] > 0.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The point nearest to (2, 2) under constraints given as a normal and an offset each.
    fn nearest(constraints: &[[f64; 3]], guess: f64) -> (DVector<f64>, DVector<f64>) {
        let rows = DMatrix::from_column_slice(3, constraints.len(), constraints.as_flattened());
        let programme = Programme {
            gradient: DVector::from_element(2, -2.0),
            curvature: DVector::from_element(2, 1.0),
            normals: rows.rows(0, 2).into_owned(),
            offsets: rows.row(2).transpose(),
            softness: vec![1e-10; constraints.len()],
        };
        let mut multipliers = DVector::from_element(constraints.len(), guess);
        (programme.solve(0.0, &mut multipliers), multipliers)
    }

    #[test]
    fn finds_the_active_set_from_any_guess() {
        for guess in [0.0, 7.0] {
            let (step, multipliers) =
                nearest(&[[1.0, 0.0, -0.5], [1.0, 1.0, -1.5], [0.0, 1.0, -3.0]], guess);
            assert!((step - DVector::from_vec(vec![0.5, 1.0])).norm() < 1e-8);
            assert!((multipliers - DVector::from_vec(vec![0.5, 1.0, 0.0])).norm() < 1e-8);
        }
    }

    #[test]
    fn a_thousand_constraints_that_contradict_meet_the_conditions_for_a_minimum() {
        let mut random = crate::Random::new(1);
        let programme = Programme {
            gradient: DVector::from_element(10, 1.0),
            curvature: DVector::from_element(10, 1.0),
            normals: DMatrix::from_fn(10, 1000, |_, _| random.normal()),
            offsets: DVector::from_fn(1000, |_, _| random.normal()),
            softness: vec![1e-6; 1000],
        };
        let mut multipliers = DVector::from_fn(1000, |index, _| f64::from(index < 100));
        let step = programme.solve(0.0, &mut multipliers);
        let excesses = programme.values(&step).map(|value| value.max(0.0));
        assert!((excesses - &multipliers * 1e-6).amax() < 1e-9);
        assert!((&programme.gradient + &step + &programme.normals * multipliers).amax() < 1e-3);
    }

    #[test]
    fn a_crowded_guess_still_finds_a_small_active_set() {
        let constraints: Vec<_> = (1..100).map(|bound| [1.0, 0.0, -f64::from(bound)]).collect();
        let (step, multipliers) = nearest(&constraints, 7.0);
        assert!((step - DVector::from_vec(vec![1.0, 2.0])).norm() < 1e-8);
        assert_eq!(positive(&multipliers), [0]);
    }

    #[test]
    fn splits_the_difference_between_constraints_that_contradict() {
        let (step, _) = nearest(&[[1.0, 0.0, 0.0], [-1.0, 0.0, 1.0]], 0.0);
        assert!((step - DVector::from_vec(vec![0.5, 2.0])).norm() < 1e-4);
    }
}
