//! A command as the surrogate, together with the rest of a long run.

use std::time::Instant;

use crate::support::{Sandbox, number, numbers};
use crate::{OPTIMUM, assert_no_repeats, lines, run, simulator};

const SURROGATE: &str = "problem.surrogate=sh rough.sh";
/// For each line of its input. Its minimum lies at (60, −30, 20).
const ROUGH: &str = r#"while read a b c; do
    echo "$a $b $c" >> "$home/rough"
    echo $(( 500 + (a - 60) * (a - 60) + 2 * (b + 30) * (b + 30) + 3 * (c - 20) * (c - 20) ))
done < "$1""#;

/// The surrogate runs `prelude`, and logs its points in `rough`.
fn with_surrogate(prelude: &str) -> Sandbox {
    let sandbox = simulator("");
    sandbox.write("rough.sh", format!("home=${{0%/*}}\n{prelude}\n{ROUGH}\n"));
    sandbox
}

#[test]
fn it_saves_evaluations_uses_no_budget_and_sees_only_valid_points() {
    let alone = run(&simulator(""), &["stop.target=0"]).exits(0).json();
    let sandbox = with_surrogate("");
    let result = run(&sandbox, &[SURROGATE, "stop.target=0"]).exits(0).json();
    assert_eq!(numbers(&result["x"]), OPTIMUM);
    let evaluations = number(&result["evaluations"]);
    assert!(4.0 * evaluations < number(&alone["evaluations"]), "{result} {alone}");
    assert_no_repeats(&sandbox, evaluations as usize);
    let calls = lines(&sandbox, "rough");
    assert_eq!(result["surrogate_calls"], calls.len());
    let is_valid = |word: &str| word.parse::<i32>().is_ok_and(|value| value.abs() <= 1000);
    assert!(calls.iter().all(|line| line.split(' ').all(is_valid)), "{calls:?}");
}

#[test]
fn a_resumed_run_repeats_neither_program_whatever_the_workers() {
    for workers in ["run.workers=1", "run.workers=3"] {
        let (whole, parts) = (with_surrogate(""), with_surrogate(""));
        run(&whole, &[SURROGATE, workers, "stop.max_evaluations=18"]).exits(0);
        run(&parts, &[SURROGATE, workers, "stop.max_evaluations=6"]).exits(0);
        let torn = parts.read("out/surrogate.txt") + "0 12 3";
        parts.write("out/surrogate.txt", torn);
        run(&parts, &[SURROGATE, workers, "stop.max_evaluations=18"]).says("resuming after 6");
        let sorted = |sandbox| {
            let mut calls = lines(sandbox, "calls");
            calls.sort();
            calls
        };
        assert_eq!(sorted(&parts), sorted(&whole));
        // Two calls show that it is still the same surrogate.
        assert_eq!(lines(&parts, "rough").len(), lines(&whole, "rough").len() + 2);
    }
}

#[test]
fn another_surrogate_loses_no_evaluation() {
    let sandbox = with_surrogate("");
    run(&sandbox, &[SURROGATE, "stop.max_evaluations=4"]).exits(0);
    sandbox.write("rough.sh", "read a b c < \"$1\"; echo $(( a * a + b * b + c * c ))");
    let resumed = run(&sandbox, &[SURROGATE, "stop.max_evaluations=8"]);
    resumed.exits(0).says("the surrogate has changed").says("reused as a warm start");
    assert_no_repeats(&sandbox, 8);
}

#[test]
fn one_that_crashes_hangs_or_babbles_ends_no_run() {
    let surrogate = "problem.surrogate={command='sh rough.sh', timeout=0.05}";
    for prelude in ["kill -SEGV $$", "sleep 100", "echo no licence; exit"] {
        let finished = run(&with_surrogate(prelude), &[surrogate, "stop.max_evaluations=20"]);
        let result = finished.exits(0).says("the surrogate failed, and the run goes on").json();
        assert!(result["evaluations"] == 20 && result["failures"] == 0, "{result}");
        assert!(number(&result["surrogate_calls"]) <= 20.0, "{result}");
    }
}

#[test]
fn the_time_limit_ends_it_and_that_is_not_remembered_as_a_failure() {
    let (sandbox, began) = (with_surrogate("sleep 100"), Instant::now());
    let result = run(&sandbox, &[SURROGATE, "stop.max_time=1"]).exits(0).json();
    assert!(result["stop_reason"] == "max_time" && began.elapsed().as_secs() < 50, "{result}");
    assert_eq!(sandbox.read("out/surrogate.txt"), "");
}

#[test]
fn it_takes_blocks_of_its_own_and_works_asynchronously() {
    let sandbox = with_surrogate("wc -l < \"$1\" >> \"$home/blocks\"");
    let surrogate = "problem.surrogate={command='sh rough.sh', block_size=4}";
    let settings = [surrogate, "run.workers=2", "run.asynchronous=true", "stop.target=0"];
    assert_eq!(numbers(&run(&sandbox, &settings).exits(0).json()["x"]), OPTIMUM);
    let sizes = lines(&sandbox, "blocks");
    assert_eq!(sizes.iter().map(|size| size.trim().parse::<u32>().unwrap()).max(), Some(4));
}

#[test]
fn check_tries_it_and_mistakes_are_named() {
    let sandbox = with_surrogate("");
    let check = |setting: &str| sandbox.run(&["check", "problem.toml", "--set", setting]);
    check(SURROGATE).exits(0).prints("Outputs of the surrogate").prints("name = \"surrogate\"");
    check("problem.surrogate=false x").exits(1).says("the start of the surrogate failed");
    check("problem.surrogate=./absent").exits(2).says("problem.surrogate");
    check("problem.surrogate={comand='sh'}").exits(2).says("did you mean `command`");
    let unused = ["strategy.search=[]", "strategy.ordering=none", "stop.max_evaluations=5"];
    run(&sandbox, &[&unused[..], &[SURROGATE]].concat()).says("no part of the strategy uses");
}

#[test]
fn a_parameter_file_names_it_and_runs_without_it() {
    let sandbox = with_surrogate("");
    let head = "DIMENSION 3\nBB_EXE '$sh ./sim.sh'\nBB_OUTPUT_TYPE OBJ\nBB_INPUT_TYPE * I\n\
                X0 ( 900 -700 500 )\nMAX_BB_EVAL 2\nEVAL_QUEUE_SORT SURROGATE";
    let run = |surrogate: &str| {
        sandbox.write("param.txt", format!("{head}\nSURROGATE_EXE {surrogate}"));
        sandbox.run(&["run", "param.txt", "--json"])
    };
    assert!(number(&run("'$sh ./rough.sh'").exits(0).json()["f"]) < 1e4);
    assert!(number(&run("absent.exe").exits(0).says("surrogate is ignored").json()["f"]) > 1e4);
}
