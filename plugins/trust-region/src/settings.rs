//! The constants of the method. Lengths are in radii unless they are said to be in first frames.

use std::ops::Range;

/// What differs between the kinds of model.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// A fit takes so many points for each variable, but at most 2n and `spare_points`: it costs
    /// their cube.
    pub points_per_variable: usize,
    pub spare_points: usize,
    pub cliff: Cliff,
    /// How often a new region samples every direction that no point reveals.
    pub designs: usize,
    /// The length of a geometry step. Points all around at that distance leave the gradient about
    /// as uncertain, and at `uncertain` a failed step is blamed on the points.
    pub geometry: f64,
    pub uncertain: f64,
    /// Whether both shrink with the step that they follow.
    pub geometry_follows_step: bool,
    /// The radius as a multiple of a step whose gain was all but exactly as predicted, and of one
    /// that failed, which counts as `shortest_failure` long at least.
    pub after_exact_step: f64,
    pub after_failure: f64,
    pub shortest_failure: f64,
    /// What the radius is multiplied by where the models saw no step worth its evaluation. Without
    /// it, their step counts as one that failed.
    pub at_minimum: Option<f64>,
    /// A second step in a row below this length is not evaluated: the region is too large.
    pub too_short: f64,
    /// A margin is at most this share of its constraint's variation, so that it leaves a step room.
    pub largest_margin: f64,
    /// A frontier needs so many failed evaluations. Fewer are put down to chance.
    pub least_failures: usize,
    /// A barred row is forgotten after this many times n + 1 further rows.
    pub barred_memory: usize,
    /// With a smaller share of steps as predicted, the outputs are taken to be rough.
    pub reliable: f64,
}

/// Which points are outliers.
#[derive(Clone, Copy)]
pub(crate) struct Cliff {
    /// The outputs are this many times as steep there as at the [usual share](USUAL_SHARE) of the
    /// points.
    pub steepness: f64,
    /// Steepness is a change over r + `curvature` × r², at a distance r.
    pub curvature: f64,
    /// Picks the usual point where that share falls between two.
    pub round: fn(f64) -> f64,
}

// The radius.

/// The ratios of gain to predicted gain below which a step has failed, and above which the region
/// may grow. They are NEWUOA's (Powell 2006).
pub(crate) const POOR: f64 = 0.1;
pub(crate) const GOOD: f64 = 0.7;
/// A ratio this near to one is all but exact.
pub(crate) const EXACT_RATIO: f64 = 0.05;
/// After a good step the region reaches this many times as far as the step went.
pub(crate) const GROWTH: f64 = 2.0;
/// However short a step, it counts as this long, so that the fitted points stay near.
pub(crate) const LEAST_LENGTH: f64 = 0.5;
/// A step shorter than this teaches the models little, and may serve as a correction.
pub(crate) const SHORT: f64 = 0.1;
/// No step is longer than this, so what lies farther cannot limit one.
pub(crate) const LONGEST: f64 = 2.0;
/// With exact outputs, the region is given up at this many first frames: the engine's least frame.
pub(crate) const LEAST_RADIUS: f64 = 1e-9;
/// Below this many first frames, a minimum that has stayed put while the region shrank by this
/// factor is real. At a kink or in noise, steps stay as long as the region allows.
pub(crate) const SETTLED_RADIUS: f64 = 1e-5;
pub(crate) const SETTLED_SHRINKAGE: f64 = 1e-3;
/// What as many barred steps as there are variables shrink the region by. It takes that many to
/// place a frontier, so one alone says little against the radius.
pub(crate) const BARRED_SHRINKAGE: f64 = 0.7;
/// A region gives up a granular variable along which it reaches less than this share of a grain,
/// since nearly every step would round to no move.
pub(crate) const LEAST_GRAINS: f64 = 0.6;

// The samples.

/// Points nearer to each other than this share of their distance from the centre count as one, and
/// as the centre within the second distance.
pub(crate) const SAME: f64 = 1e-3;
pub(crate) const SAME_AS_CENTRE: f64 = 1e-5;
/// This share of the points stay below the usual steepness, so the rest may lie beyond a cliff.
pub(crate) const USUAL_SHARE: f64 = 0.7;
/// Keeps sums of squares finite.
pub(crate) const LARGEST: f64 = 1e100;
/// A fit that serves a whole batch takes more points: up to this multiple of what a quadratic
/// needs, and this many in all.
pub(crate) const CROWDED_QUADRATICS: f64 = 1.4;
pub(crate) const MOST_POINTS: usize = 600;

