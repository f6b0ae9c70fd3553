//! The constants of the search `trust-region`, beside those of the method.

use crate::settings::{CLIFF, Cliff, GROWTH, LEAST_LENGTH, SHORT, Tuning};

/// A quadratic needs curvature from its points, so they stay about as far out as its steps go.
pub(crate) const TUNING: Tuning = Tuning {
    points_per_variable: 4,
    spare_points: 40,
    cliff: Cliff { steepness: CLIFF, curvature: 1.0, round: f64::floor },
    designs: 0,
    geometry: 0.8,
    uncertain: 3.0,
    geometry_follows_step: false,
    after_exact_step: GROWTH,
    after_failure: 0.55,
    shortest_failure: LEAST_LENGTH,
    at_minimum: None,
    too_short: SHORT,
    largest_margin: 0.1,
    least_failures: 1,
    barred_memory: usize::MAX,
    reliable: 0.38,
};

// The models.

/// The prior's length, in radii.
pub(super) const LENGTH: f64 = 10.0;
/// The error of an exact output, as a share of its curvature over the region.
pub(super) const EXACT: f64 = 1e-7;
/// Between fits, an entry of the Hessian is taken to change by this share of their usual size, and by
/// this share of the output's error, so that even a plane can come to bend.
pub(super) const CURVATURE_CHANGE: f64 = 0.3;
pub(super) const LEAST_CHANGE: f64 = 0.5;
/// An error below this share of that change is not worth a factorization of its own.
pub(super) const NEGLIGIBLE_ERROR: f64 = 1e-5;
/// A clipped constraint gets a model from this many more violations than there are variables: one
/// to fix a plane, and a few to bend it.
pub(super) const SPARE_VIOLATIONS: usize = 4;
/// An output this many times its model's variation off the prediction is taken to mean nothing.
pub(super) const IMPLAUSIBLE: f64 = 3.0;

// The shape.

/// The share of the way to even curvature that the shape goes in as many steps as it has variables.
/// The models take about that long to learn the curvature.
pub(super) const RESHAPING: f64 = 0.6;
/// The shape changes at most this often in that time, since each change costs n³ for each output.
pub(super) const MOST_RESHAPINGS: usize = 8;
/// Curvature matters to the shape only above this share of the slope, below which any shape suits
/// the model, and above this share of the largest, below which the model cannot resolve it.
pub(super) const SLOPE_SHARE: f64 = 0.1;
pub(super) const LEAST_CURVATURE: f64 = 1e-3;
/// Nor does curvature below so many deviations of the error.
pub(super) const HIDDEN_CURVATURE: f64 = 2.0;

// The subproblem.

/// A step keeps inside a constraint by these shares of its variation over the region and over one
/// first frame: enough to land inside through the solver's errors and those of rounding.
pub(super) const SOLVER_ERROR: f64 = 1e-7;
pub(super) const ROUNDING_ERROR: f64 = 1e-14;
/// A step leaves this share of an equality's tolerance unused, for the same reason.
pub(super) const SPARE_TOLERANCE: f64 = 0.01;
/// The rounds converge quadratically or not at all, so a few are enough. Where no step is feasible
/// they can swing between two points, so the later ones are damped.
pub(super) const ROUNDS: usize = 6;
pub(super) const UNDAMPED_ROUNDS: usize = 2;
/// A round that moves the step by less than this share of its length is the last.
pub(super) const SETTLED: f64 = 0.03;
/// The curvature that a model is given where it has none, as a share of its variation.
pub(super) const FLATTEST: f64 = 1e-10;
/// A constraint that is many radii away pulls no harder than one that is this many.
pub(super) const FARTHEST: f64 = 3.0;
/// A side that gives way by this share of its variation cannot be met within the ball.
pub(super) const GIVEN_WAY: f64 = 1e-4;
/// A share this small of a side's change over the step, or of its squared normal, counts as none.
pub(super) const NEGLIGIBLE: f64 = 1e-6;
/// The curvature that is added across an active constraint, as a multiple of all that there is.
pub(super) const COVER: f64 = 10.0;

// The conversation.

/// The usual radius is an average over this many times n + 1 steps, which is about one turn.
pub(super) const RADIUS_MEMORY: usize = 5;
/// It keeps a few turns, in case the problem turns smooth.
pub(super) const LEAST_CONFIDENCE: f64 = 0.01;
/// A block gets this many evaluations per variable: two for its design, and the rest for steps.
pub(super) const BLOCK_EVALUATIONS: usize = 6;
/// The most entries that all Hessians may have together, which is 32 MB.
pub(super) const MOST_ENTRIES: usize = 4_000_000;

// The extended poll.

/// After this many times n + 1 points without a gain, which is two turns, it waits no longer. At a
/// kink or in noise, the descent may be over before the region has shrunk to nothing.
pub(super) const PATIENCE: usize = 8;
/// It holds until a continuous variable has moved this many first frames. Last digits change no
/// neighbour's verdict.
pub(super) const MOVED: f64 = 0.01;
/// The first radius at a neighbour, in first frames. One grain seldom moves the others' best far.
pub(super) const NEIGHBOUR_RADIUS: f64 = 0.1;
/// A visit gets at most this many times n + 1 points, within which most smooth problems are solved.
pub(super) const VISIT_POINTS: usize = 25;
/// A region that has shrunk to this share of its first radius is near its minimum, which then lies
/// at most this many times the objective's variation below the centre.
pub(super) const CLOSING_IN: f64 = 0.02;
pub(super) const MOST_GAIN: f64 = 10.0;
/// It ends after this many rounds in a row of known points, as when a restart has come to the same
/// minimum. The engine would soon take it for a search that is stuck.
pub(super) const MOST_BARREN_ROUNDS: usize = 100;
