//! The descents that are alive over the one history.

use polymads_abi::DescentSummary;

use super::track::{Opening, Track};
use crate::error::EngineError;
use crate::run::Run;

pub(super) struct Descents {
    /// Oldest first, and never empty.
    alive: Vec<Track>,
    /// The place of the one that gets the free workers.
    current: usize,
    opened: u64,
}

impl Descents {
    pub(super) fn new(run: &Run, first_frame: &[f64]) -> Result<Self, EngineError> {
        let first = Track::new(run, 0, &Opening { first_frame, ..Opening::default() })?;
        Ok(Self { alive: vec![first], current: 0, opened: 1 })
    }

    #[inline]
    pub(super) fn current(&self) -> &Track {
        &self.alive[self.current]
    }

    #[inline]
    pub(super) fn current_mut(&mut self) -> &mut Track {
        &mut self.alive[self.current]
    }

    pub(super) fn get(&self, number: u64) -> Option<&Track> {
        self.alive.iter().find(|descent| descent.number() == number)
    }

    #[inline]
    pub(super) fn get_mut(&mut self, number: u64) -> Option<&mut Track> {
        self.alive.iter_mut().find(|descent| descent.number() == number)
    }

    pub(super) fn summaries(&self) -> Vec<DescentSummary> {
        self.alive.iter().map(Track::summary).collect()
    }

    /// Opens a descent and makes it current.
    pub(super) fn open(&mut self, run: &Run, opening: &Opening) -> Result<(), EngineError> {
        self.alive.push(Track::new(run, self.opened, opening)?);
        self.switch_to(self.opened);
        self.opened += 1;
        Ok(())
    }

    /// Makes a descent current, and drops those that have converged. Returns whether it is alive.
    pub(super) fn switch_to(&mut self, number: u64) -> bool {
        let is_alive = self.get(number).is_some_and(|track| track.descent.convergence.is_none());
        if is_alive {
            self.retain(number, |track| track.descent.convergence.is_none());
        }
        is_alive
    }

    /// Drops a descent. Returns whether it was alive and not the current one.
    pub(super) fn close(&mut self, number: u64) -> bool {
        let (count, current) = (self.alive.len(), self.current().number());
        self.retain(current, |descent| descent.number() != number || number == current);
        self.alive.len() < count
    }

    fn retain(&mut self, current: u64, keep: impl FnMut(&Track) -> bool) {
        self.alive.retain(keep);
        self.current = self.alive.partition_point(|descent| descent.number() < current);
        debug_assert_eq!(self.current().number(), current);
    }
}
