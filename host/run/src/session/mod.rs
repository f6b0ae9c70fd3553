//! Ask and tell, with the journal and the clock.

mod by_hand;
mod supervision;

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use polymads_blackbox::Failure;
use polymads_engine::{Engine, EngineError, Estimate, Problem, Settings, StopReason, Strategy};

use crate::deaths::Deaths;
use crate::ending::Ending;
use crate::job::{Job, Key, key};
use crate::journal::{Entry, StoredEstimate, StoredProblem, Writer};
use crate::outage::OutageWatch;
use crate::replay::{Asked, remember};
use crate::resume::{resume, with_stored_starts};
use crate::surrogate::Service;
use crate::warm_start::{self, Known};
use crate::{RunError, SessionOptions};
pub(crate) use supervision::CONTROL;

const UNUSED_SURROGATE: &str =
    "no part of the strategy uses the surrogate; add the search or the ordering `surrogate`";
const NOTICED_NOISE: &str = "the outputs differ between points that are all but equal, so they are taken to be noisy, \
    and the result is an estimate of the mean; say noise = true to allow repeats, or noise = false to turn this off";

/// One run: an engine whose results are kept in a journal, under a clock and an interrupt.
pub struct Session {
    engine: Engine,
    /// As they were given.
    settings: Settings,
    pub(crate) options: SessionOptions,
    opened: Instant,
    surrogate: Option<Arc<Service>>,
    /// Trials that the engine has given out and the caller has yet to get, such as those out when the journal ended.
    pending: VecDeque<Asked>,
    out: VecDeque<Outstanding>,
    /// The memory of the last point told, for the next.
    spare: Job,
    /// The history's jobs that cost no budget.
    free: HashSet<Key>,
    /// The engine's estimate when it was last looked at.
    estimate: Option<Estimate>,
    /// A stop that came from outside the engine.
    halt: Option<StopReason>,

    is_supervised: bool,
    watch: Option<OutageWatch>,
    control_is_out: bool,
    pub(crate) control_failure: Option<Failure>,
    /// The first row that has changed, until the observer hears of it.
    pub(crate) rewound_to: Option<usize>,
    /// Before the writer, so that it is saved while the folder is still locked.
    deaths: Deaths,
    writer: Option<Writer>,

    /// The number of records that came from the journal or the warm start.
    pub(crate) resumed: usize,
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
}

/// How a run ended, with all that it found.
#[non_exhaustive]
pub struct FinishedRun {
    /// The stopped engine, which has the best point, the history, the counts and the stop reason.
    pub engine: Engine,
    /// What ended a loop early, such as a plugin's panic or a full disk. The results up to then are still in `engine`.
    pub error: Option<RunError>,
    /// The time since the session was opened.
    pub elapsed: Duration,
    /// How many of the history's records came from the journal or the warm start.
    pub resumed: usize,
    /// Every notice of the run.
    pub notices: Vec<String>,
    /// The first failure of an external program in this session.
    pub first_failure: Option<Failure>,
    /// How many times this session called the surrogate, if there is one.
    pub surrogate_calls: Option<u64>,
}

impl FinishedRun {
    /// Whether it has no best point only because it stopped before a design had all of its cases.
    pub fn stopped_within_first_design(&self) -> bool {
        let engine = &self.engine;
        engine.problem().case_count() > 1
            && engine.best().is_none()
            && !engine.records().any(|record| record.failed())
    }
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
        let known = warm_start::read(&mut options, &problem, &mut notices)?;
        let surrogate = Service::new(&problem, &options, settings.workers / options.block_size);
        settings.surrogate = surrogate.clone().map(Service::estimator).or(settings.surrogate);
        if surrogate.is_some() && !strategy.uses_surrogate() {
            notices.push(UNUSED_SURROGATE.into());
        }
        let mut session = Self {
            engine: Engine::new(problem, strategy, settings.clone())?,
            watch: options.outage_wait.map(|wait| OutageWatch::new(wait, settings.workers)),
            settings,
            options,
            opened,
            surrogate,
            pending: VecDeque::new(),
            out: VecDeque::new(),
            spare: Job::default(),
            free: HashSet::new(),
            estimate: None,
            halt: None,
            is_supervised: false,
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
        session.restore(known)?;
        session.resumed = session.engine.rows();
        Ok(session)
    }

