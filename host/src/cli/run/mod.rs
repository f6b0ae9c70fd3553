//! `polymads run`: optimizes the problem in a file.

mod approximations;
mod cases;
pub(super) mod cluster;
mod front;
pub(super) mod json;
mod optima;
mod progress;
mod reliability;
mod sensitivities;
pub(super) mod summary;

use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::{Engine, Event, Function, Recorder, RunError, StopReason, Study};
use clap::builder::NonEmptyStringValueParser;
use polymads_run::{HistoryFile, Outcome};

use super::{Cluster, Connect, Ending, Failure, StudyOptions, interrupt, print, say};
use progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// Keep the journal and history.csv in this folder; if it has a journal, resume
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    drive: Drive,
}

/// Where the evaluations are made, and what is shown of them.
#[derive(clap::Args)]
pub(super) struct Drive {
    /// Evaluate on the Dask cluster with this scheduler; needs the command that pip installs
    #[arg(long, value_name = "ADDRESS", value_parser = NonEmptyStringValueParser::new())]
    dask: Option<String>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

type Connected = Option<Box<dyn Cluster>>;

impl Drive {
    pub(super) fn load(
        &self,
        study: &StudyOptions,
        dask: Option<Connect>,
    ) -> Result<(Study, Connected), Failure> {
        match &self.dask {
            Some(address) => cluster::load(study, address, dask),
            None => Ok((study.load()?, None)),
        }
    }
}

pub fn execute(arguments: &Arguments, dask: Option<Connect>) -> Result<Ending, Failure> {
    let (mut study, cluster) = arguments.drive.load(&arguments.study, dask)?;
    study.plan.setup.folder.clone_from(&arguments.out);
    drive(study, cluster, &arguments.drive)
}

pub(super) fn drive(
    study: Study,
    cluster: Connected,
    arguments: &Drive,
) -> Result<Ending, Failure> {
    let Study { mut plan, function, reports, .. } = study;
    let out = plan.setup.folder.clone();
    out.as_deref().map(HistoryFile::check_place).transpose()?;
    let interrupt = interrupt::flag()?;
    plan.setup.interrupt = Some(interrupt.clone());
    let quiet = arguments.quiet || reports.is_silent();
    let saves = out.is_some() || reports.writes_files();
    if !saves && matches!(function, Function::Command(_)) && !quiet {
        say("notice: nothing is being saved; add --out DIR to make this run resumable");
    }
    // Once the session is open, the folder is this process's alone.
    let session = plan.open()?;
    let create = |folder: &PathBuf| HistoryFile::create(folder, session.engine().problem());
    let mut history = out.as_ref().map(create).transpose()?;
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
        print(summary::text(&outcome, out.as_deref()))?;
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
