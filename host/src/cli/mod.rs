//! The commands, one to a file, and what they share.

mod ask;
mod bench;
mod check;
mod convert;
mod directions;
mod explain;
mod failure;
mod interrupt;
mod output;
mod plugin;
mod plugins;
mod point;
mod report;
mod run;
mod sample;
mod status;
mod tell;
mod vectors;
mod verify;

use std::ffi::OsString;
use std::path::PathBuf;

use crate::{Discovery, Draft, Registry, Study};
use clap::{Parser, Subcommand};

pub use failure::Failure;
use output::{columns, print, say};
pub use run::cluster::{Cluster, Connect};

/// Optimizes slow simulators without derivatives, by Mesh Adaptive Direct Search
#[derive(Parser)]
#[command(name = "polymads", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Optimize the problem in a file
    Run(run::Arguments),
    /// Validate a problem file, show its strategy and evaluate its start once
    Check(check::Arguments),
    /// Evaluate a space-filling design, or hand it out if the file has nothing to run
    Sample(sample::Arguments),
    /// Find which variables matter and where the simulator fails, from a folder's history
    Explain(explain::Arguments),
    /// Measure the yield of a run's answer, by simulating it with its deviations
    Verify(verify::Arguments),
    /// Hand out trials to evaluate by hand
    Ask(ask::Arguments),
    /// Record the results of such trials
    Tell(tell::Arguments),
    /// Show where a run stands, while it goes on or after it
    Status(status::Arguments),
    /// List the strategies and presets, or describe one
    Plugins(plugins::Arguments),
    /// Print the problem file that equals a NOMAD parameter file
    Convert(convert::Arguments),
    /// Start a plugin of your own, or check one
    Plugin(plugin::Arguments),
    /// Compare strategies on sets of problems
    Bench(bench::Arguments),
    /// Draw a run or a comparison as an HTML page
    Report(report::Arguments),
    /// Draw how the poll directions of generators fill the sphere
    Directions(directions::Arguments),
}

/// How a command ended, when nothing went wrong.
enum Ending {
    Done,
    Interrupted,
}

/// Runs the command line in `words`, and returns its exit status. `again` are the words that start
/// this program anew, unless it is the process's own binary. `dask` serves `run --dask`.
pub fn main(
    words: impl IntoIterator<Item = OsString>,
    again: &[OsString],
    dask: Option<Connect>,
) -> u8 {
    let command = match CommandLine::try_parse_from(words) {
        Ok(line) => line.command,
        Err(advice) => {
            let _ = advice.print();
            return if advice.use_stderr() { 2 } else { 0 };
        }
    };
    let result = match command {
        Command::Ask(arguments) => ask::execute(&arguments),
        Command::Tell(arguments) => tell::execute(&arguments),
        Command::Status(arguments) => status::execute(&arguments),
        Command::Run(arguments) => run::execute(&arguments, dask),
        Command::Sample(arguments) => sample::execute(arguments, dask),
        Command::Explain(arguments) => explain::execute(arguments),
        Command::Verify(arguments) => verify::execute(&arguments, dask),
        Command::Check(arguments) => check::execute(&arguments),
        Command::Plugins(arguments) => plugins::execute(&arguments),
        Command::Convert(arguments) => convert::execute(&arguments),
        Command::Plugin(arguments) => plugin::execute(&arguments, again),
        Command::Bench(arguments) => bench::execute(&arguments),
        Command::Report(arguments) => report::execute(&arguments),
        Command::Directions(arguments) => directions::execute(&arguments),
    };
    if let Err(Failure::BadInput(message) | Failure::Other(message)) = &result {
        say(format!("error: {message}"));
    }
    match result {
        Ok(Ending::Done) => 0,
        Err(Failure::Other(_)) => 1,
        Err(Failure::BadInput(_)) => 2,
        Ok(Ending::Interrupted) => 130,
    }
}

#[derive(clap::Args)]
struct PluginOptions {
    /// Look for plugins in this folder first; may be repeated
    #[arg(long = "plugins", value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Do not fall back on the plugins linked into this program
    #[arg(long)]
    no_linked_in: bool,
}

impl PluginOptions {
    /// Finds the plugins, and says what was skipped.
    fn load(&self) -> Registry {
        let discovery = self.folders.iter().fold(Discovery::default(), Discovery::folder);
        let registry =
            if self.no_linked_in { discovery.without_linked_in() } else { discovery }.load();
        registry.notices().iter().for_each(|notice| say(format!("notice: {notice}")));
        registry
    }
}

#[derive(clap::Args)]
struct StudyOptions {
    /// The problem file, or a NOMAD parameter file
    file: PathBuf,
    /// Replace a value of the file, as in stop.max_evaluations=500; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    assignments: Vec<String>,
    #[command(flatten)]
    plugins: PluginOptions,
}

impl StudyOptions {
    /// The file with the changes. Its notices are said at once, since they may explain an error.
    fn draft(&self) -> Result<Draft, Failure> {
        let mut draft = Draft::read(&self.file)?;
        draft.notices().iter().for_each(|notice| say(format!("notice: {notice}")));
        for assignment in &self.assignments {
            draft.set(assignment)?;
        }
        Ok(draft)
    }

    fn load(&self) -> Result<Study, Failure> {
        self.resolve(&self.draft()?)
    }

    fn resolve(&self, draft: &Draft) -> Result<Study, Failure> {
        let early = draft.notices();
        let study = draft.resolve(&self.plugins.load())?;
        study.notices.iter().skip(early.len()).for_each(|notice| say(format!("notice: {notice}")));
        Ok(study)
    }
}
