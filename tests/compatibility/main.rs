//! The releases' benchmark folders and journals of format 1 open, and papers' trial points stay.
//!
//! The Python tests in this folder check release 1.1's examples, plugins and runs.
#![cfg(unix)]

mod benchmark;
mod journals;
#[path = "../support/mod.rs"]
mod support;
mod trial_points;

use std::path::{Path, PathBuf};

use support::{Sandbox, repository};

/// What a release was given, or wrote.
fn recorded(release: &str, name: &str) -> PathBuf {
    repository().join("tests/compatibility").join(release).join(name)
}

/// A user's folder after an upgrade: the inputs, and in `out` what the release left of this run.
fn upgraded(release: &str, name: &str) -> Sandbox {
    fn copy(sandbox: &Sandbox, from: &Path, to: &str, is_deep: bool) {
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                sandbox.copy_into(to, &entry.path());
            } else if is_deep {
                copy(
                    sandbox,
                    &entry.path(),
                    &format!("{to}/{}", entry.file_name().display()),
                    true,
                );
            }
        }
    }
    let sandbox = Sandbox::installed();
    copy(&sandbox, &recorded(release, "stored"), ".", false);
    copy(&sandbox, &recorded(release, "stored").join(name), "out", true);
    sandbox.write("calls", "");
    sandbox
}

/// The rows of a table, in the columns named. Later releases may have others between them.
fn columns(table: &str, names: &[&str]) -> Vec<Vec<String>> {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let header = reader.headers().unwrap().clone();
    let place = |name: &&str| {
        header.iter().position(|cell| cell == *name).unwrap_or_else(|| panic!("no column {name}"))
    };
    let places: Vec<_> = names.iter().map(place).collect();
    let cells = |row: csv::StringRecord| places.iter().map(|&at| row[at].to_owned()).collect();
    reader.records().map(|row| cells(row.unwrap())).collect()
}

/// The names of a table's columns.
fn header(table: &str) -> Vec<&str> {
    table.lines().next().unwrap().split(',').collect()
}
