//! Ask and tell. The engine works without the interpreter's lock, so other threads go on.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use polymads::{Draft, Engine, Outcome, RunError, StopReason};
use polymads_run::{HistoryFile, Journal, WarmResults};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::convert::{buffer, table};
use crate::errors::{Raised, exception};
use crate::request::Request;
use crate::{report, surrogate};

/// The stops that Python may call for.
const STOPS: [StopReason; 7] = [
    StopReason::MaxEvaluations,
    StopReason::MaxIterations,
    StopReason::MaxTime,
    StopReason::Stall,
    StopReason::Callback,
    StopReason::Interrupted,
    StopReason::Error,
];

/// A trial's id, its point and the place of its case.
type Asked<'py> = (u64, Bound<'py, PyByteArray>, usize);

/// A run on a function that Python evaluates.
#[pyclass(module = "polymads._native")]
pub struct Session {
    /// Never locked: the mutex only lets Python hold a value that is not `Sync`.
    stage: Mutex<Stage>,
    raised: Raised,
    folder: Option<PathBuf>,
    /// In seconds. Python watches it, since one run may go through two sessions.
    #[pyo3(get)]
    max_time: Option<f64>,
    #[pyo3(get)]
    resumed: usize,
    /// How many notices have been handed on.
    noticed: usize,
}

enum Stage {
    Open(Box<polymads::Session>),
    Closing,
    Closed(Box<Outcome>),
}

#[pymethods]
impl Session {
    #[new]
    fn new(
        py: Python,
        tables: &Bound<PyDict>,
        request: &Request,
        saved: bool,
        earlier: Vec<Vec<f64>>,
        surrogate: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let mut draft = Draft::from_table(table(tables)?, "");
        let interrupt = Arc::new(AtomicBool::new(false));
        if let Some(function) = surrogate {
            draft.set_surrogate(surrogate::of(function, request.raised.clone(), interrupt.clone()));
        }
        let mut plan = draft.plan(&request.registry).map_err(exception)?;
        plan.setup.interrupt = Some(interrupt);
        plan.setup.folder = request.journal.clone().filter(|_| saved);
        if !earlier.is_empty() {
            let rows = (1..).zip(earlier).collect();
            plan.setup.warm_results.push(WarmResults { source: "the run so far".into(), rows });
        }
        let max_time = plan.setup.max_time.take().map(|limit| limit.as_secs_f64());
        let folder = plan.setup.folder.clone();
        let session = py.detach(|| plan.open()).map_err(|error| request.raised.or(error))?;
        request.raised.check()?;
        Ok(Self {
            raised: request.raised.clone(),
            folder,
            max_time,
            resumed: session.engine().rows(),
            noticed: 0,
            stage: Mutex::new(Stage::Open(Box::new(session))),
        })
    }

