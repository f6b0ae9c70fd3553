//! Where a run stands and what it has found, for every interface alike.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use polymads_blackbox::Failure;
use polymads_engine::{Findings, Reliability, StopReason};

use crate::ending::Ending;
use crate::{Journal, RunError};

/// Where a run stands. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RunState {
    /// A program is working on it.
    Running,
    /// So many trials that were handed out lack their results.
    Waiting(usize),
    /// It has not ended, and nothing is working on it.
    Idle,
    /// It has ended.
    Ended(StopReason),
}

impl fmt::Display for RunState {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Running => formatter.write_str("The run is going on."),
            Self::Waiting(1) => formatter.write_str("The run waits for 1 result."),
            Self::Waiting(count) => write!(formatter, "The run waits for {count} results."),
            Self::Idle => {
                formatter.write_str("The run has not ended, and nothing is working on it.")
            }
            Self::Ended(reason) => reason.fmt(formatter),
        }
    }
}

/// What a run has found, and how it ended.
#[non_exhaustive]
pub struct Outcome {
    /// The best point, the history and the counts.
    pub findings: Findings,
    /// Whether it has ended, and why.
    pub state: RunState,
    /// What ended a loop early, such as a plugin's panic or a full disk. The findings still have the results up to then.
    pub error: Option<RunError>,
    /// The time since the session was opened.
    pub elapsed: Duration,
    /// How many of the history's records came from the journal or the warm start.
    pub resumed: usize,
    /// Every notice of the run.
    pub notices: Vec<String>,
    /// The first failure of an external program in this session.
    pub first_failure: Option<Failure>,
    /// How many times this session called the surrogate, if there is one.
    pub surrogate_calls: Option<u64>,
    /// The run's, from which the draws of a verification follow.
    pub(crate) seed: u64,
}

impl Outcome {
    /// The run in `folder` as it stands in its `journal`, even while it goes on.
    pub fn read(folder: &Path, journal: &Journal) -> Result<Self, RunError> {
        if Journal::is_in_use(folder) {
            return Ok(Self { state: RunState::Running, ..Self::recall(journal, None)? });
        }
        Self::recall(journal, Ending::read(folder))
    }

    /// Every run that has a journal is reported by this, whether it has just ended or is looked at later.
    pub(crate) fn recall(journal: &Journal, ending: Option<Ending>) -> Result<Self, RunError> {
        let mut findings = journal.findings()?;
        let elapsed = ending.and_then(|ending| ending.restore(&mut findings));
        let seed = journal.segments.last().map_or(0, |it| it.method.seed);
        Ok(Self {
            seed,
            ..Self::new(findings, journal.pending().len(), elapsed.unwrap_or_default())
        })
    }

    pub(crate) fn new(findings: Findings, pending: usize, elapsed: Duration) -> Self {
        let open = if pending > 0 { RunState::Waiting(pending) } else { RunState::Idle };
        Self {
            state: findings.stopped().map_or(open, RunState::Ended),
            findings,
            error: None,
            elapsed,
            resumed: 0,
            notices: Vec::new(),
            first_failure: None,
            surrogate_calls: None,
            seed: 0,
        }
    }

    /// The best point's yield: as a verification has measured it, or else by the run's models.
    pub fn reliability(&self) -> Option<Reliability> {
        Reliability::verified(&self.findings, self.seed).or_else(|| Reliability::of(&self.findings))
    }

    /// Whether it has no best point only because it stopped before a design had all of its cases.
    pub fn stopped_within_first_design(&self) -> bool {
        let findings = &self.findings;
        findings.problem().case_count() > 1 && findings.best().is_none() && findings.failures() == 0
    }
}
