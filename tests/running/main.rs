//! Long runs: the journal, workers, failures, signals and stops.
#![cfg(unix)]

#[path = "../support/mod.rs"]
mod support;

mod crashes;
mod damage;
mod deaths;
mod journal;
mod outages;
mod rivals;
mod seeds;
mod sessions;
mod stops;
mod surrogates;
mod warm_start;
mod workers;

use std::time::Duration;

use support::{Finished, Sandbox};

const RUN: [&str; 5] = ["run", "problem.toml", "--json", "--out", "out"];

/// Whole numbers, so that the shell can be the simulator.
const PROBLEM: &str = r#"
[problem]
command = "sh sim.sh"
x0 = [900, -700, 500]
lower = -1000
upper = 1000
granularity = 1

[strategy]
preset = "orthomads"
"#;

const OPTIMUM: [f64; 3] = [37.0, -11.0, 5.0];
/// Prints the objective at `$a $b $c`.
const ANSWER: &str =
    "echo $(( (a - 37) * (a - 37) + 2 * (b + 11) * (b + 11) + 3 * (c - 5) * (c - 5) ))";

/// A problem whose simulator logs its point in `calls`, runs `prelude`, and answers. `$home` is the problem's folder.
fn simulator(prelude: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let log = r#"home=${0%/*}; read a b c < "$1"; echo "$a $b $c" >> "$home/calls$LIFE""#;
    sandbox.write("sim.sh", format!("{log}\n{prelude}\n{ANSWER}\n")).write("problem.toml", PROBLEM);
    sandbox
}

/// The arguments of a run with a journal, and with `settings` such as `run.workers=4`.
fn arguments<'a>(settings: &[&'a str]) -> Vec<&'a str> {
    RUN.into_iter().chain(settings.iter().flat_map(|setting| ["--set", setting])).collect()
}

fn run(sandbox: &Sandbox, settings: &[&str]) -> Finished {
    sandbox.run(&arguments(settings))
}

/// The lines of a file that may not exist yet.
fn lines(sandbox: &Sandbox, name: &str) -> Vec<String> {
    std::fs::read_to_string(sandbox.path(name))
        .unwrap_or_default()
        .lines()
        .map(String::from)
        .collect()
}

#[track_caller]
fn assert_no_repeats(sandbox: &Sandbox, count: usize) {
    let calls = lines(sandbox, "calls");
    assert_eq!(calls.len(), count);
    assert_eq!(calls.iter().collect::<std::collections::HashSet<_>>().len(), count);
}

#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let met = (0..60_000).any(|_| {
        std::thread::sleep(Duration::from_millis(1));
        condition()
    });
    assert!(met, "waited in vain");
}
