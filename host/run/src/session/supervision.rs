//! What a session does about a blackbox that is out of service, and about a point that kills its evaluator.

use std::time::{Duration, Instant};

use polymads_blackbox::format_number;
use polymads_engine::{EngineError, StopReason};

use super::{CONTROL, Outstanding, Session, Supervision, Trial};
use crate::RunError;
use crate::deaths::{DEATHS_TO_FAIL, Treatment};
use crate::job::Job;
use crate::journal::{Entry, Journal};
use crate::outage::{Finding, OutageWatch, Verdict};
use crate::replay::{Asked, Revision};

/// More failures in a row than a search usually meets at the edge of a region that fails.
const SUSPICIOUS_STREAK: usize = 32;

impl Session {
    /// Guards the run against outages and deadly points. [`run`](Self::run) and its kin always do.
    ///
    /// A caller who asks and tells must then expect four things:
    /// - [`ask`](Self::ask) may give a [control](Trial::is_control), which is evaluated and told like any trial.
    /// - With nothing out, `ask` may give `None` for a [`pause`](Self::pause). Only [`has_ended`](Self::has_ended) says
    ///   that the run is over.
    /// - An outage's failures leave the history, and their trials are given out again.
    /// - [`tell`](Self::tell) gives [`RunError::Outage`] if an outage outlasts the wait.
    pub fn supervise(&mut self) {
        self.supervision = Supervision::On;
    }

    /// Evaluates each point once for as long as that is safe. It begins to [`supervise`](Self::supervise) after 32
    /// failures in a row, or when the run converges on a failure.
    pub fn supervise_sparingly(&mut self) {
        self.supervision = Supervision::Sparing;
    }

    #[inline]
    pub(super) fn is_supervised(&self) -> bool {
        self.supervision == Supervision::On
    }

    #[inline]
    pub(super) fn suspect_outage(&mut self) {
        let Some(watch) = self.watch.as_ref().filter(|_| self.supervision == Supervision::Sparing)
        else {
            return;
        };
        let claims_optimum = self.engine.stopped().is_some_and(StopReason::is_exhaustion);
        if watch.streak() >= if claims_optimum { 1 } else { SUSPICIOUS_STREAK } {
            self.supervise();
        }
    }

    /// Whether the run is over. The engine's stop may first need a control to confirm it.
    pub fn has_ended(&self) -> bool {
        self.engine.stopped().is_some() && !self.wants_control()
    }

    /// During an outage, how long it is until [`ask`](Self::ask) has the next control.
    pub fn pause(&self) -> Option<Duration> {
        self.watch.as_ref()?.pause().filter(|_| self.wants_control() && !self.control_is_out)
    }

    /// Reports that a worker died under the trials that are out, which ends the run.
    ///
    /// That counts against them as a death of this process does, so a supervised run that is resumed gets past a point
    /// that kills every time.
    pub fn worker_died(&mut self) {
        self.deaths.lose_worker();
        self.stop(StopReason::Error);
    }

    /// Whether the next trial will be a control, which [`ask`](Self::ask) gives even if the budget is spent.
    #[inline]
    pub(crate) fn wants_control(&self) -> bool {
        self.is_supervised()
            && self.halt.is_none()
            && self.watch.as_ref().is_some_and(|watch| watch.wants_control(self.engine.stopped()))
    }

    /// The next trial, unless a control or a point that must run alone holds it back.
    #[inline]
    pub(super) fn next_safe_trial(&mut self) -> Result<Option<Asked>, RunError> {
        if self.deaths.needs_mark() && self.halt.is_none() {
            if self.deaths.last_run_died() {
                Asked::gather(&mut self.engine, &mut self.pending)?;
            }
            self.deaths.mark(self.pending.iter().map(|asked| &asked.job));
        }
        while !self.wants_control() && !self.deaths.is_isolating() {
            let Some(asked) = self.next_trial()? else { break };
            match self.deaths.treatment(&asked.job) {
                Treatment::Evaluate => return Ok(Some(asked)),
                Treatment::Isolate if self.out.is_empty() => {
                    self.deaths.isolate(&asked.job);
                    return Ok(Some(asked));
                }
                Treatment::Isolate => {
                    self.pending.push_front(asked);
                    break;
                }
                Treatment::Fail => self.fail_deadly(asked)?,
            }
        }
        Ok(None)
    }

    fn fail_deadly(&mut self, asked: Asked) -> Result<(), RunError> {
        let point: Vec<_> =
            asked.job.x.iter().map(|&value| format_number(value).to_string()).collect();
        self.notices.push(format!(
            "the run or its worker died {DEATHS_TO_FAIL} times at the point [{}], so that counts as a failed evaluation",
            point.join(", ")
        ));
        self.watch.iter_mut().for_each(OutageWatch::end_streak);
        self.commit(asked, Instant::now(), &self.failure(), true)
    }

