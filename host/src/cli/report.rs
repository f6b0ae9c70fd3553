//! `polymads report`: draws the run or the experiment in a folder.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use polymads_lab::{LabError, REPORT_FILE, RESULTS_FILE, Results, write_report, write_run_report};
use polymads_run::{Journal, Outcome, RunState};

use super::{Ending, Failure, print, say};

/// The least pause between two drawings. A long one waits so many times as long as it took.
const PAUSE: Duration = Duration::from_secs(2);
const IDLE_SHARE: u32 = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// The --out folder of `polymads run` or `polymads bench`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Keep a run's page current, until the run ends
    #[arg(long)]
    watch: bool,
}

pub fn execute(Arguments { folder, watch }: &Arguments) -> Result<Ending, Failure> {
    if folder.join(RESULTS_FILE).is_file() {
        if *watch {
            return Err(Failure::BadInput("--watch is for a single run, not an experiment".into()));
        }
        let results = Results::read(folder).map_err(failure)?;
        if results.was_torn() {
            say("notice: the last stored record was cut short, and is left out");
        }
        publish(&results, folder)?;
    } else if Journal::exists(folder) {
        let mut pause = draw_run(folder, *watch)?;
        print(location(folder))?;
        while let Some(time) = pause {
            std::thread::sleep(time);
            pause = draw_run(folder, true)?;
        }
    } else {
        let folder = folder.display();
        return Err(Failure::BadInput(format!(
            "{folder} holds no results; give the --out folder of `polymads run` or `polymads bench`"
        )));
    }
    Ok(Ending::Done)
}

/// Writes a run's page. Returns when to do so again, if that is wanted and the run has not ended.
fn draw_run(folder: &Path, watch: bool) -> Result<Option<Duration>, Failure> {
    let began = Instant::now();
    let whole = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let title = whole.file_name().unwrap_or_default().to_string_lossy();
    let journal = Journal::read(folder)?;
    let run = Outcome::read(folder, &journal)?;
    let goes_on = match run.state {
        RunState::Running => true,
        RunState::Waiting(_) | RunState::Idle => journal.is_by_hand(),
        RunState::Ended(_) => false,
    };
    let reloads = watch && goes_on;
    write_run_report(&journal, &run, &title, reloads, folder).map_err(failure)?;
    Ok(reloads.then(|| PAUSE.max(began.elapsed() * IDLE_SHARE)))
}

/// Writes an experiment's report, and prints its main tables.
pub fn publish(results: &Results, folder: &Path) -> Result<(), Failure> {
    let tables = write_report(results, folder).map_err(failure)?;
    print(format!("{tables}\n{}", location(folder)).trim_start())
}

fn location(folder: &Path) -> String {
    format!("Report: {}", folder.join(REPORT_FILE).display())
}

pub fn failure(error: LabError) -> Failure {
    match error {
        LabError::Io { .. } | LabError::Busy { .. } => Failure::Other(error.to_string()),
        _ => Failure::BadInput(error.to_string()),
    }
}
