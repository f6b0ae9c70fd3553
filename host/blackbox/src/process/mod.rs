//! Running one process to its end, within limits.

mod allowance;
#[cfg(target_os = "linux")]
mod lifeline;
#[cfg(any(not(unix), test))]
mod portable;
#[cfg(unix)]
mod unix;

pub(crate) use allowance::Allowance;
#[cfg(not(unix))]
pub use portable::Cancel;
#[cfg(not(unix))]
pub(crate) use portable::run;
#[cfg(unix)]
pub use unix::Cancel;
#[cfg(unix)]
pub(crate) use unix::run;

/// Why a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Exited,
    TimedOut,
    Flooded,
    Cancelled,
}

/// A process that has ended, and what it printed.
#[derive(Debug)]
pub(crate) struct Finished {
    pub ending: Ending,
    pub status: std::process::ExitStatus,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}
