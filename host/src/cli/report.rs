//! `polymads report`: draws the run or the experiment in a folder.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use polymads_lab::{
    LabError, REPORT_FILE, RESULTS_FILE, Results, RunReport, write_report, write_run_report,
};
use polymads_run::{Captions, Journal, Outcome, RunState};

use super::{Ending, Failure, PluginOptions, print, say};
use crate::explain::model_of;
use crate::{Effort, Explanation, Registry, Reliability};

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
    #[command(flatten)]
    plugins: PluginOptions,
}

pub fn execute(Arguments { folder, watch, plugins }: &Arguments) -> Result<Ending, Failure> {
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
        let registry = plugins.load();
        let mut pause = draw_run(folder, &registry, *watch)?;
        print(location(folder))?;
        while let Some(time) = pause {
            std::thread::sleep(time);
            pause = draw_run(folder, &registry, true)?;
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
fn draw_run(folder: &Path, registry: &Registry, watch: bool) -> Result<Option<Duration>, Failure> {
    let began = Instant::now();
    let whole = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let name = whole.file_name().unwrap_or_default().to_string_lossy();
    let journal = Journal::read(folder)?;
    let run = Outcome::read(folder, &journal)?;
    let goes_on = match run.state {
        RunState::Running => true,
        RunState::Waiting(_) | RunState::Idle => journal.is_by_hand(),
        RunState::Ended(_) => false,
    };
    let reloads = watch && goes_on;
    let describe = |step: &str| {
        let mut parts = registry.parts().map(|(part, _)| part);
        let part =
            parts.find(|it| it.name() == step && ["search", "sampler"].contains(&it.kind()))?;
        Some(part.about().summary.to_string())
    };
    let report = RunReport {
        journal: &journal,
        run: &run,
        captions: &Captions::read(folder),
        name: &name,
        reliability: verified(folder, &run).or_else(|| run.reliability()),
        explanation: Explanation::of(&run.findings, &model_of(&journal, registry)?, Effort::Brief),
        describe: &describe,
        reloads,
    };
    write_run_report(&report, folder).map_err(failure)?;
    Ok(reloads.then(|| PAUSE.max(began.elapsed() * IDLE_SHARE)))
}

/// The yield that `polymads verify` has measured for this very answer, under the same problem.
fn verified(folder: &Path, run: &Outcome) -> Option<Reliability> {
    let problem = run.findings.problem();
    let design = run.findings.best()?.x.to_vec();
    let measured = |folder: PathBuf| {
        let journal = Journal::read(&folder).ok()?;
        let own = journal.problem();
        let is_same = (own.variables(), own.outputs(), own.extras(), own.starts().first())
            == (problem.variables(), problem.outputs(), problem.extras(), Some(&design));
        is_same.then(|| Outcome::read(&folder, &journal).ok()?.reliability())?
    };
    let inside = folder.read_dir().ok()?.flatten();
    let verifications = inside.filter(|it| it.file_name().to_string_lossy().starts_with("verify-"));
    verifications.filter_map(|it| measured(it.path())).find(|it| it.draws.is_some())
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
