//! When a gradient is taken beyond a hard constraint.
//!
//! A step across one is worthless, so the line search backs off from it. But where the constraint
//! has kinks, the piece that stopped the step shows only on the far side.

use polymads_models::Matrix;
use polymads_sdk::State;

use crate::settings::MOST_BEYOND_A_WALL;

#[derive(Default)]
pub(crate) struct Walls {
    in_a_row: usize,
    /// Whether a hard constraint has proved flat on the far side, as one that says only yes or no.
    are_sheer: bool,
}

impl Walls {
    /// Whether to take the next gradients at `row`, a step that gained nothing.
    pub(crate) fn look_beyond(&mut self, state: &State, row: usize) -> bool {
        let is_beyond = !state.is_usable(row) && !state.history.failed(row);
        let looks = is_beyond && !self.are_sheer && self.in_a_row < MOST_BEYOND_A_WALL;
        self.in_a_row += usize::from(looks);
        looks
    }

    /// Hears the gradients that were taken beyond a wall.
    pub(crate) fn learn(&mut self, state: &State, row: usize, gradients: &Matrix) {
        let values = state.space.constraints.iter().zip(state.history.constraints(row));
        let mut slopes = values.zip(gradients.column_iter().skip(1));
        self.are_sheer =
            slopes.any(|((limit, &value), slope)| limit.excess(value) > 0.0 && slope.amax() == 0.0);
    }

    /// Hears that a line search has run to its end, or that a look has found a new piece.
    pub(crate) fn reset(&mut self) {
        self.in_a_row = 0;
    }
}
