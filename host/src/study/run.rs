//! The `[run]` table.

use std::path::{Path, PathBuf};
use std::time::Duration;

use polymads_blackbox::Spec;
use polymads_engine::{Problem, Settings};
use polymads_run::SessionOptions;

use super::values::words;
use crate::document::{Field, Mistake, Section};

/// The keys that apply to any function.
pub(super) const KEYS: &[&str] = &[
    "seed",
    "workers",
    "asynchronous",
    "warm_start",
    "learn_from",
    "outage_wait",
    "verify",
    "sample",
];

/// The keys that mean nothing to a function within the process.
pub(super) const COMMAND_KEYS: &[&str] =
    &["timeout", "retries", "block_size", "launcher", "keep_failed", "scratch"];

pub(super) fn settings(section: &Section) -> Result<Settings, Mistake> {
    let mut settings = Settings::default();
    section.update("seed", &mut settings.seed, |field| field.whole(0..=u64::MAX))?;
    section.update("workers", &mut settings.workers, |field| field.count(1))?;
    section.update("asynchronous", &mut settings.asynchronous, Field::flag)?;
    settings.verification =
        section.read("verify", |field| field.whole(1..=1_000_000))?.map(|it| it as usize);
    let most = Settings::MAX_SAMPLE as u64;
    settings.sample = section.read("sample", |field| field.whole(1..=most))?.map(|it| it as usize);
    Ok(settings)
}

/// Adds the wait for an outage to `setup`, and the files of earlier results: NOMAD's cache files as read, and tables by name.
pub(super) fn warm_start(
    section: &Section,
    folder: &Path,
    problem: &Problem,
    setup: &mut SessionOptions,
) -> Result<(), Mistake> {
    section.update("outage_wait", &mut setup.outage_wait, outage_wait)?;
    let existing = |field: &Field| {
        let path = folder.join(field.text()?);
        let missing = |error| field.mistake(format!("cannot read {}: {error}", path.display()));
        path.metadata().map_err(missing).map(|_| path.clone())
    };
    section.update("learn_from", &mut setup.learn_from, |paths| paths.each(existing))?;
    let Some(files) = section.get("warm_start") else { return Ok(()) };
    for field in files.items() {
        let path = existing(&field)?;
        let cache = polymads_nomad::read_cache(&path, problem);
        match cache.map_err(|error| field.mistake(error))? {
            Some(results) => setup.warm_results.push(results),
            None => setup.warm_start.push(path),
        }
    }
    Ok(())
}

/// A time, which may be 0, or `false` for a run that does not test for outages.
fn outage_wait(field: &Field) -> Result<Option<Duration>, Mistake> {
    if field.value.as_bool() == Some(false) {
        return Ok(None);
    }
    let is_zero = field.number().is_ok_and(|seconds| seconds == 0.0)
        || field.text().is_ok_and(|text| text.trim_end_matches(char::is_alphabetic).trim() == "0");
    let wait = if is_zero { Ok(Duration::ZERO) } else { field.duration() };
    wait.map(Some).map_err(|_| field.expected(r#"a time such as "10m" or "2h", 0, or false"#))
}

/// Reads the keys that say how to run a command.
pub(super) fn configure(section: &Section, spec: &mut Spec) -> Result<(), Mistake> {
    spec.timeout = section.read("timeout", Field::duration)?;
    spec.scratch = section.read("scratch", Field::text)?.map(PathBuf::from);
    section.update("retries", &mut spec.retries, |field| {
        Ok(field.whole(0..=u32::MAX.into())? as u32)
    })?;
    section.update("block_size", &mut spec.block_size, |field| field.count(1))?;
    section.update("launcher", &mut spec.launcher, words)?;
    section.update("keep_failed", &mut spec.keep_failed, |field| field.count(0))
}

/// Checks those keys where they have no effect, so that a file can switch between a built-in and a command.
pub(super) fn check_command_keys(section: &Section) -> Result<(), Mistake> {
    configure(section, &mut Spec::new(Vec::new(), "", Vec::new(), Vec::new()))
}
