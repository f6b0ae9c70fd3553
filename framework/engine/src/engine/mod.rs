//! The ask/tell face of the engine.

mod admission;
mod cases;
mod descents;
mod design;
mod fitness;
mod low_fidelity;
mod manual;
mod pilot;
mod relax;
mod review;
mod sampler;
mod sampling;
mod supply;
mod track;
mod verify;

use std::ops::Deref;

use crate::cache::Cache;
use crate::error::EngineError;
use crate::findings::{Design, Findings};
use crate::fit::FitWatch;
use crate::front::VolumeWatch;
use crate::ledger::Origin;
use crate::optima::Optima;
use crate::pending::{Pending, PendingPoint};
use crate::policies::Policies;
use crate::problem::Problem;
use crate::ranking::Rank;
use crate::relaxation::Looks;
use crate::rules::Labels;
use crate::run::Run;
use crate::settings::Settings;
use crate::stall::StallWatch;
use crate::stop::{StopReason, Stops};
use crate::strategy::Strategy;
use crate::ticket::Ticket;
use crate::untried;
use descents::Descents;
use pilot::Pilot;
use review::Review;
use sampler::Sampling;

/// An estimate reaches a target by so many standard errors, since it is tested again and again.
const TARGET_ERRORS: f64 = 3.0;

/// Sums of costs differ by so much with their order.
const COST_ROUNDING: f64 = 1e-6;

/// A simulation to run.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Trial<'a> {
    /// What to [`tell`](Engine::tell) its result by. Trials count from zero.
    pub id: u64,
    /// The point, fixed variables included.
    pub x: &'a [f64],
    /// Which step proposed it.
    pub origin: Origin,
    /// Which of the problem's [cases](crate::Extras::cases); 0 if it has none.
    pub case: usize,
    /// Tells it from every other simulation of the run, in earlier parts too. Under noise a
    /// simulator's seed can follow from it.
    pub serial: u64,
}

/// One optimization, as a state machine. It reads as its [`Findings`] so far.
///
/// The trials depend on the problem, the strategy, the seed, the number of workers and the
/// sequence of results told. They do not depend on the size of the budget, nor on when
/// [`ask`](Self::ask) is called. Telling the same results again therefore resumes a run.
pub struct Engine {
    run: Run,
    descents: Descents,
    sampling: Sampling,
    cache: Cache,
    /// The cases, the one most likely to reject a point first.
    case_order: Vec<usize>,
    started: bool,
    /// The user's starts and those that approximations name, each where it was evaluated.
    starts: Vec<Vec<f64>>,
    /// How many of the [rechecks](Settings::rechecks), and of the user's starts, have gone out.
    rechecks_issued: usize,
    starts_issued: usize,
    /// The cost of the simulations that have been asked for and count against the budget.
    asked: f64,
    /// The rows that the strategy has not proposed, because they came before it began.
    remembered: usize,
    /// Each remembered row moves it far on, since the trials of an earlier part may have gaps.
    first_serial: u64,
    stall: StallWatch,
    volume: VolumeWatch,
    fit: Option<FitWatch>,
    /// `None` if the limits are not to be relaxed.
    looks: Option<Looks>,
    review: Review,
    /// Once a problem with several levels has begun.
    pilot: Option<Box<Pilot>>,
    /// That of the first descent.
    first_frame: Vec<f64>,
}

impl Deref for Engine {
    type Target = Findings;

    #[inline]
    fn deref(&self) -> &Findings {
        &self.run.findings
    }
}

impl Engine {
    /// Makes every part of the strategy, so that one that cannot serve is refused now.
    pub fn new(
        problem: Problem,
        strategy: Strategy,
        settings: Settings,
    ) -> Result<Self, EngineError> {
        if !problem.rules().has_equalities() {
            return Self::of(problem, strategy, settings);
        }
        // A part may refuse the dependent variables' bounds as constraints. They hold all the same.
        match Self::of(problem.clone(), strategy.clone(), settings.clone()) {
            Err(EngineError::Refused { .. }) => {
                Self::of(problem.with_hidden_bounds(), strategy, settings)
            }
            engine => engine,
        }
    }

