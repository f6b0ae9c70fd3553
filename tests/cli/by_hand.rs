//! `ask`, `tell` and `status`.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Sandbox, number, numbers};
use crate::{SPHERE, column};

const WING: &str = "[problem]
variables = [{ name = 'span', lower = 1, upper = 9 }, { name = 'chord', lower = 0.1, upper = 2 }]
outputs = [{ name = 'drag', goal = 'minimize' }, { name = 'lift', min = 2 }]
[stop]
max_evaluations = 100
";

fn ask(sandbox: &Sandbox, count: usize) -> Vec<Value> {
    let words = ["ask", "problem.toml", "--out", "out", "--json", "-n", &count.to_string()];
    sandbox.run(&words).exits(0).json().as_array().unwrap().clone()
}

fn asked(count: usize) -> (Sandbox, Vec<Value>) {
    let sandbox = Sandbox::new();
    let trials = ask(sandbox.write("problem.toml", WING), count);
    assert_eq!(trials.len(), count);
    (sandbox, trials)
}

fn status(sandbox: &Sandbox) -> Value {
    sandbox.run(&["status", "out", "--json"]).exits(0).json()
}

#[test]
fn a_loop_gives_the_history_of_run() {
    let (sandbox, problem) = (Sandbox::new(), SPHERE.replace("200", "25"));
    sandbox.optimize(&problem, &["--out", "whole"]);
    while let [trial] = &*ask(&sandbox, 1) {
        let value: f64 = numbers(&trial["x"]).iter().map(|x| x * x).sum();
        sandbox.run(&["tell", "out", &trial["id"].to_string(), &value.to_string()]).exits(0);
    }
    assert_eq!(sandbox.read("out/history.csv"), sandbox.read("whole/history.csv"));
    assert_eq!(status(&sandbox)["stop_reason"], "max_evaluations");
}

#[test]
fn fifty_tells_at_once_all_arrive() {
    let (sandbox, trials) = asked(50);
    let start = |trial: &Value| {
        let id = trial["id"].to_string();
        sandbox.command(&["tell", "out", &id, &id, "3"]).stderr(Stdio::null()).spawn().unwrap()
    };
    for mut child in trials.iter().map(start).collect::<Vec<_>>() {
        assert!(child.wait().unwrap().success());
    }
    let drags = column(&sandbox.read("out/history.csv"), "drag");
    assert_eq!(drags.iter().map(|it| it.parse::<u32>().unwrap()).sum::<u32>(), 50 * 51 / 2);
    assert_eq!(status(&sandbox)["pending"], json!([]));
}

#[test]
fn a_repeat_is_harmless_and_a_contradiction_must_say_so() {
    let (sandbox, _) = asked(3);
    sandbox.run(&["tell", "out", "2", "lift=3", "drag=-1.5e-1"]).exits(0);
    sandbox.run(&["tell", "out", "2", "-1.5e-1", "3"]).exits(0).says("1 known already");
    sandbox.run(&["tell", "out", "2", "7", "3"]).exits(2).says("--correct");
    sandbox.run(&["tell", "out", "2", "7", "3", "--correct"]).exits(0);
    sandbox.run(&["tell", "out", "1", "--failed"]).exits(0);
    sandbox.run(&["tell", "out", "3", "7"]).exits(2).says("`lift` has no value");
    let now = status(&sandbox);
    assert_eq!([&now["f"], &now["failures"], &now["evaluations"]].map(number), [7.0, 1.0, 2.0]);
    assert_eq!(now["pending"][0]["id"], 3);
    sandbox.run(&["status", "out"]).exits(0).prints("Pending").prints("waits for 1 result");
    assert_eq!(ask(&sandbox, 1)[0]["id"], 4);
}

#[test]
fn a_sheet_comes_back_in_any_order_and_with_other_points() {
    let (sandbox, trials) = asked(4);
    let [span, chord] = numbers(&trials[0]["x"])[..] else { panic!() };
    let rounded = format!("{span:.7};{chord:.7}").replace('.', ",");
    let rows =
        format!("3;4;0,5;9;2,5\r\n1;{rounded};8;3\r\n;2;1;1,25;4\r\n2;;;;\r\n4;;;failed;\r\n");
    sandbox.write("sheet.csv", format!("\u{feff}ID;Span;Chord;Drag;Lift\r\n{rows}"));
    sandbox
        .run(&["tell", "out", "--csv", "sheet.csv"])
        .exits(0)
        .says("4 results recorded; 1 pending");
    let spans = column(&sandbox.read("out/history.csv"), "span");
    assert_eq!(spans[..3], ["4".into(), span.to_string(), "2".into()]);
    assert_eq!(numbers(&status(&sandbox)["x"]), [2.0, 1.0]);
    assert_eq!(ask(&sandbox, 2).len(), 2);
}

