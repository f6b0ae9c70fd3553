//! `polymads run`: optimizes the problem in a file.

pub(super) mod cluster;
mod front;
pub(super) mod json;
mod optima;
mod progress;
mod sensitivities;
pub(super) mod summary;

use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::{Engine, Event, Function, Recorder, RunError, StopReason, Study};
use clap::builder::NonEmptyStringValueParser;
use polymads_run::{HistoryFile, Outcome};

use super::{Connect, Ending, Failure, StudyOptions, interrupt, print, say};
use progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// Keep the journal and history.csv in this folder; if it has a journal, resume
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Evaluate on the Dask cluster with this scheduler; needs the command that pip installs
    #[arg(long, value_name = "ADDRESS", value_parser = NonEmptyStringValueParser::new())]
    dask: Option<String>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

pub fn execute(arguments: &Arguments, dask: Option<Connect>) -> Result<Ending, Failure> {
    let (Study { mut plan, function, reports, .. }, cluster) = match &arguments.dask {
        Some(address) => cluster::load(&arguments.study, address, dask)?,
        None => (arguments.study.load()?, None),
    };
    arguments.out.as_deref().map(HistoryFile::check_place).transpose()?;
    plan.setup.folder.clone_from(&arguments.out);
    let interrupt = interrupt::flag()?;
    plan.setup.interrupt = Some(interrupt.clone());
    let quiet = arguments.quiet || reports.is_silent();
    let saves = arguments.out.is_some() || reports.writes_files();
    if !saves && matches!(function, Function::Command(_)) && !quiet {
        say("notice: nothing is being saved; add --out DIR to make this run resumable");
    }
    // Once the session is open, the folder is this process's alone.
    let session = plan.open()?;
    let create = |folder: &PathBuf| HistoryFile::create(folder, session.engine().problem());
    let mut history = arguments.out.as_ref().map(create).transpose()?;
    let mut progress = Progress::new(session.engine(), quiet || reports.has_display());
    let mut recorder = Recorder::open(reports, session.engine())?;
    let observer = |engine: &Engine, event: Event| {
        // The journal is what must not be lost, so the history's errors wait for the end.
        match (&mut history, &event) {
            (Some(history), Event::Record { .. } | Event::Waiting) => history.catch_up(engine),
            (Some(history), Event::TakenBack { .. }) => history.rewrite(engine),
            _ => {}
        }
        recorder.observe(engine, &event).filter(|_| !quiet).into_iter().for_each(say);
        progress.observe(engine, &event);
        ControlFlow::Continue(())
    };
    let outcome = match &cluster {
        Some(cluster) => cluster::drive(&**cluster, session, &interrupt, observer),
        None => function.drive(session, observer),
    };
    progress.finish();
    // A folder that another run has taken over has that run's history.
    let history = history.filter(|_| !matches!(outcome.error, Some(RunError::Locked { .. })));
    let saved =
        history.map_or(Ok(()), |history| history.finish(&outcome.findings).map_err(Failure::from));
    let saved = saved.and(recorder.finish().map_err(Failure::from));
    if arguments.json {
        print(json::result(&outcome))?;
    } else {
        print(summary::text(&outcome, arguments.out.as_deref()))?;
    }
    let ending = ending(outcome)?;
    saved.map(|()| ending)
}

fn ending(outcome: Outcome) -> Result<Ending, Failure> {
    let went_well = outcome.findings.best().is_some() || outcome.stopped_within_first_design();
    match (outcome.error, outcome.findings.stopped(), went_well) {
        (Some(error), ..) => Err(error.into()),
        (None, Some(StopReason::Interrupted), _) => Ok(Ending::Interrupted),
        (None, _, true) => Ok(Ending::Done),
        (None, _, false) => Err(Failure::Other(
            "no evaluation succeeded; `polymads check` shows one in full".into(),
        )),
    }
}
