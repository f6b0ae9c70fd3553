//! `front.csv`: a row for each point of the front.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;

use polymads_engine::Findings;

use crate::RunError;
use crate::cells::{inert, unwritable, write_numbers, write_point};

const FIRST_TITLE: &str = "evaluation";

/// Replaces the file in one step, unless it is not such a table. With one goal it is removed.
pub(crate) fn save(path: &Path, findings: &Findings) -> Result<(), RunError> {
    let first_line = File::open(path).ok().and_then(|it| BufReader::new(it).lines().next());
    let is_foreign =
        first_line.is_some_and(|line| !line.is_ok_and(|it| it.starts_with(FIRST_TITLE)));
    match (findings.problem().has_several_goals(), is_foreign) {
        (true, true) => Err(RunError::Occupied(format!(
            "{} would be overwritten; move it, and run again",
            path.display()
        ))),
        (true, false) => write(path, findings).map_err(|error| unwritable(path, &error)),
        (false, _) => {
            // It was that of other goals.
            let _ = (!is_foreign).then(|| fs::remove_file(path));
            Ok(())
        }
    }
}

fn write(path: &Path, findings: &Findings) -> csv::Result<()> {
    let (problem, front, draft) =
        (findings.problem(), findings.front(), path.with_extension("draft"));
    let outputs = || problem.outputs().iter().map(|output| &output.name);
    let names: Vec<String> = problem
        .variables()
        .iter()
        .map(|it| &it.name)
        .chain(outputs())
        .map(|it| inert(it))
        .collect();
    let mut first = FIRST_TITLE.to_owned();
    while names.iter().any(|name| name.eq_ignore_ascii_case(&first)) {
        first.push('_');
    }
    let has_errors = front.first().is_some_and(|point| !point.standard_errors.is_empty());
    let errors = outputs().filter(|_| has_errors).map(|name| format!("standard error of {name}"));
    let mut writer = csv::Writer::from_path(&draft)?;
    writer.write_record([first].into_iter().chain(names).chain(errors))?;
    for point in &front {
        writer.write_field((point.row + 1).to_string())?;
        write_point(&mut writer, problem, &point.x)?;
        write_numbers(&mut writer, point.outputs.iter().chain(&point.standard_errors))?;
        writer.write_record(None::<&[u8]>)?;
    }
    writer.flush()?;
    Ok(fs::rename(draft, path)?)
}
