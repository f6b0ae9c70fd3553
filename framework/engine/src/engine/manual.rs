//! What a person who evaluates by hand may do that a program does not.

use super::{Engine, check_count};
use crate::error::EngineError;
use crate::estimate::Estimate;
use crate::ledger::Origin;

impl Engine {
    /// Readies one more trial than there are workers, if the strategy has one to give.
    pub fn extend(&mut self) -> Result<(), EngineError> {
        self.started = true;
        let workers = self.run.settings.workers;
        self.run.settings.workers = self.run.pending.busy_workers() + 1;
        let advanced = self.advance();
        self.run.settings.workers = workers;
        advanced
    }

    /// As [`tell`](Self::tell), for a trial that was evaluated at `x` instead of its own point.
    ///
    /// Under cases the others of the point must agree with it, so there `x` is refused.
    pub fn tell_at(
        &mut self,
        id: u64,
        x: &[f64],
        outputs: Option<&[f64]>,
    ) -> Result<(), EngineError> {
        let (place, _) = self.run.pending.find(id).ok_or(EngineError::UnknownTrial(id))?;
        check_count(&self.run.problem, outputs)?;
        if self.run.pending.get(place).x != x {
            self.check_stray(x)?;
            let mut stray = self.run.pending.blank();
            super::place(&self.run, &mut self.cache, x, &mut stray);
            if let Some(moved) = self.run.pending.iter_mut().nth(place) {
                (moved.x, moved.point, moved.hash) =
                    (stray.x.clone(), stray.point.clone(), stray.hash);
            }
        }
        self.tell(id, outputs)
    }

    /// Adds a result that nobody asked for, at any time. It counts against the budget.
    pub fn volunteer(&mut self, x: &[f64], outputs: Option<&[f64]>) -> Result<(), EngineError> {
        check_count(&self.run.problem, outputs)?;
        self.check_stray(x)?;
        let mut told = self.run.pending.blank();
        told.origin = Origin::Told;
        super::place(&self.run, &mut self.cache, x, &mut told);
        told.fill(0, outputs);
        let row = self.enter(&told);
        self.run.pending.release(told);
        (self.asked, self.finished) = (self.asked + 1, self.finished + 1);
        self.descents.current_mut().show(&self.run, row)?;
        if let Some(reason) = self.due_stop() {
            self.stop(reason);
        }
        Ok(())
    }

    /// Gives an engine that has only remembered a run that run's answer under noise: the means and
    /// standard errors of the outputs that have them, at `x`.
    pub fn recall_estimate(&mut self, x: &[f64], outputs: &[Option<(f64, f64)>], feasible: bool) {
        let Some(record) = self.records().filter(|record| record.x == x).last() else { return };
        let pairs =
            record.outputs.iter().zip(outputs).map(|(&draw, it)| it.unwrap_or((draw, f64::NAN)));
        let (outputs, standard_errors): (Vec<f64>, Vec<f64>) = pairs.unzip();
        let mut rank = self.run.ledger.ranking().rank(&outputs);
        rank.violation = if feasible { 0.0 } else { rank.violation.max(f64::MIN_POSITIVE) };
        self.run.estimate = Some(Estimate { row: record.row, outputs, standard_errors, rank });
    }

    /// The same for one of its [optima](Self::optima).
    pub fn recall_optimum(&mut self, x: &[f64], converged: bool) {
        let found = self.records().filter(|record| record.x == x).last().map(|record| record.row);
        found
            .into_iter()
            .for_each(|row| self.run.optima.get_mut().add(&self.run.ledger, row, converged));
    }

    /// The same for its [final frame](Self::final_frame).
    pub fn recall_frame(&mut self, frame: &[f64]) {
        let sizes = self.run.domain.free().iter().filter_map(|&variable| frame.get(variable));
        self.tally.best_frame = sizes.copied().collect();
    }

    fn check_stray(&self, x: &[f64]) -> Result<(), EngineError> {
        let reason = match () {
            () if self.run.problem.case_count() > 1 => {
                "under cases a result must be that of a trial, at its own point"
            }
            () if !self.run.problem.admits(x) => "it is outside the bounds or off the granularity",
            () => return Ok(()),
        };
        Err(EngineError::Setting { key: "x", reason: format!("cannot be {x:?}: {reason}") })
    }
}
