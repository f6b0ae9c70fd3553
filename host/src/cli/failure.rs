//! Why a command did not do its work.

/// What went wrong, which decides the exit status.
pub enum Failure {
    /// A mistake in what the user gave.
    BadInput(String),
    /// Anything else.
    Other(String),
}

impl<E: Into<crate::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        if error.is_bad_input() {
            Self::BadInput(error.to_string())
        } else {
            Self::Other(error.to_string())
        }
    }
}
