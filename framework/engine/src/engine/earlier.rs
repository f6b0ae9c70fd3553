//! Results from before this run.

use super::{Engine, check_count, place};
use crate::error::EngineError;
use crate::ledger::{Origin, Record};
use crate::pending::Stage;

/// One earlier simulation of a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Simulation<'a> {
    /// Its case; 0 if the problem has none.
    pub case: usize,
    /// Its raw outputs, or `None` if it failed.
    pub outputs: Option<&'a [f64]>,
    /// Whether it uses up budget.
    pub counted: bool,
}

/// The steps that proposed remembered rows: each with the first row of a stretch that it proposed.
pub(super) type EarlierSteps = Vec<(usize, Option<String>)>;

impl Engine {
    /// Names the step that proposed the results that are remembered from now on, as a journal has
    /// it. `None` leaves them to the warm start.
    pub fn attribute_remembered(&mut self, step: Option<&str>) {
        if self.earlier_steps.last().and_then(|(_, last)| last.as_deref()) != step {
            self.earlier_steps.push((self.rows(), step.map(str::to_owned)));
        }
    }

    /// The name of the step that proposed a record, even if that was before this engine began.
    pub fn step(&self, record: &Record) -> &str {
        let begun = self.earlier_steps.partition_point(|&(first, _)| first <= record.row);
        match self.earlier_steps[..begun].last() {
            Some((_, Some(step))) if record.origin == Origin::WarmStart => step,
            _ => self.origin_name(record.origin),
        }
    }

    /// Adds a result from before this run, which uses up budget if it is `counted`.
    ///
    /// Returns whether it was new, or the problem noisy, and it was [admitted](crate::Problem::admits) by the problem. If not it
    /// is left out, but still counted.
    pub fn remember(
        &mut self,
        x: &[f64],
        outputs: Option<&[f64]>,
        counted: bool,
    ) -> Result<bool, EngineError> {
        self.remember_simulations(x, &[Simulation { case: 0, outputs, counted }])
    }

    /// As [`remember`](Self::remember), with all that is known of a point under any of the cases.
    /// The first result of each case is kept. The missing cases are simulated if they come to matter.
    pub fn remember_simulations(
        &mut self,
        x: &[f64],
        simulations: &[Simulation],
    ) -> Result<bool, EngineError> {
        if self.started {
            return Err(EngineError::AlreadyStarted);
        }
        for simulation in simulations {
            check_count(&self.run.problem, simulation.outputs)?;
            if simulation.case >= self.run.problem.case_count() {
                return Err(EngineError::UnknownCase(simulation.case));
            }
        }
        let counted = simulations.iter().filter(|simulation| simulation.counted).count() as u64;
        self.asked += counted;
        self.finished += counted;
        if simulations.is_empty() || !self.run.problem.admits(x) {
            return Ok(false);
        }

        let mut known = self.run.pending.blank();
        known.origin = Origin::WarmStart;
        place(&self.run, &mut self.cache, x, &mut known);
        let is_new = self.cache.find(known.hash, &known.point, self.run.ledger.points()).is_none();
        for simulation in simulations.iter().rev() {
            known.fill(simulation.case, simulation.outputs);
        }
        debug_assert!(known.has(Stage::Told));
        let row = (is_new || self.run.problem.is_noisy()).then(|| self.enter(&known));
        self.run.pending.release(known);
        let Some(row) = row else { return Ok(false) };
        self.remembered += 1;
        self.descents.current_mut().show(&self.run, row).map(|_| true)
    }
}
