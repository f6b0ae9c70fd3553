//! Ask and tell, with the journal and the clock.

mod by_hand;
mod notes;
mod resume;
mod supervision;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use polymads_blackbox::Failure;
use polymads_engine::{
    Assessment, Engine, EngineError, Origin, Problem, Record, Settings, StopReason, Strategy,
};

use crate::deaths::Deaths;
use crate::ending::Ending;
use crate::job::Job;
use crate::journal::{Entry, Journal, StoredEstimate, Writer};
use crate::outage::OutageWatch;
use crate::replay::Asked;
use crate::surrogate::Service;
use crate::warm_start::WarmStart;
use crate::{Outcome, RunError, SessionOptions, earlier};

/// A control's id. The engine's trials count from zero, and never reach it.
pub(crate) const CONTROL: u64 = u64::MAX;
const UNUSED_SURROGATE: &str =
    "no part of the strategy uses the surrogate; add the search or the ordering `surrogate`";

/// One run: an engine whose results are kept in a journal, under a clock and an interrupt.
pub struct Session {
    engine: Engine,
    /// What the engine was made of.
    problem: Problem,
    settings: Settings,
    pub(crate) options: SessionOptions,
    opened: Instant,
    surrogate: Option<Arc<Service>>,
    /// Trials that the engine has given out and the caller has yet to get, such as those out when the journal ended.
    pending: VecDeque<Asked>,
    out: VecDeque<Outstanding>,
    /// The memory of the last point told, for the next.
    spare: Job,
    warm_start: WarmStart,
    /// The places of its files that serve as earlier studies.
    stale: Vec<usize>,
    noted: Noted,
    /// A stop that came from outside the engine.
    halt: Option<StopReason>,

    supervision: Supervision,
    watch: Option<OutageWatch>,
    control_is_out: bool,
    pub(crate) control_failure: Option<Failure>,
    /// The first row that has changed, until the observer hears of it.
    pub(crate) rewound_to: Option<usize>,
    /// Before the writer, so that it is saved while the folder is still locked.
    deaths: Deaths,
    writer: Option<Writer>,

    /// The number of records that the history had when the session was opened.
    resumed: usize,
    notices: Vec<String>,
    /// How many of the notices have been handed on.
    noticed: usize,
    pub(crate) first_failure: Option<Failure>,
    error: Option<RunError>,
}

/// A trial that the caller has.
struct Outstanding {
    asked: Asked,
    /// When it went out, if there is a journal to care.
    began: Instant,
    /// The same by the [watch's clock](OutageWatch::clock).
    watch_time: u64,
}

/// A point to evaluate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Trial<'a> {
    /// What to [`tell`](Session::tell) its result by.
    pub id: u64,
    /// The point.
    pub x: &'a [f64],
    /// Whether it repeats an evaluation, to test for an outage. Only a [supervised](Session::supervise) session does so.
    pub is_control: bool,
    /// Which of the problem's [cases](polymads_engine::Extras::cases); 0 if it has none.
    pub case: usize,
    /// Tells it from every other simulation of the run, so that under noise each can have its own seed.
    pub serial: u64,
}

/// What has been told last.
#[derive(Default)]
struct Noted {
    estimate: Option<StoredEstimate>,
    tolerances: Vec<f64>,
    assessment: Assessment,
}

/// Whether a session makes controls and counts deaths.
#[derive(Clone, Copy, PartialEq)]
enum Supervision {
    Off,
    /// From when failures may decide the run.
    Sparing,
    On,
}

