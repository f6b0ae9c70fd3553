//! What is to be simulated.

use serde::{Deserialize, Serialize};

/// One simulation, with all that a blackbox must know of the run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Task {
    /// The point.
    pub x: Vec<f64>,
    /// The case's place in [`Spec::cases`](crate::Spec::cases).
    pub case: usize,
    /// What `{tag}` in the [prefix](crate::Spec::point_prefix) stands for.
    pub tag: u64,
    /// Tells it from the run's other simulations, so that it gets its own [seed](crate::Spec::seeds).
    pub serial: u64,
}

impl Task {
    /// One that is no part of a run.
    pub fn new(x: &[f64], case: usize) -> Self {
        Self { x: x.to_vec(), case, ..Self::default() }
    }
}
