//! Deviations, the reliability that is demanded, and its verification.

use crate::support::{Sandbox, number, numbers};
use crate::{calls, check, example, logging};

/// The least size that bears a load in 99 builds of 100: 10 + 2.326 √(0.3² + 0.4²) = 11.163.
const PROBLEM: &str = "[problem]
    command = 'sh sim'
    template = 'input'
    reliability = '99 %'
    constants = { load = { value = 10, deviation = '4%' }, price = 2, alloy = 'steel' }
    variables = [{ name = 'size', start = 15, lower = 1, upper = 20, deviation = 0.3 }]
    outputs = [{ name = 'cost', expression = 'price * size', goal = 'minimize' }, { name = 'room', min = 0 }]";

fn beam() -> Sandbox {
    let sandbox = logging("print $1 - $2");
    sandbox.write("input", "{{size}} {{load}}\n");
    sandbox
}

fn assert_sized(result: &serde_json::Value) {
    let [size] = numbers(&result["x"])[..] else { panic!("a constant is no part of x: {result}") };
    assert!((11.15..11.26).contains(&size) && result["feasible"] == true, "{result}");
    assert_eq!(result["reliability"]["limits"]["room"]["cause"], "load");
}

#[test]
fn the_folder_alone_gives_the_answer_and_its_yield() {
    let sandbox = beam();
    let result = sandbox.optimize(PROBLEM, &["--out", "out"]);
    assert_sized(&result);
    assert_eq!(
        sandbox.run(&["status", "out", "--json"]).json()["reliability"],
        result["reliability"]
    );
    assert_eq!(sandbox.read("out/history.csv").lines().count(), 1 + calls(&sandbox).len());
    sandbox.run(&["report", "out"]).exits(0);
    assert!(sandbox.read("out/report.html").contains("comes from models"));

    let again = sandbox.optimize(
        PROBLEM,
        &["--out", "out", "--set", "run.seed=1", "--set", "stop.max_evaluations=5"],
    );
    assert_eq!(again["x"], result["x"]);
    assert_sized(&sandbox.optimize(PROBLEM, &["--set", "run.warm_start='out/history.csv'"]));
}

#[test]
fn a_nominal_design_is_verified_and_that_resumes_with_other_workers() {
    let sandbox = beam();
    let nominal = PROBLEM.replace("reliability = '99 %'", "");
    sandbox.optimize(&nominal, &["--out", "out", "--set", "stop.max_evaluations=30"]);
    let verify = |more: &[&str]| {
        let finished =
            sandbox.run(&[&["verify", "problem.toml", "--out", "out", "--json"], more].concat());
        finished.exits(0).json()["reliability"].clone()
    };
    verify(&["-n", "40"]);
    let before = calls(&sandbox).len();
    let measured = verify(&["-n", "100", "--set", "run.workers=3"]);
    assert_eq!((calls(&sandbox).len() - before, &measured["draws"]), (60, &100.into()));
    let [least, most] = numbers(&measured["interval"])[..] else { panic!("{measured}") };
    assert!(least < 0.5 && 0.5 < most && most - least < 0.2, "{measured}");
    sandbox.run(&["verify", "problem.toml", "--out", "none"]).exits(2).says("holds no run");
}

#[test]
fn deviated_trials_go_through_a_sheet() {
    let sandbox = beam();
    sandbox.write("problem.toml", PROBLEM);
    loop {
        let trials = sandbox
            .run(&["ask", "problem.toml", "--out", "out", "-n", "4", "--json"])
            .exits(0)
            .json();
        let row = |trial: &serde_json::Value| {
            let [size, load] = ["size", "load"].map(|name| number(&trial["variables"][name]));
            format!("{},{size:.7e},{load:.7e},{}\n", trial["id"], size - load)
        };
        let rows: String = trials.as_array().unwrap().iter().map(row).collect();
        if rows.is_empty() {
            break;
        }
        sandbox.write("sheet.csv", format!("id,size,load,room\n{rows}"));
        sandbox.run(&["tell", "out", "--csv", "sheet.csv"]).exits(0);
    }
    assert_sized(&sandbox.run(&["status", "out", "--json"]).json());
}

#[test]
fn a_reliability_that_cannot_be_reached_is_said_to_be_so() {
    let sandbox = beam();
    sandbox.write("problem.toml", PROBLEM.replace("min = 0", "min = 0, max = 1"));
    sandbox
        .run(&["run", "problem.toml"])
        .prints("cannot be reached. The best yield found is 6")
        .prints("those of room");
}

#[test]
fn mistakes_are_named_with_their_place() {
    for (old, new, words) in [
        ("'4%'", "'four'", "a percentage such as"),
        ("value = 10", "value = 0", "a value that can be zero"),
        ("price = 2", "size = 2", "size"),
        ("'99 %'", "1", "up to 0.999999"),
        ("goal = 'minimize'", "goal = 'minimize', reliability = 0.9", "needs `min` or `max`"),
        ("min = 0", "min = 0, cases = ['hot']", "need a problem with cases"),
    ] {
        let sandbox = beam();
        sandbox.write("problem.toml", PROBLEM.replace(old, new));
        check(&sandbox).exits(2).says(words).says("problem.toml:");
        assert!(calls(&sandbox).is_empty());
    }
}

#[test]
#[ignore = "needs ngspice"]
fn the_amplifier_has_a_verified_yield_of_99_percent() {
    let sandbox = example("yield");
    sandbox.run(&["run", "problem.toml", "--out", "out"]).exits(0);
    let verified = sandbox.run(&["verify", "problem.toml", "--out", "out", "-n", "100", "--json"]);
    assert!(
        numbers(&verified.exits(0).json()["reliability"]["interval"])[0] > 0.99,
        "{}",
        verified.stdout
    );
}
