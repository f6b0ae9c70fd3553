//! Worker threads, fed by the thread that owns the session.

use std::any::Any;
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, Scope};

use polymads_blackbox::{Answer, EvaluationError, Task};
use polymads_engine::{Engine, StopReason};

use crate::observer::Watched;
use crate::session::CONTROL;
use crate::tick::TICK;
use crate::{Event, RunError, Session, Trial};

/// The result at one point.
#[allow(clippy::large_enum_variant, reason = "a box would only add an allocation to each")]
pub(crate) enum Reply {
    Outputs(Vec<f64>),
    Answer(Answer),
}

type Evaluate<'a> = dyn Fn(&[Task]) -> Result<Vec<Reply>, EvaluationError> + Sync + 'a;

/// The trials of one call.
#[derive(Default)]
struct Block {
    ids: Vec<u64>,
    tasks: Vec<Task>,
}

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
    let engine = watched.session.engine();
    let next_tag = (engine.rows() * engine.problem().case_count()) as u64;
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
            next_tag,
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
    next_tag: u64,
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
            let mut block = Block::default();
            while block.ids.len() < session.options.block_size
                && let Some(Trial { id, x, case, serial, .. }) = session.ask()?
            {
                block.ids.push(id);
                block.tasks.push(Task { x: x.to_vec(), case, tag: self.next_tag, serial });
                self.next_tag += 1;
            }
            if block.ids.is_empty() {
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
                let replies = panic::catch_unwind(AssertUnwindSafe(|| evaluate(&block.tasks)));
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
            Ok(Ok(replies)) => {
                let trials = done.block.ids.iter().zip(&done.block.tasks).zip(replies);
                trials.for_each(|((id, task), reply)| take(watched, *id, &task.x, &reply));
            }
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
