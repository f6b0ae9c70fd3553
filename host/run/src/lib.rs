//! The driver around the polymads engine: journal, warm start, clock and workers.
//!
//! Every interface opens a [`Session`], and then either asks and tells, or hands it a blackbox through
//! [`Session::run`], [`Session::run_parallel`] or [`Session::run_command`].

mod deaths;
mod error;
mod job;
mod journal;
mod loops;
mod observer;
mod options;
mod outage;
mod pool;
mod replay;
mod resume;
mod session;
mod surrogate;
mod table;
mod warm_start;

pub use error::RunError;
pub use journal::{Entry, Journal, StoredEstimate};
pub use observer::{Event, unobserved};
pub use options::{SessionOptions, WarmResults};
pub use polymads_blackbox::Identity;
pub use session::{FinishedRun, Session, Trial};
pub use surrogate::Surrogate;
pub use table::read_columns;

// The names that release 1.0 gave them.
pub use {options::SessionOptions as Setup, session::FinishedRun as Outcome};
