//! Telling an outage of the blackbox from a region where it fails.
//!
//! Both give a streak of failures. A *control*, which evaluates again a point that worked, fails only in an outage.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use polymads_engine::StopReason;

use crate::job::Job;

/// The failures in a row that first call for a control. Half as many are common at the edge of a region of failure.
const FIRST_STREAK: usize = 16;
/// Each pause is this share of the outage so far, which bounds how late its end is seen.
const PAUSE_SHARE: f64 = 0.25;
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// One slow control can outlast the wait, and a blackbox that fails at random can fail two.
const FEWEST_CONTROLS: u32 = 4;

/// A failure that an outage may have caused.
struct Suspect {
    job: Job,
    /// The [clock](OutageWatch::clock) when it came.
    time: u64,
}

enum Phase {
    Watching,
    /// The journal ends in a streak. Its outage may be over, so the control is at one of the streak's own points.
    Resuming,
    /// A control has failed at this time.
    Waiting(Instant),
}

/// An outage, which lasts until a trial works.
struct Outage {
    began: Instant,
    failed_controls: u32,
    pause: Duration,
}

/// What a control has shown.
pub(crate) struct Verdict {
    /// The points whose failures are to be taken back, the oldest first.
    pub wrongly_failed: Vec<Job>,
    pub finding: Finding,
}

pub(crate) enum Finding {
    Nothing,
    /// The failures at the journal's end were an outage's.
    PastOutage,
    OutageBegan,
    OutageEnded,
    /// The outage has lasted this long, which is all that the run waits.
    GiveUp(Duration),
}

pub(crate) struct OutageWatch {
    wait: Duration,
    long_streak: usize,
    /// The streak that calls for a control. It doubles when one works, so a region of failure costs few.
    patience: usize,
    /// How many failures have come.
    clock: u64,
    suspects: VecDeque<Suspect>,
    /// Whether any suspect comes from this session, so that repeating a finished run evaluates nothing.
    has_news: bool,
    /// The latest point that worked and the first, which take turns: an edit to the blackbox may have spoilt one.
    worked: [Job; 2],
    phase: Phase,
    outage: Option<Outage>,
}

impl OutageWatch {
    pub fn new(wait: Duration, points_out: usize) -> Self {
        // A round's failures are cleared only by a success of the next.
        let long_streak = FIRST_STREAK.max(2 * points_out);
        Self {
            wait,
            long_streak,
            patience: long_streak,
            clock: 0,
            suspects: VecDeque::new(),
            has_news: false,
            worked: Default::default(),
            phase: Phase::Watching,
            outage: None,
        }
    }

    /// The time, for [`success`](Self::success) to know which failures a trial came after.
    #[inline]
    pub fn clock(&self) -> u64 {
        self.clock
    }

    /// Notes that a trial which went out at `time` worked. It says nothing of the failures that came while it ran.
    #[inline]
    pub fn success(&mut self, x: &[f64], case: usize, time: u64) {
        while self.suspects.pop_front_if(|suspect| suspect.time <= time).is_some() {}
        let [latest, first] = &mut self.worked;
        latest.set(x, case);
        if first.x.is_empty() {
            first.set(x, case);
        }
        self.outage = None;
    }

    /// Notes a failure. Until a point has worked there is no control, and so no suspicion.
    pub fn failure(&mut self, x: &[f64], case: usize) {
        self.clock += 1;
        self.has_news = true;
        if !self.worked[0].x.is_empty() {
            self.suspects.push_back(Suspect { job: Job { x: x.to_vec(), case }, time: self.clock });
        }
    }

    /// Lets the failures so far stand.
    pub fn end_streak(&mut self) {
        self.suspects.clear();
    }

    /// Marks the results so far as the journal's.
    pub fn resume(&mut self) {
        self.has_news = false;
        if self.has_long_streak() {
            self.phase = Phase::Resuming;
        }
    }

    pub fn streak(&self) -> usize {
        self.suspects.len()
    }

    pub fn has_long_streak(&self) -> bool {
        self.streak() >= self.long_streak
    }

    pub fn is_waiting(&self) -> bool {
        matches!(self.phase, Phase::Waiting(_))
    }

    /// Whether a control must come before another trial, or before the engine's `stop` is believed.
    #[inline]
    pub fn wants_control(&self, stop: Option<StopReason>) -> bool {
        let needed = match stop {
            None => self.patience,
            Some(reason) if reason.is_exhaustion() => 1,
            // Such a stop claims no optimum, and a control would be a call beyond the budget.
            Some(StopReason::MaxEvaluations | StopReason::MaxIterations) => self.long_streak,
            Some(_) => return false,
        };
        !matches!(self.phase, Phase::Watching) || (self.has_news && self.streak() >= needed)
    }

    /// The time until the next control, during an outage.
    pub fn pause(&self) -> Option<Duration> {
        let Phase::Waiting(since) = self.phase else { return None };
        Some(self.outage.as_ref()?.pause.saturating_sub(since.elapsed()))
    }

    /// Where to make the control.
    pub fn control(&self) -> &Job {
        match (&self.phase, self.suspects.back()) {
            (Phase::Resuming, Some(last)) => &last.job,
            _ => {
                let turn = self.outage.as_ref().map_or(0, |outage| outage.failed_controls % 2);
                &self.worked[turn as usize]
            }
        }
    }

    /// Takes the control's result.
    pub fn judge(&mut self, has_worked: bool) -> Verdict {
        let finding = match (std::mem::replace(&mut self.phase, Phase::Watching), has_worked) {
            (Phase::Resuming, true) => Finding::PastOutage,
            (Phase::Resuming, false) => {
                // The outage may still be going on, which an ordinary control will show.
                self.has_news = true;
                return Verdict { wrongly_failed: Vec::new(), finding: Finding::Nothing };
            }
            (Phase::Watching, true) => {
                self.patience = self.patience.max(2 * self.streak());
                self.outage = None;
                self.end_streak();
                Finding::Nothing
            }
            (Phase::Waiting(_), true) => Finding::OutageEnded,
            (Phase::Watching, false) => self.back_off().unwrap_or(Finding::OutageBegan),
            (Phase::Waiting(_), false) => self.back_off().unwrap_or(Finding::Nothing),
        };
        Verdict {
            wrongly_failed: self.suspects.drain(..).map(|suspect| suspect.job).collect(),
            finding,
        }
    }

    /// Plans the next control, or gives up.
    fn back_off(&mut self) -> Option<Finding> {
        let now = Instant::now();
        let outage = self.outage.get_or_insert(Outage {
            began: now,
            failed_controls: 0,
            pause: Duration::ZERO,
        });
        outage.failed_controls += 1;
        let lasted = now - outage.began;
        let left = self.wait.saturating_sub(lasted);
        if self.wait.is_zero() || (left.is_zero() && outage.failed_controls >= FEWEST_CONTROLS) {
            return Some(Finding::GiveUp(lasted));
        }
        outage.pause = lasted.mul_f64(PAUSE_SHARE).min(left).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        self.phase = Phase::Waiting(now);
        None
    }
}
