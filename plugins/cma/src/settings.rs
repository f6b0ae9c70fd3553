//! The constants of the search, apart from the learning rates of Hansen (2016).

// The search.

/// The first standard deviation, in first frames, where no other search has published a shape.
pub(crate) const FIRST_SPREAD: f64 = 0.5;
/// It has converged at this standard deviation, in first frames.
pub(crate) const LEAST_SPREAD: f64 = 1e-9;
/// An incumbent more standard deviations away than this lies where the shape no longer applies.
pub(crate) const FAR: f64 = 3.0;
/// It yields after this many times n + 1 generations without a new incumbent.
pub(crate) const PATIENCE: usize = 10;
/// Its confidence where the outputs are known to be exact, and models do better.
pub(crate) const WITHOUT_NOISE: f64 = 0.1;
/// What the spread grows by after a generation that noise has drowned.
pub(crate) const WIDENING: f64 = 1.3;
/// The sum of the negative weights, against 1 for the positive ones.
pub(crate) const NEGATIVE_WEIGHT: f64 = 1.5;

// The test for noise.

/// A twin lies this share of its draw nearer to the mean.
pub(crate) const TWIN_OFFSET: f64 = 0.01;
/// How far one generation moves the estimates.
pub(crate) const LEARNING_RATE: f64 = 0.3;
/// Neighbouring draws should differ by this many times as much as twins.
pub(crate) const LEAST_CONTRAST: f64 = 2.0;
