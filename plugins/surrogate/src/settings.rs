//! The constants. Lengths are in first frames. Of a pair, the first is the surrogate's and the second an
//! emulator's, unless it says otherwise.

// The turns.

/// A turn ends after the first number of losses in a row. Each win allows one more, up to the second.
pub(crate) const PATIENCE: [usize; 2] = [2, 6];
/// It also ends after this many times n + 1 results. Steps that win can still crawl, and only the other
/// searches' turns show that.
pub(crate) const LONGEST_SPELLS: [usize; 2] = [25, 6];
/// A rest lasts this many times n + 1 results, and each further one in a row this many times longer.
pub(crate) const REST: usize = 4;
pub(crate) const LONGEST_REST: usize = 64;

// The steps.

/// The surrogate knows all of a bounded range, and an emulator only the place of its rows.
pub(crate) const FIRST_RADII: [f64; 2] = [4.0, 0.25];
/// Below this, differences are lost in rounding.
pub(crate) const LEAST_RADIUS: f64 = 1e-8;
/// A step is good if it gains this share of what was predicted, and poor below the second.
pub(crate) const GOOD_GAIN: f64 = 0.5;
pub(crate) const POOR_GAIN: f64 = 0.1;
/// The radius as a multiple of a good step and of a poor one, but at least a share of what it was.
pub(crate) const AFTER_GOOD: f64 = 2.0;
pub(crate) const AFTER_POOR: f64 = 0.5;
pub(crate) const LEAST_SHRINKAGE: f64 = 0.1;
/// The next step aims inside each constraint by this share of the last prediction's error.
pub(crate) const MARGIN: f64 = 0.2;
/// A step is simulated at a lower level first. It stands if that moves its merit by less than this share
/// of its promise, or once such checks have cost this share of a true simulation.
pub(crate) const CHECKED_MISS: f64 = 0.1;
pub(crate) const CHECKS_COST: f64 = 0.5;

// The probes.

/// Results within this many reaches show the slopes, along directions in which they go this share of one.
pub(crate) const NEAR: f64 = 4.0;
pub(crate) const LEAST_REACH: f64 = 0.01;
/// Along any other direction, a probe goes this share of the reach.
pub(crate) const PROBE: f64 = 0.1;
/// The reach is the radius, but for an emulator at most this.
pub(crate) const EMULATOR_REACH: f64 = 0.3;

// The agreement.

/// A step of this length tests an approximation, if that has rows within this share of it from its ends.
pub(crate) const LONG_STEP: f64 = 0.5;
pub(crate) const STAND_IN: f64 = 0.5;
/// It misleads below the first correlation, or from three such steps on below the second. The first is
/// below zero, which one step along a limit gives if the limited output's small change has the wrong sign.
pub(crate) const LEAST_CORRELATION: [f64; 2] = [-0.01, 0.3];

// The emulator.

/// It takes this many times n + 1 rows, up to the second number, since a fit costs their cube.
pub(crate) const ROWS_PER_VARIABLE: usize = 12;
pub(crate) const MOST_ROWS: usize = 150;
/// They are apart by this share of their distance from the nearest.
pub(crate) const SPACING: f64 = 0.05;
/// It needs a row within this of the centre, and says nothing of a result beyond the second length.
pub(crate) const FARTHEST_ROW: f64 = 4.0;
pub(crate) const EMULATOR_RANGE: f64 = 1.0;
/// The lengths of its prior to choose from, and the noises, beside the curvature over the reach.
pub(crate) const PRIOR_LENGTHS: [f64; 5] = [1.0, 2.0, 4.0, 10.0, 50.0];
pub(crate) const NOISES: [f64; 3] = [1e-7, 1e-3, 3e-2];
/// A held coordinate of 1 counts as this length.
pub(crate) const HELD_RANGE: f64 = 4.0;
/// A value from this size on stands in for a failure.
pub(crate) const HUGE: f64 = 1e15;
/// Two steps that differ by this share lead to one point.
pub(crate) const SAME_POINT: f64 = 1e-9;

// The correction.

/// The most results in a fit, whose cost grows with their cube.
pub(crate) const MOST_SAMPLES: usize = 200;
/// How many of the latest rows are looked at for each of them.
pub(crate) const ROWS_PER_SAMPLE: usize = 10;
/// A result nearer than this share of the reach shows little but the approximation's rounding.
pub(crate) const TOO_NEAR: f64 = 1e-3;
/// Over this many first frames, or radii, the error's curvature may matter as much as its slope. The
/// surrogate's is long, so that a few results are explained by a slope first.
pub(crate) const ERROR_SCALES: [f64; 2] = [20.0, 2.0];
/// Over this many of those, its higher terms matter too.
pub(crate) const ERROR_LENGTH: f64 = 20.0;
/// A result's error from the terms beyond the fit, over their size at that distance. It keeps
/// results that nearly coincide from bending the correction.
pub(crate) const ROUGHNESS: f64 = 0.14;

// The minimization.

/// It tries an emulator at so many points at most.
pub(crate) const EMULATOR_CALLS: usize = 1_500;
/// A difference spans this share of the last step on either side.
pub(crate) const DIFFERENCE: f64 = 0.05;
/// It has converged once a step is this share of the way that it has come.
pub(crate) const ACCURACY: f64 = 1e-3;
/// The shares of a step that are tried, until one gains.
pub(crate) const LENGTHS: [f64; 4] = [1.0, 0.3, 0.08, 0.01];
/// How far a constraint gives way to its multiplier, in the programme's units.
pub(crate) const SOFTNESS: f64 = 1e-8;
/// Steps aim this far inside a constraint in those units, which is more than it gives way. A larger
/// multiplier therefore means that the constraints cannot be met.
pub(crate) const INSIDE: f64 = 1e-6;
