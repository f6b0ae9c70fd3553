//! The constants of the quasi-Newton search.

// The conversation.

/// A forward difference's first relative step, which balances rounding against curvature. A central
/// one has no error from curvature, and is this many times longer.
pub(crate) const FORWARD: f64 = 1e-8;
pub(crate) const CENTRAL: f64 = 100.0;
/// A step's first try moves no variable farther than this many first frames.
pub(crate) const LONGEST_TRY: f64 = 4.0;
/// A gain below this share of the merit is lost in the differences' errors.
pub(crate) const UNNOTICEABLE: f64 = 1e-12;
/// Corrections go on while each leaves at most this share of the squared violation, and so often.
pub(crate) const CORRECTED: f64 = 0.5;
pub(crate) const MOST_CORRECTIONS: usize = 12;
/// A narrow stencil that shows this many times the wide one's curvature lies across a kink.
pub(crate) const KINKED: f64 = 100.0;
/// It has ended at a minimum if its last step was below this many first frames, or promised less
/// than the square of this share of the merit.
pub(crate) const LEVEL: f64 = 1e-5;
/// Once it has ended, it starts again when the incumbent has moved this many first frames.
pub(crate) const WAKING_DISTANCE: f64 = 1e-3;
/// What each ending leaves of its confidence.
pub(crate) const AFTER_ENDING: f64 = 0.25;
/// With more workers than these, a round costs more than its points.
pub(crate) const FEW_WORKERS: usize = 2;
/// The most entries that the gradients at one point may have, which is 32 MB.
pub(crate) const MOST_ENTRIES: usize = 4_000_000;

// Beside the models.

/// From so many variables on it is their rival, unless the outputs are believed less smooth than this.
pub(crate) const LEAST_TO_RIVAL: usize = 8;
pub(crate) const LEAST_SMOOTHNESS: f64 = 0.3;
/// A line search leaves no slope along a step below so many first frames, unless it ends at a kink.
/// The share that is left is followed at this rate, and above this share the search gives way.
pub(crate) const SHORT_STEP: f64 = 3e-3;
pub(crate) const KINK_RATE: f64 = 0.25;
pub(crate) const KINKED_SLOPE: f64 = 0.3;

// The metric.

/// No variable's first curvature counts as less than this share of the median's.
pub(crate) const LEAST_CURVATURE: f64 = 1e-4;
/// Curvatures that nearly all lie within this factor of their median say more of a valley's
/// direction than of the variables' scales.
pub(crate) const EVEN: f64 = 30.0;
/// Directions that no step has taken count as having this multiple of the least curvature of the last
/// few steps. BFGS soon mends too low a guess, and too high a one only slowly.
pub(crate) const UNSEEN: f64 = 2.0;
pub(crate) const RECENT_STEPS: usize = 5;
/// All updates are made again once that guess has changed by this factor, while they are so few.
pub(crate) const STALE: f64 = 2.0;
pub(crate) const MOST_REPLAYED: usize = 150;
/// A gradient is in the subspace if less than this share of it lies outside.
pub(crate) const OUTSIDE: f64 = 1e-4;

// The step.

/// Lets constraints that contradict or repeat each other give way. Their normals have length one.
pub(crate) const SOFTNESS: f64 = 1e-11;
/// A correction aims this share of an inequality's violation beyond it, so as to land inside.
pub(crate) const OVERSHOOT: f64 = 0.1;
/// A step keeps inside an inequality by this share of its change over one first frame.
pub(crate) const ROUNDING_ERROR: f64 = 1e-13;

// The line search.

/// It ends once the next length would be within this share of the best.
pub(crate) const CLOSE: f64 = 0.06;
pub(crate) const MOST_ROUNDS: usize = 12;
/// Once the minimum is bracketed it takes at most so many more rounds, as at a kink.
pub(crate) const MOST_REFINEMENTS: usize = 3;
/// Idle workers try lengths that differ by this factor, up to so many.
pub(crate) const SPACING: f64 = 1.5;
pub(crate) const MOST_AT_ONCE: usize = 17;
/// Of more than a few, this share is waited for.
pub(crate) const QUORUM: f64 = 0.4;
pub(crate) const FEW: usize = 2;

// Outputs with errors.

/// A forward difference has the least error where its squared length is this many deviations. A central
/// one has none from curvature, and is far longer.
pub(crate) const FORWARD_SQUARE: f64 = 3.0;
pub(crate) const CENTRAL_SQUARE: f64 = 300.0;
/// It is also about as long as the last step was along each axis, and so sees past ripples of that size.
pub(crate) const SMOOTHING: f64 = 3.0;
/// No difference moves a variable by more than so many first frames.
pub(crate) const WIDEST_DIFFERENCE: f64 = 0.3;
/// Differences are forward while a recent step has gained this many times n deviations, which leaves
/// the gradient an error of a tenth. A step counts this much less with each later one.
pub(crate) const FORWARD_SIGNAL: f64 = 200.0;
pub(crate) const SIGNAL_MEMORY: f64 = 0.9;
/// It ends after so many further gradients in a row whose steps gain no more than the error.
pub(crate) const MOST_STALLS: usize = 3;
/// Gives a slope of zero to an axis whose points are all lost.
pub(crate) const RIDGE: f64 = 1e-10;

// Failures.

/// A wall rests on up to so many times n rows that have worked, this many first frames apart, and so
/// many that have failed.
pub(crate) const MOST_WORKED: usize = 6;
pub(crate) const APART: f64 = 1e-5;
pub(crate) const MOST_FAILED: usize = 4;
