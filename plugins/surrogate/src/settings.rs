//! The constants of the search and the ordering.

// The search.

/// In first frames. That is all of a bounded range, since the surrogate knows more than one place.
pub(crate) const FIRST_RADIUS: f64 = 4.0;
/// Below this, differences are lost in rounding.
pub(crate) const LEAST_RADIUS: f64 = 1e-8;
/// A step is good if it gains this share of what was predicted, and poor below the second.
pub(crate) const GOOD_GAIN: f64 = 0.5;
pub(crate) const POOR_GAIN: f64 = 0.1;
/// The radius as a multiple of a good step and of any other, but at least a share of what it was.
pub(crate) const AFTER_GOOD: f64 = 2.0;
pub(crate) const AFTER_OTHER: f64 = 0.5;
pub(crate) const LEAST_SHRINKAGE: f64 = 0.1;
/// The next step aims inside each constraint by this share of the last prediction's error.
pub(crate) const MARGIN: f64 = 0.2;
/// After this many losses in a row it rests.
pub(crate) const PATIENCE: usize = 2;
/// A rest lasts this many times n + 1 results, and each further one in a row this many times longer.
pub(crate) const REST: usize = 4;
pub(crate) const LONGEST_REST: usize = 64;
/// Results within this many radii show the error's slope, along axes that they reach this far on.
pub(crate) const NEAR: f64 = 4.0;
pub(crate) const LEAST_REACH: f64 = 0.05;
/// Along any other axis, a probe goes this share of the radius.
pub(crate) const PROBE: f64 = 0.25;

// The correction.

/// The most results in a fit, whose cost grows with their cube.
pub(crate) const MOST_SAMPLES: usize = 200;
/// How many of the latest rows are looked at for each of them.
pub(crate) const ROWS_PER_SAMPLE: usize = 10;
/// A result nearer than this share of the radius shows little but the surrogate's rounding.
pub(crate) const TOO_NEAR: f64 = 1e-3;
/// Over this many first frames, or radii, the error's curvature may matter as much as its slope.
/// It is long, so that a few results are explained by a slope first.
pub(crate) const ERROR_SCALE: f64 = 20.0;
/// A result's error from the terms beyond the fit, over their size at that distance. It keeps
/// results that nearly coincide from bending the correction.
pub(crate) const ROUGHNESS: f64 = 0.14;

// The minimization.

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
/// It also rests after this many times n + 1 evaluations. Steps that win can still crawl, and only the
/// other searches' turns show that.
pub(crate) const LONGEST_SPELL: usize = 25;
