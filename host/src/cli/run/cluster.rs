//! `run --dask`. Dask's client is in Python, so the command that pip installs supplies it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use polymads_blackbox::{Answer, Blackbox, EvaluationError, Task};

use crate::cli::{Failure, StudyOptions, say};
use crate::{Engine, Event, Function, Outcome, Session, Study};

/// Connects to the scheduler at an address.
pub type Connect<'a> = &'a dyn Fn(&str) -> Result<Box<dyn Cluster>, Failure>;

/// Evaluates a problem file's command on other machines.
pub trait Cluster: Sync {
    /// How many evaluations it can run at a time.
    fn threads(&self) -> Result<usize, Failure>;
    /// Takes the command and its files, before any evaluation.
    fn load(&self, blackbox: &Blackbox) -> Result<(), Failure>;
    /// Waits for the answers at a block of tasks.
    fn evaluate(&self, block: &[Task]) -> Result<Vec<Answer>, EvaluationError>;
    /// Cancels the evaluations that have not begun.
    fn withdraw(&self);
    /// Stops waiting for those that have.
    fn abandon(&self);
}

/// The study, and the cluster at `address` unless there is no command for it to evaluate.
pub(super) fn load(
    options: &StudyOptions,
    address: &str,
    connect: Option<Connect>,
) -> Result<(Study, Option<Box<dyn Cluster>>), Failure> {
    let advice = "--dask needs the `polymads` command of the Python package: install polymads[dask] with pip";
    let connect = connect.ok_or_else(|| Failure::BadInput(advice.into()))?;
    let draft = options.draft()?;
    let mut study = options.resolve(&draft)?;
    let cluster = connect(address)?;
    let Function::Command(blackbox) = &study.function else {
        say("notice: a built-in function is evaluated here, not on the cluster");
        return Ok((study, None));
    };
    if !draft.document.root().section("run").is_ok_and(|run| run.get("workers").is_some()) {
        study.plan.settings.workers = cluster.threads()?;
    }
    cluster.load(blackbox)?;
    Ok((study, Some(cluster)))
}

/// As [`Function::drive`]. Evaluations that have begun are awaited, until there is an `interrupt`.
pub(super) fn drive(
    cluster: &dyn Cluster,
    session: Session,
    interrupt: &AtomicBool,
    mut observer: impl FnMut(&Engine, Event) -> ControlFlow<()>,
) -> Outcome {
    session.run_elsewhere(
        |block| cluster.evaluate(block),
        || cluster.withdraw(),
        |engine, event| {
            if interrupt.load(Ordering::Relaxed) {
                cluster.abandon();
            }
            observer(engine, event)
        },
    )
}
