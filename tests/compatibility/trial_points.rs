//! Every paper's preset tries the points that it tried in a release, to the last bit.
//!
//! Beside each problem file is a line for each run: the preset, the workers, the number of
//! points, and the CRC-32 of each stretch of them.

use std::fs;

use crate::support::Sandbox;
use crate::{header, recorded};

/// The points under one checksum, as in `record.py`.
const STRETCH: usize = 50;

/// Each point of a run, as the bytes of its case, numbers and labels.
fn trial_points(problem: &str, preset: &str, workers: &str) -> Vec<Vec<u8>> {
    let sandbox = Sandbox::installed();
    let (preset, workers) = (format!("strategy.preset={preset}"), format!("run.workers={workers}"));
    let result = sandbox.optimize(problem, &["--out", "out", "--set", &preset, "--set", &workers]);
    let history = sandbox.read("out/history.csv");
    let has_cases = header(&history).contains(&"case");
    let count = result["x"].as_array().unwrap().len() + usize::from(has_cases);
    let bytes = |cell: &str| match cell.parse::<f64>() {
        Ok(number) => number.to_le_bytes().to_vec(),
        Err(_) => cell.into(),
    };
    let point = |row: &str| row.split(',').skip(1).take(count).flat_map(bytes).collect();
    history.lines().skip(1).map(point).collect()
}

/// How today's run differs from the one on this line, if it does.
fn departure(problem: &str, line: &str) -> Option<String> {
    let [preset, workers, count, checksums @ ..] = &line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("`{line}` describes no run")
    };
    let points = trial_points(problem, preset, workers);
    let changed = points.chunks(STRETCH).zip(checksums).position(|(stretch, pinned)| {
        format!("{:08x}", crc32fast::hash(&stretch.concat())) != *pinned
    });
    let run = format!("{preset}, {workers} worker(s), {} points for {count}", points.len());
    match changed {
        Some(index) => Some(format!("{run}: departs within {STRETCH} after {}", index * STRETCH)),
        None => (points.len().to_string() != *count).then_some(run),
    }
}

fn assert_pinned(release: &str, name: &str) {
    let file = recorded(release, "trial-points").join(name).with_extension("toml");
    let problem = fs::read_to_string(&file).unwrap();
    let runs = fs::read_to_string(file.with_extension("txt")).unwrap();
    assert!(!runs.is_empty(), "nothing is pinned for {name}");
    let departures: Vec<_> = runs.lines().filter_map(|line| departure(&problem, line)).collect();
    assert!(departures.is_empty(), "on {}:\n{}", file.display(), departures.join("\n"));
}

#[test]
fn stay_until_convergence() {
    assert_pinned("1.0", "free");
}

#[test]
fn stay_within_bounds() {
    assert_pinned("1.0", "bounded");
}

#[test]
fn stay_under_constraints() {
    assert_pinned("1.0", "constrained");
}

#[test]
fn stay_with_integers() {
    assert_pinned("1.0", "integer");
}

#[test]
fn stay_with_granular_fixed_and_logarithmic_variables() {
    assert_pinned("1.0", "mixed");
}

#[test]
fn stay_when_evaluations_fail() {
    assert_pinned("1.0", "failures");
}

#[test]
fn stay_with_choices_values_and_conditions() {
    assert_pinned("1.1", "choices");
}

#[test]
fn stay_with_a_periodic_variable() {
    assert_pinned("1.1", "periodic");
}

#[test]
fn stay_under_formulas_and_rules() {
    assert_pinned("1.1", "formulas");
}

#[test]
fn stay_under_cases() {
    assert_pinned("1.1", "cases");
}

#[test]
fn stay_in_a_fit() {
    assert_pinned("1.1", "fit");
}
