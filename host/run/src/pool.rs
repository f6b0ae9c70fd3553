//! Worker threads, fed by the thread that owns the session.

use std::any::Any;
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, Scope};
use std::time::Duration;

use polymads_blackbox::{Answer, EvaluationError};
use polymads_engine::{Engine, StopReason};

use crate::job::Job;
use crate::observer::Watched;
use crate::session::CONTROL;
use crate::{Event, RunError, Session};

/// How often the clock and the interrupt are looked at while a run waits.
pub(crate) const TICK: Duration = Duration::from_millis(100);

/// The result at one point.
#[allow(clippy::large_enum_variant, reason = "a box would only add an allocation to each")]
pub(crate) enum Reply {
    Outputs(Vec<f64>),
    Answer(Answer),
}

/// Evaluates points, each under its case.
type Evaluate<'a> = dyn Fn(&[&[f64]], &[usize]) -> Result<Vec<Reply>, EvaluationError> + Sync + 'a;
/// Trials by their ids, for one call.
type Block = Vec<(u64, Job)>;

struct Done {
    worker: usize,
    block: Block,
    replies: thread::Result<Result<Vec<Reply>, EvaluationError>>,
}

/// Keeps the workers busy until the run stops, then calls `cancel` and collects what they still give.
pub(crate) fn run<O>(watched: &mut Watched<O>, evaluate: &Evaluate, cancel: &dyn Fn())
where
    O: FnMut(&Engine, Event<'_>) -> ControlFlow<()>,
{
    let panic = thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        let mut pool = Pool {
            scope,
            evaluate,
            cancel: Some(cancel),
            sender,
            results,
            inboxes: Vec::new(),
            idle: Vec::new(),
            panic: None,
        };
        pool.drive(watched);
        pool.panic.take()
    });
    if let Some(payload) = panic {
        panic::resume_unwind(payload);
    }
}

struct Pool<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    evaluate: &'env Evaluate<'env>,
    /// `None` once it has been called.
    cancel: Option<&'env dyn Fn()>,
    sender: Sender<Done>,
    results: Receiver<Done>,
    /// One for each worker started so far.
    inboxes: Vec<Sender<Block>>,
    idle: Vec<usize>,
    panic: Option<Box<dyn Any + Send>>,
}

impl Pool<'_, '_> {
    fn drive<O: FnMut(&Engine, Event<'_>) -> ControlFlow<()>>(&mut self, watched: &mut Watched<O>) {
        loop {
            if let Err(error) = self.dispatch(&mut watched.session) {
                watched.session.fail(error);
            }
            watched.catch_up();
            if watched.session.has_ended() {
                self.cancel();
            }
            let pause = watched.session.pause();
            if self.idle.len() == self.inboxes.len() && pause.is_none() {
                return;
            }
            let Ok(first) = self.results.recv_timeout(pause.unwrap_or(TICK).min(TICK)) else {
                watched.announce(Event::Waiting);
                continue;
            };
            let arrived: Vec<Done> =
                std::iter::once(first).chain(self.results.try_iter()).collect();
            arrived.into_iter().for_each(|done| self.collect(done, watched));
        }
    }

    fn cancel(&mut self) {
        if let Some(cancel) = self.cancel.take() {
            cancel();
        }
    }

    fn dispatch(&mut self, session: &mut Session) -> Result<(), RunError> {
        session.check_clock_and_interrupt();
        while !self.idle.is_empty() || self.inboxes.len() < session.workers() {
            let mut block = Block::new();
            while block.len() < session.options.block_size
                && let Some(trial) = session.ask()?
            {
                block.push((trial.id, Job { x: trial.x.to_vec(), case: trial.case }));
            }
            if block.is_empty() {
                break;
            }
            let worker = self.idle.pop().map_or_else(|| self.hire(), Ok)?;
            self.inboxes[worker].send(block).expect("a worker lives as long as its inbox");
        }
        Ok(())
    }

    fn hire(&mut self) -> Result<usize, RunError> {
        let (worker, evaluate, results) = (self.inboxes.len(), self.evaluate, self.sender.clone());
        let (inbox, blocks) = mpsc::channel::<Block>();
        let work = move || {
            for block in blocks {
                let (points, cases): (Vec<_>, Vec<_>) =
                    block.iter().map(|(_, job)| (&job.x[..], job.case)).unzip();
                let replies = panic::catch_unwind(AssertUnwindSafe(|| evaluate(&points, &cases)));
                // Nobody listens only if the observer has panicked.
                let _ = results.send(Done { worker, block, replies });
            }
        };
        // As much stack as a main thread has, so that a function that works there works here.
        let builder = thread::Builder::new().name(format!("polymads-{worker}")).stack_size(8 << 20);
        builder.spawn_scoped(self.scope, work).map_err(RunError::Workers)?;
        self.inboxes.push(inbox);
        Ok(worker)
    }

    fn collect<O: FnMut(&Engine, Event<'_>) -> ControlFlow<()>>(
        &mut self,
        done: Done,
        watched: &mut Watched<O>,
    ) {
        self.idle.push(done.worker);
        match done.replies {
            Ok(Ok(replies)) => done
                .block
                .iter()
                .zip(replies)
                .for_each(|((id, job), reply)| take(watched, *id, &job.x, &reply)),
            Ok(Err(EvaluationError::Cancelled)) => watched.session.stop(StopReason::Interrupted),
            Ok(Err(error)) => {
                if matches!(&error, EvaluationError::Launch { source, .. } if source.kind() == ErrorKind::ConnectionAborted)
                {
                    watched.session.worker_died();
                }
                watched.session.fail(error.into());
            }
            Err(payload) => {
                self.panic.get_or_insert(payload);
                watched.session.stop(StopReason::Error);
            }
        }
    }
}

/// However the driving ends, the scope must not be left waiting for an hour-long evaluation.
impl Drop for Pool<'_, '_> {
    fn drop(&mut self) {
        self.cancel();
    }
}

fn take<O: FnMut(&Engine, Event<'_>) -> ControlFlow<()>>(
    watched: &mut Watched<O>,
    id: u64,
    x: &[f64],
    reply: &Reply,
) {
    let (outputs, counted) = match reply {
        Reply::Outputs(outputs) => (Some(&outputs[..]), true),
        Reply::Answer(answer) => (answer.values(), answer.counted),
    };
    if watched.session.was_cut_short(outputs) {
        return;
    }
    let answer = match reply {
        Reply::Answer(answer) if id == CONTROL => {
            watched.session.control_failure = answer.outputs.clone().err();
            None
        }
        Reply::Answer(answer) => Some(answer),
        Reply::Outputs(_) => None,
    };
    if let Err(error) = watched.session.record(id, outputs, counted) {
        watched.session.fail(error);
    }
    if let Some(answer) = answer {
        if let (Err(failure), None) = (&answer.outputs, &watched.session.first_failure) {
            watched.session.first_failure = Some(failure.clone());
        }
        watched.announce(Event::Answer { x, answer });
        for notice in watched.notices.about(answer) {
            watched.announce(Event::Notice(&notice));
        }
    }
    watched.catch_up();
}
