//! Ask and tell. The engine works without the interpreter's lock, so other threads go on.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use polymads::{Draft, Outcome, RunError, StopReason, Surrogate};
use polymads_engine::Equalities;
use polymads_run::{HistoryFile, Journal};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::callbacks::Callback;
use crate::convert::{buffer, table};
use crate::errors::{Raised, exception};
use crate::report;
use crate::request::Request;

/// A trial's id, its point and the place of its case.
type Asked<'py> = (u64, Bound<'py, PyByteArray>, usize);

/// A run on a function that Python evaluates.
///
/// SciPy's constraints and residuals need not say how many they are, and no call is spent on that.
/// Until a result shows it, the run is a rehearsal with guessed sizes and no journal. The real one
/// then catches up: its trials are the same, since both have seen only failures.
#[pyclass(module = "polymads._native")]
pub struct Session {
    /// Never locked: the mutex only lets Python hold a value that is not `Sync`.
    stage: Mutex<Stage>,
    opener: Opener,
    /// What has been done in the rehearsal, while that lasts.
    rehearsed: Option<Vec<Call>>,
    /// How many notices have been handed on.
    noticed: usize,
}

enum Stage {
    Open(Box<polymads::Session>),
    Closing,
    Closed(Box<Outcome>),
}

/// What it takes to open the session, and to open it again after a rehearsal.
struct Opener {
    request: Py<Request>,
    raised: Raised,
    surrogate: Option<Surrogate>,
    equalities: Option<Equalities>,
    interrupt: Arc<AtomicBool>,
    may_repeat: bool,
    began: Instant,
}

/// One call of a rehearsal, in which every result is a failure.
enum Call {
    /// Whether it was for an extra trial, and the point that it gave.
    Ask(bool, Vec<f64>),
    Tell(Option<u64>, Option<Vec<f64>>),
    Stop(StopReason),
}

#[pymethods]
impl Session {
    #[new]
    fn new(
        tables: &Bound<PyDict>,
        request: Py<Request>,
        functions: [Option<Py<PyAny>>; 2],
        may_repeat: bool,
        is_rehearsal: bool,
    ) -> PyResult<Self> {
        let (raised, interrupt) = (request.get().raised.clone(), Arc::<AtomicBool>::default());
        let callback =
            |function| Callback { function, raised: raised.clone(), interrupt: interrupt.clone() };
        let [surrogate, equalities] = functions.map(|it| it.map(callback));
        let (surrogate, equalities) =
            (surrogate.map(Callback::surrogate), equalities.map(Callback::equalities));
        let opener = Opener {
            request,
            raised,
            surrogate,
            equalities,
            interrupt,
            may_repeat,
            began: Instant::now(),
        };
        let stage = Mutex::new(Stage::Open(opener.open(tables, is_rehearsal, &[])?));
        Ok(Self { stage, opener, rehearsed: is_rehearsal.then(Vec::new), noticed: 0 })
    }

    fn end_rehearsal(&mut self, tables: &Bound<PyDict>) -> PyResult<()> {
        if let (Some(calls), stage @ Stage::Open(_)) = (&self.rehearsed, stage(&mut self.stage)) {
            *stage = Stage::Open(self.opener.open(tables, false, calls)?);
            (self.rehearsed, self.noticed) = (None, 0);
        }
        Ok(())
    }

    fn ask<'py>(&mut self, py: Python<'py>, extra: bool) -> PyResult<Option<Asked<'py>>> {
        let Stage::Open(session) = stage(&mut self.stage) else { return Ok(None) };
        let trial = py.detach(|| if extra { session.ask_extra() } else { session.ask() });
        let Some(trial) = self.opener.checked(trial)? else { return Ok(None) };
        self.rehearsed.iter_mut().for_each(|calls| calls.push(Call::Ask(extra, trial.x.into())));
        Ok(Some((trial.id, buffer(py, trial.x)?, trial.case)))
    }

    fn tell(
        &mut self,
        py: Python,
        id: Option<u64>,
        x: Option<Vec<f64>>,
        outputs: Option<Vec<f64>>,
    ) -> PyResult<Option<u64>> {
        let Stage::Open(session) = stage(&mut self.stage) else { return Err(closed()) };
        let answered = self
            .opener
            .checked(py.detach(|| tell(session, id, x.as_deref(), outputs.as_deref())))?;
        if let Some(calls) = &mut self.rehearsed {
            calls.push(Call::Tell(id, x));
        }
        Ok(answered)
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
        let reason = StopReason::from_code(code);
        let reason = reason.ok_or_else(|| PyValueError::new_err(format!("no stop is {code}")))?;
        if let Stage::Open(session) = stage(&mut self.stage) {
            session.stop(reason);
            self.rehearsed.iter_mut().for_each(|calls| calls.push(Call::Stop(reason)));
        }
        Ok(())
    }

    fn close(&mut self) -> PyResult<()> {
        let folder =
            self.opener.request.get().journal.as_deref().filter(|_| self.rehearsed.is_none());
        let stage = stage(&mut self.stage);
        let mut outcome = match std::mem::replace(stage, Stage::Closing) {
            Stage::Open(session) => Box::new(with_history(session.finish(), folder)),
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

    fn progress<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        match stage(&mut self.stage) {
            Stage::Open(session) => report::progress(py, session.engine()),
            Stage::Closed(outcome) => report::progress(py, &outcome.findings),
            Stage::Closing => Err(closed()),
        }
    }

    fn report<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        match stage(&mut self.stage) {
            Stage::Open(session) => report::full(py, &session.snapshot()),
            Stage::Closed(outcome) => report::full(py, outcome),
            Stage::Closing => Err(closed()),
        }
    }
}

