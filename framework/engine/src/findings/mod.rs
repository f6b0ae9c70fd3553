//! What a run has found: its history, and the answer that follows from it.

mod approximations;
mod aside;
mod by_case;
mod closest;
mod deviated;
mod recall;
mod steps;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use crate::answer::{Answer, Draws};
use crate::domain::Domain;
use crate::errors::Errors;
use crate::estimate::Estimate;
use crate::front::FrontPoint;
use crate::ledger::{Ledger, Origin, Record};
use crate::optima::{Optima, Optimum};
use crate::pending::PendingPoint;
use crate::problem::Problem;
use crate::ranking::Ranking;
use crate::reliability::Assessment;
use crate::stop::StopReason;
use crate::strategy::Skipped;
use approximations::LowerRows;
pub use approximations::{Agreement, Spending};
use aside::Aside;
pub use by_case::ByCase;
use closest::Closest;
pub use recall::{Design, Simulation, Summary};
pub(crate) use steps::StepNames;

/// The history of a run and its answer.
///
/// An [`Engine`](crate::Engine) reads as its findings so far. They need no strategy, so a journal
/// gives them too, and every interface reports from this one type.
pub struct Findings {
    /// With the [`tolerances`](Self::tolerances) applied.
    pub(crate) problem: Problem,
    pub(crate) domain: Domain,
    pub(crate) ledger: Ledger,
    /// Plugins and descents add to these two while the rest is lent to them.
    pub(crate) optima: RefCell<Optima>,
    pub(crate) tally: RefCell<Tally>,
    /// Apart from the tally, which a descent holds while its parts consult the model.
    pub(crate) skipped: RefCell<Vec<Skipped>>,
    pub(crate) agreements: RefCell<Vec<Agreement>>,
    /// The answer, once one has taken the place of the best draw.
    pub(crate) estimate: Option<Estimate>,
    /// What chooses it from the draws, unless the sampler does.
    pub(crate) answer: Option<Answer>,
    /// Plugins add the differences that they have taken.
    pub(crate) errors: RefCell<Errors>,
    /// Whether the user has said that the outputs are noisy, or repeats have shown it.
    pub(crate) is_noisy: bool,
    pub(crate) steps: StepNames,
    pub(crate) evaluations: u64,
    pub(crate) stop: Option<StopReason>,
    tolerances: Vec<f64>,
    closest: Closest,
    asides: Vec<Aside>,
    pub(crate) lower: LowerRows,
    /// Of the simulations at lower levels.
    lower_cost: f64,
    assessment: Assessment,
    /// The row of its confirmed design.
    pub(crate) confirmed: Option<usize>,
    /// For a row that made up skipped cases, the row whose simulations it took over.
    completed: HashMap<usize, usize>,
    /// The row and the case of each simulation that used no budget.
    free: HashSet<(usize, usize)>,
    /// The remembered rows that lack a case, by the bits of their points.
    incomplete: HashMap<Vec<u64>, usize>,
}

/// What the descents note down for the reports.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    /// The frame of the last descent that ended an iteration at the best point, or else the first.
    pub best_frame: Vec<f64>,
    /// The best row at which a descent has converged, and how.
    pub convergence: Option<(usize, StopReason)>,
    pub iterations: u64,
    pub restarts: u64,
}

impl Findings {
    /// Those of a run that has evaluated nothing.
    pub fn new(problem: Problem) -> Self {
        let ranking = Ranking::new(&problem);
        let domain = Domain::new(&problem, ranking.constraints());
        Self {
            ledger: Ledger::new(&problem, &domain, ranking),
            optima: Optima::new(&vec![0.0; domain.free().len()], &problem, &domain).into(),
            errors: Errors::new(&problem).into(),
            is_noisy: problem.is_noisy(),
            problem,
            domain,
            tally: RefCell::default(),
            skipped: RefCell::default(),
            estimate: None,
            answer: Some(Answer::default()),
            steps: StepNames::default(),
            evaluations: 0,
            stop: None,
            tolerances: Vec::new(),
            closest: Closest::default(),
            asides: Vec::new(),
            lower: LowerRows::default(),
            lower_cost: 0.0,
            agreements: RefCell::default(),
            assessment: Assessment::default(),
            confirmed: None,
            completed: HashMap::new(),
            free: HashSet::new(),
            incomplete: HashMap::new(),
        }
    }

