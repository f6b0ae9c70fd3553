//! Sorts trial points by the corrected surrogate.

use polymads_models::Vector;
use polymads_sdk::{Context, Ordering, Result, State, Vectors};

use crate::corrected::{Corrected, nearest, standing};

#[derive(Default)]
pub(crate) struct SurrogateOrdering {
    /// The history's length at the last sorting. Each needs a new result, which bounds the calls.
    rows: usize,
}

impl Ordering for SurrogateOrdering {
    fn score(&mut self, _: &State, _: &Vectors, _: &mut [f64]) -> Result<()> {
        Ok(())
    }

    fn score_in(
        &mut self,
        state: &Context<State>,
        steps: &Vectors,
        scores: &mut [f64],
    ) -> Result<()> {
        let rows = state.history.len();
        if std::mem::replace(&mut self.rows, rows) == rows || !state.has_surrogate() {
            return Ok(());
        }
        let in_units = |step: &[f64]| Vector::from_fn(step.len(), |i, _| step[i] / state.unit[i]);
        let steps: Vec<Vector> = steps.iter().map(in_units).collect();
        let radius = steps.iter().map(Vector::amax).fold(0.0, f64::max);
        let Some(model) = Corrected::fit(state, None, &nearest(state, radius, None), radius)?
        else {
            return Ok(());
        };
        let worst = (f64::INFINITY, f64::INFINITY);
        let predictions = model.predict(&steps)?.into_iter();
        let standings: Vec<_> =
            predictions.map(|it| it.map_or(worst, |outputs| standing(state, &outputs))).collect();
        for (score, own) in scores.iter_mut().zip(&standings) {
            *score = standings.iter().filter(|&other| other < own).count() as f64;
        }
        Ok(())
    }
}
