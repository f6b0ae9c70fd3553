//! Gaussian processes over variables of every kind, and the search for the point that they favour.
//!
//! `layout` turns a point into features. A `process` models one output over those, with the `kernel`
//! and the `warp` that its data make most likely. `models` keeps one for each output that matters,
//! and a `guide` has them choose among candidates.

mod guide;
mod kernel;
mod layout;
mod models;
mod process;
mod warp;

pub(crate) use guide::{Guide, Reach};
pub(crate) use layout::{Layout, standardized};
pub(crate) use models::{Focus, Models, log_improvement};

/// Which of its means the sampler may use on a problem with choices or several goals.
#[derive(Clone, Copy)]
pub(crate) struct Means {
    pub models: bool,
    pub descents: bool,
}