impl Session {
    /// Begins a run, or resumes the one whose journal is in the options' folder.
    pub fn open(
        problem: Problem,
        strategy: Strategy,
        mut settings: Settings,
        mut options: SessionOptions,
    ) -> Result<Self, RunError> {
        let opened = Instant::now();
        settings.check(problem.variables().len())?;
        options.block_size = options.block_size.max(1);
        settings.workers = settings.workers.saturating_mul(options.block_size);
        if settings.workers > Settings::MAX_WORKERS {
            let reason = format!("times workers must be at most {}", Settings::MAX_WORKERS);
            return Err(EngineError::Setting { key: "block_size", reason }.into());
        }
        settings.stops.time_limited |= options.max_time.is_some();

        let problem = with_stored_starts(&problem, &options).unwrap_or(problem);
        let mut notices = Vec::from_iter(broken_start(&problem));
        let warm_start = WarmStart::read(&mut options, &problem, &mut notices)?;
        let surrogate = Service::new(&problem, &options, settings.workers / options.block_size);
        settings.surrogate = surrogate.clone().map(Service::estimator).or(settings.surrogate);
        if surrogate.is_some() && !strategy.uses_surrogate() {
            notices.push(UNUSED_SURROGATE.into());
        }
        for path in &options.learn_from {
            if options.folder.as_ref().is_some_and(|own| is_same_place(own, path)) {
                return Err(RunError::unreadable(
                    path,
                    "a run cannot learn from its own folder; give it another",
                ));
            }
            settings.studies.push(earlier::read(path, &problem)?.into());
        }
        if !strategy.uses_model() {
            notices.extend(strategy.model.iter().chain(&strategy.acquisition).map(|part| {
                let (kind, name) = (part.kind(), part.name());
                format!("no part of the strategy uses the {kind} `{name}`; the sampler `race` does")
            }));
        }
        let mut session = Self {
            engine: Engine::new(problem.clone(), strategy, settings.clone())?,
            watch: options.outage_wait.map(|wait| OutageWatch::new(wait, settings.workers)),
            problem,
            settings,
            options,
            opened,
            surrogate,
            pending: VecDeque::new(),
            out: VecDeque::new(),
            spare: Job::default(),
            warm_start,
            stale: Vec::new(),
            noted: Noted::default(),
            halt: None,
            supervision: Supervision::Off,
            control_is_out: false,
            control_failure: None,
            rewound_to: None,
            deaths: Deaths::default(),
            writer: None,
            resumed: 0,
            notices,
            noticed: 0,
            first_failure: None,
            error: None,
        };
        if let Some(folder) = session.options.folder.clone() {
            session.resume(&folder)?;
        }
        if session.warm_start.is_waiting() {
            session.review_warm_start(true)?;
        }
        session.resumed = session.engine.rows();
        Ok(session)
    }

    /// The engine, for the best point and the history so far.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// What the user should know and has not been told, such as that the run is resuming.
    #[inline]
    pub fn take_notices(&mut self) -> Vec<String> {
        self.hear_surrogate();
        let first = std::mem::replace(&mut self.noticed, self.notices.len());
        self.notices[first..].to_vec()
    }