    fn of(
        problem: Problem,
        strategy: Strategy,
        mut settings: Settings,
    ) -> Result<Self, EngineError> {
        settings.check(problem.variables().len())?;
        if settings.sample.is_some() {
            settings.stops = Stops::default();
        }
        fitness::check(&problem, &strategy, &settings)?;
        let run = Run::new(problem, strategy, settings)?;
        let descents = Descents::new(&run, &[])?;
        run.optima.replace(Optima::new(
            &descents.current().frames().unit,
            &run.problem,
            &run.domain,
        ));
        run.tally.borrow_mut().best_frame = descents.current().sizes().frame().to_vec();
        let may_relax =
            run.strategy.relax_limits || run.problem.extras().constraint_tolerance.is_some();
        Ok(Self {
            cache: Cache::new(&descents.current().frames().cache_floor())
                .with_periods(run.domain.periods().collect()),
            first_frame: descents.current().frames().unit.clone(),
            sampling: Sampling::new(&run)?,
            fit: FitWatch::new(&run.settings.stops),
            looks: (may_relax && !run.ledger.ranking().terms().is_empty()).then(Looks::new),
            case_order: (0..run.problem.case_count()).collect(),
            starts: starts(&run),
            pilot: None,
            run,
            descents,
            started: false,
            rechecks_issued: 0,
            starts_issued: 0,
            asked: 0.0,
            remembered: 0,
            first_serial: 0,
            review: Review::default(),
            stall: StallWatch::new(),
            volume: VolumeWatch::default(),
        })
    }

    /// Adds a row from before this run. One that the problem does not
    /// [admit](Problem::admits) is left out. Its missing cases are simulated if they come to matter.
    pub fn remember(&mut self, design: &Design) -> Result<(), EngineError> {
        if self.started {
            return Err(EngineError::AlreadyStarted);
        }
        self.check_verified(design)?;
        let known = self.run.findings.recalled(design)?;
        (self.asked, self.review) = (self.cost(), Review::resumed());
        self.first_serial += 1 << 32;
        let Some(mut known) = known else { return Ok(()) };
        known.hash = self.cache.hash(&known.point);
        let row = self.enter(&known);
        self.remembered += 1;
        self.descents.current_mut().show(&self.run, row).map(drop)
    }

    /// As [`Findings::recall_estimate`], for a run that has nothing left to evaluate.
    pub fn recall_estimate(&mut self, row: usize, outputs: &[Option<(f64, f64)>], violation: f64) {
        if self.is_spent() {
            self.run.findings.recall_estimate(row, outputs, violation);
        }
    }

