//! `polymads bench` and `polymads report`, as a user runs them.

#[path = "../support/mod.rs"]
mod support;

mod continuing;
mod directions;
mod experiments;
mod files;
mod fronts;
mod kinds;
mod mistakes;
mod single_run;

use std::collections::HashMap;

use support::{Finished, Sandbox};

const SMALL: &str = r#"
strategies = ["gps", { preset = "ltmads", seeds = 3 }]
problems = ["simple"]
budget = "20n"
"#;

/// A simulator of one variable whose output peaks at 3 with the value 10. It logs each call.
const SIMULATOR: &str = r#"
echo called >> "$(dirname "$0")/calls"
awk '{ print "height =", 10 - ($1 - 3) * ($1 - 3) }' "$1"
"#;

const HILL: &str = r#"
[problem]
command = "sh simulator.sh"
x0 = [0]
outputs = [{ name = "height", goal = "maximize" }]
"#;

/// Writes `experiment.toml` and runs it into `out`.
fn bench(sandbox: &Sandbox, experiment: &str, arguments: &[&str]) -> Finished {
    sandbox.write("experiment.toml", experiment);
    sandbox.run(&[&["bench", "experiment.toml", "--out", "out"], arguments].concat())
}

type Row = HashMap<String, String>;

/// The rows of a CSV file, without the times, which differ from run to run.
fn rows(sandbox: &Sandbox, name: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(sandbox.path(name)).unwrap();
    let mut rows: Vec<Row> = reader.deserialize().map(Result::unwrap).collect();
    rows.iter_mut().for_each(|row| drop(row.remove("seconds")));
    rows
}

/// One column of the runs in `out`.
fn column(sandbox: &Sandbox, name: &str) -> Vec<String> {
    rows(sandbox, "out/runs.csv").iter().map(|row| row[name].clone()).collect()
}
