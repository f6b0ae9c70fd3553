//! Runs an experiment file, as `polymads bench` does.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use polymads::bench::{Experiment, Progress};
use polymads_lab::{LabError, REPORT_FILE, Store, write_report};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::dictionary;
use crate::request::Request;

/// How often Ctrl-C is looked for while no run ends.
const TICK: Duration = Duration::from_millis(100);

/// Carries out the runs that `folder` lacks, and writes the report.
#[pyfunction]
pub fn run_experiment<'py>(
    path: PathBuf,
    assignments: Vec<String>,
    request: &Request,
    folder: PathBuf,
    jobs: NonZero<usize>,
    observer: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let py = observer.py();
    let experiment = py.detach(|| Experiment::read(&path, &assignments, &request.registry));
    let experiment = experiment.map_err(|error| request.raised.or(error))?;
    if let Some(error) = request.raised.take() {
        return Err(error);
    }
    let observer = observer.as_unbound();
    let store = py.detach(|| watch(&experiment, &folder, jobs, observer))?;
    let tables = py.detach(|| write_report(store.results(), &folder)).map_err(exception)?;
    Ok(dictionary!(py,
        "tables" => tables,
        "report" => folder.join(REPORT_FILE),
        "raised" => request.raised.take(),
    ))
}

/// Runs the experiment on other threads, since only this one can hear Python's signals.
fn watch(
    experiment: &Experiment,
    folder: &Path,
    jobs: NonZero<usize>,
    observer: &Py<PyAny>,
) -> PyResult<Store> {
    let interrupt = &Arc::new(AtomicBool::new(false));
    let (sender, news) = mpsc::channel();
    thread::scope(|scope| {
        let runner = scope.spawn(move || {
            experiment.run(folder, jobs, interrupt, |progress| _ = sender.send(progress))
        });
        let watched = loop {
            let progress = match news.recv_timeout(TICK) {
                Err(mpsc::RecvTimeoutError::Disconnected) => break Ok(()),
                received => received.ok(),
            };
            if let Err(error) = Python::attach(|py| pass_on(progress, observer.bind(py))) {
                interrupt.store(true, Ordering::Relaxed);
                break Err(error);
            }
        };
        let store = runner.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        watched.and(store.map_err(exception))
    })
}

fn pass_on(progress: Option<Progress>, observer: &Bound<PyAny>) -> PyResult<()> {
    observer.py().check_signals()?;
    match progress {
        Some(Progress::Runs { finished, total, .. }) => {
            observer.call_method1("runs", (finished, total)).map(drop)
        }
        Some(Progress::Notice(text)) => observer.call_method1("notice", (text,)).map(drop),
        Some(Progress::Failed(cause)) => observer.call_method1("failed", (cause,)).map(drop),
        _ => Ok(()),
    }
}

fn exception(error: LabError) -> PyErr {
    match error {
        LabError::Io { .. } | LabError::Busy { .. } => PyOSError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
