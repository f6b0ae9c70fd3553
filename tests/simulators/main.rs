//! External simulators, run through the binary as a user would.
#![cfg(unix)]

mod answers;
mod bracket;
mod cases;
mod clusters;
mod fits;
mod formulas;
mod inputs;
mod levels;
mod reliability;
mod shells;
mod sources;
mod statistics;
#[path = "../support/mod.rs"]
mod support;
mod tables;
mod vectors;
mod warm_start;

use support::{Finished, Sandbox};

/// A problem in one variable `x`, from 1, whose command is the shell `script`. `keys` go under `[problem]`.
fn simulator(script: &str, keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let variables = "variables = [{ name = 'x', start = 1 }]";
    sandbox.write("problem.toml", format!("[problem]\ncommand = 'sh sim'\n{variables}\n{keys}"));
    sandbox.write("sim", script);
    sandbox
}

fn check(sandbox: &Sandbox) -> Finished {
    sandbox.run(&["check", "problem.toml"])
}

/// The value that `check` shows for each of `names`.
#[track_caller]
fn shown<const N: usize>(checked: &Finished, names: [&str; N]) -> [f64; N] {
    let (_, outputs) = checked.exits(0).stdout.split_once("\nOutputs").expect("a list of outputs");
    names.map(|name| {
        let row =
            outputs.lines().find_map(|line| line.trim_start().strip_prefix(&format!("{name} ")));
        let value = row.and_then(|row| row.split_whitespace().next()?.parse().ok());
        value.unwrap_or_else(|| panic!("no value of `{name}` in {outputs}"))
    })
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A folder with the files of one of the examples.
fn example(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in std::fs::read_dir(support::repository().join("examples").join(name)).unwrap() {
        sandbox.copy_into(".", &file.unwrap().path());
    }
    sandbox
}

/// A sandbox whose `sim` runs an awk `program` on the input, and first logs that input to `calls`.
fn logging(program: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let calls = sandbox.path("calls");
    let awk = format!("awk -v OFMT=%.17g '{{ {program} }}' \"$1\"");
    sandbox.write("sim", format!("echo $(cat \"$1\") >> '{}'\n{awk}\n", calls.display()));
    sandbox.write("calls", "");
    sandbox
}

/// The inputs that a [`logging`] simulator has had.
fn calls(sandbox: &Sandbox) -> Vec<Vec<f64>> {
    let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
    sandbox.read("calls").lines().map(numbers).collect()
}