// The outputs' profiles.

/// A change of this many times the usual one is a cliff.
pub(crate) const CLIFF: f64 = 30.0;
/// A value above this, and this many times the centre's, is no measurement but a stand-in
/// such as 10²⁰.
pub(crate) const HUGE: f64 = 1e15;
pub(crate) const HUGE_RATIO: f64 = 1e6;
/// Beyond a cliff, values that differ by less than this share of its height are on one plateau.
pub(crate) const LEVEL: f64 = 0.02;
/// A constraint with this many distinct values says more than yes or no. One that was zero as often,
/// and never negative, is clipped: fewer zeros may be points right on its edge.
pub(crate) const EVIDENCE: usize = 3;
/// A change of this many times the predicted contradicts the model.
pub(crate) const UNFORESEEN: f64 = 2.0;
/// A plateau lies at least so many errors from the centre.
pub(crate) const LEAST_PLATEAU: f64 = 5.0;

// Failures.

/// Where no one plane parts all barred points from the others, only those within this count.
pub(crate) const FRONTIER_REACH: f64 = 5.0;
/// After this many failures on a bound, which one alone might be by chance, a step goes only half
/// the way to it.
pub(crate) const FAILURES_ON_A_BOUND: usize = 2;

// The steps.

/// A length may miss the radius by this share, since the radius itself is a rough guess.
pub(crate) const RADIUS_ACCURACY: f64 = 0.02;
/// How far a modelled constraint gives way to a multiplier of one.
pub(crate) const SOFTNESS: f64 = 1e-9;
/// A coordinate this near its bound goes onto it.
pub(crate) const ON_A_BOUND: f64 = 1e-7;
/// A predicted gain below this share of the objective would be lost in its rounding.
pub(crate) const UNNOTICEABLE: f64 = 1e-14;
/// So many geometry steps per variable make a whole new design, so more in a row cannot help.
pub(crate) const DESIGN_POINTS: usize = 2;
/// Points that serve a step which is yet to be judged are this many times as far out as a geometry
/// step after a failure.
pub(crate) const AHEAD: f64 = 1.5;
/// Of two opposite geometry steps, one that gets this share as far as the other teaches as much.
pub(crate) const COMPARABLE: f64 = 0.7;
/// A direction is about a variable if it covers this share of the region's reach along it.
pub(crate) const MAINLY: f64 = 0.3;
/// How far inside the rules a point is moved, until its rounding no longer takes it across one.
pub(crate) const CLEARANCES: [f64; 5] = [1e-9, 1e-6, 1e-3, 0.1, 0.5];
/// A step gives up at most this share of its gain to keep inside the constraints.
pub(crate) const CAUTION: f64 = 0.3;

// Feasibility.

/// A restoration aims this share of the violation beyond the boundary, so as to land inside.
pub(crate) const OVERSHOOT: f64 = 0.1;
/// One that leaves this share of the squared violation becomes the centre, whatever it costs in
/// merit. More than so many in a row are futile.
pub(crate) const RESTORED: f64 = 0.25;
pub(crate) const MOST_RESTORATIONS: usize = 3;
/// A region that has closed in to so many first frames meets its equalities exactly by one step, if it
/// misses them by more than this share of their tolerance. The least objective lies at that edge.
pub(crate) const CENTRING_RADIUS: f64 = 1e-4;
pub(crate) const CENTRED: f64 = 1e-3;
/// It does so again whenever it has shrunk by this factor.
pub(crate) const CENTRING_INTERVAL: f64 = 0.1;
/// After this many steps with no feasible point in sight, the merit may be leading to an infeasible
/// minimum. The region returns to the incumbent, and reaches this share of the way that it came.
pub(crate) const MOST_STEPS_ASTRAY: usize = 4;
pub(crate) const RETURN_RADIUS: f64 = 0.25;

// Workers.