    fn ask<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Asked<'py>>> {
        let Stage::Open(session) = stage(&mut self.stage) else { return Ok(None) };
        let trial = py.detach(|| session.ask()).map_err(|error| self.raised.or(error))?;
        self.raised.check()?;
        trial.map(|trial| Ok((trial.id, buffer(py, trial.x)?, trial.case))).transpose()
    }

    fn tell(&mut self, py: Python, id: u64, outputs: Option<Vec<f64>>) -> PyResult<()> {
        let Stage::Open(session) = stage(&mut self.stage) else { return Err(closed()) };
        py.detach(|| session.tell(id, outputs.as_deref()))
            .map_err(|error| self.raised.or(error))?;
        self.raised.check()
    }

    fn supervise(&mut self) {
        if let Stage::Open(session) = stage(&mut self.stage) {
            session.supervise();
        }
    }

    fn pause(&mut self) -> Option<f64> {
        let Stage::Open(session) = stage(&mut self.stage) else { return None };
        session.pause().map(|pause| pause.as_secs_f64())
    }

    fn worker_died(&mut self) {
        if let Stage::Open(session) = stage(&mut self.stage) {
            session.worker_died();
        }
    }

    fn take_notices(&mut self) -> Vec<String> {
        let notices = match stage(&mut self.stage) {
            Stage::Open(session) => session.take_notices(),
            Stage::Closed(outcome) => outcome.notices[self.noticed..].to_vec(),
            Stage::Closing => Vec::new(),
        };
        self.noticed += notices.len();
        notices
    }

    fn stop(&mut self, code: &str) -> PyResult<()> {
        let reason = STOPS.into_iter().find(|reason| reason.code() == code);
        let reason = reason.ok_or_else(|| PyValueError::new_err(format!("no stop is {code}")))?;
        if let Stage::Open(session) = stage(&mut self.stage) {
            session.stop(reason);
        }
        Ok(())
    }

    fn close(&mut self) -> PyResult<()> {
        let stage = stage(&mut self.stage);
        let mut outcome = match std::mem::replace(stage, Stage::Closing) {
            Stage::Open(session) => {
                Box::new(with_history(session.finish(), self.folder.as_deref()))
            }
            Stage::Closed(outcome) => outcome,
            Stage::Closing => return Ok(()),
        };
        let error = outcome.error.take();
        *stage = Stage::Closed(outcome);
        error.map_or(Ok(()), |error| Err(exception(error)))
    }

    fn stopped(&mut self) -> bool {
        match stage(&mut self.stage) {
            Stage::Open(session) => session.has_ended(),
            _ => true,
        }
    }

    fn evaluations(&mut self) -> PyResult<u64> {
        Ok(self.engine()?.evaluations())
    }

    fn progress<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        report::progress(py, self.engine()?)
    }

    fn report<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        report::full(py, self.engine()?)
    }

    fn sensitivities(&mut self) -> PyResult<String> {
        Ok(report::sensitivities(self.engine()?))
    }

    fn statistics<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        report::statistics(py, self.engine()?)
    }
}

impl Session {
    fn engine(&mut self) -> PyResult<&Engine> {
        match stage(&mut self.stage) {
            Stage::Open(session) => Ok(session.engine()),
            Stage::Closed(outcome) => Ok(&outcome.engine),
            Stage::Closing => Err(closed()),
        }
    }
}

/// Leaves the table of the history in the run's folder. The journal has it all, so that may fail.
pub fn with_history(mut outcome: Outcome, folder: Option<&Path>) -> Outcome {
    let folder = folder.filter(|_| !matches!(outcome.error, Some(RunError::Locked { .. })));
    let failure = folder.and_then(|folder| HistoryFile::save(folder, &outcome.engine).err());
    outcome.notices.extend(failure.map(|error| error.to_string()));
    outcome
}

fn stage(stage: &mut Mutex<Stage>) -> &mut Stage {
    stage.get_mut().unwrap_or_else(PoisonError::into_inner)
}

fn closed() -> PyErr {
    PyRuntimeError::new_err("the optimizer is closed")
}

/// The names of the raw outputs in the journal in `folder`. Opening a session reports one that cannot be read.
#[pyfunction]
pub fn journal_outputs(folder: PathBuf) -> Option<Vec<String>> {
    let journal = Journal::read(folder).ok()?;
    let problem = journal.problem();
    Some(problem.simulated().iter().map(|&raw| problem.outputs()[raw].name.clone()).collect())
}

/// The names of its variables.
#[pyfunction]
pub fn journal_variables(folder: PathBuf) -> Option<Vec<String>> {
    let journal = Journal::read(folder).ok()?;
    Some(journal.problem().variables().iter().map(|variable| variable.name.clone()).collect())
}

/// A point, its raw outputs and the step that proposed it.
type Row = (Vec<f64>, Vec<f64>, String);

/// The evaluations in the journal in `folder`, if it can be read.
#[pyfunction]
pub fn journal_rows(folder: PathBuf) -> Vec<Row> {
    let Ok(journal) = Journal::read(folder) else { return Vec::new() };
    journal
        .entries()
        .map(|entry| (entry.x.into(), entry.outputs.into(), entry.step.into()))
        .collect()
}
