//! External simulators, run through the binary as a user would.
#![cfg(unix)]

mod answers;
mod bracket;
mod clusters;
mod inputs;
mod sources;
#[path = "../support/mod.rs"]
mod support;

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