/// A batch has this many points for each worker, since those that finish early take another.
pub(crate) const BATCH_SIZE: f64 = 1.5;
/// The next batch is planned once this share of the workers' points is back, or of a design that
/// runs nearly at once.
pub(crate) const QUORUM: f64 = 0.6;
pub(crate) const DESIGN_QUORUM: f64 = 0.8;
/// A step longer than this was stopped by the region's edge.
pub(crate) const AT_THE_EDGE: f64 = 0.9;
/// Besides the longest, idle workers try the radius that a failure would lead to, and its square.
/// One point in so many is such a descent.
pub(crate) const SHORTER: f64 = 0.4;
pub(crate) const RADIUS_INTERVAL: usize = 4;
/// A batch has a twin of the leading step for so many of its points, so that one slow evaluation
/// does not hold it up. The twins are these shares of it.
pub(crate) const POINTS_PER_TWIN: usize = 16;
pub(crate) const TWINS: [f64; 2] = [0.85, 0.72];

// Confidence.

/// A step was as predicted if the ratio of its gain lies in this range.
pub(crate) const PREDICTED: Range<f64> = 0.5..3.0;
/// The share of such steps starts high enough to outlast the first models' failures. It is followed
/// over this many times n + 4 steps, about the time that a fit's points take to be renewed.
pub(crate) const FIRST_SHARE: f64 = 0.6;
pub(crate) const MEMORY: f64 = 1.5;
/// Below the reliable share, confidence falls by this power.
pub(crate) const STEEPNESS: i32 = 6;

// The outputs' errors. The unit is the error of a difference of two merits.

/// A step's gain and its promise both count as so much larger.
pub(crate) const SLACK: f64 = 2.0;
/// A row stands out from the centre by so much.
pub(crate) const STANDS_OUT: f64 = 1.5;
/// A regression's region is as wide as it takes the merit to rise by this times the root of n, at
/// which the Hessian stands out from the error of its n² entries.
pub(crate) const RISE: f64 = 5.0;
/// The logarithm of that rise adapts by this in n + 1 points, within this range.
pub(crate) const ADAPTATION: f64 = 0.5;
pub(crate) const ADAPTED: Range<f64> = -1.5..2.0;
/// The radius changes by at most this factor in n + 1 points, and grows to so many first frames.
pub(crate) const MOST_RESIZING: f64 = 4.0;
pub(crate) const WIDEST_REGRESSION: f64 = 2.0;
/// Each step of a regression has this share of n + 1 points around its end, and at least so many,
/// this far from it. There is also one for so many rows of the fit, which fewer would hardly change.
pub(crate) const AROUND: f64 = 0.4;
pub(crate) const LEAST_AROUND: usize = 2;
pub(crate) const REGRESSION_LENGTH: f64 = 0.8;
pub(crate) const ROWS_PER_POINT: usize = 16;
/// A regression takes up to so many more rows than an interpolation.
pub(crate) const MOST_SURPLUS: usize = 150;
/// On errors that repeat themselves, it ends after so many times n + 1 points without a clear gain.
pub(crate) const REGRESSION_PATIENCE: usize = 15;
/// A design lies so many standard errors inside a noisy constraint, where the answer needs 1.645, so
/// that it is usually shown to be feasible. They are those of so many draws at least.
pub(crate) const CLEARANCE: f64 = 2.8;
pub(crate) const LEAST_DRAWS: f64 = 2.0;

// Measuring the errors.

/// Misses are suspicious if, while the region shrinks by this factor, they shrink by less than this
/// power of it. One below this share of the objective is that of double precision.
pub(crate) const SUSPICIOUS_SHRINKAGE: f64 = 0.3;
pub(crate) const LEVEL_MISSES: f64 = 0.5;
pub(crate) const ROUNDED_MISS: f64 = 1e-11;
/// The points of a line are this far apart.
pub(crate) const SPACING: f64 = 0.1;
/// A line that was this many times as long as the region's would be is measured again, before the
/// region stops shrinking. Before it is given up, one more is measured at this share of its radius.
pub(crate) const STALE_MEASUREMENT: f64 = 10.0;
pub(crate) const CLOSER: f64 = 1e-3;
