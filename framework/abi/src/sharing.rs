//! What a sharing rule works with.

use abi_stable::StableAbi;

use crate::{History, Row, Slice};

/// Where a search, or the poll, stands in this iteration.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy, Default, PartialEq)]
pub struct Step {
    /// Whether it has a point for a worker, or can be asked for one.
    pub ready: bool,
    /// Whether it has proposed points.
    pub begun: bool,
    /// Whether the search has yielded, or the poll is complete.
    pub finished: bool,
    /// Whether it is in the middle of a batch.
    pub in_batch: bool,
    /// The search's [confidence](crate::Proposal::confidence), from 0 to 1. The poll's is 1.
    pub confidence: f64,
}

/// A result that a descent has received.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq, Eq)]
pub struct Credit {
    /// The place of the step that proposed it. Beyond the steps if none did, as for a start.
    pub step: usize,
    /// Its row.
    pub row: usize,
    /// Whether it is the descent's best result so far.
    pub improved: bool,
    /// The descent's best result before it.
    pub previous_best: Row,
}

/// What a sharing rule sees when a worker is free.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy)]
pub struct Claims<'a> {
    /// Every result so far.
    pub history: History<'a>,
    /// The searches in the strategy's order, and then the poll.
    pub steps: Slice<'a, Step>,
    /// The results since the last call, each given once.
    pub credits: Slice<'a, Credit>,
    /// Whether this iteration has had a success.
    pub succeeded: bool,
    /// Whether the iteration may end: its poll is complete, or a success has made it needless.
    pub may_update: bool,
}

impl Claims<'_> {
    /// The poll's place among the steps, which is also the number of searches.
    #[inline]
    pub fn poll(&self) -> usize {
        self.steps.len() - 1
    }
}

/// A sharing rule's decision.
#[repr(u8)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    /// The step at this place, which must be ready, gets the worker.
    Step(usize),
    /// The descent waits for results, of which some must be out.
    Wait,
    /// The iteration ends, which [`Claims::may_update`] must allow.
    Update,
}