    /// Gives the engine the journal's results and the `known` ones.
    fn restore(&mut self, known: Vec<Known>) -> Result<(), RunError> {
        if !self.options.counts_warm_start {
            self.free.extend(known.iter().map(|known| known.job.key()));
        }
        let Self { engine, settings, options, notices, .. } = self;
        let Some(folder) = &options.folder else {
            return Ok(remember(
                engine,
                known.iter().map(|it| it.told(options.counts_warm_start)),
            )?);
        };
        let stored = StoredProblem::new(engine.problem(), &options.identity);
        let (mut writer, journal) = Writer::open(folder, &stored, options.sync_each, notices)?;
        self.surrogate.iter().for_each(|surrogate| surrogate.keep_in(folder));
        self.pending =
            resume(engine, settings, journal.as_ref(), known, options, &mut writer, notices)?;
        self.deaths = Deaths::read(folder, journal.is_none());
        self.writer = Some(writer);
        if let Some(journal) = &journal {
            for entry in journal.stored_entries() {
                if !entry.counted {
                    self.free.insert(key(entry.x, entry.case));
                } else if !self.free.is_empty() {
                    self.free.remove(&key(entry.x, entry.case));
                }
            }
            self.resume_watch(journal);
            // Written already, unless a person told the results that it rests on.
            self.estimate = self.engine.estimate().filter(|_| journal.requests.is_empty()).cloned();
        }
        Ok(())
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
        let asked = if self.is_supervised { self.next_safe_trial()? } else { self.next_trial()? };
        let Some(asked) = asked else { return Ok(self.control()) };
        let began = if self.writer.is_some() { Instant::now() } else { self.opened };
        let watch_time = self.watch.as_ref().map_or(0, OutageWatch::clock);
        self.out.push_back(Outstanding { asked, began, watch_time });
        Ok(self.out.back().map(|Outstanding { asked, .. }| Trial {
            id: asked.id,
            x: &asked.job.x,
            case: asked.job.case,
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

    /// Closes the journal. A run that has not stopped counts as interrupted.
    pub fn finish(mut self) -> FinishedRun {
        self.warn_of_unchecked_failures();
        self.engine.stop(StopReason::Interrupted);
        self.close()
    }

    fn close(mut self) -> FinishedRun {
        self.hear_surrogate();
        let surrogate_calls = self.surrogate.as_ref().map(|surrogate| surrogate.calls());
        let is_ours = !matches!(self.error, Some(RunError::Locked { .. }));
        if let Some(folder) = self.options.folder.as_ref().filter(|_| is_ours) {
            Ending::save(&self.engine, self.opened.elapsed(), folder);
        }
        let Self { engine, deaths, writer, error, opened, resumed, notices, first_failure, .. } =
            self;
        drop(deaths);
        let unsynced = writer.and_then(|writer| writer.close().err());
        FinishedRun {
            engine,
            error: error.or(unsynced),
            elapsed: opened.elapsed(),
            resumed,
            notices,
            first_failure,
            surrogate_calls,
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
        if let Some(asked) = self.pending.pop_front_if(|_| self.engine.stopped().is_none()) {
            return Ok(Some(asked));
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
        let needed = self.engine.problem().simulated().len();
        let outputs = match outputs {
            Some(outputs) => outputs,
            None => &vec![f64::NAN; needed],
        };
        let place = self.out.iter().position(|trial| trial.asked.id == id);
        if place.is_none() && !(id == CONTROL && self.control_is_out) {
            return Err(EngineError::UnknownTrial(id).into());
        }
        if outputs.len() != needed {
            return Err(EngineError::OutputCount { given: outputs.len(), needed }.into());
        }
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
        let Asked { id, job, origin, frame } = asked;
        let written = self.writer.as_mut().map_or(Ok(()), |writer| {
            let step = self.engine.origin_name(origin);
            writer.append(
                &Entry {
                    x: &job.x,
                    case: job.case,
                    outputs,
                    step,
                    frame,
                    counted,
                    trial: Some(id),
                    teller: None,
                },
                began,
            )
        });
        if written.is_err() {
            self.stop(StopReason::Error);
        }
        if !counted {
            self.free.insert(job.key());
            self.engine.refund();
        }
        self.spare = job;
        self.engine.tell(id, Some(outputs))?;
        written.and_then(|()| self.note_estimate())
    }

    #[inline]
    fn note_estimate(&mut self) -> Result<(), RunError> {
        let Some(estimate) = self.engine.estimate() else { return Ok(()) };
        let known = self.estimate.replace(estimate.clone());
        if known.is_none() && !self.engine.problem().is_noisy() {
            self.notices.push(NOTICED_NOISE.into());
        }
        let is_new =
            known.is_none_or(|known| (known.row, known.rank) != (estimate.row, estimate.rank));
        let Some(writer) = self.writer.as_mut().filter(|_| is_new) else { return Ok(()) };
        StoredEstimate::of(&self.engine).map_or(Ok(()), |estimate| writer.note(&estimate))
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

/// The notice for the first start that breaks a rule.
fn broken_start(problem: &Problem) -> Option<String> {
    let (output, value) = problem.starts().iter().find_map(|start| problem.broken_rule(start))?;
    Some(format!(
        "a start breaks the hard limit of `{}`, which is {} there; the run begins at a nearby point that keeps it",
        output.name,
        polymads_blackbox::format_number(value),
    ))
}
