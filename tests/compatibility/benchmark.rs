//! A comparison that the release stored opens whole.

use std::fs;

use crate::{columns, header, upgraded};

/// The ends of a confidence interval, which the release let pass the possible range.
const CORRECTED: [&str; 2] = ["low", "high"];

#[test]
fn the_report_has_every_run_and_the_same_figures() {
    let sandbox = upgraded("experiment");
    let files = ["runs", "traces", "measures", "profiles"].map(|name| format!("out/{name}.csv"));
    let stored = files.each_ref().map(|file| sandbox.read(file));
    files.iter().for_each(|file| fs::remove_file(sandbox.path(file)).unwrap());

    sandbox.run(&["report", "out"]).exits(0);
    for (file, stored) in files.iter().zip(&stored) {
        let mut names = header(stored);
        names.retain(|name| !CORRECTED.contains(name));
        assert_eq!(columns(&sandbox.read(file), &names), columns(stored, &names), "{file}");
    }
    let results = polymads_lab::Results::read(&sandbox.path("out")).unwrap();
    for label in ["default", "orthomads"] {
        let strategy = polymads_lab::StrategyPlan::new(label, "", Vec::new());
        assert!(results.sample(&strategy).is_some(), "the directions of {label} are lost");
    }
}

#[test]
fn the_runs_of_its_commands_can_be_drawn() {
    let sandbox = upgraded("experiment");
    let runs: Vec<_> = sandbox.path("out/runs").read_dir().unwrap().map(Result::unwrap).collect();
    assert_eq!(runs.len(), 4);
    for run in runs {
        sandbox.run(&["report", run.path().to_str().unwrap()]).exits(0);
    }
}

/// Runs of two versions are not mixed, so going on may be refused.
#[test]
fn going_on_repeats_and_loses_no_run() {
    let sandbox = upgraded("experiment");
    let stored = sandbox.read("out/results.jsonl");
    let finished = sandbox.run(&["bench", "experiment.toml", "--out", "out"]);
    if finished.status == Some(0) {
        finished.says("12 already done");
    } else {
        finished.exits(2).says("choose another folder");
    }
    assert!(sandbox.read("out/results.jsonl").starts_with(&stored));
    assert_eq!(sandbox.read("calls"), "");
}
