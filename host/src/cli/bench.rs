//! `polymads bench`: runs an experiment, or what is left of it, and reports on it.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::Duration;

use crate::bench::{Experiment, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use super::output::counted;
use super::report::{failure, publish};
use super::{Ending, Failure, PluginOptions, interrupt, say};

/// A broken plugin fails in every run, and saying so a few times is enough.
const MOST_FAILURES_SHOWN: u64 = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// The experiment file
    file: PathBuf,
    /// The folder for results and the report; one with results is continued [default: the file's name with -results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A problem file, or a folder of problem files or NOMAD parameter files, in place of the experiment's problems; may be repeated
    #[arg(long, value_name = "PATH")]
    problems: Vec<PathBuf>,
    /// How many runs go on at a time [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
    /// Replace a value of the file, as in seeds=30; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    assignments: Vec<String>,
    #[command(flatten)]
    plugins: PluginOptions,
}

pub fn execute(arguments: &Arguments) -> Result<Ending, Failure> {
    let registry = arguments.plugins.load();
    let experiment = Experiment::read_with_problems(
        &arguments.file,
        &arguments.problems,
        &arguments.assignments,
        &registry,
    )?;
    let stem = arguments.file.file_stem().unwrap_or_default();
    let folder =
        arguments.out.clone().unwrap_or_else(|| format!("{}-results", stem.display()).into());
    let jobs = arguments
        .jobs
        .and_then(|jobs| NonZero::new(jobs.into()))
        .or(thread::available_parallelism().ok());
    let interrupted = interrupt::flag()?;

    let mut display = Display { bar: None, failures: 0 };
    let store =
        experiment.run(&folder, jobs.unwrap_or(NonZero::<usize>::MIN), &interrupted, |progress| {
            display.show(progress)
        });
    let left = display.bar.map_or(0, |bar| {
        let left = bar.length().unwrap_or(0) - bar.position();
        bar.finish_and_clear();
        left
    });
    let store = store.map_err(failure)?;
    if left > 0 && interrupted.load(Ordering::Relaxed) {
        say(format!(
            "Interrupted with {} to go. The same command continues.",
            counted(left, "run")
        ));
        return Ok(Ending::Interrupted);
    }
    publish(store.results(), &folder)?;
    match display.failures {
        0 => Ok(Ending::Done),
        count => Err(Failure::Other(format!(
            "{} ended on an error; the report leaves out those problems",
            counted(count, "run")
        ))),
    }
}

struct Display {
    /// It draws only on a terminal.
    bar: Option<ProgressBar>,
    failures: u64,
}

impl Display {
    fn show(&mut self, progress: Progress) {
        match progress {
            Progress::Runs { finished, total, .. } => {
                self.bar
                    .get_or_insert_with(|| begin(finished as u64, total as u64))
                    .set_position(finished as u64);
            }
            Progress::Notice(notice) => self.remark(format!("notice: {notice}")),
            Progress::Failed(cause) => {
                self.failures += 1;
                if self.failures <= MOST_FAILURES_SHOWN {
                    self.remark(format!("error: {cause}"));
                }
            }
        }
    }

    fn remark(&self, text: String) {
        match &self.bar {
            Some(bar) => bar.suspend(|| say(text)),
            None => say(text),
        }
    }
}

fn begin(finished: u64, total: u64) -> ProgressBar {
    say(format!("{}, of which {finished} already done", counted(total, "run")));
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}, about {eta} left");
    let bar = ProgressBar::new(total)
        .with_style(style.unwrap_or(ProgressStyle::default_bar()))
        .with_position(finished);
    bar.reset_eta();
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}
