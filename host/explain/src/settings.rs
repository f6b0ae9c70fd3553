//! The method's constants.

/// A history needs so many evaluations for each free variable and one, and at least so many.
pub const LEAST_ROWS: [usize; 2] = [3, 10];
/// A model is fitted to at most so many rows, since that costs their cube.
pub const MOST_ROWS: usize = 1_000;
/// So many for each variable and one usually serve.
pub const AMPLE_ROWS: usize = 15;
/// The rows are chosen among about so many evaluations.
pub const MOST_CANDIDATES: usize = 20_000;
/// Beyond these, the models would need more rows than they can take.
pub const MOST_VARIABLES: usize = 200;
/// Only so many outputs are explained, since every prediction of them is kept.
pub const MOST_OUTPUTS: usize = 200;
/// The raw outputs share this many instances of the model, but for one for each case.
pub const MOST_INSTANCES: usize = 16;

/// The work that may be spent for a report and otherwise, in multiplications.
pub const BRIEF_WORK: f64 = 8e9;
pub const FULL_WORK: f64 = 6e10;

/// Rows are apart, and are not crowded, at these shares of the spacing of an even design: of the least
/// size that a history may have, and of the size of the fit.
pub const APART: f64 = 0.5;
pub const CROWDED: f64 = 0.25;
/// A history is clustered if fewer than this share of the rows that it needs are apart.
pub const LEAST_APART: f64 = 2.0 / 3.0;
/// A value is untried if it is this share of its range from every row's. So much of a range may be.
pub const UNTRIED: f64 = 0.125;
pub const MOST_UNTRIED: f64 = 0.1;

/// The folds of the cross-validation, and Student's 97.5% quantile for one less.
pub const FOLDS: usize = 8;
pub const INTERVAL: f64 = 2.365;
/// An output gets no indices if its model's error is above this share of its standard deviation.
pub const MOST_ERROR: f64 = 0.5;
/// Nor if it has no value at more than this share of the points.
pub const MOST_MISSING: f64 = 0.02;

/// The indices take about so many predictions, around a power of two of points within these limits.
pub const PREDICTIONS: usize = 24_000;
pub const POINTS: [usize; 2] = [512, 8_192];
/// Those of a history with less than so many rows cost less, so there are up to so many times as many.
pub const SHORT: [usize; 2] = [256, 4];
/// The search for those points gives up after so many tries, and so few of them still serve.
pub const TRIES: usize = 500_000;
pub const FEWEST_POINTS: usize = 256;
/// A variable is drawn anew at most so often, until the point keeps the rules.
pub const REDRAWS: usize = 50;
/// The values at which a variable's effect is given. Between them it is taken to be linear.
pub const KNOTS: usize = 17;
