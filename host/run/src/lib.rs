//! The driver around the polymads engine: journal, warm start, clock and workers.
//!
//! Every interface opens a [`Session`], and then either asks and tells, or hands it a blackbox through
//! [`Session::run`], [`Session::run_parallel`] or [`Session::run_command`].

mod captions;
mod cells;
mod deaths;
mod desk;
mod earlier;
mod ending;
mod error;
mod front_file;
mod history_file;
mod job;
mod journal;
mod loops;
mod observer;
mod options;
mod outage;
mod outcome;
mod pool;
mod replay;
mod session;
mod surrogate;
mod table;
mod tick;
mod warm_start;

pub use captions::Captions;
pub use cells::inert;
pub use desk::{Asking, Desk, Tally, Telling};
pub use error::RunError;
pub use history_file::HistoryFile;
pub use journal::{Entry, Journal, Request, StoredEstimate};
pub use observer::{Event, unobserved};
pub use options::{SessionOptions, WarmResults};
pub use outcome::{Outcome, RunState};
pub use polymads_blackbox::Identity;
pub use session::{Session, Trial};
pub use surrogate::Surrogate;
pub use table::read_columns;
