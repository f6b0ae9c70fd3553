//! Designs that are simulated under several cases.

use std::collections::HashSet;

use crate::support::{Sandbox, number};
use crate::{calls, check, example, logging};

/// The worst of (a - shift)² + (b - 2)², with b + shift at most 3: 8 at (1, 0).
const PROBLEM: &str = "[problem]
    command = 'sh sim'
    template = 'input'
    cases = [{ name = 'room', shift = 0 }, { name = '=hot, dry', shift = 3 }, { name = 'cold', shift = -1 }]
    variables = [{ name = 'a', start = 5 }, { name = 'b', start = -4 }]
    outputs = [{ name = 'f', goal = 'minimize' }, { name = 'c', expression = 'b + shift', max = 3 }]";

fn corners() -> Sandbox {
    let sandbox = logging("print ($1 - $3)^2 + ($2 - 2)^2");
    sandbox.write("input", "{{a}} {{b}} {{shift}}\n");
    sandbox
}

fn run(sandbox: &Sandbox, budget: usize, more: &[&str]) -> serde_json::Value {
    let budget = format!("stop.max_evaluations={budget}");
    sandbox.optimize(PROBLEM, &[&["--out", "out", "--set", &budget], more].concat())
}

fn distinct_calls(sandbox: &Sandbox) -> usize {
    calls(sandbox).iter().map(|call| format!("{call:?}")).collect::<HashSet<_>>().len()
}

#[test]
fn goals_and_limits_take_the_worst_case_and_the_budget_counts_simulations() {
    for workers in [
        &["--set", "run.workers=1"][..],
        &["--set", "run.workers=4", "--set", "run.asynchronous=true"],
    ] {
        let sandbox = corners();
        let result = run(&sandbox, 250, workers);
        assert!(
            (number(&result["f"]) - 8.0).abs() < 1e-3 && result["feasible"] == true,
            "{result}"
        );
        assert_eq!((distinct_calls(&sandbox), &result["evaluations"]), (250, &250.into()));
    }
}

#[test]
fn check_simulates_every_case() {
    let sandbox = corners();
    sandbox.write("problem.toml", PROBLEM);
    check(&sandbox).exits(0).prints("Outputs of case `cold`");
    assert_eq!(calls(&sandbox), [[5.0, -4.0, 0.0], [5.0, -4.0, 3.0], [5.0, -4.0, -1.0]]);
}

#[test]
fn a_run_that_stops_within_a_design_resumes_as_if_it_had_not() {
    for workers in ["run.workers=1", "run.workers=2"] {
        let (whole, parts) = (corners(), corners());
        run(&whole, 60, &["--set", workers]);
        for budget in [2, 31, 60] {
            run(&parts, budget, &["--set", workers]);
        }
        assert_eq!(parts.read("out/history.csv"), whole.read("out/history.csv"));
        assert_eq!(calls(&parts).len(), 60);
        parts.run(&["report", "out"]).exits(0);
    }
}

#[test]
fn a_run_that_stops_within_its_first_design_says_so() {
    let arguments = ["run", "problem.toml", "--set", "stop.max_evaluations=2"];
    let sandbox = corners();
    sandbox.write("problem.toml", PROBLEM);
    sandbox.run(&arguments).exits(0).prints("no design has had all 3 cases");
    sandbox.write("sim", "exit 1").run(&arguments).exits(1).says("no evaluation succeeded");

    let optimizer = polymads::Optimizer::new(&[1.0]).set("problem.cases", vec!["hot", "cold"]);
    let error = optimizer.max_evaluations(1).minimize_cases(|x, _| x[0]).unwrap_err();
    assert!(matches!(error, polymads::Error::NoWholeDesign { cases: 2, .. }), "{error}");
}

#[test]
fn another_strategy_or_folder_repeats_no_simulation() {
    let sandbox = corners();
    let first = run(&sandbox, 31, &[]);
    run(&sandbox, 60, &["--set", "strategy.preset=orthomads"]);
    let warm = ["--set", "run.warm_start=out/history.csv", "--set", "stop.max_evaluations=20"];
    let last = sandbox.optimize(PROBLEM, &warm);
    assert_eq!((distinct_calls(&sandbox), calls(&sandbox).len()), (80, 80));
    assert!(number(&last["f"]) <= number(&first["f"]));

    sandbox.write("problem.toml", PROBLEM.replace("shift = -1", "shift = -2"));
    sandbox.run(&["run", "problem.toml", "--out", "out"]).exits(2).says("different problem");
}

