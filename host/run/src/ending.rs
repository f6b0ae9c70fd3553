//! What a run knew when it last closed its folder that its results alone do not tell.

use std::fs;
use std::path::Path;
use std::time::Duration;

use polymads_engine::{Agreement, Findings, Skipped, StopReason, Summary};
use serde::{Deserialize, Serialize};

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
    #[serde(default)]
    iterations: u64,
    #[serde(default)]
    restarts: u64,
    /// Each part, how often it was passed over, and why.
    #[serde(default)]
    skipped: Vec<(String, u64, String)>,
    /// Each approximation's name and correlation, and whether it was dropped.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    agreements: Vec<(String, Option<f64>, bool)>,
}

impl Ending {
    pub fn of(findings: &Findings, elapsed: Duration) -> Self {
        let Summary { stop, iterations, restarts, skipped, frame, optima, agreements } =
            findings.summary();
        Self {
            evaluations: findings.count(),
            agreements: agreements
                .into_iter()
                .map(|it| (it.name, it.correlation, it.is_dropped))
                .collect(),
            stop_reason: stop.map(|reason| reason.code().into()),
            seconds: elapsed.as_secs_f64(),
            frame,
            optima,
            iterations,
            restarts,
            skipped: skipped.into_iter().map(|it| (it.strategy, it.count, it.reason)).collect(),
        }
    }

    pub fn save(&self, folder: &Path) {
        let _ = serde_json::to_vec(self).map(|text| fs::write(folder.join(FILE_NAME), text));
    }

    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(folder.join(FILE_NAME)).ok()?).ok()
    }

    pub fn remove(folder: &Path) {
        let _ = fs::remove_file(folder.join(FILE_NAME));
    }

    /// Adds it to `findings`, and returns the time that the run took. `None` if the run has gone on since.
    pub fn restore(self, findings: &mut Findings) -> Option<Duration> {
        let Self {
            evaluations,
            stop_reason,
            seconds,
            frame,
            optima,
            iterations,
            restarts,
            skipped,
            agreements,
        } = self;
        (evaluations == findings.count()).then(|| {
            let stop = stop_reason.and_then(|code| StopReason::from_code(&code));
            let skipped = skipped.into_iter().map(|(strategy, count, reason)| Skipped {
                strategy,
                count,
                reason,
            });
            let skipped = skipped.collect();
            let agreement =
                |(name, correlation, is_dropped)| Agreement { name, correlation, is_dropped };
            let agreements = agreements.into_iter().map(agreement).collect();
            findings.recall_summary(Summary {
                stop,
                iterations,
                restarts,
                skipped,
                frame,
                optima,
                agreements,
            });
            Duration::try_from_secs_f64(seconds).unwrap_or_default()
        })
    }
}
