//! NOMAD set-ups, run as a user would run them.

mod blackboxes;
mod files;
mod kinds;
#[path = "../support/mod.rs"]
mod support;
mod translation;

use support::{Finished, Sandbox};

/// Prints (x - 1)² + (y - 2)² and x + y - 2 for each point, and logs it.
const BLACKBOX: &str = r#"
cat "$1" >> calls.txt
awk '{ printf "%.6f %.6f\n", ($1 - 1)^2 + ($2 - 2)^2, $1 + $2 - 2 }' "$1"
"#;

const PROBLEM: &str = "\
DIMENSION 2
BB_EXE '$sh bb.sh'
BB_OUTPUT_TYPE OBJ PB
LOWER_BOUND * -5
UPPER_BOUND * 5
";

/// A sandbox with the blackbox in `case/`, and `PROBLEM` with more `lines` in `case/param.txt`.
fn set_up(lines: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case/bb.sh", BLACKBOX).write("case/param.txt", format!("{PROBLEM}{lines}\n"));
    sandbox
}

fn run(sandbox: &Sandbox, arguments: &[&str]) -> Finished {
    sandbox.run(&[&["run", "case/param.txt", "--json"], arguments].concat())
}

fn rows(text: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    text.lines().map(row).collect()
}
