//! The user's surrogate: a command or a function with the blackbox's outputs.

mod service;

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;

use polymads_blackbox::{Answer, Blackbox, Cancel, Task};

use crate::job::Job;
use crate::tick::TICK;
pub(crate) use service::Service;

/// The raw outputs, or why there are none.
type Estimate = Result<Vec<f64>, String>;
type Function = dyn Fn(&[f64], usize) -> Estimate + Send + Sync;

/// A cheap, rough stand-in for the blackbox. It uses no budget, and its failures never end a run.
#[derive(Clone)]
pub struct Surrogate(Arc<AssertUnwindSafe<Form>>);

enum Form {
    Command(Box<Blackbox>),
    Function(Box<Function>),
}

impl Surrogate {
    /// An external program. It runs on this machine, as many at a time as there are workers.
    pub fn command(blackbox: Blackbox) -> Self {
        Self(Arc::new(AssertUnwindSafe(Form::Command(Box::new(blackbox)))))
    }

    /// A function from a point and the place of its case to the raw outputs, or to why it failed.
    /// It is called on the thread that tells the session its results.
    pub fn function(
        function: impl Fn(&[f64], usize) -> Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(AssertUnwindSafe(Form::Function(Box::new(function)))))
    }

    /// The program, if it is one.
    pub fn blackbox(&self) -> Option<&Blackbox> {
        match &self.0.0 {
            Form::Command(blackbox) => Some(blackbox),
            Form::Function(_) => None,
        }
    }

    /// An estimate for each job. Once it `must_stop`, the rest fail.
    fn estimate(
        &self,
        jobs: &[Job],
        workers: usize,
        must_stop: &dyn Fn() -> bool,
    ) -> Vec<Estimate> {
        match &self.0.0 {
            Form::Command(blackbox) => run_command(blackbox, jobs, workers, must_stop)
                .unwrap_or_else(|error| vec![Err(error.to_string()); jobs.len()]),
            Form::Function(function) => {
                let call = |job: &Job| match must_stop() {
                    true => Err("the run has stopped".into()),
                    false => panic::catch_unwind(AssertUnwindSafe(|| function(&job.x, job.case)))
                        .unwrap_or_else(|_| Err("it panicked".into())),
                };
                jobs.iter().map(call).collect()
            }
        }
    }
}

/// Runs the blocks on threads, so that this one can pass a stop on.
fn run_command(
    blackbox: &Blackbox,
    jobs: &[Job],
    workers: usize,
    must_stop: &dyn Fn() -> bool,
) -> std::io::Result<Vec<Estimate>> {
    let task = |(tag, job): (u64, &Job)| Task { tag, ..Task::new(&job.x, job.case) };
    let tasks: Vec<_> = (0..).zip(jobs).map(task).collect();
    let blocks: Vec<_> =
        tasks.chunks(blackbox.spec().block_size).map(|block| (block, OnceLock::new())).collect();
    let (cancel, next) = (Cancel::new()?, AtomicUsize::new(0));
    let work = || {
        while let Some((block, answers)) = blocks.get(next.fetch_add(1, Ordering::Relaxed)) {
            answers.get_or_init(|| match blackbox.evaluate(block, &cancel) {
                Ok(answers) => answers.into_iter().map(estimate_of).collect(),
                Err(error) => vec![Err(error.to_string()); block.len()],
            });
        }
    };
    thread::scope(|scope| {
        // Nothing is sent: the channel closes when the last thread ends.
        let (alive, all_ended) = mpsc::channel::<()>();
        for alive in vec![alive; workers.min(blocks.len())] {
            thread::Builder::new().spawn_scoped(scope, move || {
                let _alive = alive;
                work();
            })?;
        }
        while all_ended.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
            if must_stop() {
                next.store(blocks.len(), Ordering::Relaxed);
                cancel.cancel();
            }
        }
        Ok::<_, std::io::Error>(())
    })?;
    let unasked = |count| vec![Err("the run has stopped".into()); count];
    let answers = blocks.into_iter().map(|(block, it)| (block.len(), it.into_inner()));
    Ok(answers.flat_map(|(count, it)| it.unwrap_or_else(|| unasked(count))).collect())
}

fn estimate_of(answer: Answer) -> Estimate {
    answer.outputs.map_err(|failure| failure.to_string())
}

impl fmt::Debug for Surrogate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Surrogate").field(&self.blackbox().map(Blackbox::command_line)).finish()
    }
}
