//! What a run knew when it last closed its folder that its results alone do not tell.

use std::fs;
use std::path::Path;
use std::time::Duration;

use polymads_engine::{Engine, Settings, StopReason, Strategy};
use serde::{Deserialize, Serialize};

use crate::journal::{Entry, Journal};
use crate::replay::remember;
use crate::{FinishedRun, RunError};

const FILE_NAME: &str = "ending.json";

/// It is only for reports, so one that is missing, stale or unreadable is passed over.
#[derive(Serialize, Deserialize)]
pub(crate) struct Ending {
    evaluations: u64,
    stop_reason: Option<String>,
    seconds: f64,
    frame: Vec<f64>,
    /// Each point, and whether a descent converged there.
    optima: Vec<(Vec<f64>, bool)>,
}

impl Ending {
    pub fn save(engine: &Engine, elapsed: Duration, folder: &Path) {
        let ending = Self {
            evaluations: engine.evaluations(),
            stop_reason: engine.stopped().map(|reason| reason.code().into()),
            seconds: elapsed.as_secs_f64(),
            frame: engine.final_frame(),
            optima: engine.optima().iter().map(|it| (it.record.x.to_vec(), it.converged)).collect(),
        };
        let _ = serde_json::to_vec(&ending).map(|text| fs::write(folder.join(FILE_NAME), text));
    }

    fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(FILE_NAME)).ok()?).ok()
    }
}

impl FinishedRun {
    /// The run in `folder` as it stands in its `journal`, even while it goes on. Its engine has not
    /// stopped unless the run has. It takes any `strategy` that suits the problem, and never asks it.
    pub fn recall(folder: &Path, journal: &Journal, strategy: Strategy) -> Result<Self, RunError> {
        let mut engine = Engine::new(journal.problem().clone(), strategy, Settings::default())?;
        remember(&mut engine, journal.entries().map(Entry::told))?;
        if let Some(last) = journal.estimates().last() {
            engine.recall_estimate(&last.x, &last.outputs, last.feasible);
        }
        let mut elapsed = Duration::ZERO;
        if let Some(ending) = Ending::read(folder) {
            ending.optima.iter().for_each(|(x, converged)| engine.recall_optimum(x, *converged));
            engine.recall_frame(&ending.frame);
            let is_current =
                ending.evaluations == engine.evaluations() && !Journal::is_in_use(folder);
            if let Some(reason) =
                ending.stop_reason.filter(|_| is_current).and_then(|it| StopReason::from_code(&it))
            {
                engine.stop(reason);
                elapsed = Duration::try_from_secs_f64(ending.seconds).unwrap_or_default();
            }
        }
        Ok(Self {
            engine,
            error: None,
            elapsed,
            resumed: 0,
            notices: Vec::new(),
            first_failure: None,
            surrogate_calls: None,
        })
    }
}
