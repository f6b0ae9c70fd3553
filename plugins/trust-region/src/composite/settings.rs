//! The constants of the search `composite`, beside those of the method.

use crate::settings::{Cliff, Tuning};

/// The formulas supply most of the curvature. So near points serve best, short steps converge fast,
/// and a failed step's own point corrects the models.
pub(super) const TUNING: Tuning = Tuning {
    points_per_variable: 7,
    spare_points: 80,
    cliff: Cliff { steepness: 10.0, curvature: 0.0, round: f64::round },
    designs: 4,
    geometry: 0.2,
    uncertain: 10.0,
    geometry_follows_step: true,
    after_exact_step: 3.0,
    after_failure: 0.7,
    shortest_failure: 0.4,
    at_minimum: Some(0.03),
    too_short: 0.0,
    largest_margin: f64::INFINITY,
    least_failures: 2,
    barred_memory: 2,
    reliable: 0.15,
};

// The models.

/// The samples that no fit takes are forgotten once there are this many times as many as one does.
/// Until then a move or another shape may bring them near again.
pub(super) const MEMORY: usize = 3;
/// The prior's length: at first in first frames, and its range in radii.
pub(super) const FIRST_LENGTH: f64 = 10.0;
pub(super) const LEAST_LENGTH: f64 = 3.0;
pub(super) const GREATEST_LENGTH: f64 = 1e5;
/// What the length or the noise is multiplied or divided by in one step.
pub(super) const STRIDE: f64 = 1.5;
/// The length is learnt from this many more points than a plane needs.
pub(super) const LEAST_SPARE: usize = 3;
/// Noise is first tried at this share of the distance to the near points.
pub(super) const FIRST_NOISE: f64 = 0.3;
/// By how much the deviance must fall for another length, and for noise to be believed at all. Half
/// the latter keeps the noise, or gives one output a length of its own.
pub(super) const WEAK_EVIDENCE: f64 = 0.1;
pub(super) const STRONG_EVIDENCE: f64 = 4.0;

// The shape.

/// How far one step moves the shape towards what the data suggest; a half would go all the way.
pub(super) const RESHAPING: f64 = 0.1;
/// A pull towards the first shape, since a linear variable would stretch the region for ever.
pub(super) const HOMING: f64 = 0.1;
/// Over the region the formulas' curvature raises the objective by at most this multiple of its size.
pub(super) const MOST_RISE: f64 = 1e6;

// The subproblem.

/// The width of the kinks, in radii: at first and from one stage to the next, and at the least.
pub(super) const SHARPENING: f64 = 0.1;
pub(super) const LEAST_WIDTH: f64 = 1e-12;
/// The kinks are sharp enough once their rounding is worth this share of the gain.
pub(super) const ACCURACY: f64 = 1e-3;
/// A stage ends when a Newton step promises less than this share of the rounding's worth.
pub(super) const CENTRED: f64 = 0.03;
/// Without kinks it ends at this share of the gain, or of what is left of a sum of squares.
pub(super) const SETTLED: f64 = 1e-6;
/// A step on the sphere is this close to it, so that the next step can only gain.
pub(super) const ON_THE_SPHERE: f64 = 1e-7;
/// Against half-spaces the curvature is at least this share of the slope, or the dual cancels.
pub(super) const LEAST_CURVATURE: f64 = 1e-6;
/// A loss may cancel this share of the curvature of the square beneath it, and so stays convex.
pub(super) const MOST_FLATTENING: f64 = 0.8;
/// A damped step must keep this share of its promise, and steeper penalties must remove this share
/// of the violation.
pub(super) const SUFFICIENT: f64 = 0.1;
pub(super) const MOST_NEWTON_STEPS: usize = 40;
pub(super) const MOST_HALVINGS: usize = 20;
/// The penalties start this much steeper than the objective, and are raised by the same factor.
pub(super) const STEEPER: f64 = 10.0;
pub(super) const MOST_RAISES: usize = 6;
/// A multiplier is half its penalty's weight where the step is on the rounded constraint.
pub(super) const STRAINED: f64 = 0.45;

// Confidence.

/// It falls after this many times n + 1 batches without a best point. Steps can be as predicted and
/// still lead nowhere, as between constraints that contradict each other.
pub(super) const PATIENCE: f64 = 6.0;
/// What each collapse leaves of it, until the steps are as reliable as at first. A new region wins a
/// few steps by chance even among kinks, which must not buy it the next turn.
pub(super) const AFTER_COLLAPSE: f64 = 0.25;
/// Below this level a turn ends at its first batch without a best point. The sharing rule makes
/// such turns rare, but would let each run its full length.
pub(super) const DOUBTFUL: f64 = 0.1;
/// Enough for a turn now and then, since the outputs may be smooth further on.
pub(super) const LEAST_CONFIDENCE: f64 = 0.003;
