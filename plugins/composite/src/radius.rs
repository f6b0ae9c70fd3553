//! How the region grows and shrinks with the ratio of a step's gain to its predicted gain.

/// Below the first ratio a step has failed; from the second on the region grows.
const POOR: f64 = 0.1;
const GOOD: f64 = 0.7;
/// The next radius in lengths of a good step, and of one whose ratio is this near to one.
const GROWTH: f64 = 2.0;
const FAST_GROWTH: f64 = 3.0;
const EXACT: f64 = 0.05;
/// However short a successful step, the region keeps this share of its radius.
const LEAST_KEPT: f64 = 0.5;
/// A failed step is taken to have been at least this long, and the next radius is this share of it.
/// It can be so mild because the failed point itself corrects the models.
const SHORTEST_FAILURE: f64 = 0.4;
pub(crate) const SHRINKAGE: f64 = 0.7;
/// What it shrinks by after steps that led to known points, and when the models see no step.
pub(crate) const AFTER_REPEAT: f64 = 0.5;
pub(crate) const AT_A_MINIMUM: f64 = 0.03;
/// In first frames: at the first radius a minimum of the models is believed, and at the second the
/// region is given up.
pub(crate) const SETTLED: f64 = 1e-5;
pub(crate) const LEAST: f64 = 1e-10;

pub(crate) enum Verdict {
    /// The radius is multiplied by this.
    Success(f64),
    /// The models are wrong within this many radii.
    Failure(f64),
}

/// Judges a step that was `length` radii long.
pub(crate) fn judge(ratio: f64, length: f64) -> Verdict {
    let growth = match ratio {
        _ if (ratio - 1.0).abs() < EXACT => FAST_GROWTH,
        GOOD.. => GROWTH,
        POOR.. => 1.0,
        _ => return Verdict::Failure(length.clamp(SHORTEST_FAILURE, 1.0)),
    };
    Verdict::Success((growth * length).max(LEAST_KEPT))
}
