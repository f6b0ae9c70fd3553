//! Whether the search goes before the quadratic models, after them, or not at all.

use polymads_sdk::{Context, Result, Setup, State};

use crate::settings::{HEAD_START, LEAST_TO_TAKE_OVER};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    First,
    /// The models' long steps come first. In a valley that they have not solved by then, exact
    /// gradients learn the curvature in fewer points.
    Second,
    None,
}

impl Role {
    /// With so many `continuous` variables.
    pub(crate) fn of(setup: &Setup, continuous: usize) -> Result<Self> {
        let is_plain = continuous == setup.dimension() && setup.space.constraints.is_empty();
        Ok(if continuous >= setup.integer("min_variables")? {
            Self::First
        } else if is_plain && continuous >= LEAST_TO_TAKE_OVER {
            Self::Second
        } else {
            Self::None
        })
    }

    /// The models regress on errors, and `composite` knows the formulas, so neither is taken over from.
    pub(crate) fn may_begin(self, state: &Context<State>) -> bool {
        let is_due =
            state.history.len() - state.history.first >= HEAD_START * (state.dimension() + 1);
        self != Self::Second
            || (is_due && state.errors(state.centre).of(0) == 0.0 && state.formulas().is_none())
    }
}
