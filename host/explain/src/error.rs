//! Why there is no explanation.

use polymads_engine::EngineError;

use crate::settings::MOST_VARIABLES;

/// Why a history cannot be explained, or a point not predicted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExplainError {
    /// The history is too short.
    #[error(
        "{needed} evaluations that worked are needed, and the history has {found}; \
         `polymads sample` with `-n {advised}` adds enough"
    )]
    TooShort {
        /// Those that worked, under every case.
        found: usize,
        /// The least number.
        needed: usize,
        /// The size of a sample that usually serves.
        advised: usize,
    },
    /// The problem has this many free variables, which is too many.
    #[error("at most {MOST_VARIABLES} free variables can be explained, and there are {0}")]
    TooManyVariables(usize),
    /// The models would take longer than a [brief](crate::Effort::Brief) look may.
    #[error("the models take too long for a report; `polymads explain` fits them")]
    TooMuchWork,
    /// A point to predict is none of the problem's.
    #[error("{0}")]
    Point(String),
    /// The model has failed.
    #[error(transparent)]
    Engine(#[from] EngineError),
}

impl ExplainError {
    /// Whether the cause lies in what the user gave.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Engine(EngineError::Plugin { .. }))
    }
}
