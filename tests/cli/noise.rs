//! A noisy program.

use std::collections::HashSet;

use crate::support::{Sandbox, number};

const PROBLEM: &str = "[problem]
command = 'sh draw.sh {input} {seed}'
files = ['draw.sh']
noise = true
x0 = [3, -2]
[stop]
max_evaluations = 90
";

#[test]
fn each_draw_has_its_own_seed_and_a_resumed_run_the_same_answer() {
    let sandbox = Sandbox::new();
    let draw = "awk -v seed=$2 '{ srand(seed); print ($1 - 1)^2 + $2^2 + rand() - 0.5 }' $1";
    sandbox.write("draw.sh", format!("echo $2 >>'{}'\n{draw}", sandbox.path("seeds").display()));
    sandbox.optimize(PROBLEM, &["--out", "parts", "--set", "stop.max_evaluations=50"]);
    let resumed = sandbox.optimize(PROBLEM, &["--out", "parts"]);
    assert_eq!(sandbox.read("seeds").lines().collect::<HashSet<_>>().len(), 90);

    let whole = sandbox.optimize(PROBLEM, &[]);
    let recalled = sandbox.run(&["status", "parts", "--json"]).exits(0).json();
    for key in ["x", "f", "standard_error"] {
        assert!(whole[key] == resumed[key] && whole[key] == recalled[key], "{key}");
    }
    assert!((0.01..0.3).contains(&number(&whole["standard_error"])));
    sandbox.run(&["report", "parts"]).exits(0);
    assert!(sandbox.read("parts/report.html").contains("95% band"));
}
