//! Results that are told elsewhere than they were asked for give one history from every interface.
//!
//! Each caller rounds every trial to an eighth, and after the third adds a point of its own.

use std::process::Command;

use polymads::{Draft, Optimizer};
use polymads_run::HistoryFile;

use crate::support::{Finished, Sandbox, number, numbers};

const PROBLEM: &str =
    "[problem]\nx0 = [3.3, 4.4]\nlower = -9\nupper = 9\n[stop]\nmax_evaluations = 25";

const PYTHON: &str = r#"
import numpy as np, polymads

for budget in (10, 25):
    with polymads.Optimizer([3.3, 4.4], [(-9, 9)], maxfev=budget, journal="python") as optimizer:
        for trial in optimizer:
            a, b = trial.x[:] = np.floor(trial.x * 8) / 8
            optimizer.tell(trial, (a - 1) * (a - 1) + b * b)
            if optimizer.result().nfev == 3:
                optimizer.tell([0.5, -0.5], 0.5)
"#;

fn rounded(x: &[f64]) -> (Vec<f64>, f64) {
    let x: Vec<f64> = x.iter().map(|value| (value * 8.0).floor() / 8.0).collect();
    let f = (x[0] - 1.0) * (x[0] - 1.0) + x[1] * x[1];
    (x, f)
}

fn by_command() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", PROBLEM).write("own.csv", "x1,x2,f\n0.5,-0.5,0.5\n");
    let ask =
        || sandbox.run(&["ask", "problem.toml", "--out", "command", "--json"]).exits(0).json();
    while let Some(trial) = ask().get(0) {
        let ((x, f), id) = (rounded(&numbers(&trial["x"])), trial["id"].to_string());
        let (a, b) = (format!("x1={}", x[0]), format!("x2={}", x[1]));
        sandbox.run(&["tell", "command", &id, &f.to_string(), &a, &b]).exits(0);
        if id == "3" {
            sandbox.run(&["tell", "command", "--csv", "own.csv"]).exits(0);
        }
    }
    sandbox
}

#[track_caller]
fn assert_equals_command(sandbox: &Sandbox, folder: &str) {
    assert_eq!(sandbox.read(&format!("{folder}/history.csv")), sandbox.read("command/history.csv"));
    let status = sandbox.run(&["status", folder, "--json"]).exits(0).json();
    assert!(status["evaluations"] == 25 && status["stop_reason"] == "max_evaluations", "{status}");
    assert!(number(&status["f"]) < 0.5, "{status}");
}

#[test]
fn rust_equals_the_command() {
    let sandbox = by_command();
    for budget in [10, 25] {
        let optimizer = Optimizer::from(Draft::read(sandbox.path("problem.toml")).unwrap());
        let optimizer = optimizer.max_evaluations(budget).journal(sandbox.path("rust"));
        let mut session = optimizer.session().unwrap();
        while let Some(trial) = session.ask().unwrap() {
            let (id, (x, f)) = (trial.id, rounded(trial.x));
            session.tell_at(id, &x, Some(&[f])).unwrap();
            if session.engine().evaluations() == 3 {
                assert_eq!(session.tell_point(&[0.5, -0.5], Some(&[0.5])).unwrap(), None);
            }
        }
        HistoryFile::save(&sandbox.path("rust"), &session.finish().findings).unwrap();
    }
    assert_equals_command(&sandbox, "rust");
}

#[test]
#[ignore = "needs the Python package, which scripts/check-python.sh builds"]
fn python_equals_the_command() {
    let sandbox = by_command();
    Finished::of(Command::new("python3").args(["-c", PYTHON]).current_dir(sandbox.path(".")))
        .exits(0);
    assert_equals_command(&sandbox, "python");
}
