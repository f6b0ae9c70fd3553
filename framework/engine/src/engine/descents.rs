//! The descents that are alive over the one history.

use polymads_abi::DescentSummary;

use crate::descent::Descent;
use crate::error::EngineError;
use crate::run::Run;

pub(super) struct Descents {
    /// Oldest first, and never empty.
    alive: Vec<Descent>,
    /// The place of the one that gets the free workers.
    current: usize,
    opened: u64,
}

impl Descents {
    pub(super) fn new(run: &Run) -> Result<Self, EngineError> {
        Ok(Self { alive: vec![Descent::new(run, 0, &[])?], current: 0, opened: 1 })
    }

    #[inline]
    pub(super) fn current(&self) -> &Descent {
        &self.alive[self.current]
    }

    #[inline]
    pub(super) fn current_mut(&mut self) -> &mut Descent {
        &mut self.alive[self.current]
    }

    pub(super) fn opened(&self) -> u64 {
        self.opened
    }

    pub(super) fn get(&self, number: u64) -> Option<&Descent> {
        self.alive.iter().find(|descent| descent.number() == number)
    }

    #[inline]
    pub(super) fn get_mut(&mut self, number: u64) -> Option<&mut Descent> {
        self.alive.iter_mut().find(|descent| descent.number() == number)
    }

    pub(super) fn summaries(&self) -> Vec<DescentSummary> {
        self.alive.iter().map(Descent::summary).collect()
    }

    /// Opens a descent and makes it current.
    pub(super) fn open(&mut self, run: &Run, first_frame: &[f64]) -> Result<(), EngineError> {
        self.alive.push(Descent::new(run, self.opened, first_frame)?);
        self.switch_to(self.opened);
        self.opened += 1;
        Ok(())
    }

    /// Makes a descent current, and drops those that have converged. Returns whether it is alive.
    pub(super) fn switch_to(&mut self, number: u64) -> bool {
        let is_alive = self.get(number).is_some_and(|descent| descent.convergence.is_none());
        if is_alive {
            self.retain(number, |descent| descent.convergence.is_none());
        }
        is_alive
    }

    /// Drops a descent. Returns whether it was alive and not the current one.
    pub(super) fn close(&mut self, number: u64) -> bool {
        let (count, current) = (self.alive.len(), self.current().number());
        self.retain(current, |descent| descent.number() != number || number == current);
        self.alive.len() < count
    }

    fn retain(&mut self, current: u64, keep: impl FnMut(&Descent) -> bool) {
        self.alive.retain(keep);
        self.current = self.alive.partition_point(|descent| descent.number() < current);
        debug_assert_eq!(self.current().number(), current);
    }
}
