//! Finding the point that kills whatever evaluates it.
//!
//! A run that dies can write nothing, so it leaves a mark beside its journal while it lives. The next one that finds
//! the mark holds the death against the trials that were out.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::job::Job;

const FILE_NAME: &str = "deaths.json";

/// The deaths after which a point is evaluated alone. A time limit that strikes twice must cost nothing.
const DEATHS_TO_ISOLATE: u32 = 3;
/// Only a death with no other point out makes a failure.
pub(crate) const DEATHS_TO_FAIL: u32 = DEATHS_TO_ISOLATE + 1;

/// What to do with a trial.
#[derive(PartialEq)]
pub(crate) enum Treatment {
    Evaluate,
    Isolate,
    Fail,
}

#[derive(Default, Serialize, Deserialize)]
struct Tally {
    /// Whether a run has begun, and has not ended in order.
    running: bool,
    /// The point that is being evaluated alone.
    isolated: Option<Job>,
    /// Points without a result, and those that were made failures, with their deaths.
    points: Vec<(Job, u32)>,
}

/// The deaths of a folder's runs. Without a folder there are none.
#[derive(Default)]
pub(crate) struct Deaths {
    path: Option<PathBuf>,
    tally: Tally,
    /// Whether this run has left its mark, and should take it away.
    is_marked: bool,
    has_lost_worker: bool,
}

impl Deaths {
    /// Reads the tally in `folder`, unless it `is_new`. One that is damaged only begins again.
    pub fn read(folder: &Path, is_new: bool) -> Self {
        let path = folder.join(FILE_NAME);
        let text = fs::read(&path).ok().filter(|_| !is_new);
        let tally = text.and_then(|text| serde_json::from_slice(&text).ok()).unwrap_or_default();
        Self { path: Some(path), tally, is_marked: false, has_lost_worker: false }
    }

    /// Whether [`mark`](Self::mark) is still to be called.
    #[inline]
    pub fn needs_mark(&self) -> bool {
        self.path.is_some() && !self.is_marked
    }

    pub fn last_run_died(&self) -> bool {
        self.tally.running
    }

    /// Holds the last run's death, if it died, against those of the `pending` points that it had out. Then marks this run.
    pub fn mark<'a>(&mut self, pending: impl Iterator<Item = &'a Job>) {
        if self.last_run_died() {
            let isolated = self.tally.isolated.take();
            let deaths_now = |job: &Job| match (self.of(job), &isolated) {
                (deaths, Some(isolated)) => deaths + u32::from(isolated == job),
                (deaths, None) => deaths + u32::from(deaths < DEATHS_TO_ISOLATE),
            };
            let mut points: Vec<_> = pending.map(|job| (job.clone(), deaths_now(job))).collect();
            let killers =
                self.tally.points.drain(..).filter(|(_, deaths)| *deaths >= DEATHS_TO_FAIL);
            points.extend(killers);
            self.tally.points = points;
        }
        (self.tally.running, self.is_marked) = (true, true);
        self.save();
    }

    #[inline]
    pub fn treatment(&self, job: &Job) -> Treatment {
        match self.of(job) {
            ..DEATHS_TO_ISOLATE => Treatment::Evaluate,
            DEATHS_TO_ISOLATE => Treatment::Isolate,
            _ => Treatment::Fail,
        }
    }

    pub fn isolate(&mut self, job: &Job) {
        self.tally.isolated = Some(job.clone());
        self.save();
    }

    #[inline]
    pub fn is_isolating(&self) -> bool {
        self.tally.isolated.is_some()
    }

    /// Clears a point whose evaluation has ended.
    #[inline]
    pub fn acquit(&mut self, job: &Job) {
        if let Some(place) = self.tally.points.iter().position(|(point, _)| point == job) {
            self.tally.points.swap_remove(place);
            self.tally.isolated.take_if(|isolated| isolated == job);
            self.save();
        }
    }

    /// Makes this run count as dead, however it ends.
    pub fn lose_worker(&mut self) {
        self.has_lost_worker = true;
    }

    #[inline]
    fn of(&self, job: &Job) -> u32 {
        self.tally.points.iter().find(|(point, _)| point == job).map_or(0, |(_, deaths)| *deaths)
    }

    /// A tally that cannot be written costs no result, and the journal reports a full disk.
    fn save(&self) {
        let Some(path) = &self.path else { return };
        let _ = if self.tally.running || !self.tally.points.is_empty() {
            let (draft, json) = (path.with_extension("new"), serde_json::to_vec(&self.tally));
            json.map_err(Into::into)
                .and_then(|json| fs::write(&draft, json))
                .and_then(|()| fs::rename(&draft, path))
        } else {
            fs::remove_file(path)
        };
    }
}

impl Drop for Deaths {
    fn drop(&mut self) {
        if self.is_marked && !self.has_lost_worker && !std::thread::panicking() {
            (self.tally.running, self.tally.isolated) = (false, None);
            self.save();
        }
    }
}
