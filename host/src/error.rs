//! What can go wrong.

use polymads_blackbox::Failure;
use polymads_nomad::WriteError;
use polymads_run::{Outcome, RunError};

use crate::{ExplainError, InputError, Solution};

/// Why there is no [`Solution`], or why the run ended early. Running out of budget is no error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mistake in the problem or its settings, found before any evaluation.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The run could not start, or ended before an evaluation succeeded.
    #[error(transparent)]
    Run(#[from] RunError),
    /// A history could not be explained.
    #[error(transparent)]
    Explain(#[from] ExplainError),
    /// A file that a NOMAD parameter file asks for could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The run could not go on, as when a plugin panics or the disk is full.
    #[error("{cause}")]
    #[non_exhaustive]
    Aborted {
        /// What ended it.
        cause: Box<Error>,
        /// The best point until then.
        best: Box<Solution>,
    },
    /// The function returned too many or too few values.
    #[error(
        "the function returned {returned} values, and the problem has {expected} outputs; declare each constraint"
    )]
    #[non_exhaustive]
    OutputCount {
        /// How many it returned.
        returned: usize,
        /// How many it should.
        expected: usize,
    },
    /// Every evaluation failed.
    #[error("none of the {evaluations} evaluations succeeded{}", first.as_ref().map_or_else(String::new, |first| format!("; the first: {first}")))]
    #[non_exhaustive]
    NoSuccess {
        /// How many there were.
        evaluations: u64,
        /// How the first failed, if the function is a command.
        first: Option<Box<Failure>>,
    },
    /// Nothing failed, but the run stopped before any design had been simulated under every case.
    #[error(
        "the run stopped after {evaluations} simulations, before a design had all {cases} cases"
    )]
    #[non_exhaustive]
    NoWholeDesign {
        /// How many simulations there were.
        evaluations: u64,
        /// How many a design needs.
        cases: usize,
    },
}

impl Error {
    /// Whether the cause lies in what the user gave, rather than in what happened during the run.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Input(_) | Self::OutputCount { .. } => true,
            Self::Run(error) => error.is_bad_input(),
            Self::Explain(error) => error.is_bad_input(),
            Self::Write(_)
            | Self::Aborted { .. }
            | Self::NoSuccess { .. }
            | Self::NoWholeDesign { .. } => false,
        }
    }

    /// The best point that was found before the error.
    pub fn best(&self) -> Option<&Solution> {
        if let Self::Aborted { best, .. } = self { Some(best) } else { None }
    }
}

impl Solution {
    /// The outcome's best point, or its error; `cause` stands in if it has none of its own.
    pub(crate) fn of(outcome: Outcome, cause: Option<Error>) -> Result<Self, Error> {
        let is_early = outcome.stopped_within_first_design();
        let best = Self::best(&outcome);
        let Outcome { findings, error, first_failure, .. } = outcome;
        match (best, error.map(Error::Run).or(cause)) {
            (Some(best), None) => Ok(best),
            (Some(best), Some(cause)) => {
                Err(Error::Aborted { cause: Box::new(cause), best: Box::new(best) })
            }
            (None, Some(cause)) => Err(cause),
            (None, None) if is_early => Err(Error::NoWholeDesign {
                evaluations: findings.evaluations(),
                cases: findings.problem().case_count(),
            }),
            (None, None) => Err(Error::NoSuccess {
                evaluations: findings.evaluations(),
                first: first_failure.map(Box::new),
            }),
        }
    }
}

impl TryFrom<Outcome> for Solution {
    type Error = Error;

    fn try_from(outcome: Outcome) -> Result<Self, Error> {
        Self::of(outcome, None)
    }
}
