//! The constants of the method. A radius is in standard deviations.

// The model.

/// A design is stepped by this share of a variable's range, and a positive one by at most twice that of its value.
pub(crate) const STEP: f64 = 0.05;
/// A model takes the rows within so many units. A unit is that step, or the deviation at the radius.
pub(crate) const REACH: f64 = 4.0;
/// It takes so many for each variable and so many more, at most. Nearer than this, exact rows count as one.
pub(crate) const ROWS: [usize; 2] = [8, 40];
pub(crate) const MOST_ROWS: usize = 300;
pub(crate) const CROWDED: f64 = 0.04;
/// The kernel's inverse lengths and nuggets, among which each output takes the likeliest.
pub(crate) const RATES: [f64; 4] = [0.03, 0.1, 0.3, 0.8];
pub(crate) const NUGGETS: [f64; 6] = [1e-13, 1e-10, 1e-7, 1e-5, 1e-3, 1e-1];

// The most probable points.

/// The radius where no reliability is asked for, and the least and greatest of all.
pub(crate) const USUAL_RADIUS: f64 = 3.0;
pub(crate) const RADII: [f64; 2] = [1.0, 7.0];
/// A limit is searched if it fails within this multiple of its radius, and simulated within the second.
pub(crate) const SEARCHED: f64 = 2.0;
pub(crate) const CRITICAL: f64 = 1.25;
/// The most points that are simulated in one analysis, and the steps of the search for each.
pub(crate) const MOST_PEAKS: usize = 24;
pub(crate) const CLIMBS: usize = 12;
/// A second point counts if it has this share of the first one's rise, and lies this many radii from it.
pub(crate) const SECOND_PEAK: f64 = 0.6;
pub(crate) const APART: f64 = 0.7;

/// A limit's slope there is taken from this share of the radius on, and is at least this share of its mean.
pub(crate) const INSIDE: f64 = 0.8;
pub(crate) const FLATTEST: f64 = 0.1;

// The simulations.

/// A most probable point counts as simulated if one within so many units is.
pub(crate) const AT_THE_PEAK: f64 = 0.25;
/// A limit's model may err by so many of its deviations, or by this share of the way that the design has to go.
pub(crate) const ACCURACY: f64 = 0.08;
pub(crate) const SHARE_OF_THE_WAY: f64 = 0.25;

// The sampling.

/// The draws on the model, and the shares of them that are as built and that scatter more widely. Those
/// bound the weights, and find failures far from every most probable point.
pub(crate) const MODEL_DRAWS: usize = 6000;
pub(crate) const PLAIN: f64 = 0.15;
pub(crate) const WIDE: f64 = 0.1;
/// A 95% interval reaches this many standard errors to either side.
pub(crate) const INTERVAL: f64 = 1.96;
/// Failures that are more frequent than this need no importance sampling.
pub(crate) const FREQUENT: f64 = 0.1;

// The back-off.

/// It aims at this share of the allowed failures, so that the next design passes despite small errors.
pub(crate) const AIM: f64 = 0.92;
/// One that is right to so many of its limit's deviations is kept.
pub(crate) const SLACK: f64 = 0.12;
/// It follows the nominal value by a factor within these, so that a design with more room is never worse.
pub(crate) const FOLLOWING: [f64; 2] = [-0.95, 3.0];
/// Away from an anchor the rest of its logarithm changes by this much at most.
pub(crate) const MOST_CHANGE: f64 = 1.5;
/// Designs with other labels count as so many steps apart.
pub(crate) const OTHER_LABEL: f64 = 100.0;
