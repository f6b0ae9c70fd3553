//! Several objectives, H_MIN, and categorical and periodic variables.

use crate::support::{Sandbox, number, numbers};
use crate::{rows, run, set_up};

fn with_two_objectives(lines: &str) -> Sandbox {
    let sandbox = set_up(&format!("X0 ( 0 0 )\nADD_SEED_TO_FILE_NAMES no\n{lines}"));
    sandbox.write("case/param.txt", sandbox.read("case/param.txt").replace("OBJ PB", "OBJ OBJ"));
    sandbox
}

#[test]
fn version_4_gets_the_front_in_its_solution_file() {
    let sandbox =
        with_two_objectives("DMULTIMADS_OPTIMIZATION yes\nMAX_BB_EVAL 50\nSOLUTION_FILE s.txt");
    let result = run(&sandbox, &[]).exits(0).json();
    let front = result["front"].as_array().unwrap();
    let expected: Vec<_> =
        front.iter().map(|it| [numbers(&it["x"]), numbers(&it["f"])].concat()).collect();
    assert!(expected.len() > 10);
    assert_eq!(rows(&sandbox.read("case/s.txt")), expected);
}

#[test]
fn version_3_gets_it_in_its_stats_file_within_the_overall_budget() {
    let sandbox =
        with_two_objectives("MULTI_OVERALL_BB_EVAL 40\nMAX_BB_EVAL 10\nSTATS_FILE t.txt OBJ");
    let result = run(&sandbox, &[]).exits(0).json();
    assert_eq!(result["evaluations"], 40);
    let expected: Vec<_> =
        result["front"].as_array().unwrap().iter().map(|it| numbers(&it["f"])).collect();
    assert_eq!(rows(&sandbox.read("case/t.txt")), expected);
}

#[test]
fn h_min_lets_a_constraint_be_missed_by_so_much() {
    // With x + y ≤ 2.5 the least value is 0.125, and without the tolerance 0.5.
    let result = run(&set_up("X0 ( 0 0 )\nMAX_BB_EVAL 150\nH_MIN 0.25"), &[]).exits(0).json();
    assert!(result["feasible"] == true && (number(&result["f"]) - 0.125).abs() < 1e-3, "{result}");
}

#[test]
fn version_3_lets_each_constraint_be_missed_by_h_min() {
    for kind in ["PB", "EB"] {
        let sandbox = set_up("X0 ( 0 0 )\nMAX_BB_EVAL 200\nH_MIN 0.1\nOPPORTUNISTIC_EVAL yes");
        let parameters = sandbox.read("case/param.txt").replace("PB", &format!("{kind} {kind}"));
        sandbox.write("case/param.txt", parameters);
        sandbox
            .write("case/bb.sh", r#"awk -v OFMT=%.17g '{ print -$1 - $2, $1 - 1, $2 - 1 }' "$1""#);
        let result = run(&sandbox, &[]).exits(0).json();
        let is_least = (number(&result["f"]) + 2.2).abs() < 1e-3;
        assert!(result["feasible"] == true && is_least, "{kind}: {result}");
    }
}

/// The best category is -3, and the program prints those on either side, a number on each line.
fn with_blind_neighbours(bounds: &str) -> serde_json::Value {
    let sandbox = Sandbox::new();
    sandbox.write("case/bb.sh", r#"awk '{ print ($1 + 3)^2 + $2^2 }' "$1""#);
    sandbox.write("case/n.sh", r#"awk -v 'OFS=\n' '{ print $1 - 1, $2, $1 + 1, $2 }' "$1""#);
    let lines = "DIMENSION 2\nBB_EXE '$sh bb.sh'\nNEIGHBORS_EXE '$sh n.sh'\nBB_INPUT_TYPE ( C R )";
    sandbox.write("case/param.txt", format!("{lines}\nX0 ( 1 0 )\nMAX_BB_EVAL 200\n{bounds}"));
    run(&sandbox, &[]).exits(0).json()
}

#[test]
fn neighbours_are_a_stream_of_numbers_and_may_be_negative() {
    assert_eq!(with_blind_neighbours("")["x"][0], "-3");
}

#[test]
fn a_neighbour_beyond_the_bounds_is_passed_over() {
    assert_eq!(with_blind_neighbours("LOWER_BOUND ( 0 - )\nUPPER_BOUND ( 2 - )")["x"][0], "0");
}

#[test]
fn only_the_neighbours_that_the_users_program_gives_are_tried() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case/bb.sh",
        r#"cat "$1" >> calls.txt; awk '{ print ($1 - 12)^2 + ($2 - $1 / 10)^2 }' "$1""#,
    );
    sandbox.write(
        "case/n.sh",
        r#"awk '$1 > 2 { print $1 - 3, $2 } $1 < 20 { print $1 + 3, $2 }' "$1""#,
    );
    let lines = "DIMENSION 2\nBB_EXE '$sh bb.sh'\nNEIGHBORS_EXE '$sh n.sh'\nBB_INPUT_TYPE ( C R )\nBB_OUTPUT_TYPE OBJ\n";
    sandbox.write("case/param.txt", format!("{lines}X0 ( 3 0 )\nMAX_BB_EVAL 200"));
    let result = run(&sandbox, &[]).exits(0).json();
    assert!(result["x"][0] == "12" && number(&result["f"]) < 1e-4, "{result}");
    assert!(rows(&sandbox.read("case/calls.txt")).iter().all(|x| x[0] % 3.0 == 0.0));

    sandbox.write("case/n.sh", "echo 6 0 0");
    assert!(
        run(&sandbox, &[]).says("expected 2 values for each neighbour, found 3").status != Some(0)
    );
}

#[test]
fn a_periodic_variable_wraps_around() {
    let sandbox = set_up("X0 ( -4.5 0 )\nPERIODIC_VARIABLE 0\nMAX_BB_EVAL 100");
    sandbox.write(
        "case/bb.sh",
        r#"awk '{ printf "%.9f -1\n", $2^2 - cos(($1 - 4.7) * 0.6283185307) }' "$1""#,
    );
    let result = run(&sandbox, &["--set", "strategy.preset=gps"]).exits(0).json();
    assert!((number(&result["x"][0]) - 4.7).abs() < 0.01, "{result}");
}
