//! A parameter file is a problem file in other words.

use std::fs;

use crate::support::{Sandbox, number, repository};
use crate::{PROBLEM, run, set_up};

#[test]
fn a_parameter_file_and_its_conversion_have_one_history() {
    for lines in [
        "X0 ( 0 0 )",
        "X0 ( 3 3 )\nX0 ( -1 0 )\nBB_INPUT_TYPE ( I R )\nSEED 5\nLH_SEARCH 6 0\nNM_SEARCH no\n\
         DIRECTION_TYPE LT N+1\nNB_THREADS_PARALLEL_EVAL 2\nBB_MAX_BLOCK_SIZE 3",
    ] {
        let sandbox = set_up(&format!("{lines}\nMAX_BB_EVAL 30"));
        let converted = sandbox.run(&["convert", "case/param.txt"]);
        sandbox.write("case/problem.toml", &converted.exits(0).stdout);
        assert_eq!(run(&sandbox, &["--out", "a"]).exits(0).json()["evaluations"], 30);
        sandbox.run(&["run", "case/problem.toml", "--out", "b"]).exits(0);
        assert_eq!(sandbox.read("a/history.csv"), sandbox.read("b/history.csv"));
    }
}

fn strategy(lines: &str) -> String {
    let checked = set_up(lines).run(&["check", "case/param.txt", "--no-evaluation"]);
    checked.exits(0).stdout.split("\n\n").nth(1).unwrap().to_owned()
}

#[test]
fn the_algorithm_is_the_default_until_a_keyword_changes_it() {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", "problem = { builtin = 'sphere', dimension = 2 }");
    let default = strategy("");
    sandbox.run(&["check", "p.toml"]).exits(0).prints(&default);
    assert_eq!(strategy("QUAD_MODEL_SEARCH yes\nANISOTROPIC_MESH yes"), default);

    let with = strategy("VNS_MADS_SEARCH yes\nSPECULATIVE_SEARCH yes");
    let without = strategy("VNS_MADS_SEARCH no\nSPECULATIVE_SEARCH no");
    let is_switched = |line: &&str| line.contains("\"vns\"") || line.contains("\"speculative\"");
    assert_eq!(with.lines().filter(is_switched).count(), 2);
    assert_eq!(without.lines().filter(is_switched).count(), 0);
    for search in default.lines().filter(|line| line.starts_with(' ') && !is_switched(line)) {
        assert!(with.contains(search) && without.contains(search), "{search}");
    }
}

#[test]
fn each_counterpart_exists_among_the_plugins() {
    for (lines, part) in [
        ("DIRECTION_TYPE ORTHO N+1 QUAD", r#"name = "orthomads", basis = "n+1""#),
        ("DIRECTION_TYPE N+1 UNI", r#"name = "unimads", basis = "n+1""#),
        ("DIRECTION_TYPE QR 2N\nMESH_TYPE X", "qrmads"),
        ("DIRECTION_TYPE GPS N+1\nANISOTROPIC_MESH no", "isotropic"),
        ("CS_OPTIMIZATION yes\nNM_SEARCH yes", "nelder-mead"),
        ("ANISOTROPY_FACTOR 0.25", "anisotropy = 0.25"),
        ("H_MAX_0 7\nRHO 0.5\nH_NORM L1", "h_max = 7"),
        ("VNS_SEARCH 0.25\nQUAD_MODEL_SEARCH yes", "share = 0.25"),
        ("DISABLE MODELS EVAL_SORT", r#"ordering = "none""#),
        ("EVAL_QUEUE_SORT QUADRATIC_MODEL\nEVAL_OPPORTUNISTIC no", "opportunistic = false"),
        ("LH_EVAL 50", "initial = 49"),
    ] {
        assert!(strategy(lines).contains(part), "{lines}");
    }
}

#[test]
fn mistakes_point_at_the_parameter_files_line() {
    for (lines, message) in [
        (
            "MAX_BB_EVALS 5",
            "param.txt:6: MAX_BB_EVALS: unknown keyword; did you mean `MAX_BB_EVAL`?",
        ),
        ("MAX_BB_EVAL 0", "param.txt:6: MAX_BB_EVAL: expected a whole number of at least 1"),
        ("X0 * 0\n\nX0 1 9", "param.txt:8: X0: the start of `x2`: 9.0 is above its upper bound"),
        ("X0 * 0\nLOWER_BOUND 1 6", "param.txt:7: LOWER_BOUND: "),
        ("NM_SEARCH yes\nVNS_SEARCH 7", "param.txt:7: VNS_SEARCH: "),
        ("H_MIN -1", "param.txt:6: H_MIN: expected a number of 0 or more"),
    ] {
        let sandbox = set_up(lines);
        run(&sandbox, &[]).exits(2).says(message).says(lines.lines().last().unwrap());
        assert!(!sandbox.path("case/calls.txt").exists());
    }
    let sandbox = Sandbox::new();
    sandbox.write("open.txt", "DIMENSION 1\nBB_EXE $cat");
    sandbox.run(&["check", "open.txt"]).exits(2).says("open.txt: X0: `x1` needs a start");
    sandbox.write("named.toml", PROBLEM.replace("'$sh bb.sh'", "absent.exe"));
    sandbox.run(&["check", "named.toml"]).exits(2).says("named.toml:2: BB_EXE: the program");
}

#[test]
fn tuning_gets_a_notice_and_the_run_goes_on() {
    let lines = "MEGA_SEARCH_POLL yes\nREJECT_UNKNOWN_PARAMETERS no\nMY_OWN 1\nMAX_BB_EVAL 3";
    run(&set_up(lines), &[])
        .exits(0)
        .says("notice: case/param.txt:6: MEGA_SEARCH_POLL has no counterpart, and is ignored\n")
        .says("param.txt:8: MY_OWN is unknown");
}

#[test]
fn a_feasible_point_can_end_the_run() {
    let sandbox = set_up("X0 * 4\nSTOP_IF_FEASIBLE yes\nHISTORY_FILE h");
    assert_eq!(run(&sandbox, &["--out", "out"]).exits(0).json()["stop_reason"], "target");
    let history = crate::rows(&sandbox.read("case/h.0"));
    assert_eq!(history.iter().position(|row| row[3] <= 0.0), Some(history.len() - 1));
}

#[test]
fn the_example_finds_the_can() {
    let sandbox = Sandbox::new();
    for file in fs::read_dir(repository().join("examples/nomad")).unwrap() {
        sandbox.copy_into("case", &file.unwrap().path());
    }
    let result = run(&sandbox, &[]).exits(0).json();
    // The best can of any height has a surface of 553.6.
    assert!(result["feasible"] == true && number(&result["f"]) < 555.0, "{result}");
}

#[test]
fn a_problem_file_switches_searches_by_name() {
    let sandbox = Sandbox::new();
    let check = |edits: &str| {
        let problem = "problem = { builtin = 'sphere', dimension = 2 }";
        sandbox.write("p.toml", format!("{problem}\n[strategy]\npreset = 'orthomads'\n{edits}"));
        sandbox.run(&["check", "p.toml"])
    };
    let switched = check("search.speculative = false\nsearch.vns.share = 0.5");
    assert!(!switched.exits(0).prints("share = 0.5").stdout.contains("speculative"));
    check("search.speculativ = false").exits(2).says("p.toml:4").says("mean `speculative`?");
}
