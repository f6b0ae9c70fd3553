//! How busy the workers are, and how much sooner they reach a target.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::thread;
use std::time::Duration;

use polymads_blackbox::{Blackbox, Spec};
use polymads_engine::{Settings, StopReason};
use polymads_run::{SessionOptions, unobserved};

use crate::{Result, START, checked, names, objective, open};

const WORKERS: usize = 16;
/// How evaluation times are spread, and whether the run is asynchronous.
const CASES: [(&str, bool); 3] = [("equal", false), ("tenfold", false), ("tenfold", true)];
const MEAN_EXTERNAL_TIME: Duration = Duration::from_millis(1100);

/// Either `mean`, or uniform between a shortest time and ten times that.
fn duration(times: &str, mean: Duration, x: &[f64]) -> Duration {
    let mut hasher = DefaultHasher::new();
    x.iter().for_each(|value| (value + 0.0).to_bits().hash(&mut hasher));
    let uniform = hasher.finish() as f64 / u64::MAX as f64;
    if times == "equal" { mean } else { mean.mul_f64((1.0 + 9.0 * uniform) / 5.5) }
}

fn mode(asynchronous: bool) -> &'static str {
    if asynchronous { "asynchronous" } else { "rounds" }
}

/// Acts as the external program.
pub fn simulate(times: &str, point: &str) -> Result<()> {
    let text = std::fs::read_to_string(point)?;
    let x =
        text.split_whitespace().map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
    thread::sleep(duration(times, MEAN_EXTERNAL_TIME, &x));
    println!("{}", objective(&x));
    Ok(())
}

/// Only the sleep counts as busy: launches, the journal and the optimizer are all idle time.
pub fn busy(preset: &str) -> Result<()> {
    println!("| Evaluation times | Mode | Workers busy |\n|---|---|---|");
    for (times, asynchronous) in CASES {
        let command =
            vec![std::env::current_exe()?.display().to_string(), "--simulate".into(), times.into()];
        let blackbox = Blackbox::new(Spec::new(command, ".", names(), vec!["f".into()]))?;
        let (folder, mut settings, mut setup) =
            (tempfile::tempdir()?, Settings::default(), SessionOptions::for_command(&blackbox));
        (settings.workers, settings.asynchronous, settings.stops.max_evaluations) =
            (WORKERS, asynchronous, Some(800));
        setup.folder = Some(folder.path().into());

        let outcome = checked(open(preset, settings, setup)?.run_command(blackbox, unobserved))?;
        let work: Duration = outcome
            .findings
            .records()
            .map(|record| duration(times, MEAN_EXTERNAL_TIME, record.x))
            .sum();
        let share = work.div_duration_f64(outcome.elapsed) / WORKERS as f64;
        println!("| {times} | {} | {:.1}% |", mode(asynchronous), 100.0 * share);
    }
    Ok(())
}

pub fn speed_up(preset: &str, milliseconds: u64) -> Result<()> {
    let mean = Duration::from_millis(milliseconds);
    println!(
        "| Evaluation times | Mode | 1 worker | {WORKERS} workers | Speed-up |\n|---|---|---|---|---|"
    );
    for (times, asynchronous) in CASES {
        let alone = median_time_to_target(preset, times, mean, 1, false)?;
        let together = median_time_to_target(preset, times, mean, WORKERS, asynchronous)?;
        println!(
            "| {times} | {} | {alone:.1} s | {together:.1} s | {:.1} |",
            mode(asynchronous),
            alone / together
        );
    }
    Ok(())
}

/// Over five seeds, which sleep side by side. The target is a millionth of the starting value.
fn median_time_to_target(
    preset: &str,
    times: &str,
    mean: Duration,
    workers: usize,
    asynchronous: bool,
) -> Result<f64> {
    let time = |seed| -> Result<f64> {
        let mut settings = Settings::default();
        (settings.seed, settings.workers, settings.asynchronous) = (seed, workers, asynchronous);
        (settings.stops.target, settings.stops.max_evaluations) =
            (Some(1e-6 * objective(&START)), Some(50_000));
        let sleeper = |x: &[f64], f: &mut [f64]| {
            thread::sleep(duration(times, mean, x));
            f[0] = objective(x);
        };
        let outcome = checked(
            open(preset, settings, SessionOptions::default())?
                .run_parallel(|x, _, outputs| sleeper(x, outputs), unobserved),
        )?;
        let reached = outcome.findings.stopped() == Some(StopReason::Target);
        Ok(if reached { outcome.elapsed.as_secs_f64() } else { f64::INFINITY })
    };
    let mut seconds = thread::scope(|scope| {
        let runs = [0, 1, 2, 3, 4].map(|seed| scope.spawn(move || time(seed)));
        runs.into_iter()
            .map(|run| run.join().map_err(|_| "a run panicked")?)
            .collect::<Result<Vec<f64>>>()
    })?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[seconds.len() / 2])
}
