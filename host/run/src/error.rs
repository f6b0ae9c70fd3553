//! What can keep a run from starting or going on.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use polymads_blackbox::{EvaluationError, Failure};
use polymads_engine::EngineError;

/// Why a run could not start, or had to end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The engine refused the run or a call, or a plugin failed.
    #[error(transparent)]
    Engine(#[from] EngineError),
    /// The external program could not be run at all.
    #[error(transparent)]
    Evaluation(#[from] EvaluationError),
    /// The folder holds the results of another problem.
    #[error(
        "{} belongs to a different problem: {difference}. It was left as it is; use another folder for this run",
        path.display()
    )]
    OtherProblem {
        /// The journal.
        path: PathBuf,
        /// What differs.
        difference: String,
    },
    /// Another run has the folder open.
    #[error("another run is using {}: wait for it to end, or use another folder", folder.display())]
    Locked {
        /// The run's folder.
        folder: PathBuf,
    },
    /// A journal or a table of results cannot be understood.
    #[error("{}: {reason}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The cause, with its line if it has one.
        reason: String,
    },
    /// A result that was told by hand does not fit the journal.
    #[error("{0}. Nothing was recorded")]
    Untellable(String),
    /// The journal cannot be written, as on a full disk.
    #[error("cannot write {}: {source}", path.display())]
    Journal {
        /// The journal.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// Something of the user's stands where the run's files would go.
    #[error("{0}")]
    Occupied(String),
    /// A file other than the journal cannot be written.
    #[error("cannot write {}: {reason}", path.display())]
    #[non_exhaustive]
    Unwritable {
        /// The file.
        path: PathBuf,
        /// Why not.
        reason: String,
    },
    /// The system has no room for the workers.
    #[error("cannot start the workers: {0}")]
    Workers(io::Error),
    /// Several workers would write their results to one file.
    #[error(
        "the workers would all write `{0}` in one folder: run in scratch folders, or put `{{input}}` in the output file's name"
    )]
    SharedOutputFile(String),
    /// The problem has cases, and the function would not know which one it is to evaluate.
    #[error("the problem has cases, and the function takes none; use `minimize_cases`")]
    CasesUntold,
    /// The blackbox fails even at points where it worked.
    #[error(
        "an outage: a point that worked now fails too, after a wait of {:.0} s (outage_wait). The outage's failures are taken \
         back, and a resumed run tries their points again{}",
        waited.as_secs_f64(),
        cause.as_ref().map_or_else(String::new, |cause| format!(". The last failure: {cause}"))
    )]
    #[non_exhaustive]
    Outage {
        /// How long the run waited for it to end.
        waited: Duration,
        /// How the last control failed, if the blackbox is an external program.
        cause: Option<Box<Failure>>,
    },
    /// The run in a folder has no answer whose yield could be measured.
    #[error("the run in {} cannot be verified: {cause}", folder.display())]
    Unverifiable {
        /// The run's folder.
        folder: PathBuf,
        /// Why not.
        cause: String,
    },
}

impl RunError {
    /// Whether the cause is something that the user gave, rather than the system or a plugin.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Engine(error) => !matches!(error, EngineError::Plugin { .. }),
            Self::OtherProblem { .. }
            | Self::Unreadable { .. }
            | Self::Untellable(_)
            | Self::Unverifiable { .. }
            | Self::Occupied(_)
            | Self::SharedOutputFile(_)
            | Self::CasesUntold => true,
            _ => false,
        }
    }

    pub(crate) fn unreadable(path: impl Into<PathBuf>, reason: impl ToString) -> Self {
        Self::Unreadable { path: path.into(), reason: reason.to_string() }
    }
}
