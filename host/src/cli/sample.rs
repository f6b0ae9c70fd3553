//! `polymads sample`: evaluates a space-filling design.

use std::path::PathBuf;

use super::run::{self, Drive};
use super::{Connect, Ending, Failure, StudyOptions, ask};
use crate::Settings;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// Keep the results in this folder, for `explain` and for a later `run`
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many points the design has, each under every case; a larger number extends it
    #[arg(short = 'n', value_name = "K")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=Settings::MAX_SAMPLE as i64))]
    count: u32,
    #[command(flatten)]
    drive: Drive,
}

pub fn execute(arguments: Arguments, dask: Option<Connect>) -> Result<Ending, Failure> {
    let Arguments { mut study, out, count, drive } = arguments;
    study.assignments.push(format!("run.sample={count}"));
    let draft = study.draft()?;
    if !draft.has_function() {
        return ask::hand_out(&draft, &study.plugins.load(), &out, None, drive.json);
    }
    let (mut study, cluster) = drive.load(&study, dask)?;
    study.plan.setup.folder = Some(out);
    run::drive(study, cluster, &drive)
}
