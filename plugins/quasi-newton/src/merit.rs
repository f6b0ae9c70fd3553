//! An exact penalty function.

use polymads_sdk::State;

use crate::Vector;

/// A weight is at least this multiple of its multiplier, which is only an estimate.
const SAFETY: f64 = 1.5;

pub(crate) struct Merit {
    weights: Vector,
}

impl Merit {
    pub(crate) fn new(constraints: usize) -> Self {
        Self { weights: Vector::zeros(constraints) }
    }

    /// Follows the multipliers up at once, and down by halves (Powell 1978).
    pub(crate) fn reweigh(&mut self, multipliers: &Vector) {
        self.weights.zip_apply(multipliers, |weight, multiplier| {
            let wanted = SAFETY * multiplier.abs();
            *weight = wanted.max(weight.midpoint(wanted));
        });
    }

    pub(crate) fn penalty(&self, state: &State, row: usize) -> f64 {
        let values = state.space.constraints.iter().zip(state.history.constraints(row));
        values.zip(&self.weights).map(|((limit, &at), weight)| weight * limit.excess(at)).sum()
    }

    /// Infinite where the outputs mean nothing.
    pub(crate) fn at(&self, state: &State, row: usize) -> f64 {
        match state.is_usable(row) {
            true => state.history.objectives[row] + self.penalty(state, row),
            false => f64::INFINITY,
        }
    }
}
