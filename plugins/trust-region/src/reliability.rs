//! How often the models have predicted their steps' gains.

use crate::settings::{FIRST_SHARE, MEMORY, PREDICTED};

pub(crate) struct Reliability {
    pub share: f64,
}

impl Reliability {
    pub(crate) fn new() -> Self {
        Self { share: FIRST_SHARE }
    }

    /// Takes a step's gain over the predicted.
    pub(crate) fn rate(&mut self, ratio: f64, dimension: usize) {
        let memory = MEMORY * (dimension + 4) as f64;
        self.share += (f64::from(PREDICTED.contains(&ratio)) - self.share) / memory;
    }
}
