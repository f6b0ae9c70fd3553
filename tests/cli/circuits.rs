//! The circuits of `examples/`, on real ngspice.

use std::fs;

use crate::support::{Sandbox, repository};

/// The designs that examples/circuits/README.md shows, in the order of each file's variables.
const MILLER: [f64; 10] =
    [90e-6, 0.18e-6, 25e-6, 0.35e-6, 50e-6, 0.25e-6, 90e-6, 0.18e-6, 1400.0, 2e-12];
const FOLDED_CASCODE: [f64; 14] = [
    25e-6, 2e-6, 40e-6, 2.4e-6, 55e-6, 1.3e-6, 16e-6, 0.64e-6, 5.4e-6, 30e-6, 38e-6, 20e-6,
    0.21e-6, 0.8e-6,
];

const ONE_EVALUATION: [&str; 2] = ["--set", "stop.max_evaluations=1"];

/// A user's copy of one folder of `examples/`, far from any plugin library.
fn copy_of(example: &str) -> Sandbox {
    let sandbox = Sandbox::installed();
    for entry in fs::read_dir(repository().join("examples").join(example)).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() {
            sandbox.copy_into(".", &path);
        }
    }
    sandbox
}

/// The problem file with `design` in place of its starting values.
fn started_at(problem: &str, design: &[f64]) -> String {
    let mut pieces = problem.split("start = ");
    let head = pieces.next().unwrap().to_owned();
    pieces.zip(design).fold(head, |text, (piece, value)| {
        let (_, rest) = piece.split_once(',').unwrap();
        format!("{text}start = {value:e},{rest}")
    })
}

#[test]
#[ignore = "needs ngspice"]
fn the_amplifier_starts_infeasible_and_ends_near_the_least_area() {
    let sandbox = copy_of("amplifier");
    let problem = sandbox.read("problem.toml");
    let start = sandbox.optimize(&problem, &ONE_EVALUATION);
    assert_eq!(start["feasible"], false);
    assert!((start["f"].as_f64().unwrap() - 210.2).abs() < 1e-6, "{start}");

    let end = sandbox.optimize(&problem, &[]);
    assert_eq!(end["feasible"], true);
    assert_eq!(end["failures"], 0);
    // The least area known is 42.43, so a lower one would mean that a limit was misread.
    assert!((42.0..43.0).contains(&end["f"].as_f64().unwrap()), "{end}");
}

#[test]
#[ignore = "needs ngspice"]
fn an_unstable_amplifier_has_a_negative_phase_margin() {
    // As a follower it oscillates, and has more gain than any of the files asks for.
    let design = [6e-6, 47e-6, 28e-6, 2.7e-6, 3.1e-6, 0.11e-12];
    for (example, file) in [
        ("amplifier", "problem.toml"),
        ("amplifier", "trade-off.toml"),
        ("corners", "problem.toml"),
    ] {
        let sandbox = copy_of(example);
        sandbox.write("problem.toml", started_at(&sandbox.read(file), &design));
        let checked = sandbox.run(&["check", "problem.toml"]);
        let (_, outputs) = checked.exits(0).stdout.split_once("\nOutputs").unwrap();
        let mut words = outputs.split_whitespace().skip_while(|&word| word != "phase_margin");
        let margin: f64 = words.nth(1).unwrap().parse().unwrap();
        assert!((-45.0..-15.0).contains(&margin), "{example}/{file}: {margin}");
    }
}

#[test]
#[ignore = "needs ngspice"]
fn the_papers_circuits_miss_their_requirements_at_the_start_and_can_meet_them() {
    let circuits: [(&str, f64, &[f64]); 2] =
        [("miller.toml", 391.8, &MILLER), ("folded-cascode.toml", 14.8, &FOLDED_CASCODE)];
    for (file, penalty, design) in circuits {
        let sandbox = copy_of("circuits");
        let problem = sandbox.read(file);
        let start = sandbox.optimize(&problem, &ONE_EVALUATION);
        assert!((start["f"].as_f64().unwrap() / penalty - 1.0).abs() < 0.01, "{file}: {start}");

        let met = sandbox.optimize(&started_at(&problem, design), &ONE_EVALUATION);
        assert_eq!(met["f"], 0.0, "{file}");
    }
}

#[test]
#[ignore = "needs ngspice"]
fn an_analysis_that_fails_is_a_failed_evaluation() {
    // A second supply leaves no operating point. The other fault spoils only the later analyses.
    let (clash, explosion) = ("vclash vdd 0 1", "bbad bad 0 v=sqrt(1e-7 - time)\nrbad bad 0 1");
    for (example, file, netlist, fault) in [
        ("amplifier", "problem.toml", "amplifier.cir", clash),
        ("circuits", "miller.toml", "bench.inc", clash),
        ("circuits", "miller.toml", "bench.inc", explosion),
    ] {
        let sandbox = copy_of(example);
        sandbox
            .write(netlist, sandbox.read(netlist).replace("\ncload", &format!("\n{fault}\ncload")));
        sandbox.run(&["check", file]).exits(1).says("the program failed");
    }
}
