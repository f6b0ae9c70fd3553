//! Times one run on the extended Rosenbrock function, for `python -m benchmarks --study speed`.
//!
//! Prints the evaluations, the solver's own seconds and the process's peak memory in bytes.

use std::cell::Cell;
use std::convert::Infallible;
use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use basin::{CostFunction, EvaluationKind, Executor, Mads, PointState};
use clap::Parser;
use polymads::{Discovery, Optimizer, Registry};

#[derive(Parser)]
struct Arguments {
    /// `basin`, or a preset of polymads
    solver: String,
    /// An even number of variables
    dimension: usize,
    /// Evaluations in a run
    budget: u32,
    /// Runs to time together
    runs: u32,
}

/// The extended Rosenbrock function (Moré, Garbow and Hillstrom 1981), which counts its calls.
#[derive(Default)]
struct Rosenbrock {
    calls: Cell<u32>,
}

impl Rosenbrock {
    #[inline(never)]
    fn at(&self, x: &[f64]) -> f64 {
        self.calls.set(self.calls.get() + 1);
        let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
        x.chunks_exact(2).map(term).sum()
    }
}

impl CostFunction for &Rosenbrock {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.at(x))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let Arguments { solver, dimension, budget, runs } = Arguments::parse();
    let start: Vec<f64> = [-1.2, 1.0].into_iter().cycle().take(dimension).collect();
    let registry = Discovery::default().without_linked_in().load();
    let function = Rosenbrock::default();

    let began = Instant::now();
    for _ in 0..runs {
        match solver.as_str() {
            "basin" => run_basin(&function, &start, budget)?,
            preset => run_polymads(&registry, preset, &function, &start, budget)?,
        }
    }
    let (elapsed, calls) = (began.elapsed(), function.calls.get());
    let own = elapsed.saturating_sub(time_alone(&function, &start, calls));
    println!("{calls} {} {}", own.as_secs_f64(), peak_memory()?);
    Ok(())
}

fn run_basin(function: &Rosenbrock, start: &[f64], budget: u32) -> Result<(), Box<dyn Error>> {
    Executor::new(
        function,
        Mads::new().with_minimum_poll_size(1e-12),
        PointState::new(start.to_vec()),
    )
    .max_iter(u64::MAX)
    .max_evaluations(EvaluationKind::Cost, budget.into())
    .run()?;
    Ok(())
}

/// Restarts make a run that converges use its whole budget.
fn run_polymads(
    registry: &Registry,
    preset: &str,
    function: &Rosenbrock,
    start: &[f64],
    budget: u32,
) -> Result<(), Box<dyn Error>> {
    Optimizer::new(start)
        .registry(registry)
        .preset(preset)
        .set("strategy.restarts", true)
        .max_evaluations(budget.into())
        .minimize(|x| function.at(x))?;
    Ok(())
}

fn time_alone(function: &Rosenbrock, x: &[f64], calls: u32) -> Duration {
    let began = Instant::now();
    for _ in 0..calls {
        black_box(function.at(black_box(x)));
    }
    began.elapsed()
}

/// As Linux reports it. `getrusage` would include the memory of the parent before `exec`.
fn peak_memory() -> Result<u64, Box<dyn Error>> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no VmHWM")?;
    Ok(1024 * line.trim_end_matches("kB").trim().parse::<u64>()?)
}
