//! `polymads status`: where a run stands, by its folder alone.

use std::path::{Path, PathBuf};

use polymads_run::{Journal, Outcome, RunState};
use serde_json::Value;

use super::output::columns;
use super::run::{json, summary};
use super::{Ending, Failure, ask, print};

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
    let (run, pending) = (Outcome::read(folder, &journal)?, journal.pending());
    if *json {
        let mut object = json::result(&run);
        object["running"] = (run.state == RunState::Running).into();
        object["pending"] = ask::as_json(journal.problem(), &pending);
        // The folder has these only once the run has ended.
        ["iterations", "restarts"].into_iter().for_each(|key| object[key] = Value::Null);
        print(object)?;
    } else {
        let mut paragraphs = summary::answer(&run);
        if !pending.is_empty() {
            paragraphs
                .push(format!("Pending\n{}", columns(ask::rows(journal.problem(), &pending))));
        }
        paragraphs.push(format!("{}\n{}.", run.state, summary::counts(&run)));
        print(paragraphs.join("\n\n"))?;
    }
    Ok(Ending::Done)
}

pub fn journal(folder: &Path) -> Result<Journal, Failure> {
    check_folder(folder)?;
    Ok(Journal::read(folder)?)
}

pub fn check_folder(folder: &Path) -> Result<(), Failure> {
    if !Journal::exists(folder) {
        let folder = folder.display();
        return Err(Failure::BadInput(format!(
            "{folder} holds no run; give the --out folder of `polymads ask` or `polymads run`"
        )));
    }
    Ok(())
}
