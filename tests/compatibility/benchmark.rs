//! A comparison that a release stored opens whole.

use std::fs;

use crate::support::Sandbox;
use crate::{columns, header, upgraded};

/// Draws the report anew, and compares its tables with the release's in all other columns.
fn assert_the_same_figures(sandbox: &Sandbox, corrected: &[&str]) {
    let files = ["runs", "traces", "measures", "profiles"].map(|name| format!("out/{name}.csv"));
    let stored = files.each_ref().map(|file| sandbox.read(file));
    files.iter().for_each(|file| fs::remove_file(sandbox.path(file)).unwrap());

    sandbox.run(&["report", "out"]).exits(0);
    for (file, stored) in files.iter().zip(&stored) {
        let mut names = header(stored);
        names.retain(|name| !corrected.contains(name));
        assert_eq!(columns(&sandbox.read(file), &names), columns(stored, &names), "{file}");
    }
}

#[test]
fn a_report_of_1_0_has_every_run_and_the_same_figures() {
    let sandbox = upgraded("1.0", "experiment");
    // The release let a confidence interval pass the possible range.
    assert_the_same_figures(&sandbox, &["low", "high"]);
    let results = polymads_lab::Results::read(&sandbox.path("out")).unwrap();
    for label in ["default", "orthomads"] {
        let strategy = polymads_lab::StrategyPlan::new(label, "", Vec::new());
        assert!(results.sample(&strategy).is_some(), "the directions of {label} are lost");
    }
}

#[test]
fn a_report_of_1_1_has_every_run_and_the_same_figures() {
    assert_the_same_figures(&upgraded("1.1", "experiment"), &[]);
}

#[test]
fn the_runs_of_its_commands_can_be_drawn() {
    for (release, count) in [("1.0", 4), ("1.1", 8)] {
        let sandbox = upgraded(release, "experiment");
        let runs: Vec<_> = sandbox.path("out/runs").read_dir().unwrap().collect();
        assert_eq!(runs.len(), count);
        for run in runs {
            sandbox.run(&["report", run.unwrap().path().to_str().unwrap()]).exits(0);
        }
    }
}

/// Runs of two versions are not mixed, so going on may be refused.
#[test]
fn going_on_repeats_and_loses_no_run() {
    for release in ["1.0", "1.1"] {
        let sandbox = upgraded(release, "experiment");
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
}