#[test]
fn an_outage_is_taken_back_under_cases_too() {
    let sandbox = corners();
    let is_down = format!("n=$(wc -l < '{}')\n", sandbox.path("calls").display());
    let script = sandbox
        .read("sim")
        .replace("awk", &format!("{is_down}[ $n -gt 20 -a $n -lt 45 ] && exit 1\nawk"));
    let result = run(sandbox.write("sim", script), 250, &[]);
    assert!((number(&result["f"]) - 8.0).abs() < 1e-3 && result["failures"] == 0, "{result}");
    assert_eq!(run(&sandbox, 250, &[])["f"], result["f"]);
}

#[test]
fn a_function_that_takes_no_case_is_refused() {
    let optimizer = polymads::Optimizer::new(&[1.0]).set("problem.cases", vec!["hot", "cold"]);
    let error = optimizer.minimize(|_| -> f64 { unreachable!() }).unwrap_err();
    assert!(error.to_string().contains("minimize_cases"), "{error}");
}

#[test]
#[ignore = "needs ngspice"]
fn the_amplifier_meets_its_limits_at_five_corners() {
    let sandbox = example("corners");
    let result = sandbox.optimize(&sandbox.read("problem.toml"), &["--out", "out"]);
    assert!(result["feasible"] == true && number(&result["f"]) < 150.0, "{result}");
    let history = sandbox.read("out/history.csv");
    let best = format!("{},", result["best_evaluation"]);
    assert_eq!(history.lines().filter(|line| line.starts_with(&best)).count(), 5);
}

#[test]
fn every_value_is_shown_with_its_case() {
    let sandbox = corners();
    let result = run(&sandbox, 250, &[]);
    assert_eq!(result["deciding_cases"]["c"], "=hot, dry");
    assert!((number(&result["cases"]["cold"]["c"]) + 1.0).abs() < 1e-2, "{result}");
    sandbox.run(&["status", "out"]).prints("under =hot, dry").prints("Under each case");
}

#[test]
fn cases_come_from_a_table_and_each_has_its_own_measurements() {
    let sandbox = logging(r#"print "t y"; for (t = 0; t <= 4; t++) print t, $1 * $3 * t + $2"#);
    sandbox.write("input", "{{slope}} {{offset}} {{temp}}\n");
    sandbox.write("cases.csv", "Runs of May\n\nTEMP;Name;Weight\n1,5;cool;1\n3;warm;2\n");
    sandbox
        .write("run1.5.csv", "t,y\n0.5,2.5\n3,10\n")
        .write("run3.csv", "t,y\n0,1\n1,7\n2.5,16\n");
    let problem = "[problem]
        command = 'sh sim'
        template = 'input'
        cases = { file = 'cases.csv' }
        variables = [{ name = 'slope', start = 1 }, { name = 'offset', start = 0 }]
        outputs = [{ name = 'y', read = { column = 'y' }, fit = { file = 'run{{temp}}.csv', along = 't' }, sigma = 0.1 }]
        [stop]
        max_evaluations = 60";
    let result = sandbox.optimize(problem, &["--out", "out"]);
    let errors = [number(&result["x"][0]) - 2.0, number(&result["x"][1]) - 1.0];
    assert!(errors.iter().all(|error| error.abs() < 1e-6) && result["failures"] == 0, "{result}");
    // Of the weighted design matrix, whose column of slopes is 0.75, 4.5, 0, 3 and 7.5.
    let expected = 0.1 * (8.0 / (8.0 * 151.3125 - 26.25_f64.powi(2))).sqrt();
    assert!(
        (number(&result["standard_errors"]["slope"]) / expected - 1.0).abs() < 0.02,
        "{result}"
    );
    assert_eq!(
        sandbox.run(&["status", "out", "--json"]).json()["standard_errors"],
        result["standard_errors"]
    );

    std::fs::remove_file(sandbox.path("run3.csv")).unwrap();
    check(&sandbox).exits(2).says("under the case \"warm\"").says("run3.csv");
}
