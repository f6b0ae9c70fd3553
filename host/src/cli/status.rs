//! `polymads status`: where a run stands, by its folder alone.

use std::path::{Path, PathBuf};

use polymads_run::{FinishedRun, Journal};
use serde_json::Value;

use super::output::columns;
use super::run::{json, summary};
use super::{Ending, Failure, ask, print};
use crate::Registry;

#[derive(clap::Args)]
pub struct Arguments {
    /// The --out folder of `polymads run` or `polymads ask`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn execute(Arguments { folder, json }: &Arguments) -> Result<Ending, Failure> {
    let journal = journal(folder)?;
    let (run, pending) = (recall(folder, &journal)?, journal.pending());
    let is_running = Journal::is_in_use(folder);
    let state = match run.engine.stopped() {
        Some(reason) => reason.to_string(),
        None if is_running => "The run is going on.".into(),
        None if pending.is_empty() => "The run has not ended, and nothing is working on it.".into(),
        None => "The run waits for results.".into(),
    };
    if *json {
        let mut object = json::result(&run);
        (object["running"], object["message"]) = (is_running.into(), state.into());
        object["pending"] = ask::as_json(journal.problem(), &pending);
        if run.engine.stopped().is_none() {
            object["stop_reason"] = Value::Null;
        }
        // The folder does not keep these.
        ["iterations", "restarts"].into_iter().for_each(|key| object[key] = Value::Null);
        print(object)?;
    } else {
        let mut paragraphs = summary::findings(&run);
        if !pending.is_empty() {
            paragraphs
                .push(format!("Pending\n{}", columns(ask::rows(journal.problem(), &pending))));
        }
        paragraphs.push(format!("{state}\n{}.", summary::counts(&run)));
        print(paragraphs.join("\n\n"))?;
    }
    Ok(Ending::Done)
}

pub fn journal(folder: &Path) -> Result<Journal, Failure> {
    if !Journal::exists(folder) {
        let folder = folder.display();
        return Err(Failure::BadInput(format!(
            "{folder} holds no run; give the --out folder of `polymads ask` or `polymads run`"
        )));
    }
    Ok(Journal::read(folder)?)
}

/// The run in `folder`, without the plugins that made it.
pub fn recall(folder: &Path, journal: &Journal) -> Result<FinishedRun, Failure> {
    let strategy = Registry::discover().strategy(&toml::Table::new())?;
    Ok(FinishedRun::recall(folder, journal, strategy)?)
}
