//! The trial points of a run, to tell whether a plugin has changed it.

use crate::support::Sandbox;

/// Runs `polymads run` with these arguments, and returns the coordinates of each evaluation.
#[track_caller]
pub fn trial_points(sandbox: &Sandbox, arguments: &[&str]) -> Vec<Vec<String>> {
    let out = tempfile::tempdir().unwrap();
    let folder = out.path().join("out");
    sandbox.run(&[&["run", "--out", folder.to_str().unwrap()], arguments].concat()).exits(0);
    let mut history = csv::Reader::from_path(folder.join("history.csv")).unwrap();
    let header = history.headers().unwrap().clone();
    let point = |row: csv::StringRecord| {
        let cells = header.iter().zip(&row).filter(|(name, _)| name.starts_with('x'));
        cells.map(|(_, cell)| cell.to_owned()).collect()
    };
    history.records().map(|row| point(row.unwrap())).collect()
}
