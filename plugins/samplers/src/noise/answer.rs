//! What is known of an output at the cloud's centre.
//!
//! The model's own value there is too hopeful, since the centre was put where the model is lowest,
//! and it is off wherever the output is no quadratic. So the estimate rests on draws at the latest
//! centres, each made after its point was chosen. The model only carries them the short way.

use super::regression::Model;
use polymads_models::Vector;

/// An earlier centre counts if it is within this share of the cloud's radius.
pub(super) const NEAR: f64 = 0.5;
/// The regression's deviation counts as so many draws.
const BORROWED: f64 = 2.0;
/// Each step that a draw is carried adds this share of the model's change to the uncertainty.
const CARRYING: f64 = 0.5;

/// The mean and its standard error at the first of `draws`, which are places with their values.
pub(super) fn estimate(model: &Model, draws: &[(&Vector, f64)]) -> (f64, f64) {
    let (count, here) = (draws.len() as f64, model.at(draws[0].0));
    let changes = || draws.iter().map(|(place, _)| here - model.at(place));
    let carried = || draws.iter().zip(changes()).map(|((_, value), change)| value + change);
    let mean = carried().sum::<f64>() / count;
    let squares: f64 = carried().map(|value| (value - mean).powi(2)).sum();
    let freedom = count - 1.0 + BORROWED;
    let variance = (squares + BORROWED * model.deviation.powi(2)) / freedom / count;
    // Student's 97.5% point over the normal one, to first order (Fisher 1925).
    let widening = 1.0 + 1.2 / freedom;
    (mean, widening * variance.sqrt().hypot(CARRYING * changes().sum::<f64>() / count))
}
