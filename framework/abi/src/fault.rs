//! How a plugin reports trouble.

use std::fmt;

use abi_stable::StableAbi;
use abi_stable::std_types::{RResult, RString};

/// The result of a call across the boundary.
pub type Fallible<T> = RResult<T, Fault>;

/// Why a plugin could not do what it was asked.
///
/// A search or an ordering that returns an ordinary fault is skipped for the iteration. Any other
/// fault ends the run, and one from a constructor refuses it before the first evaluation.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    message: RString,
    fatal: bool,
}

impl Fault {
    /// An ordinary fault, such as a singular model.
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string().into(), fatal: false }
    }

    /// A fault that ends the run even when an optional step reports it, as a panic does.
    pub fn fatal(message: impl fmt::Display) -> Self {
        Self { fatal: true, ..Self::new(message) }
    }

    /// Whether the run must end.
    pub fn is_fatal(&self) -> bool {
        self.fatal
    }
}

/// The reply of a policy that is asked for another kind's method.
pub(crate) fn lacking<T>(kind: &str) -> Fallible<T> {
    RResult::RErr(Fault::fatal(format!("it is no {kind}")))
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Self::new(message)
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}
