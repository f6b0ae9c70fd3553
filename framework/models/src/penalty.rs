//! The exact penalty function of Han (1977), with weights that follow the multipliers as in Powell
//! (1978). The constraints' units therefore do not matter.

use polymads_abi::{Constraint, State};

/// A weight is this multiple of its multiplier, which it must exceed and which is only an estimate.
const SAFETY: f64 = 2.0;
/// A constraint without a multiplier weighs this much, where it is as steep as the objective. At no
/// weight, a step could violate it freely.
const LEAST_WEIGHT: f64 = 0.1;
/// A weight falls by at most this factor in a step, against cycles. But it stays within this
/// multiple of what is wanted, so that one wild multiplier is forgotten.
const MEMORY: f64 = 0.5;
const MOST_SURPLUS: f64 = 100.0;

/// The sum of each constraint's excess times its weight.
#[derive(Debug, Clone)]
pub struct Penalty {
    constraints: Vec<Constraint>,
    weights: Vec<f64>,
}

impl Penalty {
    /// A flat output counts as having this slope, where it must still weigh something.
    pub const LEAST_SLOPE: f64 = 1e-100;

    /// With weights of zero.
    pub fn new(constraints: &[Constraint]) -> Self {
        Self { constraints: constraints.to_vec(), weights: vec![0.0; constraints.len()] }
    }

    /// One for each constraint.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Takes a multiplier for each constraint, and the `slopes` of the objective and then of each
    /// constraint.
    pub fn reweigh(&mut self, multipliers: &[f64], slopes: &[f64]) {
        debug_assert_eq!([multipliers.len(), slopes.len() - 1], [self.weights.len(); 2]);
        let objective = slopes[0].max(Self::LEAST_SLOPE);
        for (weight, (multiplier, slope)) in
            self.weights.iter_mut().zip(multipliers.iter().zip(&slopes[1..]))
        {
            let least = Some(LEAST_WEIGHT * objective / slope).filter(|least| least.is_finite());
            let wanted = (SAFETY * multiplier.abs()).max(least.unwrap_or(0.0));
            *weight = (MEMORY * *weight).min(MOST_SURPLUS * wanted).max(wanted);
        }
    }

    /// The penalty on these values of the constraints.
    pub fn of(&self, values: &[f64]) -> f64 {
        let terms = self.constraints.iter().zip(&self.weights).zip(values);
        terms.map(|((constraint, weight), &value)| weight * constraint.excess(value)).sum()
    }

    /// A row's objective plus its penalty. It is infinite where the outputs mean nothing.
    pub fn merit(&self, state: &State, row: usize) -> f64 {
        match state.is_usable(row) {
            true => state.history.objectives[row] + self.of(state.history.constraints(row)),
            false => f64::INFINITY,
        }
    }
}

#[cfg(test)]
mod tests {
    use polymads_abi::ConstraintKind;

    use super::*;

    fn penalty(kind: ConstraintKind) -> Penalty {
        Penalty::new(&[Constraint { kind, tolerance: 0.0 }])
    }

    #[test]
    fn a_weight_rises_at_once_falls_slowly_and_forgets_a_wild_multiplier() {
        let mut penalty = penalty(ConstraintKind::Equality);
        let weights = [-4.0, 1.0, 1e9, 1.0].map(|multiplier| {
            penalty.reweigh(&[multiplier], &[1.0, 1.0]);
            penalty.of(&[-1.0])
        });
        assert_eq!(weights, [8.0, 4.0, 2e9, 200.0]);
    }

    #[test]
    fn a_violation_costs_the_same_in_any_unit_even_without_a_multiplier() {
        let cost = |unit: f64, value: f64| {
            let mut penalty = penalty(ConstraintKind::Relaxable);
            penalty.reweigh(&[0.0], &[5.0, unit]);
            penalty.of(&[value * unit])
        };
        assert_eq!([cost(1.0, 2.0), cost(1024.0, 2.0), cost(1.0, -2.0)], [1.0, 1.0, 0.0]);
    }
}
