//! `polymads ask`: hands out trials to evaluate by hand.

use std::path::{Path, PathBuf};

use polymads_blackbox::format_number;
use polymads_run::{Desk, HistoryFile, Journal, Request, inert};
use serde_json::{Value, json};

use super::output::counted;
use super::run::json::{named_point, point};
use super::{Ending, Failure, StudyOptions, print, say};
use crate::study::by_hand::Method;
use crate::{Draft, Plan, Problem, Registry};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// The run's folder, in whose journal the trials stay pending
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many trials
    #[arg(short = 'n', value_name = "K", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Print a JSON list, in place of CSV
    #[arg(long)]
    json: bool,
}

pub fn execute(Arguments { study, out, count, json }: &Arguments) -> Result<Ending, Failure> {
    hand_out(&study.draft()?, &study.plugins.load(), out, Some(*count as usize), *json)
}

/// Prints `count` new trials, or else all that are left of a sample.
pub(super) fn hand_out(
    draft: &Draft,
    registry: &Registry,
    out: &Path,
    count: Option<usize>,
    json: bool,
) -> Result<Ending, Failure> {
    let plan = draft.plan_by_hand(registry)?;
    let count = count.unwrap_or(plan.settings.sample.unwrap_or(1) * plan.problem.case_count());
    HistoryFile::check_place(out)?;
    let (desk, Plan { problem, strategy, settings, setup }) = (Desk::open(out)?, &plan);
    let asking = desk.ask((problem, strategy), settings.clone(), setup.clone(), count)?;
    Method::save(draft, &plan, out);
    save_history(out);
    asking.notices.iter().for_each(|notice| say(format!("notice: {notice}")));
    if asking.trials.len() < count {
        say(match (asking.stopped, asking.awaited + asking.trials.len()) {
            (Some(reason), _) => format!("notice: the run has ended. {reason}"),
            (None, out) => format!(
                "notice: there are no more trials for now; {} to be told",
                counted(out as u64, "result")
            ),
        });
    }
    let trials: Vec<&Request> = asking.trials.iter().collect();
    match json {
        true => print(as_json(problem, &trials))?,
        false => print(as_sheet(problem, &trials)?.trim_end())?,
    }
    Ok(Ending::Done)
}

/// Brings the table of the history up to date. The journal has it all, so that may fail.
pub fn save_history(folder: &Path) {
    let saved = Journal::read(folder).and_then(|it| HistoryFile::save(folder, &it.findings()?));
    if let Err(cause) = saved {
        say(format!("notice: {} is out of date: {cause}", HistoryFile::NAME));
    }
}

pub fn as_json(problem: &Problem, trials: &[&Request]) -> Value {
    let object = |trial: &&Request| {
        let (x, variables) = (point(problem, &trial.x), named_point(problem, &trial.x));
        let mut object = json!({ "id": trial.id, "x": x, "variables": variables });
        if let Some(case) = problem.extras().cases.get(trial.case) {
            object["case"] = case.name.as_str().into();
        }
        object
    };
    trials.iter().map(object).collect()
}

/// The header and a row for each trial: its id, its point, and its case if there are any.
pub fn rows(problem: &Problem, trials: &[&Request]) -> Vec<Vec<String>> {
    let cases = &problem.extras().cases;
    let mut header = vec![Request::id_column(problem)];
    header.extend(problem.variables().iter().map(|variable| inert(&variable.name)));
    header.extend(cases.first().map(|_| "case".into()));
    let row = |trial: &&Request| {
        let mut row = vec![trial.id.to_string()];
        row.extend(problem.variables().iter().zip(&trial.x).map(|(variable, &value)| {
            variable.label(value).map_or_else(|| format_number(value).to_string(), inert)
        }));
        row.extend(cases.get(trial.case).map(|case| inert(&case.name)));
        row
    };
    [header].into_iter().chain(trials.iter().map(row)).collect()
}

fn as_sheet(problem: &Problem, trials: &[&Request]) -> Result<String, Failure> {
    let mut text = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut text);
    let written = rows(problem, trials).iter().try_for_each(|row| writer.write_record(row));
    written.map_err(|error| Failure::Other(error.to_string()))?;
    drop(writer);
    Ok(String::from_utf8_lossy(&text).into())
}
