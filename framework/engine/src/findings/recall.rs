//! Findings to and from the plain results that a journal or a table has.

use polymads_numerics::bits;

use super::{Agreement, Findings};
use crate::error::EngineError;
use crate::estimate::Estimate;
use crate::ledger::{Origin, Record};
use crate::pending::PendingPoint;
use crate::problem::Problem;
use crate::ranking::Rank;
use crate::stop::StopReason;
use crate::strategy::Skipped;

/// A point with the simulations that make one row of a history.
#[derive(Debug, Clone, PartialEq)]
pub struct Design<'a> {
    /// The point, fixed variables included.
    pub x: &'a [f64],
    /// The name of the step that proposed it.
    pub step: &'a str,
    /// At most one for each case.
    pub simulations: Vec<Simulation<'a>>,
}

impl Design<'_> {
    pub(crate) fn fails(&self, problem: &Problem) -> bool {
        self.simulations.iter().any(|it| problem.fails(self.x, it.case, it.outputs))
    }
}

/// One simulation of a [`Design`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Simulation<'a> {
    /// Its case; 0 if the problem has none.
    pub case: usize,
    /// Its raw outputs, which are NaN if it failed.
    pub outputs: &'a [f64],
    /// Whether it uses up budget.
    pub counted: bool,
}

/// What a run knows that its results alone do not tell.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Summary {
    /// See [`Findings::stopped`].
    pub stop: Option<StopReason>,
    /// See [`Findings::iterations`].
    pub iterations: u64,
    /// See [`Findings::restarts`].
    pub restarts: u64,
    /// See [`Findings::skipped`].
    pub skipped: Vec<Skipped>,
    /// See [`Findings::final_frame`].
    pub frame: Vec<f64>,
    /// The point of each of the [`Findings::optima`], and whether a descent converged there.
    pub optima: Vec<(Vec<f64>, bool)>,
    /// See [`Findings::agreements`].
    pub agreements: Vec<Agreement>,
}

