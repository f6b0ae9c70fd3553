//! Telling an observer what a session does.

use std::ops::ControlFlow;

use polymads_blackbox::{Answer, Notices};
use polymads_engine::{Engine, StopReason};

use crate::{Outcome, RunError, Session};

/// What an observer is told. It may answer [`ControlFlow::Break`] to stop the run.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The history has a new [record](polymads_engine::Findings::record). Every record is announced once, in order, even after a stop.
    Record {
        /// Its row.
        index: usize,
        /// Whether it came from the journal or the warm start.
        resumed: bool,
    },
    /// Something that the user should know.
    Notice(&'a str),
    /// An external program has answered. The record follows when its round ends.
    Answer {
        /// The point.
        x: &'a [f64],
        /// The outputs as printed, or the failure.
        answer: &'a Answer,
    },
    /// The workers are busy, or an outage is being waited out, and a tenth of a second has passed.
    Waiting,
    /// An outage's failures have left the history, or limits have been relaxed. The rows after those that are kept will be announced anew.
    TakenBack {
        /// How many of the announced records still hold.
        kept: usize,
    },
}

/// The observer that does nothing.
pub fn unobserved(_: &Engine, _: Event<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// A supervised session and its observer.
pub(crate) struct Watched<O> {
    pub session: Session,
    pub notices: Notices,
    observer: O,
    announced: usize,
}

impl<O: FnMut(&Engine, Event<'_>) -> ControlFlow<()>> Watched<O> {
    pub fn new(mut session: Session, observer: O) -> Self {
        session.supervise();
        let mut watched = Self { session, notices: Notices::default(), observer, announced: 0 };
        watched.catch_up();
        watched
    }

    #[inline]
    pub fn announce(&mut self, event: Event<'_>) {
        if (self.observer)(self.session.engine(), event).is_break() {
            self.session.stop(StopReason::Callback);
        }
    }

    /// Announces all that has happened since the last call.
    #[inline]
    pub fn catch_up(&mut self) {
        if let Some(kept) = self.session.rewound_to.take() {
            self.announced = self.announced.min(kept);
            self.announce(Event::TakenBack { kept: self.announced });
        }
        for notice in self.session.take_notices() {
            self.announce(Event::Notice(&notice));
        }
        while self.announced < self.session.engine().rows() {
            let index = self.announced;
            self.announced += 1;
            let record = self.session.engine().record(index);
            let resumed = record.is_some_and(|record| self.session.is_resumed(&record));
            self.announce(Event::Record { index, resumed });
        }
    }

    pub fn finish(mut self, ending: Result<(), RunError>) -> Outcome {
        if let Err(error) = ending {
            self.session.fail(error);
        }
        self.session.wind_up();
        self.catch_up();
        self.session.finish()
    }
}