    /// The problem, with any [`tolerances`](Self::tolerances) that the run has given its limits.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Why the run ended, if it has.
    pub fn stopped(&self) -> Option<StopReason> {
        self.stop
    }

    /// The best feasible point, or else the least infeasible; `None` until one succeeds.
    ///
    /// Of a [front](Self::front) it is the balanced point: the one whose worst objective is best,
    /// when each is measured from its best value on the front to its worst there.
    ///
    /// Under noise it is the [estimate](Self::estimate), with the means for its outputs.
    pub fn best(&self) -> Option<Record<'_>> {
        let best = match &self.estimate {
            Some(estimate) => estimate.record(&self.ledger),
            None => {
                let balanced = self.ledger.front().and_then(|front| front.balanced());
                self.record(balanced.or(self.best_row())?)
            }
        };
        best.map(|best| self.as_shown(best))
    }

    /// That of the best point for one goal, where values are no draws.
    pub(crate) fn best_row(&self) -> Option<usize> {
        self.closest.row(&self.ledger).or(self.ledger.best())
    }

    /// The feasible points that no other beats in every objective, from the best in the first
    /// objective to the worst. It is empty with one goal.
    pub fn front(&self) -> Vec<FrontPoint> {
        let is_shown = !self.problem.demands_reliability() || !self.assessment.anchors.is_empty();
        let Some(front) = self.ledger.front().filter(|_| is_shown) else { return Vec::new() };
        if let Some(answer) = self.answer.as_ref().filter(|_| self.estimate.is_some()) {
            let (problem, ledger) = (&self.problem, &self.ledger);
            let replicates = &self.errors.borrow().replicates;
            return answer.front(Draws { problem, ledger, replicates });
        }
        let point = |Record { row, x, outputs, .. }| FrontPoint {
            row,
            x: x.into(),
            outputs: outputs.into(),
            standard_errors: Vec::new(),
        };
        front.rows().into_iter().filter_map(|row| self.record(row)).map(point).collect()
    }

    /// What the run believes of the best point, once it has taken the outputs for noisy.
    pub fn estimate(&self) -> Option<&Estimate> {
        self.estimate.as_ref()
    }

    /// Whether each value may be taken as it is, and is no draw.
    pub(crate) fn is_exact(&self) -> bool {
        self.estimate.is_none() && !self.is_noisy
    }

    /// The standard error of the best point's objective, if that is an [estimate](Self::estimate).
    pub fn standard_error(&self) -> Option<f64> {
        Some(self.estimate()?.standard_errors[self.problem.objective()])
    }

    /// The distinct local optima, best first: where descents converged, and what the sampler has
    /// reported. The first is always the [best](Self::best) point.
    pub fn optima(&self) -> Vec<Optimum<'_>> {
        if self.estimate.is_some()
            || self.problem.has_several_goals()
            || self.problem.demands_reliability()
        {
            return Vec::from_iter(self.best().map(|record| Optimum { record, converged: false }));
        }
        let mut optima = self.optima.borrow().clone().list(&self.ledger);
        optima.iter_mut().zip(self.best()).for_each(|(first, best)| first.record = best);
        optima
    }

    /// The number of records in the history, remembered ones included.
    pub fn rows(&self) -> usize {
        self.ledger.len()
    }

    /// One record of the history.
    pub fn record(&self, row: usize) -> Option<Record<'_>> {
        self.ledger.record(row)
    }

    /// The whole history. A round's results enter it together, in the order asked.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.rows()).filter_map(|row| self.record(row))
    }

    /// The raw outputs of a record under a case, unless that case was skipped.
    pub fn simulation(&self, row: usize, case: usize) -> Option<&[f64]> {
        self.ledger.simulation(row, case)
    }

    /// The standard deviation of the error of each of these `raw` outputs, or 0 where none is known.
    pub fn raw_errors(&self, raw: &[f64]) -> Vec<f64> {
        self.errors.borrow().of_raw(&self.problem, raw)
    }

    /// The name of the step that proposed a record, even if that was in an earlier part of the run.
    pub fn step(&self, record: &Record) -> &str {
        self.steps.of(record)
    }

    /// A step's name for reports: that of the search, or a word such as `poll`.
    pub fn origin_name(&self, origin: Origin) -> &str {
        self.steps.name(origin)
    }

    /// The number of true simulations that count against the budget.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The number of records and deviated points that are failures.
    pub fn failures(&self) -> u64 {
        let fails = |it: &Design| it.fails(&self.problem);
        (self.records().filter(Record::failed).count()
            + self.deviated().chain(self.drawn()).filter(fails).count()) as u64
    }

    /// The number of finished iterations, over all restarts.
    pub fn iterations(&self) -> u64 {
        self.tally.borrow().iterations
    }

    /// How many descents have been opened after the first.
    pub fn restarts(&self) -> u64 {
        self.tally.borrow().restarts
    }

    /// The searches and orderings that had to be passed over.
    pub fn skipped(&self) -> Vec<Skipped> {
        self.skipped.borrow().clone()
    }

    /// Each variable's frame size in the descent that holds the best point: how closely that is
    /// located. It is 0 for a fixed variable, a relative change on a log scale, and NaN if unknown.
    pub fn final_frame(&self) -> Vec<f64> {
        let (known, mut frame) = (self.tally.borrow(), vec![0.0; self.problem.variables().len()]);
        for (place, &variable) in self.domain.free().iter().enumerate() {
            frame[variable] = known.best_frame.get(place).copied().unwrap_or(f64::NAN);
        }
        // A dependent variable is located as closely as the steps of the others move it.
        let x = self.ledger.best().map_or(self.domain.template(), |row| self.ledger.x(row));
        let stretch = |it: usize| if self.problem.variables()[it].log_scale { x[it] } else { 1.0 };
        for dependent in &self.domain.elimination.dependents {
            let moves = dependent
                .weights
                .iter()
                .map(|&(it, weight)| weight.abs() * frame[it] * stretch(it));
            frame[dependent.variable] = moves.fold(0.0, f64::max) / stretch(dependent.variable);
        }
        frame
    }

    /// The tolerance that the run has given each output, since its limits left no room. Empty if
    /// they all do.
    pub fn tolerances(&self) -> &[f64] {
        &self.tolerances
    }

    /// The same history judged with these further `tolerances`, if any of them is new.
    pub(crate) fn relaxed(&self, tolerances: &[f64]) -> Option<Self> {
        let problem = self.problem.with_tolerances(tolerances)?;
        let known = self.tolerances.iter().copied().chain(std::iter::repeat(0.0));
        let tolerances = tolerances.iter().zip(known).map(|(new, old)| new.max(old)).collect();
        Some(Self { tolerances, ..self.copy(problem) })
    }

    /// The same rows, judged as results of `problem`.
    pub(crate) fn copy(&self, problem: Problem) -> Self {
        let Self { problem, domain, mut ledger, .. } = Self::new(problem);
        for row in 0..self.rows() {
            ledger.copy(&problem, &self.ledger, row, self.ledger.history(0).point(row));
        }
        let mut closest = Closest::default();
        (0..self.rows()).for_each(|row| closest.hear(&ledger, row));
        Self {
            optima: self.optima.borrow().clone().reranked(&ledger).into(),
            problem,
            domain,
            ledger,
            tally: self.tally.clone(),
            skipped: self.skipped.clone(),
            estimate: self.estimate.clone(),
            answer: self.answer.clone(),
            errors: self.errors.clone(),
            is_noisy: self.is_noisy,
            steps: self.steps.clone(),
            evaluations: self.evaluations,
            stop: self.stop,
            tolerances: self.tolerances.clone(),
            closest,
            asides: self.asides.clone(),
            lower: self.lower.clone(),
            lower_cost: self.lower_cost,
            agreements: self.agreements.clone(),
            assessment: self.assessment.clone(),
            confirmed: self.confirmed,
            completed: self.completed.clone(),
            free: self.free.clone(),
            incomplete: self.incomplete.clone(),
        }
    }

    /// Takes in a point that waited for its round, or for its other cases.
    pub(crate) fn enter_unsettled(&mut self, point: &PendingPoint) {
        match self.lacks_result_of(point) {
            true if point.origin.is_aside() => self.enter_aside(point),
            true => _ = self.enter(point),
            false => {}
        }
    }

    /// Appends a point with its simulations. Returns its row, and whether that gave a new estimate.
    #[inline]
    pub(crate) fn enter(&mut self, settled: &PendingPoint) -> (usize, bool) {
        let PendingPoint { point, x, raw, origin, .. } = settled;
        let row = self.ledger.push(&self.problem, (point, x), (raw, settled.simulated()), *origin);
        if let Some(incomplete) = settled.completes {
            self.completed.insert(row, incomplete);
        }
        for &case in &settled.free {
            self.free.insert((row, case));
        }
        self.closest.hear(&self.ledger, row);
        if self.confirmed.is_none()
            && self.assessment.confirmed.as_ref() == Some(x)
            && self.ledger.improves(row, None)
        {
            self.confirmed = Some(row);
        }
        let (problem, ledger, errors) = (&self.problem, &self.ledger, self.errors.get_mut());
        errors.read_digits(problem, ledger);
        let may_repeat = errors.replicates.is_watching()
            || matches!(origin, Origin::WarmStart | Origin::Told)
            || settled.tickets.iter().any(|ticket| ticket.repeats);
        if !may_repeat || problem.extras().noise == Some(false) {
            return (row, false);
        }
        let is_repeat = errors.replicates.catch_up(problem, ledger);
        let replicates = &errors.replicates;
        self.is_noisy |= replicates.have_differed;
        let Some(answer) = self.answer.as_mut().filter(|_| self.is_noisy && replicates.len() > 0)
        else {
            return (row, false);
        };
        self.estimate = answer.update(Draws { problem, ledger, replicates }, is_repeat);
        (row, true)
    }

    /// Makes `point` one that nothing here has proposed, at `x` in its settled form.
    pub(crate) fn place(&self, x: &[f64], point: &mut PendingPoint) {
        x.clone_into(&mut point.x);
        if point.origin.is_aside() {
            return;
        }
        self.problem.settle(&mut point.x);
        self.domain.scale(&point.x, &mut point.point);
    }

    /// Whether `point` has a result that the history lacks.
    pub(crate) fn lacks_result_of(&self, point: &PendingPoint) -> bool {
        let is_new = |case| point.completes.is_none_or(|row| self.simulation(row, case).is_none());
        point.simulated().enumerate().any(|(case, is_told)| is_told && is_new(case))
    }

    /// Gives `point` the simulations of a row, so that only the skipped ones are left to do.
    pub(crate) fn take_up(&self, row: usize, point: &mut PendingPoint) {
        point.completes = Some(row);
        if let Some(record) = self.record(row) {
            record.x.clone_into(&mut point.x);
        }
        for case in 0..self.problem.case_count() {
            if let Some(outputs) = self.simulation(row, case) {
                point.fill(case, Some(outputs));
            }
        }
    }
}