    /// The next point to evaluate; `None` if the run has [ended](Self::has_ended), results are awaited first, or there is a
    /// [pause](Self::pause).
    #[inline]
    pub fn ask(&mut self) -> Result<Option<Trial<'_>>, RunError> {
        self.check_clock_and_interrupt();
        self.settle_warm_start()?;
        let asked = if self.is_supervised() { self.next_safe_trial()? } else { self.next_trial()? };
        let Some(asked) = asked else { return Ok(self.control()) };
        let began = if self.writer.is_some() { Instant::now() } else { self.opened };
        let watch_time = self.watch.as_ref().map_or(0, OutageWatch::clock);
        self.out.push_back(Outstanding { asked, began, watch_time });
        Ok(self.out.back().map(|Outstanding { asked, .. }| Trial {
            id: asked.id,
            x: &asked.job.x,
            case: asked.job.case,
            serial: asked.serial,
            is_control: false,
        }))
    }

    /// Gives a trial's [raw outputs](Problem::simulated), or `None` if it failed. This works after a stop too.
    ///
    /// If the journal cannot be written or a plugin fails, the result is still in the history, and the run ends.
    #[inline]
    pub fn tell(&mut self, id: u64, outputs: Option<&[f64]>) -> Result<(), RunError> {
        self.record(id, outputs, true)
    }

    /// As [`tell`](Self::tell), for an evaluation that does not count against the budget.
    pub fn tell_uncounted(&mut self, id: u64, outputs: Option<&[f64]>) -> Result<(), RunError> {
        self.record(id, outputs, false)
    }

    /// Ends the run, unless it has ended.
    pub fn stop(&mut self, reason: StopReason) {
        self.halt.get_or_insert(reason);
        self.engine.stop(reason);
    }

    /// Sets the [time limit](SessionOptions::max_time) to so long from now.
    pub fn stop_after(&mut self, time: Duration) {
        self.options.max_time = Some(self.opened.elapsed().saturating_add(time));
    }

    /// Closes the journal. A run that has not stopped counts as interrupted.
    pub fn finish(mut self) -> Outcome {
        self.wind_up();
        self.close()
    }

    /// The outcome so far, with every result that has been told.
    pub fn snapshot(&self) -> Outcome {
        let mut outcome =
            Outcome::new(self.engine.snapshot().concluded(), self.out.len(), self.opened.elapsed());
        (outcome.resumed, outcome.seed) = (self.count_resumed(), self.settings.seed);
        outcome
    }

    /// Whether a record came from the journal or the warm start.
    pub(crate) fn is_resumed(&self, record: &Record) -> bool {
        record.row < self.resumed || self.engine.step(record) == Origin::WARM_START
    }

    fn count_resumed(&self) -> usize {
        self.engine.records().filter(|record| self.is_resumed(record)).count()
    }

    /// Ends the run, and takes in all that can still enter its history.
    pub(crate) fn wind_up(&mut self) {
        self.warn_of_unchecked_failures();
        self.engine.stop(StopReason::Interrupted);
        if let Err(error) = self.settle_warm_start() {
            self.fail(error);
        }
    }

    fn close(mut self) -> Outcome {
        self.hear_surrogate();
        let (unnoted, resumed) = (self.note_changes().err(), self.count_resumed());
        let seed = self.settings.seed;
        let Self {
            engine,
            deaths,
            writer,
            options,
            surrogate,
            opened,
            error,
            notices,
            first_failure,
            ..
        } = self;
        let (findings, elapsed) = (engine.into_findings().concluded(), opened.elapsed());
        // A folder that another run has taken over has that run's results.
        let is_ours = !matches!(error, Some(RunError::Locked { .. }));
        let recalled = options.folder.filter(|_| is_ours).and_then(|folder| {
            let ending = Ending::of(&findings, elapsed);
            ending.save(&folder);
            Outcome::recall(&writer.as_ref()?.read()?, Some(ending)).ok()
        });
        drop(deaths);
        let unsynced = writer.and_then(|writer| writer.close().err());
        // The journal of a full disk lacks a result, and so does one that another has damaged meanwhile.
        let recalled = recalled.filter(|it| it.findings.count() == findings.count());
        Outcome {
            error: error.or(unnoted).or(unsynced),
            resumed,
            seed,
            notices,
            first_failure,
            surrogate_calls: surrogate.map(|surrogate| surrogate.calls()),
            ..recalled.unwrap_or_else(|| Outcome::new(findings, 0, elapsed))
        }
    }

    #[inline]
    fn hear_surrogate(&mut self) {
        if let Some(surrogate) = &self.surrogate {
            self.notices.extend(surrogate.take_notices());
        }
    }

    #[inline]
    fn next_trial(&mut self) -> Result<Option<Asked>, EngineError> {
        if !self.pending.is_empty() {
            // Results that nobody asked for may have used the budget that these were given.
            let out = self.out.iter().map(|it| self.problem.cost_of(&it.asked.job.x));
            let has_budget = self.engine.can_afford(self.engine.cost() + out.sum::<f64>());
            return Ok(self
                .pending
                .pop_front_if(|_| has_budget && self.engine.stopped().is_none()));
        }
        let mut asked = Asked::next(&mut self.engine, std::mem::take(&mut self.spare))?;
        if let (Some(asked), Some(_)) = (&mut asked, &self.writer) {
            asked.frame = self.engine.frame();
        }
        Ok(asked)
    }

    /// Refuses what the engine would, so that a caller's mistake reaches neither the journal nor the budget.
    #[inline]
    pub(crate) fn record(
        &mut self,
        id: u64,
        outputs: Option<&[f64]>,
        counted: bool,
    ) -> Result<(), RunError> {
        let outputs = match outputs {
            Some(outputs) => outputs,
            None => &self.failure(),
        };
        let place = self.out.iter().position(|trial| trial.asked.id == id);
        if place.is_none() && !(id == CONTROL && self.control_is_out) {
            return Err(EngineError::UnknownTrial(id).into());
        }
        self.problem.check_count(Some(outputs))?;
        let Some(trial) = place.and_then(|place| self.out.remove(place)) else {
            return self.judge_control(outputs);
        };
        self.watch_result(&trial, outputs);
        self.commit(trial.asked, trial.began, outputs, counted)
    }

    /// Writes a result to the journal, and only then lets the plugins see it.
    #[inline]
    fn commit(
        &mut self,
        asked: Asked,
        began: Instant,
        outputs: &[f64],
        counted: bool,
    ) -> Result<(), RunError> {
        let Asked { id, job, origin, frame, .. } = asked;
        let written = self.writer.as_mut().map_or(Ok(()), |writer| {
            let entry = Entry::new(&job.x, job.case, outputs, self.engine.origin_name(origin));
            writer.append(&Entry { frame, counted, trial: Some(id), ..entry }, began)
        });
        if written.is_err() {
            self.stop(StopReason::Error);
        }
        self.spare = job;
        self.engine.tell_counted(id, Some(outputs), counted)?;
        self.suspect_outage();
        written.and_then(|()| self.note_changes())
    }

    /// The raw outputs of a failed evaluation.
    fn failure(&self) -> Vec<f64> {
        vec![f64::NAN; self.problem.simulated().len()]
    }

    #[inline]
    pub(crate) fn check_clock_and_interrupt(&mut self) {
        if self.options.is_interrupted() {
            self.stop(StopReason::Interrupted);
        } else if self.options.max_time.is_some_and(|limit| self.opened.elapsed() >= limit) {
            self.stop(StopReason::MaxTime);
        }
    }

    /// Whether these outputs are a failure that the interrupt may have caused.
    #[inline]
    pub(crate) fn was_cut_short(&self, outputs: Option<&[f64]>) -> bool {
        self.options.is_interrupted()
            && outputs.is_none_or(|outputs| {
                let problem = self.engine.problem();
                let mut values = problem.simulated().iter().zip(outputs);
                values.any(|(&output, value)| value.is_nan() && problem.needs(output))
            })
    }

    /// Ends the run, and keeps the first error for its result.
    pub(crate) fn fail(&mut self, error: RunError) {
        self.error.get_or_insert(error);
        self.stop(StopReason::Error);
    }

    pub(crate) fn workers(&self) -> usize {
        self.settings.workers / self.options.block_size
    }
}

fn is_same_place(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// The notice for the first start that breaks a rule.
fn broken_start(problem: &Problem) -> Option<String> {
    let (output, value) = problem.starts().iter().find_map(|start| problem.broken_rule(start))?;
    Some(format!(
        "a start breaks the hard limit of `{}`, which is {} there; the run begins at a nearby point that keeps it",
        output.name,
        polymads_blackbox::format_number(value),
    ))
}

/// The problem with its journal's starts, if the options ask for them. A journal that does not fit is refused later.
fn with_stored_starts(problem: &Problem, options: &SessionOptions) -> Option<Problem> {
    let folder = options.folder.as_ref().filter(|_| options.keeps_stored_starts)?;
    let starts = Journal::read(folder).ok()?.problem().starts().to_vec();
    problem.with_starts(starts).ok()
}
