//! `polymads verify`: measures the yield of a run's answer on the simulator alone.

use std::path::PathBuf;

use super::run::{self, Drive};
use super::{Connect, Ending, Failure, StudyOptions, status};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// The run's folder; the draws are kept in a folder inside it, and can be resumed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many built designs to simulate, each under every case
    #[arg(short = 'n', value_name = "K", default_value_t = 1000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    count: u32,
    #[command(flatten)]
    drive: Drive,
}

pub fn execute(arguments: &Arguments, dask: Option<Connect>) -> Result<Ending, Failure> {
    let (mut study, cluster) = arguments.drive.load(&arguments.study, dask)?;
    status::journal(&arguments.out)?;
    study.plan = study.plan.verification(&arguments.out, arguments.count as usize)?;
    study.reports = Default::default();
    run::drive(study, cluster, &arguments.drive)
}
