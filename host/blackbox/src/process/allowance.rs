//! A time limit that stands still while the job is suspended.

use std::time::{Duration, Instant};

/// The longest wait between two looks at the clock.
const TICK: Duration = Duration::from_millis(100);
/// A longer gap between two looks means that this process was not running, and counts as only this much.
const LONGEST_GAP: Duration = Duration::from_millis(200);

/// The time that is left. No system clock leaves out a suspension, so this one is looked at often and skips the gaps.
#[derive(Debug)]
pub(crate) struct Allowance {
    left: Option<Duration>,
    looked: Instant,
}

impl Allowance {
    /// `None` is no limit.
    pub fn new(limit: Option<Duration>) -> Self {
        Self { left: limit, looked: Instant::now() }
    }

    /// How long to wait before asking again: zero once the time is used up, and `None` for ever.
    pub fn next_wait(&mut self) -> Option<Duration> {
        let left = self.left.as_mut()?;
        let then = std::mem::replace(&mut self.looked, Instant::now());
        *left = left.saturating_sub((self.looked - then).min(LONGEST_GAP));
        Some(TICK.min(*left))
    }
}
