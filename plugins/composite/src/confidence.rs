//! How well the search suits the problem, judged by how its steps have fared.

use std::ops::Range;

/// A step was foreseen if its gain over the predicted gain is in this range.
const FORESEEN: Range<f64> = 0.5..2.0;
/// The share of foreseen steps starts here, and is followed over about 2n + 8 steps.
const FIRST_RELIABILITY: f64 = 0.7;
/// Below this share the raw outputs are taken to be rough, and confidence falls steeply.
const RELIABLE: f64 = 0.25;
const STEEPNESS: i32 = 4;
/// It falls too after this many times n + 1 batches without a best point. Steps can be foreseen
/// and still lead nowhere, as between constraints that contradict each other.
const PATIENCE: f64 = 6.0;
/// What each stall leaves of it, until the steps are as reliable as at first. A new region wins a
/// few steps by chance even among kinks, which must not buy it the next turn.
const AFTER_STALL: f64 = 0.25;
/// Below this level a turn ends at its first batch without a best point. The sharing rule makes
/// such turns rare, but would let each run its full length.
const DOUBTFUL: f64 = 0.1;
/// Enough for a turn now and then, since the outputs may be smooth further on.
const LEAST: f64 = 0.003;

pub(crate) struct Confidence {
    reliability: f64,
    fruitless_batches: u32,
    /// What the stalls have left.
    credit: f64,
}

impl Confidence {
    pub(crate) fn new() -> Self {
        Self { reliability: FIRST_RELIABILITY, fruitless_batches: 0, credit: 1.0 }
    }

    /// From 0 to 1. At 1 the other searches may as well wait.
    pub(crate) fn level(&self, dimension: usize) -> f64 {
        let patience = PATIENCE * (dimension + 1) as f64;
        let standing =
            (self.reliability / RELIABLE).min(patience / f64::from(self.fruitless_batches));
        (self.credit * standing.min(1.0).powi(STEEPNESS)).max(LEAST)
    }

    /// Whether the rest of its turn is better left to the other searches.
    pub(crate) fn gives_way(&self, dimension: usize) -> bool {
        self.fruitless_batches > 0 && self.level(dimension) < DOUBTFUL
    }

    /// Whether a minimum of the models may be believed.
    pub(crate) fn is_reliable(&self) -> bool {
        self.reliability >= RELIABLE
    }

    /// `ratio` is a step's gain over its predicted gain.
    pub(crate) fn hear_ratio(&mut self, ratio: f64, dimension: usize) {
        let memory = 2 * (dimension + 4);
        self.reliability +=
            (f64::from(FORESEEN.contains(&ratio)) - self.reliability) / memory as f64;
        if self.reliability >= FIRST_RELIABILITY {
            self.credit = 1.0;
        }
    }

    pub(crate) fn hear_batch(&mut self, has_best_point: bool) {
        self.fruitless_batches =
            if has_best_point { 0 } else { self.fruitless_batches.saturating_add(1) };
    }

    pub(crate) fn hear_stall(&mut self) {
        self.reliability = self.reliability.min(RELIABLE / 2.0);
        self.credit *= AFTER_STALL;
    }
}
