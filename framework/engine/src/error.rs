//! What can go wrong in the engine.

/// Why the engine refused a run or a call, or had to end a run.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// A strategy cannot serve this problem, or go with the other parts.
    #[error("{kind} `{name}` cannot be used here: {reason}")]
    Refused {
        /// The strategy's kind.
        kind: String,
        /// Its name.
        name: String,
        /// The cause.
        reason: String,
    },
    /// A plugin panicked, failed or broke its contract. The results so far remain readable.
    #[error("the plugin's {kind} `{name}` failed: {reason}")]
    Plugin {
        /// The strategy's kind.
        kind: String,
        /// Its name.
        name: String,
        /// The cause.
        reason: String,
    },
    /// The problem's rules leave no point.
    #[error(transparent)]
    Problem(#[from] crate::ProblemError),
    /// A setting is out of range.
    #[error("{key} {reason}")]
    Setting {
        /// The setting's key in a problem file.
        key: &'static str,
        /// The rest of the sentence.
        reason: String,
    },
    /// A variable has no range to fill.
    #[error("a space-filling design needs every variable's range: `{variable}` lacks {needed}")]
    Unbounded {
        /// Its name.
        variable: String,
        /// The keys that it lacks.
        needed: &'static str,
    },
    /// A result was told for a trial that is not awaited.
    #[error("trial {0} was not asked for, or has been told already")]
    UnknownTrial(u64),
    /// A result has the wrong number of outputs.
    #[error("{given} outputs were given, and the problem has {needed}")]
    OutputCount {
        /// How many were given.
        given: usize,
        /// How many the problem has.
        needed: usize,
    },
    /// A result was told at a point that the problem cannot take.
    #[error("{0}")]
    StrayPoint(String),
    /// Earlier results were offered too late.
    #[error("earlier results must be given before the first point is asked for")]
    AlreadyStarted,
    /// An earlier result names a case that the problem lacks.
    #[error("there is no case number {0}")]
    UnknownCase(usize),
}

impl EngineError {
    /// The kind of the part that refused the run, if one did.
    pub fn refusing_kind(&self) -> Option<&str> {
        match self {
            Self::Refused { kind, .. } => Some(kind),
            _ => None,
        }
    }
}
