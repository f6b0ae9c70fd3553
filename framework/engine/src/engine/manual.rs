//! What a caller who evaluates by hand may do that a program does not.

use super::Engine;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::stop::StopReason;

impl Engine {
    /// Whether it has been asked for a trial.
    pub fn has_started(&self) -> bool {
        self.started
    }

    /// Readies one more trial than there are workers, if the strategy has one to give.
    pub fn extend(&mut self) -> Result<(), EngineError> {
        self.started = true;
        let workers = self.run.settings.workers;
        self.run.settings.workers = self.run.pending.busy_workers() + 1;
        let advanced = self.advance();
        self.run.settings.workers = workers;
        advanced
    }

    /// Moves a trial that is about to be told to the point `x` at which it was evaluated.
    pub fn relocate(&mut self, id: u64, x: &[f64]) -> Result<(), EngineError> {
        let (place, _) = self.run.pending.find(id).ok_or(EngineError::UnknownTrial(id))?;
        if self.run.pending.get(place).x != x {
            if !self.run.pending.get(place).origin.is_aside() {
                self.problem.check_stray(x)?;
            }
            let moved = self.run.pending.get_mut(place);
            if let Some(start) = self.starts.iter_mut().find(|start| **start == moved.x) {
                x.clone_into(start);
            }
            self.run.findings.place(x, moved);
            moved.hash = self.cache.hash(&moved.point);
        }
        Ok(())
    }

    /// Adds a result that nobody asked for, at any time. It counts against the budget.
    ///
    /// If it is the best so far, and far from the search or later than its convergence, the strategy
    /// begins anew from the history. The `unsent` trials, which nobody is evaluating, are then
    /// withdrawn, and it returns true.
    pub fn volunteer(
        &mut self,
        x: &[f64],
        outputs: &[f64],
        unsent: &[u64],
    ) -> Result<bool, EngineError> {
        self.problem.check_count(Some(outputs))?;
        self.problem.check_stray(x)?;
        let mut told = self.run.pending.blank();
        told.origin = Origin::Told;
        self.place(x, &mut told);
        told.hash = self.cache.hash(&told.point);
        told.fill(0, Some(outputs));
        let (former, row) = (self.ledger.best(), self.enter(&told));
        self.run.pending.release(told);
        self.asked += 1.0;
        self.run.findings.evaluations += 1;

        let begins_anew = self.started && self.outdoes(row, former);
        if begins_anew {
            self.run.findings.stop = None;
            self.asked -= self.run.pending.withdraw(unsent) as f64;
            self.begin_anew(&[])?;
            self.advance()?;
        } else {
            self.descents.current_mut().show(&self.run, row)?;
            self.due_stop().into_iter().for_each(|reason| self.stop(reason));
        }
        Ok(begins_anew)
    }

    /// Whether a row that the strategy did not propose shows that it is searching in the wrong place.
    fn outdoes(&self, row: usize, former_best: Option<usize>) -> bool {
        let is_best =
            self.is_exact() && !self.problem.has_several_goals() && self.ledger.best() == Some(row);
        let history = self.ledger.history(0);
        let is_near = |former: usize| {
            let steps =
                history.point(row).iter().zip(history.point(former)).map(|(a, b)| (a - b).abs());
            steps.zip(&self.descents.current().frames().unit).all(|(step, &frame)| step <= frame)
        };
        is_best
            && self
                .stop
                .map_or_else(|| !former_best.is_some_and(is_near), StopReason::is_exhaustion)
    }
}
