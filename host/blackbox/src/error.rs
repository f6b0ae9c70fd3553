//! Errors that are not the fault of a point.

use std::io;
use std::path::PathBuf;

/// A mistake in a [`Spec`](crate::Spec), found before any evaluation.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct SpecError {
    field: &'static str,
    message: String,
}

impl SpecError {
    pub(crate) fn new(field: &'static str, message: impl Into<String>) -> Self {
        Self { field, message: message.into() }
    }

    pub(crate) fn unreadable(
        field: &'static str,
        path: &std::path::Path,
        error: &io::Error,
    ) -> Self {
        Self::new(field, format!("cannot read {}: {error}", path.display()))
    }

    /// The name of the [`Spec`](crate::Spec) field at fault.
    pub fn field(&self) -> &'static str {
        self.field
    }
}

/// Why a call gave no answer. This says nothing about its points, which should be evaluated again.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EvaluationError {
    /// The call was cancelled.
    #[error("the evaluation was cancelled")]
    Cancelled,
    /// The scratch folder could not be made or filled, as on a full disk.
    #[error("cannot prepare a scratch folder in {}: {source}", folder.display())]
    Scratch {
        /// Where scratch folders are made.
        folder: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// The program could not be started or watched.
    #[error("cannot run `{command}`: {source}")]
    Launch {
        /// The command line.
        command: String,
        /// What the system said.
        source: io::Error,
    },
    /// The points do not fit the [`Spec`](crate::Spec).
    #[error("a call takes at most {block_size} points of {variables} coordinates each")]
    Shape {
        /// The most points in one call.
        block_size: usize,
        /// The number of variables.
        variables: usize,
    },
    /// The cases do not fit the points, or the [`Spec`](crate::Spec).
    #[error("each point needs a case, counted from 0, and there are {cases}")]
    Case {
        /// The number of cases.
        cases: usize,
    },
}