    /// The control, if one is due. It waits for the trials that are out, since taking failures back would void them.
    pub(super) fn control(&mut self) -> Option<Trial<'_>> {
        let is_due = self.wants_control()
            && !self.control_is_out
            && self.out.is_empty()
            && self.pause().is_none_or(|pause| pause.is_zero());
        let watch = self.watch.as_ref().filter(|_| is_due)?;
        self.control_is_out = true;
        Some(Trial {
            id: CONTROL,
            x: &watch.control().x,
            case: watch.control().case,
            serial: CONTROL,
            is_control: true,
        })
    }

    #[inline]
    pub(super) fn watch_result(&mut self, trial: &Outstanding, outputs: &[f64]) {
        let job = &trial.asked.job;
        self.deaths.acquit(job);
        // A level that fails says nothing of the simulator's service.
        match self.watch.as_mut().filter(|_| self.problem.lower_fidelity(&job.x).is_none()) {
            Some(watch) if self.engine.problem().fails(&job.x, job.case, outputs) => {
                watch.failure(&job.x, job.case)
            }
            Some(watch) => watch.success(&job.x, job.case, trial.watch_time),
            None => {}
        }
    }

    /// Shows the watch the stored trials. A warm start's points need never have worked with this blackbox.
    pub(super) fn resume_watch(&mut self, journal: &Journal) {
        let Some(watch) = &mut self.watch else { return };
        let mut job = Job::default();
        for Entry { x, case, outputs, trial, .. } in journal.stored_entries() {
            if self.problem.lower_fidelity(x).is_some() {
                continue;
            }
            job.set(x, case);
            if trial.is_none() || self.deaths.treatment(&job) == Treatment::Fail {
                watch.end_streak();
            } else if self.engine.problem().fails(x, case, outputs) {
                watch.failure(x, case);
            } else {
                watch.success(x, case, watch.clock());
            }
        }
        watch.resume();
    }

    pub(super) fn judge_control(&mut self, outputs: &[f64]) -> Result<(), RunError> {
        self.control_is_out = false;
        let Some(watch) = &mut self.watch else { return Ok(()) };
        let has_worked =
            !self.engine.problem().fails(&watch.control().x, watch.control().case, outputs);
        let Verdict { wrongly_failed, finding } = watch.judge(has_worked);
        let count = wrongly_failed.len();
        let taken_back = if count > 0 { self.take_back(&wrongly_failed) } else { Ok(()) };
        let judged = taken_back.and_then(|()| self.report(finding, count));
        judged.inspect_err(|_| self.stop(StopReason::Error))
    }

    fn report(&mut self, finding: Finding, count: usize) -> Result<(), RunError> {
        let wait = self.options.outage_wait.unwrap_or_default().as_secs_f64();
        self.notices.push(match finding {
            Finding::Nothing => return Ok(()),
            Finding::PastOutage => format!(
                "a point that failed now works, so the last {count} stored failure(s) are taken back as an outage's"
            ),
            Finding::OutageBegan => format!(
                "an outage: a point that worked now fails too, so the last {count} failure(s) are taken back; \
                 waiting for up to {wait} s (outage_wait)"
            ),
            Finding::OutageEnded => "the outage is over".into(),
            Finding::GiveUp(waited) => {
                let cause = self.control_failure.take().map(Box::new);
                return Err(RunError::Outage { waited, cause });
            }
        });
        Ok(())
    }

    /// Removes the failures of `jobs` from the journal, the history and the budget.
    fn take_back(&mut self, jobs: &[Job]) -> Result<(), RunError> {
        debug_assert!(self.out.is_empty(), "a new engine would not know the trials that are out");
        let written = self.writer.as_mut().map_or(Ok(()), |writer| writer.withdraw(jobs));
        self.rebuild_without(jobs)?;
        if let Some(reason) = self.halt {
            self.engine.stop(reason);
        }
        written
    }

    fn rebuild_without(&mut self, jobs: &[Job]) -> Result<(), EngineError> {
        let findings = self.engine.snapshot();
        let revision =
            Revision { findings: &findings, dropped: jobs.iter().map(Job::key).collect() };
        let mut engine = self.new_engine()?;
        match revision.replay(&mut engine)? {
            Some(pending) => (self.engine, self.pending) = (engine, pending),
            None => {
                self.settings.tolerances = findings.tolerances().into();
                self.settings.assessment = findings.assessment().clone();
                self.begin_segment(revision.designs())?;
            }
        }
        // A round that lacks a result again has left the history as a whole.
        let kept = revision.first_dropped().unwrap_or(usize::MAX).min(self.engine.rows());
        self.resumed = self.resumed.min(kept);
        self.rewound_to = Some(kept);
        Ok(())
    }

    /// Ends the watch, and says so if the run ends on failures that no control has confirmed.
    pub(super) fn warn_of_unchecked_failures(&mut self) {
        let Some(watch) = self.watch.take() else { return };
        if watch.is_waiting() {
            self.notices.push("the run ended during an outage".into());
        } else if watch.wants_control(self.engine.stopped())
            && (self.is_supervised() || watch.has_long_streak())
        {
            self.notices.push(format!(
                "the last {} evaluation(s) failed; if an outage was the cause, the run has ended too soon",
                watch.streak()
            ));
        }
    }
}
