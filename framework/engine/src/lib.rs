//! The search, poll, update loop of polymads as an ask/tell state machine.
//!
//! The engine has no files, processes, threads or clock, and knows no strategy by name. It owns
//! what correctness rests on: bounds, fixed and granular variables, log scales, the cache and the
//! budget. Start at [`Engine`]; the loop itself is in `descent`.

mod cache;
mod descent;
mod domain;
mod engine;
mod error;
mod flights;
mod grid;
mod kernels;
mod ledger;
mod measures;
mod options;
mod problem;
mod sampling;
mod settings;
mod spelling;
mod stop;
mod strategy;

pub use engine::{Engine, Trial};
pub use error::EngineError;
pub use ledger::{Origin, Record};
pub use options::OptionError;
pub use polymads_abi::{Kind, Offer, Value};
pub use problem::{Goal, Limit, Output, Problem, ProblemError, Variable};
pub use settings::Settings;
pub use spelling::nearest;
pub use stop::{StopReason, Stops};
pub use strategy::{OutOfBounds, Part, Sharing, Skipped, Strategy};
