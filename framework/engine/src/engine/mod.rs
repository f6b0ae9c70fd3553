//! The ask/tell face of the engine.

mod cases;
mod descents;
mod earlier;
mod fitness;
mod manual;
mod sampling;
mod supply;
mod track;

use crate::cache::Cache;
use crate::error::EngineError;
use crate::estimate::Estimate;
use crate::front::{FrontPoint, Means, VolumeWatch};
use crate::ledger::{Origin, Record};
use crate::optima::{Optima, Optimum};
use crate::pending::{PendingPoint, Stage};
use crate::problem::Problem;
use crate::rules::Rules;
use crate::run::{Run, Tally};
use crate::settings::Settings;
use crate::stall::StallWatch;
use crate::stop::StopReason;
use crate::strategy::{Skipped, Strategy};
use descents::Descents;
use earlier::EarlierSteps;
pub use earlier::Simulation;
use sampling::Sampling;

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
}

/// One optimization, as a state machine.
///
/// The trials depend on the problem, the strategy, the seed, the number of workers and the
/// sequence of results told. They do not depend on the size of the budget, nor on when
/// [`ask`](Self::ask) is called. Telling the same results again therefore resumes a run.
pub struct Engine {
    run: Run,
    tally: Tally,
    descents: Descents,
    sampling: Sampling,
    cache: Cache,
    rules: Option<Rules>,
    /// The cases, the one most likely to reject a point first.
    case_order: Vec<usize>,
    started: bool,
    /// How many of the user's starts have gone out.
    starts_issued: usize,
    /// Evaluations that count against the budget, asked for and finished.
    asked: u64,
    finished: u64,
    /// Rows that were remembered rather than evaluated.
    remembered: usize,
    earlier_steps: EarlierSteps,
    stall: StallWatch,
    volume: VolumeWatch,
    /// Under noise, with several goals or with choices.
    means: Option<Means>,
    stop: Option<StopReason>,
}

