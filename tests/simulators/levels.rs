//! Levels of fidelity and earlier studies, from a problem file.

use serde_json::Value;

use crate::support::{Sandbox, number, numbers};
use crate::{check, example};

/// A weight, and a stress that a mesh of few cells finds too low and in the wrong proportions.
const SIMULATOR: &str = r#"echo $2 $(cat "$1") >> "${0%/*}/calls"
awk -v OFMT=%.17g -v cells=$2 -v load=$3 '{ if (cells < 0) exit 1
    print $1 + 2 * $2 + $3 * $3, load * (1 / $1 + (4 - 3 / cells) / $2 + 2 / $3) }' "$1""#;
const PROBLEM: &str = r#"[problem]
command = "sh sim {input} {{cells}} {{load}}"
variables = [
    { name = "a", start = 8, lower = 0.5, upper = 10 },
    { name = "b", start = 9, lower = 0.5, upper = 10 },
    { name = "c", start = 7, lower = 0.5, upper = 10 },
]
outputs = [{ name = "weight", goal = "minimize" }, { name = "stress", max = 2 }]
"#;
const LEVELS: &str = r#"constants = { load = 1 }
fidelities = [{ name = "rough", cells = 4, cost = 3 }, { name = "exact", cells = 300, cost = 60 }]"#;
/// By Lagrange's conditions.
const LEAST: f64 = 18.227_543_6;

fn sandbox(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sim", SIMULATOR);
    sandbox.write("problem.toml", format!("{PROBLEM}{keys}"));
    sandbox
}

fn run(sandbox: &Sandbox, out: &str, settings: &[&str]) -> crate::support::Finished {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    sandbox.run(&Vec::from_iter(
        ["run", "problem.toml", "--json", "--out", out].into_iter().chain(settings),
    ))
}

/// The lines of `calls` that have so many cells.
fn calls(sandbox: &Sandbox, cells: &str) -> Vec<String> {
    let all = sandbox.read("calls");
    let mut calls =
        Vec::from_iter(all.lines().filter_map(|it| Some(it.strip_prefix(cells)?.to_owned())));
    calls.sort();
    calls
}

#[track_caller]
fn assert_near_the_least(result: &Value) {
    assert!(
        result["feasible"] == true && (number(&result["f"]) / LEAST - 1.0).abs() < 2e-3,
        "{result}"
    );
}

#[test]
fn the_budget_counts_costs_and_the_answer_is_of_the_last_level() {
    let sandbox = sandbox(LEVELS);
    let result = run(&sandbox, "out", &["stop.max_evaluations=14"]).exits(0).json();
    assert_near_the_least(&result);
    let [rough, exact] = ["4 ", "300 "].map(|cells| calls(&sandbox, cells));
    let cost = exact.len() as f64 + rough.len() as f64 / 20.0;
    assert!((number(&result["cost_spent"]) - cost).abs() < 1e-9 && (13.0..=14.0).contains(&cost));
    assert_eq!(result["fidelities"]["rough"]["evaluations"], rough.len());
    assert!(number(&result["agreement"]["rough"]["correlation"]) > 0.9, "{result}");
    let x = numbers(&result["x"]);
    assert!(exact.contains(&format!("{} {} {}", x[0], x[1], x[2])));
    let history = sandbox.read("out/history.csv");
    assert_eq!(
        [",rough,", ",exact,"].map(|name| history.matches(name).count()),
        [rough.len(), exact.len()]
    );
    assert!(sandbox.read("out/journal.txt").contains(" 4 \"rough\" -> "));
    sandbox
        .run(&["status", "out"])
        .exits(0)
        .prints("Levels")
        .prints("Correlation with the true changes");
}

#[test]
fn a_resumed_run_repeats_no_simulation_whatever_the_workers() {
    for workers in ["run.workers=1", "run.workers=3"] {
        let (whole, parts) = (sandbox(LEVELS), sandbox(LEVELS));
        run(&whole, "out", &[workers, "stop.max_evaluations=12"]).exits(0);
        for budget in ["stop.max_evaluations=3", "stop.max_evaluations=7"] {
            run(&parts, "out", &[workers, budget]).exits(0);
        }
        run(&parts, "out", &[workers, "stop.max_evaluations=12"]).exits(0).says("resuming after");
        assert_eq!(calls(&parts, ""), calls(&whole, ""));
    }
}

#[test]
fn it_works_asynchronously_and_after_a_change_of_the_limits() {
    let (sandbox, early) = (sandbox(LEVELS), ["run.workers=3", "run.asynchronous=true"]);
    run(&sandbox, "out", &[early[0], early[1], "stop.max_evaluations=9"]).exits(0);
    sandbox.write(
        "problem.toml",
        sandbox.read("problem.toml").replace("max = 2 ", "max = 2.0000001 "),
    );
    assert_near_the_least(
        &run(&sandbox, "out", &["stop.max_evaluations=30"]).exits(0).says("reused").json(),
    );
}

#[test]
fn a_level_that_crashes_costs_only_its_own_runs() {
    let levels = LEVELS.replace("[{", "[{ name = 'broken', cells = -1, cost = 1 }, {");
    let result = run(&sandbox(&levels), "out", &["stop.max_evaluations=14"]).exits(0).json();
    assert_near_the_least(&result);
    let broken = &result["fidelities"]["broken"];
    assert!(result["failures"] == 0 && broken["failures"] == broken["evaluations"], "{result}");
    assert!(number(&broken["cost"]) < 0.2, "{result}");
}

