//! Whether the search is the main one, or works only while the outputs suit it better than the
//! quadratic models.

use polymads_sdk::{Context, Result, Setup, State, notes};

use crate::settings::*;

pub(crate) enum Role {
    /// There are too many variables for the models.
    Main,
    /// In a smooth valley exact gradients learn the curvature in fewer points than the models do,
    /// and in far fewer rounds.
    Rival {
        /// Whether it waits for word that the outputs are smooth. The models' long steps come first,
        /// unless workers would be idle.
        is_deferred: bool,
        /// How much of the slope along recent short steps was left at their ends.
        slope_left: f64,
    },
}

impl Role {
    /// With so many `continuous` variables, if it has one.
    pub(crate) fn of(setup: &Setup, continuous: usize) -> Result<Option<Self>> {
        if continuous >= setup.integer("min_variables")? {
            return Ok(Some(Self::Main));
        }
        let is_plain = continuous == setup.dimension() && setup.space.constraints.is_empty();
        let rival = Self::Rival { is_deferred: setup.workers <= FEW_WORKERS, slope_left: 0.0 };
        Ok((is_plain && continuous >= LEAST_TO_RIVAL).then_some(rival))
    }

    pub(crate) fn may_begin(&self, state: &Context<State>) -> bool {
        let Self::Rival { is_deferred, .. } = *self else { return true };
        notes::smoothness(state).map_or(!is_deferred, |it| it >= LEAST_SMOOTHNESS)
    }

    /// Makes a rival wait, once. Returns whether it does.
    pub(crate) fn defer(&mut self) -> bool {
        match self {
            Self::Rival { is_deferred, .. } => !std::mem::replace(is_deferred, true),
            Self::Main => false,
        }
    }

    /// Takes the share of the slope that is `left` after a step of so many first frames.
    pub(crate) fn hear_step(&mut self, length: f64, left: f64) {
        if let Self::Rival { slope_left, .. } = self {
            *slope_left += KINK_RATE * (f64::from(length < SHORT_STEP) * left - *slope_left);
        }
    }

    /// A rival gives way at kinks and to outputs with errors, and leaves formulas to `composite`.
    pub(crate) fn is_over(&self, state: &Context<State>) -> bool {
        let Self::Rival { slope_left, .. } = *self else { return false };
        let is_exact = state.noise() != Some(true) && state.errors(state.centre).of(0) == 0.0;
        slope_left > KINKED_SLOPE || !is_exact || state.formulas().is_some()
    }
}