impl Engine {
    /// Makes every part of the strategy, so that one that cannot serve is refused now.
    pub fn new(
        problem: Problem,
        strategy: Strategy,
        settings: Settings,
    ) -> Result<Self, EngineError> {
        settings.check(problem.variables().len())?;
        fitness::check(&problem, &strategy, &settings)?;
        let run = Run::new(problem, strategy, settings)?;
        let descents = Descents::new(&run)?;
        run.optima
            .replace(Optima::new(&descents.current().frames().unit, &run.domain.kinds.periods));
        Ok(Self {
            cache: Cache::new(&descents.current().frames().cache_floor())
                .with_periods(run.domain.periods().collect()),
            sampling: Sampling::new(&run)?,
            rules: Rules::new(&run.problem, run.ledger.ranking()),
            means: (run.problem.is_noisy()
                && (run.problem.has_several_goals() || run.problem.has_choices()))
            .then(Means::default),
            case_order: (0..run.problem.case_count()).collect(),
            run,
            descents,
            started: false,
            starts_issued: 0,
            asked: 0,
            finished: 0,
            remembered: 0,
            earlier_steps: Vec::new(),
            stall: StallWatch::new(),
            volume: VolumeWatch::default(),
            tally: Tally::default(),
            stop: None,
        })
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
            self.asked += 1;
            Trial { id, x: &point.x, origin: point.origin, case }
        }))
    }

    /// Gives a trial's [raw outputs](Problem::simulated), or `None` if it failed. This works after
    /// a stop too.
    ///
    /// An objective that is not finite, or a constraint that is NaN, is a failure as well. If a
    /// plugin fails on the way to the next trials, the result is kept and the run ends.
    pub fn tell(&mut self, id: u64, outputs: Option<&[f64]>) -> Result<(), EngineError> {
        let simulation = self.run.pending.find(id).ok_or(EngineError::UnknownTrial(id))?;
        check_count(&self.run.problem, outputs)?;
        self.run.pending.tell(simulation, outputs);
        self.finished += 1;
        let pending = &self.run.pending;
        let round_is_open = pending.has_asked() || (pending.has_ready() && self.may_ask());
        if self.stop.is_none() && !self.run.settings.asynchronous && round_is_open {
            return Ok(());
        }
        self.advance()
    }

    /// Takes the trial that is about to be told off the budget.
    pub fn refund(&mut self) {
        self.run.settings.stops.max_evaluations.iter_mut().for_each(|budget| *budget += 1);
    }

    /// Ends the run, unless it has ended. Results that wait for their round enter the history.
    pub fn stop(&mut self, reason: StopReason) {
        self.stop.get_or_insert(reason);
        self.run.pending.skip_unasked();
        while let Some(point) = self.run.pending.take_settled() {
            if point.has(Stage::Told) {
                self.enter(&point);
            }
        }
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
        match &self.run.estimate {
            Some(estimate) => estimate.record(&self.run.ledger),
            None => {
                let balanced = self.run.ledger.front().and_then(|front| front.balanced());
                self.record(balanced.or(self.run.ledger.best())?)
            }
        }
    }

    /// The feasible points that no other beats in every objective, from the best in the first
    /// objective to the worst. It is empty with one goal.
    pub fn front(&self) -> Vec<FrontPoint> {
        let ledger = &self.run.ledger;
        let Some(front) = ledger.front() else { return Vec::new() };
        if let Some(means) = self.means.as_ref().filter(|_| self.run.estimate.is_some()) {
            return means.front(ledger);
        }
        let point = |Record { row, x, outputs, .. }| FrontPoint {
            row,
            x: x.into(),
            outputs: outputs.into(),
            standard_errors: Vec::new(),
        };
        front.rows().into_iter().filter_map(|row| ledger.record(row)).map(point).collect()
    }

    /// What the sampler believes of the best point, once it has taken the outputs for noisy.
    pub fn estimate(&self) -> Option<&Estimate> {
        self.run.estimate.as_ref()
    }

    /// The standard error of the best point's objective, if that is an [estimate](Self::estimate).
    pub fn standard_error(&self) -> Option<f64> {
        Some(self.estimate()?.standard_errors[self.problem().objective()])
    }

    /// The distinct local optima, best first: where descents converged, and what the sampler has
    /// reported. The first is always the [best](Self::best) point.
    pub fn optima(&self) -> Vec<Optimum<'_>> {
        if self.run.estimate.is_some() || self.problem().has_several_goals() {
            return Vec::from_iter(self.best().map(|record| Optimum { record, converged: false }));
        }
        self.run.optima.borrow().clone().list(&self.run.ledger)
    }

    /// The number of records in the history, remembered ones included.
    pub fn rows(&self) -> usize {
        self.run.ledger.len()
    }

    /// One record of the history.
    pub fn record(&self, row: usize) -> Option<Record<'_>> {
        self.run.ledger.record(row)
    }

    /// The raw outputs of a record under a case, unless that case was skipped.
    pub fn simulation(&self, row: usize, case: usize) -> Option<&[f64]> {
        self.run.ledger.simulation(row, case)
    }

    /// The whole history. A round's results enter it together, in the order asked.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.rows()).filter_map(|row| self.record(row))
    }

    /// The number of results told, and of those remembered as counted.
    pub fn evaluations(&self) -> u64 {
        self.finished
    }

    /// The number of finished iterations, over all restarts.
    pub fn iterations(&self) -> u64 {
        self.tally.iterations
    }

    /// How many descents have been opened after the first.
    pub fn restarts(&self) -> u64 {
        self.descents.opened() - 1
    }

    /// The mesh and frame sizes of the free variables, in the current descent.
    pub fn sizes(&self) -> &polymads_abi::Sizes {
        self.descents.current().sizes()
    }

    /// The frame as one number: the largest ratio of a variable's frame size to its first.
    pub fn frame(&self) -> f64 {
        self.descents.current().descent.relative_frame()
    }

    /// Each variable's frame size in the descent that holds the best point: how closely that is
    /// located. It is 0 for a fixed variable, and a relative change on a log scale.
    pub fn final_frame(&self) -> Vec<f64> {
        let known = Some(&*self.tally.best_frame).filter(|frame| !frame.is_empty());
        let mut frame = vec![0.0; self.problem().variables().len()];
        for (&variable, &size) in
            self.run.domain.free().iter().zip(known.unwrap_or(self.sizes().frame()))
        {
            frame[variable] = size;
        }
        frame
    }

    /// The searches and orderings that had to be passed over.
    pub fn skipped(&self) -> &[Skipped] {
        &self.tally.skipped
    }

    /// A step's name for reports: that of the search, or a word such as `poll`.
    pub fn origin_name(&self, origin: Origin) -> &str {
        match origin {
            Origin::Start => "start",
            Origin::WarmStart => "warm-start",
            Origin::Rescue => "rescue",
            Origin::Restart => "restart",
            Origin::Search(place) => self
                .run
                .strategy
                .searches
                .get(usize::from(place))
                .map_or("search", |part| part.name()),
            Origin::Poll => "poll",
            Origin::Told => "told",
            Origin::Spare => "spare",
            Origin::Sample => self.run.strategy.sampler.name(),
        }
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.run.problem
    }

    /// The strategy.
    pub fn strategy(&self) -> &Strategy {
        &self.run.strategy
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.run.settings
    }

    fn may_ask(&self) -> bool {
        let budget = self.run.settings.stops.max_evaluations;
        self.stop.is_none() && budget.is_none_or(|budget| self.asked < budget)
    }

    /// Uses the results that have been told, and readies new trials for the free workers.
    fn advance(&mut self) -> Result<(), EngineError> {
        let ending = match self.stop {
            Some(reason) => Ok(Some(reason)),
            None => self.take_results().and_then(|()| match self.due_stop() {
                Some(reason) => Ok(Some(reason)),
                None => self.fill_workers(),
            }),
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

    fn take_results(&mut self) -> Result<(), EngineError> {
        self.skip_rejected_cases();
        while let Some(point) = self.run.pending.take_settled() {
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
        let PendingPoint { point, x, raw, origin, hash, .. } = settled;
        let row = self.run.ledger.push(
            &self.run.problem,
            (point, x),
            (raw, settled.simulated()),
            *origin,
        );
        if let Some(incomplete) = settled.completes {
            self.cache.remove(*hash, incomplete);
        }
        self.cache.insert(*hash, row);
        self.average_repeats(row);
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

    /// Under noise, answers with the means of repeated points where a sampler gives no estimate.
    fn average_repeats(&mut self, row: usize) {
        let Some(means) = &mut self.means else { return };
        let estimate = means.add(&self.run.ledger, row).then(|| means.balanced(&self.run.ledger));
        match estimate {
            Some(Some(estimate)) if !self.problem().has_several_goals() => {
                self.adopt_estimate(estimate)
            }
            Some(estimate) => self.run.estimate = estimate,
            None => {}
        }
    }

    fn adopt_estimate(&mut self, estimate: Estimate) {
        if self.run.estimate.is_none() {
            // A lucky draw is no mark to beat.
            self.stall = StallWatch::new();
        }
        let (tolerance, objective) =
            (self.run.settings.stops.tolerance, self.problem().objective());
        self.stall.observe(
            estimate.rank,
            self.rows(),
            tolerance,
            estimate.standard_errors[objective],
        );
        self.run.estimate = Some(estimate);
    }

    /// Whether the answer is feasible and at least as good as `target`. A lucky draw is not.
    fn reaches(&self, target: f64) -> bool {
        let ledger = &self.run.ledger;
        let draw =
            || ledger.best().filter(|_| !self.problem().is_noisy()).map(|row| ledger.rank(row));
        let rank = self.estimate().map(|estimate| estimate.rank).or_else(draw);
        rank.is_some_and(|rank| {
            rank.violation == 0.0 && rank.objective <= ledger.ranking().orient(target)
        })
    }

    /// The stop, if any, that the results so far call for.
    fn due_stop(&self) -> Option<StopReason> {
        let (stops, ledger) = (&self.run.settings.stops, &self.run.ledger);
        let unimproved = || ledger.len() - self.stall.rows.max(self.remembered);
        let patience = stops.patience(self.run.domain.free().len());
        if stops.target.is_some_and(|target| self.reaches(target)) {
            Some(StopReason::Target)
        } else if stops.max_evaluations.is_some_and(|budget| self.finished >= budget) {
            Some(StopReason::MaxEvaluations)
        } else if patience.is_some_and(|stall| unimproved() as u64 >= stall) {
            Some(StopReason::Stall)
        } else {
            None
        }
    }
}

/// Puts a point that the engine did not propose into `point`, in its settled form.
fn place(run: &Run, cache: &mut Cache, x: &[f64], point: &mut PendingPoint) {
    x.clone_into(&mut point.x);
    run.problem.settle(&mut point.x);
    run.domain.scale(&point.x, &mut point.point);
    point.hash = cache.hash(&point.point);
}

fn check_count(problem: &Problem, outputs: Option<&[f64]>) -> Result<(), EngineError> {
    let needed = problem.simulated().len();
    match outputs.map(<[f64]>::len) {
        Some(given) if given != needed => Err(EngineError::OutputCount { given, needed }),
        _ => Ok(()),
    }
}
