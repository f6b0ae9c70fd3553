//! The time and memory that resuming takes, as Linux reports them.

use std::path::Path;
use std::process::Command;

use polymads_engine::Settings;
use polymads_run::{Session, SessionOptions, unobserved};

use crate::{Result, checked, objective};

fn open(preset: &str, folder: &Path, budget: u64) -> Result<Session> {
    let (mut settings, mut setup) = (Settings::default(), SessionOptions::default());
    (settings.stops.max_evaluations, setup.folder) = (Some(budget), Some(folder.into()));
    crate::open(preset, settings, setup)
}

pub fn measure(preset: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    println!("| Evaluations | Processor time | Peak memory | Journal |\n|---|---|---|---|");
    for budget in [1, 10_000, 100_000] {
        checked(open(preset, folder.path(), budget)?.run(|x, f| f[0] = objective(x), unobserved))?;
        // A process of its own, so that the peak is that of resuming alone.
        let child = Command::new(std::env::current_exe()?)
            .args(["--reopen", preset])
            .arg(folder.path())
            .output()?;
        if !child.status.success() {
            return Err(String::from_utf8_lossy(&child.stderr).into());
        }
        let size = folder.path().join("journal.txt").metadata()?.len() as f64 / 1e6;
        println!("{} {size:.1} MB |", String::from_utf8_lossy(&child.stdout).trim());
    }
    Ok(())
}

pub fn reopen(preset: &str, folder: &Path) -> Result<()> {
    let start = processor_seconds()?;
    let mut session = open(preset, folder, u64::MAX)?;
    let seconds = processor_seconds()? - start;
    let notices = session.take_notices();
    if !notices.iter().any(|notice| notice.starts_with("resuming")) {
        return Err(format!("the journal was not replayed: {notices:?}").into());
    }
    let memory = peak_megabytes()?;
    println!("| {} | {seconds:.3} s | {memory:.1} MB |", session.engine().rows());
    Ok(())
}

/// Unlike the clock, this does not count the time that other programs take.
fn processor_seconds() -> Result<f64> {
    // The count is brought up to date when the thread gives way.
    std::thread::yield_now();
    let times = std::fs::read_to_string("/proc/self/schedstat")?;
    Ok(times.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
}

fn peak_megabytes() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or_default();
    Ok(peak.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
}
