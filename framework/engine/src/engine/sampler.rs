//! The run's sampler.

use polymads_abi::{PolicyBox, Setup, Slice, kinds};

use super::design::SpaceFilling;
use crate::error::EngineError;
use crate::run::Run;
use crate::services::Arrivals;

/// The run's sampler, and the engine's side of the conversation with it.
pub(super) struct Sampling {
    pub sampler: PolicyBox,
    /// What takes its place, and that of every descent, in a sample.
    pub design: Option<Box<SpaceFilling>>,
    pub arrivals: Arrivals,
    /// How many points it has proposed.
    pub proposed: usize,
    /// How many more new points the current descent may have.
    pub granted: u64,
    /// Since a new point last went out: its moves, and those of its points that were not new.
    pub moves: usize,
    pub repeats: usize,
}

impl Sampling {
    pub(super) fn new(run: &Run) -> Result<Self, EngineError> {
        let setup = Setup {
            space: run.domain.space(),
            seed: run.settings.seed,
            workers: run.settings.workers,
            restart: 0,
            least_ratio: 1.0,
            options: Slice::default(),
        };
        let sampler = run.strategy.sampler.create_policy(kinds::SAMPLER, setup)?;
        Ok(Self {
            sampler,
            design: SpaceFilling::new(run)?,
            arrivals: Arrivals::default(),
            proposed: 0,
            granted: 0,
            moves: 0,
            repeats: 0,
        })
    }

    #[inline]
    pub(super) fn begin_count(&mut self) {
        (self.moves, self.repeats) = (0, 0);
    }
}
