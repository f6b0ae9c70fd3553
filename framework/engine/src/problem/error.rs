//! What can be wrong with a problem.

/// Why a problem was refused. Indices count from zero, so that a reader can point at the line.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// Something that every problem needs is absent.
    #[error("the problem has no {what}")]
    Missing {
        /// What is absent.
        what: &'static str,
    },
    /// A stated limit is exceeded.
    #[error("the problem has {count} {what}, and the limit is {limit}")]
    TooMany {
        /// What there is too much of.
        what: &'static str,
        /// How many there are.
        count: usize,
        /// How many there may be.
        limit: usize,
    },
    /// No variable is free.
    #[error("every variable is fixed, so there is nothing to optimize")]
    AllFixed,
    /// A variable contradicts itself.
    #[error("variable {name:?}: {reason}")]
    Variable {
        /// Its position.
        index: usize,
        /// Its name.
        name: String,
        /// The setting at fault: its key in a problem file, such as `lower`.
        key: &'static str,
        /// The cause.
        reason: String,
    },
    /// An output contradicts itself.
    #[error("output {name:?}: {reason}")]
    Output {
        /// Its position.
        index: usize,
        /// Its name.
        name: String,
        /// The cause.
        reason: String,
    },
    /// A starting point has the wrong length.
    #[error("starting point {} has {given} coordinates for {needed} variables", start + 1)]
    StartLength {
        /// Which starting point.
        start: usize,
        /// Its length.
        given: usize,
        /// The number of variables.
        needed: usize,
    },
    /// A starting point has a value that its variable cannot take.
    #[error("starting point {}, variable {name:?}: {reason}", start + 1)]
    Start {
        /// Which starting point.
        start: usize,
        /// The variable's position.
        index: usize,
        /// The variable's name.
        name: String,
        /// The cause.
        reason: String,
    },
    /// An output's formula cannot be read or computed.
    #[error("the formula of {name:?}: {reason}")]
    Formula {
        /// The output's position.
        index: usize,
        /// Its name.
        name: String,
        /// The cause, with its column where it has one.
        reason: String,
    },
    /// A case does not suit the others, or the problem.
    #[error("case {name:?}: {reason}")]
    Case {
        /// Its position.
        index: usize,
        /// Its name.
        name: String,
        /// The cause.
        reason: String,
    },
    /// The reliability of all limits together cannot be demanded.
    #[error("{reason}")]
    Reliability {
        /// The cause.
        reason: String,
    },
    /// The levels of fidelity cannot be used.
    #[error("{reason}")]
    Fidelity {
        /// The position of the level, if one is at fault.
        index: Option<usize>,
        /// The cause.
        reason: String,
    },
    /// No point was found that keeps the bounds and the rules.
    #[error("{}", conflict(names))]
    Conflict {
        /// The position of the last output among those at fault, if any is.
        index: Option<usize>,
        /// Their names. A point was found for any fewer of them.
        names: Vec<String>,
    },
    /// The loss cannot be used.
    #[error("the loss {reason}")]
    Loss {
        /// The rest of the sentence.
        reason: String,
    },
}

fn conflict(names: &[String]) -> String {
    let rules = match names {
        [] => "the equalities".into(),
        [name] => format!("the hard limit of `{name}`"),
        [first @ .., last] => {
            format!("the hard limits of `{}` and `{last}` together", first.join("`, `"))
        }
    };
    format!("no point was found within the variables' bounds that keeps {rules}")
}
