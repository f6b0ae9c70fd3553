//! Who waits for a result.

use crate::ledger::Origin;

/// Says which step of which descent a result is for.
#[derive(Clone, Copy)]
pub(crate) struct Ticket {
    pub origin: Origin,
    /// None for a sampler's point that belongs to no descent.
    pub descent: Option<u64>,
    pub iteration: u64,
    /// How many points its proposer had proposed before it.
    pub number: usize,
    /// The row that it is a step from; none while the descent opens.
    pub centre: Option<usize>,
    /// Whether no case may be skipped, unless one fails.
    pub all_cases: bool,
    /// Whether it is to be evaluated even if the point is known.
    pub repeats: bool,
}

impl Ticket {
    /// The ticket of a point that is no step from a centre.
    pub(crate) fn new(origin: Origin, descent: Option<u64>, number: usize) -> Self {
        Self {
            origin,
            descent,
            iteration: 0,
            number,
            centre: None,
            all_cases: true,
            repeats: false,
        }
    }

    pub(crate) fn is_samplers(&self) -> bool {
        matches!(self.origin, Origin::Restart | Origin::Rescue | Origin::Spare | Origin::Sample)
    }
}
