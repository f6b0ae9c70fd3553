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
        let first_id = journal.requests.last().map_or(1, |last| last.id + 1);
        let trials = session.hand_out(&pending, first_id, count)?;
        let stopped = session.engine().stopped();
        let mut notices = session.finish_by_hand()?;
        notices.retain(|notice| !notice.starts_with("resuming"));
        Ok(Asking { trials, awaited: pending.len(), stopped, notices })
    }
}
