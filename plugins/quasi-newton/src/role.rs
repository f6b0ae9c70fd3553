//! Whether the search goes before the quadratic models, after them, or not at all.

use polymads_sdk::{Context, Result, Setup, State, notes};

use crate::settings::{LEAST_SMOOTHNESS, LEAST_TO_TAKE_OVER};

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

    /// It takes over only once the outputs have been found exact and fairly smooth. Nor does it from
    /// `composite`, which knows the formulas.
    pub(crate) fn may_begin(self, state: &Context<State>) -> bool {
        let is_smooth = notes::smoothness(state).is_some_and(|belief| belief >= LEAST_SMOOTHNESS);
        let is_exact = || state.errors(state.centre).of(0) == 0.0;
        self != Self::Second || (is_smooth && is_exact() && state.formulas().is_none())
    }
}
