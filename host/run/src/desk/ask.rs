//! Handing out trials.

use polymads_engine::{Problem, Settings, StopReason, Strategy};

use super::{Desk, patiently};
use crate::journal::{Journal, Request};
use crate::{RunError, Session, SessionOptions};

/// What came of asking.
#[derive(Debug)]
#[non_exhaustive]
pub struct Asking {
    /// The new trials. They are fewer than wanted if the run has ended or needs results first.
    pub trials: Vec<Request>,
    /// How many earlier ones still lack their results.
    pub awaited: usize,
    /// Why the run has ended, if it has.
    pub stopped: Option<StopReason>,
    /// What the user should know.
    pub notices: Vec<String>,
}

impl Desk<'_> {
    /// Hands out up to `count` trials, which stay pending in the journal.
    ///
    /// Unless the settings have several workers, the first call's `count` stands for them.
    pub fn ask(
        &self,
        (problem, strategy): (&Problem, &Strategy),
        mut settings: Settings,
        mut options: SessionOptions,
        count: usize,
    ) -> Result<Asking, RunError> {
        let journal = Journal::read(self.folder).ok();
        (options.folder, options.sync_each) = (Some(self.folder.into()), true);
        // Days may pass between two calls, and a person who tells a failure means it.
        (options.max_time, options.outage_wait) = (None, None);
        if settings.workers * options.block_size == 1 {
            let last = journal
                .as_ref()
                .and_then(|it| it.segments.last().filter(|_| !it.requests.is_empty()));
            (settings.workers, settings.asynchronous) = match last {
                Some(last) => (last.method.points_out, last.method.asynchronous),
                None => (count.clamp(1, Settings::MAX_WORKERS), settings.asynchronous || count > 1),
            };
        }
        let open =
            || Session::open(problem.clone(), strategy.clone(), settings.clone(), options.clone());
        let mut session = patiently(open)?;
        // It may have grown before the session had the folder.
        let journal = Journal::read(self.folder)?;
        let pending = journal.pending();
        let trials = session.hand_out(&pending, count)?;
        let stopped = session.engine().stopped();
        let mut notices = session.finish_by_hand()?;
        notices.retain(|notice| !notice.starts_with("resuming"));
        Ok(Asking { trials, awaited: pending.len(), stopped, notices })
    }

    /// Retraces the run without handing out a trial, so that the folder shows what the results that
    /// have been told lead to, such as the run's end.
    pub fn review(
        &self,
        journal: &Journal,
        (problem, strategy, mut settings): (Problem, Strategy, Settings),
    ) -> Result<(), RunError> {
        let Some(last) = journal.segments.last().map(|it| &it.method) else { return Ok(()) };
        let mut options = SessionOptions::default();
        (settings.seed, settings.workers, settings.asynchronous) =
            (last.seed, last.points_out, last.asynchronous);
        options.identity.defining.clone_from(&journal.stored.blackbox);
        options.identity.advisory.clone_from(&last.files);
        self.ask((&problem, &strategy), settings, options, 0).map(drop)
    }
}
