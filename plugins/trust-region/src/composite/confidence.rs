//! How well the search suits the problem, judged by how its steps have fared.

use super::settings::{AFTER_COLLAPSE, DOUBTFUL, LEAST_CONFIDENCE, PATIENCE, TUNING};
use crate::reliability::Reliability;
use crate::settings::{FIRST_SHARE, STEEPNESS};

pub(super) struct Confidence {
    reliability: Reliability,
    fruitless_batches: u32,
    /// What the collapses have left.
    credit: f64,
}

impl Confidence {
    pub(super) fn new() -> Self {
        Self { reliability: Reliability::new(), fruitless_batches: 0, credit: 1.0 }
    }

    /// From 0 to 1. At 1 the other searches may as well wait.
    pub(super) fn level(&self, dimension: usize) -> f64 {
        let patience = PATIENCE * (dimension + 1) as f64 / f64::from(self.fruitless_batches);
        let standing = (self.reliability.share / TUNING.reliable).min(patience).min(1.0);
        (self.credit * standing.powi(STEEPNESS)).max(LEAST_CONFIDENCE)
    }

    /// Whether the rest of its turn is better left to the other searches.
    pub(super) fn gives_way(&self, dimension: usize) -> bool {
        self.fruitless_batches > 0 && self.level(dimension) < DOUBTFUL
    }

    /// Whether a minimum of the models may be believed.
    pub(super) fn is_reliable(&self) -> bool {
        self.reliability.share >= TUNING.reliable
    }

    /// `ratio` is a step's gain over the predicted.
    pub(super) fn hear_ratio(&mut self, ratio: f64, dimension: usize) {
        self.reliability.rate(ratio, dimension);
        if self.reliability.share >= FIRST_SHARE {
            self.credit = 1.0;
        }
    }

    pub(super) fn hear_batch(&mut self, has_best_point: bool) {
        self.fruitless_batches =
            if has_best_point { 0 } else { self.fruitless_batches.saturating_add(1) };
    }

    pub(super) fn hear_collapse(&mut self) {
        self.reliability.share = self.reliability.share.min(TUNING.reliable / 2.0);
        self.credit *= AFTER_COLLAPSE;
    }
}
