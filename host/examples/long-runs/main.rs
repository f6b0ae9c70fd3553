//! The driver's benchmarks, which benchmarks/README.md describes.
//!
//! `cargo run --release -p polymads --example long-runs -- busy|speed-up|resume [PRESET]`
//!
//! After its preset, `speed-up` takes the mean time of an evaluation in milliseconds.

mod resume;
mod workers;

use polymads::Registry;
use polymads_engine::{Goal, Output, Problem, Settings, Variable};
use polymads_run::{Outcome, Session, SessionOptions};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const DIMENSION: usize = 20;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let preset = arguments.get(1).map_or("default", String::as_str);
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["busy"] | ["busy", _] => workers::busy(preset),
        ["speed-up"] | ["speed-up", _] => workers::speed_up(preset, 220),
        ["speed-up", _, milliseconds] => workers::speed_up(preset, milliseconds.parse()?),
        ["resume"] | ["resume", _] => resume::measure(preset),
        // The benchmarks launch this program in two more roles.
        ["--simulate", times, point] => workers::simulate(times, point),
        ["--reopen", _, folder] => resume::reopen(preset, folder.as_ref()),
        _ => Err("usage: long-runs busy|speed-up|resume [PRESET] [MILLISECONDS]".into()),
    }
}

/// The Broyden tridiagonal function (Moré, Garbow and Hillstrom 1981), whose minimum is 0.
fn objective(x: &[f64]) -> f64 {
    let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
    (0..x.len())
        .map(|i| {
            ((3.0 - 2.0 * x[i]) * x[i] - at(i.wrapping_sub(1)) - 2.0 * at(i + 1) + 1.0).powi(2)
        })
        .sum()
}

const START: [f64; DIMENSION] = [-1.0; DIMENSION];

fn names() -> Vec<String> {
    (1..=DIMENSION).map(|i| format!("x{i}")).collect()
}

/// With restarts, so that a run spends its whole budget.
fn open(preset: &str, settings: Settings, setup: SessionOptions) -> Result<Session> {
    let variables = names().into_iter().map(Variable::new).collect();
    let problem =
        Problem::new(variables, vec![Output::objective("f", Goal::Minimize)], vec![START.into()])?;
    let mut strategy = Registry::discover()
        .strategy(&toml::Table::from_iter([("preset".into(), preset.into())]))?;
    strategy.restarts = true;
    Ok(Session::open(problem, strategy, settings, setup)?)
}

fn checked(mut outcome: Outcome) -> Result<Outcome> {
    match (outcome.error.take(), outcome.first_failure.take()) {
        (Some(error), _) => Err(error.into()),
        (_, Some(failure)) => Err(failure.into()),
        _ => Ok(outcome),
    }
}
