//! Optimizes slow, derivative-free blackboxes by Mesh Adaptive Direct Search.
//!
//! ```
//! let solution = polymads::minimize(|x| (x[0] - 1.0).powi(2) + (x[1] + 2.0).powi(2), &[0.0, 0.0])?;
//! assert!(solution.f < 1e-8);
//! println!("{:?} after {} evaluations. {}", solution.x, solution.evaluations, solution.stop_reason);
//! # Ok::<(), polymads::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | add bounds, constraints, a budget, workers or a journal | [`Optimizer`] |
//! | ask for points and tell their results | [`Optimizer::session`] |
//! | run a problem file or a NOMAD parameter file | [`Draft`], then [`Study`] |
//! | find which variables matter | [`Optimizer::sample`], then [`explain()`] |
//! | choose where plugins come from | [`Discovery`] and [`Registry`] |
//! | compare strategies | [`bench::Experiment`] |

pub mod bench;
#[doc(hidden)]
pub mod cli;
mod document;
mod error;
mod explain;
#[doc(hidden)]
pub mod figures;
mod optimizer;
mod outputs;
mod registry;
mod solution;
mod study;

pub use document::InputError;
pub use error::Error;
pub use explain::explain;
pub use optimizer::{Optimizer, minimize};
pub use outputs::Outputs;
pub use polymads_abi::Kind;
pub use polymads_engine::{
    Agreement, ByCase, Case, Engine, Findings, FitStatistics, FrontPoint, LimitReliability, Part,
    Problem, Record, Reliability, Settings, Spending, StopReason, Strategy,
};
pub use polymads_explain::{
    Effort, ExplainError, Explained, Explanation, Failures, Index, Influence, Prediction,
    Unsupported,
};
pub use polymads_nomad::{Recorder, Reports};
pub use polymads_run::{
    Event, Outcome, RunError, RunState, Session, SessionOptions, Surrogate, Trial,
};
pub use polymads_sensitivity::{Binding, Figure, Range, Room, Sensitivities, Slope};
pub use registry::{Discovery, LoadError, Registry, Source};
pub use solution::{Optimum, Solution};
pub use study::strategy::strategy_toml;
pub use study::{Draft, Function, Plan, Study};
pub use toml;

/// The examples of the manual's page on the Rust library.
#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct Manual;
