//! The result in words.

use std::path::Path;

use polymads::{Record, RunError, StopReason};
use polymads_run::FinishedRun;

use super::history;
use crate::cli::output::{counted, time};
use crate::cli::point;

pub fn text(outcome: &FinishedRun, folder: Option<&Path>) -> String {
    let engine = &outcome.engine;
    let mut paragraphs = Vec::new();
    if let Some(best) = engine.best() {
        paragraphs.push(format!(
            "{}\n{}",
            title(&best),
            point::variables(engine.problem(), best.x)
        ));
        paragraphs.push(format!("Outputs\n{}", point::outputs(engine.problem(), best.outputs)));
    }
    let reason = engine.stopped().unwrap_or(StopReason::Interrupted);
    let mut lines = vec![reason.to_string(), effort(outcome)];
    lines.extend(engine.skipped().iter().map(|skipped| {
        format!(
            "The {} was skipped {}: {}",
            skipped.strategy,
            counted(skipped.count, "time"),
            skipped.reason
        )
    }));
    if let Some(folder) = folder {
        lines.push(format!("The history is in {}.", folder.join(history::FILE_NAME).display()));
        if reason == StopReason::Interrupted {
            lines.push("Run the same command to resume.".into());
        } else if let Some(RunError::Outage { .. }) = outcome.error {
            lines.push("Once the outage is over, run the same command to resume.".into());
        }
    }
    paragraphs.push(lines.join("\n"));
    paragraphs.join("\n\n")
}

fn title(best: &Record) -> String {
    if best.feasible() {
        format!("Best point (evaluation {})", best.row + 1)
    } else {
        format!(
            "INFEASIBLE: no point met every constraint.\n\nLeast infeasible point (evaluation {})",
            best.row + 1
        )
    }
}

fn effort(outcome: &FinishedRun) -> String {
    let engine = &outcome.engine;
    let mut parts = vec![
        counted(engine.evaluations(), "evaluation"),
        format!("{} failed", super::failures(outcome)),
    ];
    if outcome.resumed > 0 {
        parts.push(format!("{} from before", outcome.resumed));
    }
    if engine.restarts() > 0 {
        parts.push(counted(engine.restarts(), "restart"));
    }
    format!("{}, in {}.", parts.join(", "), time(outcome.elapsed))
}
