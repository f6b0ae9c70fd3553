//! The `polymads` binary and library, used from outside.

#[path = "../support/mod.rs"]
mod support;

mod by_hand;
mod choices;
mod circuits;
mod convergence;
mod dask;
mod discovery;
mod examples;
mod explain;
mod fronts;
mod library;
mod mistakes;
mod noise;
mod optima;
mod problem_file;
mod reporting;
mod sample;
mod strategy;

/// A problem that is over in milliseconds. Further tables may follow it.
const SPHERE: &str = "[problem]\nbuiltin = 'sphere'\nx0 = [3, -2]\n[stop]\nmax_evaluations = 200\n";

/// The column of `history.csv` that has this title.
fn column(history: &str, title: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(history.as_bytes());
    let index = reader.headers().unwrap().iter().position(|header| header == title).expect(title);
    reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
}

/// The library built from `tests/fixtures/panicking`.
fn faulty_library() -> String {
    let standard = support::plugin_library("panicking");
    let name = standard.file_name().unwrap().to_string_lossy().replace("plugin", "fixture");
    standard.with_file_name(name).display().to_string()
}
