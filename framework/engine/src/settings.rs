//! How a run is carried out.

use std::sync::Arc;

use crate::approximations::{EarlierStudy, Estimator};
use crate::error::EngineError;
use crate::neighbourhood::Neighbourhood;
use crate::reliability::Assessment;
use crate::rules::Equalities;
use crate::stop::Stops;

/// How a run is carried out. Start from the default, then set fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The source of all randomness.
    pub seed: u64,
    /// How many points are out at a time.
    pub workers: usize,
    /// Whether each result is used as soon as it is told. Otherwise points go out in rounds, and
    /// the history does not depend on the order in which a round's results are told.
    pub asynchronous: bool,
    /// When to stop.
    pub stops: Stops,
    /// Points to simulate under every case that they lack, before anything else is tried.
    pub rechecks: Vec<Vec<f64>>,
    /// The [tolerances](crate::Findings::tolerances) that an earlier part of the run has given.
    pub tolerances: Vec<f64>,
    /// Its [assessment](crate::Findings::assessment).
    pub assessment: Assessment,
    /// The surrogate that plugins may call.
    pub surrogate: Option<Estimator>,
    /// The earlier studies that plugins may learn from. The best design of each is a start.
    pub studies: Vec<Arc<EarlierStudy>>,
    /// What says which choices neighbour a point, if the user does.
    pub neighbourhood: Option<Neighbourhood>,
    /// Hard equalities besides the problem's, which are no formulas.
    pub equalities: Option<Equalities>,
    /// With this, nothing is optimized: the first start is simulated as so many built designs, whose
    /// yield [`Reliability::verified`](crate::Reliability::verified) gives.
    pub verification: Option<usize>,
    /// With this, nothing is optimized and no stop applies: so many points of a space-filling design
    /// are evaluated, but for those that are known.
    pub sample: Option<usize>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            workers: 1,
            asynchronous: false,
            stops: Stops::default(),
            rechecks: Vec::new(),
            tolerances: Vec::new(),
            assessment: Assessment::default(),
            surrogate: None,
            studies: Vec::new(),
            neighbourhood: None,
            equalities: None,
            verification: None,
            sample: None,
        }
    }
}

impl Settings {
    /// The most points that may be out at a time.
    pub const MAX_WORKERS: usize = 10_000;
    /// The most points of a sample.
    pub const MAX_SAMPLE: usize = 1_000_000;

    /// Checks every setting, for a problem with this many variables.
    pub fn check(&self, variables: usize) -> Result<(), EngineError> {
        let Stops { max_evaluations, max_iterations, target, stall, min_frame_size, .. } =
            &self.stops;
        let counts = [
            ("max_evaluations", max_evaluations),
            ("max_iterations", max_iterations),
            ("stall", stall),
        ];
        let Stops { fatol, ftol, gtol, .. } = self.stops;
        let sizes = [("fatol", fatol.unwrap_or(0.0)), ("ftol", ftol), ("gtol", gtol)];
        let (key, reason) = if !(1..=Self::MAX_WORKERS).contains(&self.workers) {
            ("workers", format!("must be from 1 to {}, not {}", Self::MAX_WORKERS, self.workers))
        } else if let Some((key, _)) = counts.iter().find(|(_, count)| **count == Some(0)) {
            (*key, "must be at least 1".into())
        } else if !(0.0..1.0).contains(&self.stops.tolerance) {
            ("tolerance", "must be a share of the objective, from 0 to below 1".into())
        } else if let Some((key, size)) =
            sizes.iter().find(|(_, size)| size.is_nan() || *size < 0.0)
        {
            (*key, format!("must be 0 or more, not {size}"))
        } else if self.rechecks.iter().any(|x| x.len() != variables) {
            ("rechecks", format!("must be points of {variables} coordinates"))
        } else if self.sample.is_some() && self.verification.is_some() {
            ("sample", "cannot go with `verify`".into())
        } else if target.is_some_and(f64::is_nan) {
            ("target", "must be a number".into())
        } else if ![0, 1, variables].contains(&min_frame_size.len()) {
            ("min_frame_size", format!("must be one number, or a list of {variables}"))
        } else if min_frame_size.iter().any(|size| size.is_nan() || *size < 0.0) {
            ("min_frame_size", "must be 0 or more".into())
        } else {
            return Ok(());
        };
        Err(EngineError::Setting { key, reason })
    }
}
