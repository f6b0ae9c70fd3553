//! Runs a problem file, here or on an executor's workers.

use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use polymads::{Draft, Engine, Event, Function, Recorder, RunError, Study};
use polymads_blackbox::{Answer, Blackbox, Cancel, EvaluationError, Package, Task};
use pyo3::exceptions::{PyException, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;

use crate::convert::assignments;
use crate::errors::{Raised, exception};
use crate::report;
use crate::request::Request;
use crate::session::with_history;

/// The report, and the exception that ended the run early.
type Ending<'py> = (Bound<'py, PyDict>, Option<PyErr>);

/// Runs the file to its end.
#[pyfunction]
pub fn run_file<'py>(
    path: PathBuf,
    changes: &Bound<'py, PyDict>,
    request: &Request,
    monitor: Py<PyAny>,
    remote: Option<Py<PyAny>>,
) -> PyResult<Ending<'py>> {
    let py = changes.py();
    let draft = draft(path, changes)?;
    let study = draft.resolve(&request.registry).map_err(|error| request.raised.or(error))?;
    let Study { mut plan, function, notices, .. } = study;
    for notice in notices {
        monitor.call_method1(py, "notice", (notice,))?;
    }
    let remote = match (remote.map(Remote), &function) {
        (Some(remote), Function::Command(blackbox)) => {
            if plan.settings.workers == 1 && !changes.contains("run.workers")? {
                plan.settings.workers = remote.size(py)?;
            }
            remote.send(py, blackbox)?;
            Some(remote)
        }
        _ => None,
    };
    let caller = Caller {
        raised: request.raised.clone(),
        interrupt: Arc::default(),
        is_urgent: AtomicBool::new(false),
    };
    plan.setup.folder.clone_from(&request.journal);
    plan.setup.interrupt = Some(Arc::clone(&caller.interrupt));
    let session = py.detach(|| plan.open()).map_err(|error| request.raised.or(error))?;
    let mut recorder = Recorder::open(draft.reports(), session.engine()).map_err(exception)?;
    let observer = |engine: &Engine, event: Event| {
        recorder.observe(engine, &event);
        let flow = caller.observe(&monitor, engine, event);
        if let Some(remote) = &remote
            && caller.is_urgent.swap(false, Ordering::Relaxed)
        {
            caller.call(|py| remote.0.call_method0(py, "abandon"));
        }
        flow
    };
    let outcome = py.detach(|| match &remote {
        Some(remote) => session.run_elsewhere(
            |block| caller.evaluate(remote, block),
            || _ = caller.call(|py| remote.0.call_method0(py, "withdraw")),
            observer,
        ),
        None => function.drive(session, observer),
    });
    let outcome = with_history(outcome, request.journal.as_deref());
    let unwritten = recorder.finish().err().map(exception);
    let report = report::full(py, &outcome)?;
    Ok((report, request.raised.take().or(outcome.error.map(exception)).or(unwritten)))
}

fn draft(path: PathBuf, changes: &Bound<PyDict>) -> PyResult<Draft> {
    let mut draft = Draft::read(path).map_err(exception)?;
    for assignment in assignments(changes)? {
        draft.set(&assignment).map_err(exception)?;
    }
    Ok(draft)
}

/// Python's `Remote`, which evaluates a command on an executor.
pub struct Remote(pub Py<PyAny>);

impl Remote {
    pub fn size(&self, py: Python) -> PyResult<usize> {
        self.0.call_method0(py, "size")?.extract(py)
    }

    pub fn send(&self, py: Python, blackbox: &Blackbox) -> PyResult<()> {
        let package = Package::pack(blackbox.spec()).map_err(bad_input)?;
        let package = serde_json::to_vec(&package).map_err(bad_input)?;
        self.0.call_method1(py, "send", (package,)).map(drop)
    }

