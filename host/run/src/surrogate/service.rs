//! Answers the engine's questions to the surrogate, and remembers the answers for a replay.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use polymads_engine::{Estimator, Problem};

use super::Surrogate;
use crate::SessionOptions;
use crate::job::{Job, Key, key};
use crate::journal::EstimateFile;

/// This session's answers are forgotten once they hold this many numbers.
const MOST_NUMBERS: usize = 1 << 21;

/// Raw outputs, which are NaN where the surrogate failed.
type Answers = HashMap<Key, Vec<f64>>;

pub(crate) struct Service {
    surrogate: Surrogate,
    problem: Problem,
    workers: usize,
    interrupt: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    stored: Answers,
    recent: Answers,
    file: Option<EstimateFile>,
    calls: u64,
    has_failed: bool,
    notices: Vec<String>,
}

impl Service {
    /// `None` if the options have no surrogate.
    pub fn new(problem: &Problem, options: &SessionOptions, workers: usize) -> Option<Arc<Self>> {
        Some(Arc::new(Self {
            surrogate: options.surrogate.clone()?,
            problem: problem.clone(),
            workers,
            interrupt: options.interrupt.clone(),
            deadline: options.max_time.and_then(|limit| Instant::now().checked_add(limit)),
            memory: Mutex::default(),
        }))
    }

    pub fn estimator(self: Arc<Self>) -> Estimator {
        Estimator::new(move |jobs| self.answer(jobs))
    }

    /// Keeps the answers in a run's folder. Those that are there stay, unless the surrogate now
    /// gives others at the first or the last point: nothing else shows that a function has changed.
    pub fn keep_in(&self, folder: &Path) {
        let shape = [self.problem.variables().len(), self.problem.simulated().len()];
        let mut stored = EstimateFile::read(folder, shape, self.problem.case_count());
        let ends = || [stored.first(), stored.last()].into_iter().flatten();
        let jobs: Vec<Job> = ends().map(|(job, _)| job.clone()).collect();
        let mut memory = self.memory();
        let differs = |(now, (_, then)): (&Vec<f64>, &(Job, Vec<f64>))| {
            now.iter().zip(then).any(|(now, then)| !now.is_nan() && now != then)
        };
        if self.call(&jobs, &mut memory).iter().zip(ends()).any(differs) {
            memory.notices.push("the surrogate has changed, so its results are not reused".into());
            stored.clear();
        }
        memory.file = EstimateFile::open(folder, !stored.is_empty()).ok();
        memory.stored = stored.into_iter().map(|(job, raw)| (job.key(), raw)).collect();
    }

    /// How many times this session has called the surrogate.
    pub fn calls(&self) -> u64 {
        self.memory().calls
    }

    pub fn take_notices(&self) -> Vec<String> {
        std::mem::take(&mut self.memory().notices)
    }

    fn answer(&self, asked: &[(&[f64], usize)]) -> Vec<Option<Vec<f64>>> {
        let memory = &mut *self.memory();
        let numbers = self.problem.variables().len() + self.problem.simulated().len();
        if memory.recent.len() * numbers > MOST_NUMBERS {
            memory.recent.clear();
        }
        let keys: Vec<Key> = asked.iter().map(|&(x, case)| key(x, case)).collect();
        let mut seen = HashSet::new();
        let new = asked.iter().zip(&keys).filter(|&(_, key)| {
            !memory.stored.contains_key(key) && !memory.recent.contains_key(key) && seen.insert(key)
        });
        let jobs: Vec<Job> = new.map(|(&(x, case), _)| Job { x: x.to_vec(), case }).collect();
        let answers = self.call(&jobs, memory);
        // Failures that a stop has caused must not be replayed.
        if !self.must_stop() {
            // The file only saves calls, so a run goes on without it.
            memory.file.take_if(|file| file.append(jobs.iter().zip(&answers)).is_err());
            memory.recent.extend(jobs.iter().map(Job::key).zip(answers));
        }
        keys.iter().map(|key| memory.stored.get(key).or(memory.recent.get(key)).cloned()).collect()
    }

    fn call(&self, jobs: &[Job], memory: &mut Memory) -> Vec<Vec<f64>> {
        if jobs.is_empty() || self.must_stop() {
            return Vec::new();
        }
        memory.calls += jobs.len() as u64;
        let width = self.problem.simulated().len();
        let estimates = self.surrogate.estimate(jobs, self.workers, &|| self.must_stop());
        let judge = |(job, estimate): (&Job, super::Estimate)| {
            let cause = match estimate {
                Ok(raw) if raw.len() != width => {
                    format!("it gave {} value(s) for {width} output(s)", raw.len())
                }
                Ok(raw) if self.problem.fails(&job.x, job.case, &raw) => {
                    "its objective is not finite, or a constraint is NaN".into()
                }
                Ok(raw) => return raw,
                Err(cause) => cause,
            };
            if !self.must_stop() && !std::mem::replace(&mut memory.has_failed, true) {
                memory.notices.push(format!("the surrogate failed, and the run goes on: {cause}"));
            }
            vec![f64::NAN; width]
        };
        jobs.iter().zip(estimates).map(judge).collect()
    }

    fn must_stop(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
