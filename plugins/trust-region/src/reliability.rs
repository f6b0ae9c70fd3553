//! How often the models have foreseen their steps, and so the search's confidence.

use std::ops::Range;

use polymads_sdk::{State, notes};

/// A step was foreseen if its gain over the predicted lies in this range.
const FORESEEN: Range<f64> = 0.5..3.0;
/// The share of such steps is followed over this many steps per variable, about the time that a
/// fit's points take to be renewed. Small problems count as having a few variables more.
const MEMORY: f64 = 1.5;
const EXTRA_VARIABLES: usize = 4;
/// The share that it starts from, high enough to outlast the first models' failures.
const FIRST_SHARE: f64 = 0.6;
/// Below this share the problem is taken to be rough, and confidence falls by this power.
const RELIABLE: f64 = 0.38;
const STEEPNESS: f64 = 6.0;
/// It keeps a few turns, in case the problem turns smooth.
const LEAST_CONFIDENCE: f64 = 0.01;

pub(crate) struct Reliability {
    share: f64,
}

impl Reliability {
    pub(crate) fn new() -> Self {
        Self { share: FIRST_SHARE }
    }

    /// Takes a step's gain over the predicted.
    pub(crate) fn rate(&mut self, ratio: f64, dimension: usize) {
        let memory = MEMORY * (dimension + EXTRA_VARIABLES) as f64;
        self.share += (f64::from(FORESEEN.contains(&ratio)) - self.share) / memory;
        debug_assert!((0.0..=1.0).contains(&self.share));
    }

    /// High while the models foresee their steps, or while another search vouches for smoothness.
    pub(crate) fn confidence(&self, state: &State) -> f64 {
        let earned = (self.share / RELIABLE).powf(STEEPNESS);
        let vouched = notes::smoothness(state).unwrap_or(0.0).powi(2);
        earned.max(vouched).clamp(LEAST_CONFIDENCE, 1.0)
    }
}
