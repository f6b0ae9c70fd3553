//! Every interface gives the same history. Here it is that of one problem with bounds, an integer, a
//! constraint and a region of failures.
#![cfg(unix)]

#[path = "../support/mod.rs"]
mod support;

mod features;
mod told;

use std::ops::ControlFlow;
use std::process::Command;

use polymads::Optimizer;
use polymads_run::Journal;
use support::{Finished, Sandbox};

const BUDGET: u64 = 120;

const SIMULATOR: &str = r#"awk '{
    if ($1 < -1.2) exit 1
    printf "%.17g %.17g\n", ($1 + 2) * ($1 + 2) + ($2 - $1) * ($2 - $1) + $3 * $3, $1 * $1 + $2 * $2 - 2
}' "$1""#;

const TOML: &str = r#"
[problem]
command = "sh simulator.sh"
x0 = [1.5, 2.5, 4]
lower = -5
upper = [5, inf, 9]
granularity = [0, 0, 1]
outputs = ["objective", "constraint"]

[stop]
max_evaluations = 120

[run]
seed = 7
"#;

const NOMAD: &str = r#"
DIMENSION 3
BB_EXE "$sh simulator.sh"
BB_INPUT_TYPE ( R R I )
BB_OUTPUT_TYPE OBJ PB
X0 ( 1.5 2.5 4 )
LOWER_BOUND * -5
UPPER_BOUND ( 5 - 9 )
MAX_BB_EVAL 120
SEED 7
"#;

const PYTHON: &str = r#"
import math, polymads
from scipy.optimize import NonlinearConstraint, minimize

def objective(x):
    a, b, c = x
    return math.nan if a < -1.2 else (a + 2) * (a + 2) + (b - a) * (b - a) + c * c

def disk(x):
    return math.nan if x[0] < -1.2 else x[0] * x[0] + x[1] * x[1] - 2

history = minimize(
    objective,
    [1.5, 2.5, 4],
    method=polymads.minimize,
    bounds=[(-5, 5), (-5, None), (-5, 9)],
    constraints=NonlinearConstraint(disk, -math.inf, 0),
    options={"integrality": [False, False, True], "maxfev": 120, "seed": 7},
).history
for x, outputs in zip(history.x.tolist(), history.outputs.tolist()):
    print(*x, *outputs)
"#;

/// A point and its outputs, as text so that NaN equals NaN.
fn row(x: &[f64], outputs: &[f64]) -> String {
    format!("{:?}", [x, outputs].concat())
}

fn from_rust() -> Vec<String> {
    let mut history = Vec::new();
    let solution = Optimizer::new(&[1.5, 2.5, 4.0])
        .bounds(&[-5.0], &[5.0, f64::INFINITY, 9.0])
        .granularity(&[0.0, 0.0, 1.0])
        .constraints(1)
        .max_evaluations(BUDGET)
        .seed(7)
        .callback(|record, _| {
            history.push(row(record.x, record.outputs));
            ControlFlow::Continue(())
        })
        .minimize(|x| {
            let (a, b, c) = (x[0], x[1], x[2]);
            let objective = (a + 2.0) * (a + 2.0) + (b - a) * (b - a) + c * c;
            (a >= -1.2).then_some([objective, a * a + b * b - 2.0])
        })
        .unwrap();
    assert!(solution.evaluations == BUDGET && solution.feasible && solution.failures > 0);
    history
}

fn from_file(name: &str, text: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("simulator.sh", SIMULATOR).write(name, text);
    sandbox.run(&["run", name, "--out", "out"]).exits(0);
    let journal = Journal::read(sandbox.path("out")).unwrap();
    journal.entries().map(|entry| row(entry.x, entry.outputs)).collect()
}

#[test]
fn a_problem_file_equals_rust() {
    assert_eq!(from_file("problem.toml", TOML), from_rust());
}

#[test]
fn a_nomad_file_equals_rust() {
    assert_eq!(from_file("param.txt", NOMAD), from_rust());
}

#[test]
#[ignore = "needs the Python package, which scripts/check-python.sh builds"]
fn python_equals_rust() {
    let python = Finished::of(Command::new("python3").args(["-c", PYTHON]));
    let rows = python.exits(0).stdout.lines().map(|line| {
        let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        row(&numbers, &[])
    });
    assert_eq!(rows.collect::<Vec<_>>(), from_rust());
}
