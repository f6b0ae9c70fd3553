//! Weighs the objective against the constraints.

use polymads_sdk::State;

/// A weight is this multiple of its multiplier, which it must exceed (Han 1977) and which is only
/// an estimate.
const SAFETY: f64 = 2.0;
/// A weight falls by at most this factor in a step, so that the search does not go in circles.
const MEMORY: f64 = 0.5;
/// A constraint without a multiplier weighs this much, where it is as steep as the objective.
const LEAST_WEIGHT: f64 = 0.1;
/// That rule stops here, for a constraint that is flat.
const WEIGHT_IF_FLAT: f64 = 1e20;

/// An exact penalty function: the objective, plus each constraint's excess times its weight.
pub(crate) struct Merit {
    pub weights: Vec<f64>,
}

impl Merit {
    /// Infinite where the outputs are of no use.
    pub(crate) fn at(&self, state: &State, row: usize) -> f64 {
        if !state.is_usable(row) {
            return f64::INFINITY;
        }
        let terms =
            state.space.constraints.iter().zip(state.history.constraints(row)).zip(&self.weights);
        state.history.objectives[row]
            + terms.map(|((limit, &value), weight)| weight * limit.excess(value)).sum::<f64>()
    }

    /// Takes a multiplier and a slope for each output, the objective's first.
    pub(crate) fn reweigh(&mut self, multipliers: &[f64], slopes: &[f64]) {
        debug_assert!([multipliers.len(), slopes.len()] == [1 + self.weights.len(); 2]);
        let constraints = multipliers.iter().zip(slopes).skip(1);
        for (weight, (multiplier, slope)) in self.weights.iter_mut().zip(constraints) {
            let least = (LEAST_WEIGHT * slopes[0] / slope).min(WEIGHT_IF_FLAT);
            *weight = (SAFETY * multiplier.abs()).max(MEMORY * *weight).max(least);
        }
    }
}