    /// The next simulation to run; `None` if the run has stopped or results are awaited first.
    pub fn ask(&mut self) -> Result<Option<Trial<'_>>, EngineError> {
        if !self.started {
            self.started = true;
            self.advance()?;
        }
        if !self.may_ask() {
            return Ok(None);
        }
        Ok(self.run.pending.ask().map(|(id, case, point)| {
            self.asked += self.run.findings.problem.cost_of(&point.x);
            Trial { id, x: &point.x, origin: point.origin, case, serial: self.first_serial + id }
        }))
    }

    /// Gives a trial's [raw outputs](Problem::simulated), or `None` if it failed. This works after
    /// a stop too.
    ///
    /// An objective that is not finite, or a constraint that is NaN, is a failure as well. If a
    /// plugin fails on the way to the next trials, the result is kept and the run ends.
    pub fn tell(&mut self, id: u64, outputs: Option<&[f64]>) -> Result<(), EngineError> {
        self.tell_counted(id, outputs, true)
    }

    /// As [`tell`](Self::tell). An evaluation that is not `counted` uses no budget.
    pub fn tell_counted(
        &mut self,
        id: u64,
        outputs: Option<&[f64]>,
        counted: bool,
    ) -> Result<(), EngineError> {
        let simulation = self.run.pending.find(id).ok_or(EngineError::UnknownTrial(id))?;
        self.problem.check_count(outputs)?;
        self.run.pending.tell(simulation, outputs, counted);
        let cost = self.problem.cost_of(&self.run.pending.get(simulation.0).x);
        if counted {
            self.run.findings.charge(cost)
        } else {
            self.asked -= cost
        }
        let pending = &self.run.pending;
        let round_is_open = pending.has_asked() || (pending.has_ready() && self.may_ask());
        // Results that nobody asked for may have spent the budget in the middle of a round.
        if self.stop.is_none()
            && !self.run.settings.asynchronous
            && round_is_open
            && !self.is_spent()
        {
            return Ok(());
        }
        self.advance()
    }

    /// Ends the run, unless it has ended. Results that wait for their round enter the history.
    pub fn stop(&mut self, reason: StopReason) {
        self.run.findings.stop.get_or_insert(reason);
        self.run.pending.skip_unasked();
        while let Some(point) = self.run.pending.take_settled() {
            if point.origin.is_aside() {
                self.run.findings.enter_unsettled(&point);
            } else if self.lacks_result_of(&point) {
                self.enter(&point);
            }
        }
    }

    /// The findings with every result that has been told, in the middle of a round too.
    pub fn snapshot(&self) -> Findings {
        let mut findings = self.copy(self.problem.clone());
        enter_told(&self.run.pending, &mut findings);
        findings
    }

    /// As [`snapshot`](Self::snapshot), without a copy.
    pub fn into_findings(self) -> Findings {
        let Run { mut findings, pending, .. } = self.run;
        enter_told(&pending, &mut findings);
        findings
    }

    /// The mesh and frame sizes of the free variables, in the current descent.
    pub fn sizes(&self) -> &polymads_abi::Sizes {
        self.descents.current().sizes()
    }

    /// The frame as one number: the largest ratio of a variable's frame size to its first.
    pub fn frame(&self) -> f64 {
        self.descents.current().descent.relative_frame()
    }

    /// The strategy.
    pub fn strategy(&self) -> &Strategy {
        &self.run.strategy
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.run.settings
    }

    /// Makes every part of the strategy again, and shows them the history as a warm start. The
    /// points that are out will be shown to them too. With an empty `first_frame` the mesh chooses.
    fn begin_anew(&mut self, first_frame: &[f64]) -> Result<(), EngineError> {
        let run = &mut self.run;
        run.policies = Policies::new(&run.strategy, &run.settings, &run.findings.domain)?;
        run.findings.tally.get_mut().convergence = None;
        for point in run.pending.iter_mut().filter(|it| !it.origin.is_aside()) {
            point.tickets = vec![Ticket::new(Origin::Told, Some(0), 0)];
        }
        (self.descents, self.sampling) = (Descents::new(run, first_frame)?, Sampling::new(run)?);
        (self.starts_issued, self.remembered) = (0, run.ledger.len());
        self.stall = StallWatch::new();
        (0..run.ledger.len())
            .try_for_each(|row| self.descents.current_mut().show(run, row).map(drop))
    }

    /// Whether a true simulation fits in the budget after so much `cost`. Without one, no other is of use.
    #[inline]
    pub fn can_afford(&self, cost: f64) -> bool {
        self.run.settings.stops.budget().is_none_or(|it| cost + 1.0 <= it as f64 + COST_ROUNDING)
    }

    fn is_spent(&self) -> bool {
        !self.can_afford(self.cost())
    }

    fn may_ask(&self) -> bool {
        self.stop.is_none() && self.can_afford(self.asked)
    }

    /// Uses the results that have been told, and readies new trials for the free workers.
    fn advance(&mut self) -> Result<(), EngineError> {
        let ending = match self.stop {
            Some(reason) => Ok(Some(reason)),
            None => self.proceed(),
        };
        match ending {
            Ok(None) => {}
            Ok(Some(reason))
                if reason.is_convergence() && self.stop.is_none() && self.run.ledger.is_flat() =>
            {
                self.stop(StopReason::Flat)
            }
            Ok(Some(reason)) => self.stop(reason),
            Err(_) => self.stop(StopReason::Error),
        }
        ending.map(|_| ())
    }

    /// Returns a reason if the run is over.
    fn proceed(&mut self) -> Result<Option<StopReason>, EngineError> {
        self.take_results()?;
        if self.run.settings.sample.is_some() {
            return self.fill_workers();
        }
        self.relax_if_due(false)?;
        loop {
            let is_reviewing = self.review(false)?;
            let ending = match self.stop.or_else(|| self.due_stop()) {
                Some(reason) if !(is_reviewing && reason == StopReason::Stall) => Some(reason),
                _ if is_reviewing => {
                    self.send_probes();
                    return Ok(None);
                }
                _ if self.has_reliable_answer() => Some(StopReason::Reliable),
                _ => self.fill_workers()?,
            };
            let has_converged =
                ending.is_some_and(|it| it.is_convergence() || it == StopReason::Sampler);
            let goes_on = (has_converged && self.relax_if_due(true)?)
                || (ending.is_some_and(StopReason::is_own) && self.review_at_the_end()?);
            if !goes_on {
                return Ok(ending);
            }
        }
    }

    fn take_results(&mut self) -> Result<(), EngineError> {
        self.skip_rejected_cases();
        while let Some(point) = self.run.pending.take_settled() {
            if point.origin.is_aside() {
                self.run.findings.enter_aside(&point);
                self.answer_pilot(&point)?;
                self.run.pending.release(point);
                continue;
            }
            let row = self.enter(&point);
            self.learn_case_order(&point, row);
            for &ticket in &point.tickets {
                self.answer(ticket, Some(row))?;
            }
            self.run.pending.release(point);
        }
        Ok(())
    }

    /// Puts a point with its simulations into the history and the cache, and returns its row.
    #[inline]
    fn enter(&mut self, settled: &PendingPoint) -> usize {
        let had_estimate = self.estimate.is_some();
        let (row, has_new_estimate) = self.run.findings.enter(settled);
        if let Some(incomplete) = settled.completes {
            self.cache.remove(settled.hash, incomplete);
        }
        self.cache.insert(settled.hash, row);
        if has_new_estimate && !self.problem.has_several_goals() {
            self.watch_estimate(had_estimate);
        }
        if self.run.ledger.front().is_some_and(|front| front.newest.is_some()) {
            self.watch_front(row);
        } else if self.run.ledger.best() == Some(row) && self.run.estimate.is_none() {
            self.stall.observe(
                self.run.ledger.rank(row),
                row + 1,
                self.run.settings.stops.tolerance,
                0.0,
            );
        }
        row
    }

    /// Hears of a row, once a problem with several goals has a feasible one.
    fn watch_front(&mut self, row: usize) {
        let (ledger, tolerance) = (&self.run.ledger, self.run.settings.stops.tolerance);
        let entered = ledger.front().filter(|front| front.newest == Some(row));
        if entered.is_some_and(|front| self.volume.has_grown(front, row, tolerance)) {
            self.stall.rows = row + 1;
        }
    }

    /// Hears of a new estimate.
    fn watch_estimate(&mut self, had_estimate: bool) {
        if !had_estimate {
            // A lucky draw is no mark to beat.
            self.stall = StallWatch::new();
        }
        let (findings, tolerance) = (&self.run.findings, self.run.settings.stops.tolerance);
        if let Some((estimate, error)) = findings.estimate().zip(findings.standard_error()) {
            self.stall.observe(estimate.rank, findings.rows(), tolerance, error);
        }
    }

    /// Whether the answer is feasible and at least as good as `target`. A lucky draw is not.
    fn reaches(&self, target: f64) -> bool {
        let ledger = &self.run.ledger;
        let best = || self.best().filter(|it| it.feasible() && !self.is_noisy);
        let draw = || best().map(|it| Rank { violation: 0.0, ..ledger.rank(it.row) });
        let rank = self.estimate().map(|estimate| estimate.rank).or_else(draw);
        let margin = TARGET_ERRORS * self.standard_error().unwrap_or(0.0);
        rank.is_some_and(|rank| {
            rank.violation == 0.0 && rank.objective + margin <= ledger.ranking().orient(target)
        })
    }

    /// The stop, if any, that the results so far call for.
    fn due_stop(&mut self) -> Option<StopReason> {
        let (stops, ledger) = (&self.run.settings.stops, &self.run.ledger);
        let unimproved = || ledger.len() - self.stall.rows.max(self.remembered);
        let patience = stops.patience(self.run.domain.free().len());
        if stops.target.is_some_and(|target| self.reaches(target)) {
            Some(StopReason::Target)
        } else if self.is_spent() {
            Some(StopReason::MaxEvaluations)
        } else if patience.is_some_and(|stall| unimproved() as u64 >= stall) {
            Some(StopReason::Stall)
        } else {
            let reason = self.fit.as_mut()?.test(&self.run.findings, stops)?;
            Some(untried::qualify(reason, &self.run))
        }
    }
}

/// The user's, any point that keeps the rules if none of those can, and the best designs of the earlier studies.
fn starts(run: &Run) -> Vec<Vec<f64>> {
    let (problem, rules) = (&run.problem, run.problem.rules());
    let repair = |x: &Vec<f64>| rules.repair(problem, x, Labels::Free(x));
    let mut starts = Vec::from_iter(problem.starts().iter().map(|it| problem.nearest(it)));
    if starts.iter().find_map(repair).is_none() {
        starts.push(run.first_point.clone());
    }
    starts.extend(run.settings.studies.iter().flat_map(|study| study.leaders(problem)));
    // A verification, and a trial that is told at another point, look for a start as it went out.
    for start in starts.iter_mut().filter(|_| rules.has_equalities()) {
        *start = repair(start).unwrap_or_else(|| start.clone());
    }
    starts
}

/// Enters the results that wait for their round, or for the other cases of their point.
fn enter_told(pending: &Pending, findings: &mut Findings) {
    pending.iter().for_each(|point| findings.enter_unsettled(point));
}
