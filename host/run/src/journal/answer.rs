//! What a run under noise believed as it went, for reports. A resumed run works it out again.

use polymads_engine::Engine;
use serde::{Deserialize, Serialize};

/// An [estimate](Engine::estimate) as the journal has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredEstimate {
    /// How many evaluations it rests on.
    pub evaluations: u64,
    /// The point.
    pub x: Vec<f64>,
    /// For each output its mean and standard error, if it has an estimate.
    pub outputs: Vec<Option<(f64, f64)>>,
    /// Whether it meets the limits with confidence.
    pub feasible: bool,
}

impl StoredEstimate {
    pub(crate) fn of(engine: &Engine) -> Option<Self> {
        let (estimate, best) = (engine.estimate()?, engine.best()?);
        let pairs = estimate.outputs.iter().zip(&estimate.standard_errors);
        Some(Self {
            evaluations: engine.evaluations(),
            x: best.x.to_vec(),
            outputs: pairs
                .map(|(&mean, &error)| error.is_finite().then_some((mean, error)))
                .collect(),
            feasible: best.feasible(),
        })
    }
}