#[test]
fn by_hand_each_trial_names_its_level() {
    let sandbox = sandbox(LEVELS);
    let mut levels = Vec::new();
    for _ in 0..3 {
        let sheet = sandbox.run(&["ask", "problem.toml", "--out", "out"]).exits(0).stdout.clone();
        let row = Vec::from_iter(sheet.lines().nth(1).unwrap().split(','));
        levels.push(row[6].to_owned());
        sandbox.run(&["tell", "out", row[0], "20", "1"]).exits(0);
    }
    assert_eq!(levels, ["exact", "rough", "rough"]);
    assert_eq!(sandbox.run(&["status", "out", "--json"]).json()["cost_spent"], 1.1);
}

#[test]
fn check_compares_the_levels_and_mistakes_are_named() {
    // 1/8 + 3.25/9 + 2/7, against the same with 3.99.
    check(&sandbox(LEVELS)).exits(0).prints("at the level `rough`").prints("-9.63% from the truth");
    for (from, to, cause) in [
        ("cost = 3", "cost = 0", "a cost must be above 0"),
        ("cost = 3", "cost = 90", "from the cheapest to the truth"),
        (", cost = 3", "", "cost"),
        ("cells = 4", "cels = 4", "the last level lacks this key"),
        ("cells = 4, ", "", "it lacks `cells`"),
        ("cells = 4", "cells = '4'", "expected"),
        ("cells =", "load =", "also the name of a variable or a constant"),
        ("rough", "exact", "another level has this name"),
        ("{ name = \"rough\", cells = 4, cost = 3 }, ", "", "a list of levels"),
    ] {
        check(&sandbox(&LEVELS.replace(from, to))).exits(2).says("fidelities").says(cause);
    }
}

/// A sandbox with a study under a greater load in the folder `old`, and no calls.
fn after_a_study() -> Sandbox {
    let sandbox = sandbox("constants = { load = 1, cells = 300 }");
    run(&sandbox, "old", &["problem.constants.load=1.3", "stop.max_evaluations=45"]).exits(0);
    sandbox.write("calls", "");
    sandbox
}

#[test]
fn a_folder_a_table_and_a_stale_warm_start_all_guide_and_are_no_results() {
    let sandbox = after_a_study();
    // Without the column of the load, only a simulation shows that the rows are stale.
    let table = sandbox.read("old/history.csv").replacen("load", "note", 1);
    sandbox.write(
        "table.csv",
        format!("Last week's plate\n\n{}", table.replace(',', ";").to_uppercase()),
    );
    let sources = ["run.learn_from=old", "run.learn_from=table.csv", "run.warm_start=table.csv"];
    for (out, source) in ["a", "b", "c"].into_iter().zip(sources) {
        run(&sandbox, out, &[source, "stop.max_evaluations=5"]).exits(0);
        let resumed = run(&sandbox, out, &[source, "stop.max_evaluations=14"]);
        assert_near_the_least(&resumed.exits(0).says("resuming after 5").json());
        assert_eq!(sandbox.read(&format!("{out}/history.csv")).lines().count(), 15);
    }
    let alone = run(&sandbox, "d", &["stop.max_evaluations=14"]).json();
    assert!(number(&alone["f"]) > 1.05 * LEAST, "{alone}");
}

#[test]
fn variables_may_have_been_added_and_given_other_bounds() {
    let sandbox = sandbox("constants = { load = 1, cells = 300 }");
    let whole = sandbox.read("problem.toml");
    let c = r#"{ name = "c", start = 7, lower = 0.5, upper = 10 }"#;
    sandbox
        .write("problem.toml", whole.replace(c, "{ name = 'fixed', start = 1.8, fixed = true }"));
    run(&sandbox, "old", &["stop.max_evaluations=35"]).exits(0);
    let new = "{ name = 'c', start = 7, lower = 1, upper = 8, previously = 1.8 }";
    sandbox.write("problem.toml", whole.replace(c, new).replace("upper = 10", "upper = 9"));
    let result =
        run(&sandbox, "new", &["run.learn_from=old", "stop.max_evaluations=20"]).exits(0).json();
    assert_near_the_least(&result);
    assert_eq!(
        sandbox.read("new/history.csv").lines().nth(2).unwrap().split(',').nth(3),
        Some("1.8")
    );
}

#[test]
fn a_source_that_shares_nothing_is_named_before_any_simulation() {
    let sandbox = after_a_study();
    sandbox.write("variables.csv", "p,q,weight\n1,2,3\n");
    sandbox.write("outputs.csv", "a,b,c,price\n1,2,3,4\n");
    sandbox.write("empty.csv", "a,b,c,weight\n");
    for (source, cause) in [
        ("variables.csv", "any of this problem's variables: a, b, c"),
        ("outputs.csv", "any of this problem's outputs: weight, stress"),
        ("empty.csv", "no values"),
        ("absent", "cannot read"),
    ] {
        run(&sandbox, "out", &[&format!("run.learn_from={source}")]).exits(2).says(cause);
    }
    run(&sandbox, "old", &["run.learn_from=old"]).exits(2).says("its own folder");
    assert_eq!(sandbox.read("calls"), "");
}

#[test]
#[ignore = "needs ccx"]
fn two_meshes_size_the_plate_for_less_than_one() {
    let sandbox = example("two-meshes");
    let both = run(&sandbox, "both", &["stop.max_evaluations=12"]).exits(0).json();
    let file = sandbox.read("problem.toml");
    let (start, end) = (file.find("fidelities =").unwrap(), file.find("# Each bay").unwrap());
    sandbox.write("problem.toml", [&file[..start], &file[end..]].concat());
    let fine =
        run(&sandbox, "fine", &["problem.constants.mesh=fine.inp", "stop.max_evaluations=12"])
            .json();
    assert!(
        both["feasible"] == true && number(&both["f"]) < 0.97 * number(&fine["f"]),
        "{both} {fine}"
    );
}