#[test]
fn nothing_of_a_bad_sheet_is_applied() {
    let (sandbox, _) = asked(2);
    for (row, cause) in [("9,1,1", "id 9"), ("2,high,1", "high"), ("2,,1", "`drag` is empty")] {
        sandbox.write("sheet.csv", format!("id,drag,lift\n1,5,3\n{row}\n"));
        sandbox.run(&["tell", "out", "--csv", "sheet.csv"]).exits(2).says("line 3").says(cause);
        assert_eq!(status(&sandbox)["evaluations"], 0);
    }
}

#[test]
fn trials_name_their_cases() {
    let sandbox = Sandbox::new();
    let cases = "[problem]\ncases = [{ name = 'low', speed = 1 }, { name = 'high', speed = 2 }]";
    sandbox.write("problem.toml", WING.replace("[problem]", cases));
    for (id, case, drag) in [("1", "low", "4"), ("2", "high", "6")] {
        assert_eq!(ask(&sandbox, 1)[0]["case"], case);
        sandbox.run(&["tell", "out", id, drag, "3"]).exits(0);
    }
    assert_eq!(status(&sandbox)["f"], 6.0);
}

#[test]
fn run_takes_over_what_is_pending() {
    let sandbox = Sandbox::new();
    ask(sandbox.write("problem.toml", SPHERE), 1);
    let result = sandbox.optimize(SPHERE, &["--out", "out"]);
    let after = status(&sandbox);
    assert_eq!(after["pending"], json!([]));
    for key in ["x", "evaluations", "stop_reason", "frame", "optima"] {
        assert_eq!(after[key], result[key], "{key}");
    }
}

#[test]
fn a_watched_report_follows_the_run_to_its_end() {
    let sandbox = Sandbox::new();
    ask(sandbox.write("problem.toml", WING.replace("100", "1")), 1);
    let mut command = sandbox.command(&["report", "out", "--watch"]);
    let mut watcher = command.stdout(Stdio::piped()).spawn().unwrap();
    std::io::Read::read_exact(watcher.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    let page = sandbox.read("out/report.html");
    assert!(page.contains("waits for 1 result") && page.contains("refresh"));
    sandbox.run(&["tell", "out", "1", "4", "3"]).exits(0);
    assert!(ask(&sandbox, 1).is_empty() && watcher.wait().unwrap().success());
    let page = sandbox.read("out/report.html");
    assert!(page.contains("has ended") && !page.contains("refresh"));
}

#[test]
fn the_last_tell_ends_the_run() {
    let stops = [
        ("max_evaluations = 6", "max_evaluations"),
        ("target = 3", "target"),
        ("min_frame_size = 0.5", "min_frame_size"),
    ];
    for (stop, reason) in stops {
        let sandbox = Sandbox::new();
        sandbox.write(
            "problem.toml",
            format!("[problem]\nx0 = [3, 1]\ninitial_step = 0.7\n[stop]\n{stop}"),
        );
        while ask_and_tell(&sandbox) == Value::Null {}
        assert_eq!(status(&sandbox)["stop_reason"], reason);
        assert!(ask(&sandbox, 1).is_empty());
    }
}

/// Asks for one trial and tells it. Returns why the run has ended, if it has.
fn ask_and_tell(sandbox: &Sandbox) -> Value {
    let trial = &ask(sandbox, 1)[0];
    let value: f64 = numbers(&trial["x"]).iter().map(|x| x * x).sum();
    sandbox.run(&["tell", "out", &trial["id"].to_string(), &value.to_string()]).exits(0);
    status(sandbox)["stop_reason"].clone()
}

#[test]
fn a_flag_among_the_values_is_named_as_one() {
    let (sandbox, _) = asked(1);
    for flag in ["--json", "-q", "--out=there"] {
        sandbox
            .run(&["tell", "out", "1", "1.5", flag])
            .exits(2)
            .says(&format!("`{flag}` is not an option"));
    }
    sandbox.run(&["tell", "out", "1", "-1e-3", "-inf"]).exits(0);
}

#[test]
fn a_row_without_an_id_answers_the_trial_at_its_point() {
    let (sandbox, trials) = asked(2);
    let x = numbers(&trials[1]["x"]);
    sandbox.write("sheet.csv", format!("span,chord,drag,lift\n{:.7e},{:.7e},1,3\n", x[0], x[1]));
    sandbox.run(&["tell", "out", "--csv", "sheet.csv"]).exits(0).says("1 pending");
    assert_eq!(status(&sandbox)["x"], trials[1]["x"]);
}