    /// `None` if the evaluation was withdrawn or abandoned.
    pub fn answers(&self, py: Python, block: &[Task]) -> PyResult<Option<Vec<Answer>>> {
        let message = serde_json::to_vec(block).map_err(bad_input)?;
        let reply: Option<Vec<u8>> =
            self.0.call_method1(py, "evaluate", (message, block.len()))?.extract(py)?;
        reply.map(|reply| serde_json::from_slice(&reply).map_err(other_version)).transpose()
    }
}

/// Calls Python from the host's loops. An exception interrupts the run.
struct Caller {
    raised: Raised,
    interrupt: Arc<AtomicBool>,
    /// Set by Ctrl-C, which unlike an error does not wait for the evaluations that are running.
    is_urgent: AtomicBool,
}

impl Caller {
    fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
        let interrupt = |py: Python, error: PyErr| {
            self.is_urgent.fetch_or(!error.is_instance_of::<PyException>(py), Ordering::Relaxed);
            self.raised.keep(error);
            self.interrupt.store(true, Ordering::Relaxed);
        };
        Python::attach(|py| call(py).map_err(|error| interrupt(py, error)).ok())
    }

    fn observe(&self, monitor: &Py<PyAny>, engine: &Engine, event: Event) -> ControlFlow<()> {
        let must_stop = self.call(|py| {
            py.check_signals()?;
            match event {
                Event::Notice(notice) => {
                    monitor.call_method1(py, "notice", (notice,)).map(|_| false)
                }
                Event::Record { resumed, .. } if !self.interrupt.load(Ordering::Relaxed) => {
                    let progress = report::progress(py, engine)?;
                    monitor.call_method1(py, "observe", (progress, resumed))?.extract(py)
                }
                _ => Ok(false),
            }
        });
        if must_stop == Some(true) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn evaluate(&self, remote: &Remote, block: &[Task]) -> Result<Vec<Answer>, EvaluationError> {
        let answers = self.call(|py| remote.answers(py, block));
        let has_lost_worker = || {
            self.call(|py| remote.0.getattr(py, "has_lost_worker")?.extract(py)).unwrap_or(false)
        };
        match answers {
            // This is how the session learns to hold the death against the points that are out.
            None if has_lost_worker() => Err(EvaluationError::Launch {
                command: "the executor".into(),
                source: ErrorKind::ConnectionAborted.into(),
            }),
            answers => answers.flatten().ok_or(EvaluationError::Cancelled),
        }
    }
}

/// On a worker: unpacks a blackbox in `folder`, and evaluates a block of points.
#[pyfunction]
pub fn evaluate_package(
    py: Python,
    package: &[u8],
    folder: PathBuf,
    block: &[u8],
) -> PyResult<Vec<u8>> {
    py.detach(|| {
        let package: Package = serde_json::from_slice(package).map_err(other_version)?;
        let block: Vec<Task> = serde_json::from_slice(block).map_err(other_version)?;
        let mut spec = package.unpack(&folder.join("problem"))?;
        spec.scratch = Some(folder);
        // The folder is about to be removed, so a failure must not point into it.
        spec.keep_failed = 0;
        let blackbox =
            Blackbox::new(spec).map_err(|error| bad_input(format!("on a worker: {error}")))?;
        let answers = blackbox.evaluate(&block, &Cancel::new()?);
        let answers = answers.map_err(|error| exception(RunError::from(error)))?;
        serde_json::to_vec(&answers).map_err(bad_input)
    })
}

/// The answers for a block of `count` points that failed for a `cause` outside the program.
#[pyfunction]
pub fn failed_answers(count: usize, cause: &str) -> PyResult<Vec<u8>> {
    let failure = json!({
        "cause": cause, "command": "that of the problem file", "status": "it did not end",
        "output": "", "errors": "", "folder": null,
    });
    let answer = json!({ "outputs": { "Err": failure }, "counted": true, "printed": "" });
    serde_json::to_vec(&vec![answer; count]).map_err(bad_input)
}

fn bad_input(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn other_version(error: serde_json::Error) -> PyErr {
    PyRuntimeError::new_err(format!("the workers need the same version of polymads: {error}"))
}