impl Opener {
    /// A session that has been through the `calls` of a rehearsal.
    fn open(
        &self,
        tables: &Bound<PyDict>,
        is_rehearsal: bool,
        calls: &[Call],
    ) -> PyResult<Box<polymads::Session>> {
        let (request, table) = (self.request.get(), table(tables)?);
        // SciPy calls a function once for each point, so only a long run is guarded from its start.
        let is_long = request.journal.is_some()
            || table.get("run").is_some_and(|it| it.get("outage_wait").is_some());
        let learns = table.get("run").is_some_and(|it| it.get("learn_from").is_some());
        let mut draft = Draft::from_table(table, "");
        self.surrogate.iter().for_each(|surrogate| draft.set_surrogate(surrogate.clone()));
        let mut plan = draft.plan(&request.registry).map_err(exception)?;
        plan.settings.equalities = self.equalities.clone();
        plan.setup.interrupt = Some(self.interrupt.clone());
        plan.setup.folder = request.journal.clone().filter(|_| !is_rehearsal);
        let max_time = plan.setup.max_time.take();
        let mut session = Box::new(self.checked(tables.py().detach(|| plan.open()))?);
        match self.may_repeat {
            true if is_long => session.supervise(),
            true => session.supervise_sparingly(),
            false => {}
        }
        calls.iter().try_for_each(|call| self.repeat(&mut session, call, learns))?;
        max_time
            .into_iter()
            .for_each(|limit| session.stop_after(limit.saturating_sub(self.began.elapsed())));
        Ok(session)
    }

    /// A run that `learns` from an earlier study may start elsewhere, once it knows all of its outputs.
    fn repeat(&self, session: &mut polymads::Session, call: &Call, learns: bool) -> PyResult<()> {
        match call {
            Call::Ask(extra, x) => {
                let trial =
                    self.checked(if *extra { session.ask_extra() } else { session.ask() })?;
                if trial.is_none_or(|trial| trial.x != x && !learns) {
                    return Err(PyRuntimeError::new_err(
                        "a strategy proposed other points when it was started again",
                    ));
                }
            }
            Call::Tell(id, x) => _ = self.checked(tell(session, *id, x.as_deref(), None))?,
            Call::Stop(reason) => session.stop(*reason),
        }
        Ok(())
    }

    /// An exception from Python's own code comes before the error that it caused.
    fn checked<T>(&self, result: Result<T, impl Into<polymads::Error>>) -> PyResult<T> {
        let value = result.map_err(|error| self.raised.or(error))?;
        self.raised.check().map(|()| value)
    }
}

/// Tells the result of a trial, at a point, or both. Returns the trial that it answers.
fn tell(
    session: &mut polymads::Session,
    id: Option<u64>,
    x: Option<&[f64]>,
    outputs: Option<&[f64]>,
) -> Result<Option<u64>, RunError> {
    match (id, x) {
        (Some(id), None) => session.tell(id, outputs).map(|()| Some(id)),
        (Some(id), Some(x)) => session.tell_at(id, x, outputs).map(|()| Some(id)),
        (None, x) => session.tell_point(x.unwrap_or_default(), outputs),
    }
}

/// Leaves the table of the history in the run's folder. The journal has it all, so that may fail.
pub fn with_history(mut outcome: Outcome, folder: Option<&Path>) -> Outcome {
    let folder = folder.filter(|_| !matches!(outcome.error, Some(RunError::Locked { .. })));
    let failure = folder.and_then(|folder| HistoryFile::save(folder, &outcome.findings).err());
    outcome.notices.extend(failure.map(|error| error.to_string()));
    outcome
}

fn stage(stage: &mut Mutex<Stage>) -> &mut Stage {
    stage.get_mut().unwrap_or_else(PoisonError::into_inner)
}

fn closed() -> PyErr {
    PyRuntimeError::new_err("the optimizer is closed")
}

/// The names of the variables and of the raw outputs in the journal in `folder`. Opening a session
/// reports one that cannot be read.
#[pyfunction]
pub fn journal_names(folder: PathBuf) -> Option<(Vec<String>, Vec<String>)> {
    let journal = Journal::read(folder).ok()?;
    let problem = journal.problem();
    let outputs = problem.simulated().iter().map(|&raw| problem.outputs()[raw].name.clone());
    let variables = &problem.variables()[..problem.variables().len() - problem.fidelity_width()];
    Some((variables.iter().map(|it| it.name.clone()).collect(), outputs.collect()))
}

/// The titles of a table's columns, in lower case and with `_` between words. Opening a session
/// reports a table that cannot be read.
#[pyfunction]
pub fn table_titles(path: PathBuf) -> Option<Vec<String>> {
    Some(polymads_table::titles(std::fs::File::open(path).ok()?).ok()?.into_iter().collect())
}