impl Findings {
    /// The findings of these `designs`, whose limits were given these [`tolerances`](Self::tolerances).
    pub fn of<'a>(
        problem: Problem,
        tolerances: &[f64],
        designs: impl IntoIterator<Item = Design<'a>>,
    ) -> Result<Self, EngineError> {
        let empty = Self::new(problem);
        empty.relaxed(tolerances).unwrap_or(empty).with(designs)
    }

    /// The same findings after these further `designs`.
    pub fn with<'a>(
        mut self,
        designs: impl IntoIterator<Item = Design<'a>>,
    ) -> Result<Self, EngineError> {
        for design in designs {
            if let Some(point) = self.recalled(&design)? {
                self.enter(&point);
            }
        }
        Ok(self)
    }

    /// A record with the simulations that were made for it, and not for a row that it completes.
    pub fn design<'a>(&'a self, record: &Record<'a>) -> Design<'a> {
        let (row, earlier) = (record.row, self.completed.get(&record.row));
        let is_own = |&case: &usize| earlier.is_none_or(|&it| self.simulation(it, case).is_none());
        let simulation = |case| {
            let counted = !self.free.contains(&(row, case));
            Some(Simulation { case, outputs: self.simulation(row, case)?, counted })
        };
        let simulations = (0..self.problem.case_count()).filter(is_own).filter_map(simulation);
        Design { x: record.x, step: self.step(record), simulations: simulations.collect() }
    }

    /// What would be the best record and the front, had the problem no other cases than those that
    /// the history has. The balanced record of a front comes first.
    pub fn leaders(&self) -> Vec<Record<'_>> {
        let cases = |row| {
            (0..self.problem.case_count()).filter(move |&case| self.simulation(row, case).is_some())
        };
        let most = (0..self.rows()).map(|row| cases(row).count()).max();
        let fullest = || (0..self.rows()).filter(|&row| Some(cases(row).count()) == most);
        let better = |best, row| {
            if self.ledger.rank(row).beats(self.ledger.rank(best)) { row } else { best }
        };
        let mut rows = Vec::new();
        if let Some(all) = self.ledger.front() {
            let feasible = fullest().filter(|&row| self.ledger.rank(row).violation == 0.0);
            rows = all.among(feasible);
        }
        rows.extend(fullest().reduce(better).filter(|_| rows.is_empty()));
        rows.into_iter().filter_map(|row| self.record(row)).collect()
    }

    /// What is to be kept beside the results.
    pub fn summary(&self) -> Summary {
        Summary {
            stop: self.stop,
            iterations: self.iterations(),
            restarts: self.restarts(),
            skipped: self.skipped(),
            frame: self.final_frame(),
            agreements: self.agreements(),
            optima: self.optima().iter().map(|it| (it.record.x.to_vec(), it.converged)).collect(),
        }
    }

    /// Takes back the [`summary`](Self::summary) of these very results.
    pub fn recall_summary(&mut self, summary: Summary) {
        for (x, converged) in summary.optima {
            let found = self.records().find(|record| record.x == x && record.complete);
            found.inspect(|it| self.optima.borrow_mut().add(&self.ledger, it.row, converged));
        }
        let tally = self.tally.get_mut();
        let sizes = self.domain.free().iter().filter_map(|&variable| summary.frame.get(variable));
        tally.best_frame = sizes.copied().collect();
        (tally.iterations, tally.restarts) = (summary.iterations, summary.restarts);
        self.agreements = summary.agreements.into();
        (self.skipped, self.stop) = (summary.skipped.into(), summary.stop);
    }

    /// Takes back an [`estimate`](Self::estimate) of a row: the means and standard errors of the
    /// outputs that have them, and the violation of the limits.
    pub fn recall_estimate(&mut self, row: usize, outputs: &[Option<(f64, f64)>], violation: f64) {
        let Some(record) = self.record(row) else { return };
        let pairs =
            record.outputs.iter().zip(outputs).map(|(&draw, it)| it.unwrap_or((draw, f64::NAN)));
        let (outputs, standard_errors): (Vec<f64>, Vec<f64>) = pairs.unzip();
        let rank = Rank { violation, ..self.ledger.ranking().rank(&outputs) };
        self.estimate = Some(Estimate { row, outputs, standard_errors, rank, draws: 0.0 });
    }

    /// Counts a design's simulations, and gives the point that is to enter next, unless the
    /// problem does not admit it. If they are cases that its last row lacks, it completes that.
    pub(crate) fn recalled(
        &mut self,
        design: &Design,
    ) -> Result<Option<PendingPoint>, EngineError> {
        let Design { x, step, simulations } = design;
        for simulation in simulations {
            self.problem.check_count(Some(simulation.outputs))?;
            if simulation.case >= self.problem.case_count() {
                return Err(EngineError::UnknownCase(simulation.case));
            }
        }
        let cost = self.problem.cost_of(x);
        simulations.iter().filter(|it| it.counted).for_each(|_| self.charge(cost));
        let aside = Origin::of_aside(step).filter(|_| x.len() == self.problem.variables().len());
        if simulations.is_empty() || !(aside.is_some() || self.problem.admits(x)) {
            return Ok(None);
        }
        let mut point = PendingPoint::new(self.domain.free().len(), &self.problem);
        point.origin = aside.unwrap_or(Origin::WarmStart);
        self.place(x, &mut point);
        if aside.is_none() && simulations.len() < self.problem.case_count() {
            let lacks =
                |&row: &usize| simulations.iter().all(|it| self.simulation(row, it.case).is_none());
            let earlier = self.incomplete.get(&bits(*x)).copied().filter(lacks);
            earlier.inspect(|&row| self.take_up(row, &mut point));
            self.incomplete.insert(bits(*x), self.rows());
        }
        for simulation in simulations {
            point.fill(simulation.case, Some(simulation.outputs));
            point.free.extend((!simulation.counted).then_some(simulation.case));
        }
        if aside.is_some() {
            self.enter_aside(&point);
            return Ok(None);
        }
        self.steps.remember(self.rows(), step);
        Ok(Some(point))
    }
}
