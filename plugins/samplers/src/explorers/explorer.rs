//! What an explorer and the race say to each other.

use polymads_sdk::{Arrival, Move, Result, Survey};

use crate::knowledge::{Call, Knowledge};

pub(crate) trait Explorer: Send {
    /// Its share of the episodes, beside the others'. With infinity it goes first whenever it can
    /// begin, and with zero only when no other can.
    fn weight(&self) -> f64 {
        1.0
    }

    /// Begins an episode, unless it has nothing to offer now.
    fn begin(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<bool>;

    /// Its next move in the episode.
    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step>;

    /// Hears of the result of any of the sampler's points.
    fn hear(&mut self, _survey: &Survey, _knowledge: &Knowledge, _arrival: Arrival) {}

    /// Hears how a descent has fared that has not taken the lead. It `is_own` if it had this one's start.
    fn review(&mut self, _review: Review, _is_own: bool) {}

    /// A point for a worker that would be idle.
    fn spare(&mut self, _call: Call, _knowledge: &mut Knowledge) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// The hypervolume that a turn of its points has lately added.
    fn pace(&self) -> f64 {
        0.0
    }
}

pub(crate) enum Step {
    Make(Move),
    /// The episode is over.
    End(Option<Start>),
}

impl Step {
    pub(super) fn sample(point: Vec<f64>) -> Self {
        Self::Make(Move::Sample(point.into()))
    }
}

/// Where a descent is to begin, and under which view. It holds the row's labels.
pub(crate) struct Start {
    pub row: usize,
    /// Its first frame, as a share of the box.
    pub frame: f64,
    /// Whether it holds the coarse variables too.
    pub is_held: bool,
    /// With several goals, its weight and its limit for each.
    pub aim: Option<(Vec<f64>, Vec<f64>)>,
}

impl Start {
    pub(crate) fn new(row: usize, frame: f64) -> Self {
        Self { row, frame, is_held: false, aim: None }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Review {
    /// The share of its first gap to the leader that the descent has left.
    pub shortfall: f64,
    /// The hypervolume that a turn of it has added.
    pub pace: f64,
}
