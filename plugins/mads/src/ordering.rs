//! Orderings that need no model.

use multiversion::multiversion;
use polymads_sdk::{Blueprint, Ordering, Result, State, Vectors};

pub(crate) fn last_success() -> Blueprint {
    let summary = "Smallest angle to the last successful step first";
    Blueprint::ordering("last-success", summary, |setup| {
        let zeros = vec![0.0; setup.dimension()];
        Ok(LastSuccess { weights: zeros.clone(), weighted_success: zeros })
    })
    .citation(crate::CITATION)
}

pub(crate) fn none() -> Blueprint {
    Blueprint::ordering("none", "Keeps the order in which points were generated", |_| Ok(Unordered))
}

/// Measures angles in units of the frame, so that the variables' own units do not matter.
struct LastSuccess {
    weights: Vec<f64>,
    weighted_success: Vec<f64>,
}

impl Ordering for LastSuccess {
    fn score(&mut self, state: &State, steps: &Vectors, scores: &mut [f64]) -> Result<()> {
        let frame = state.sizes.frame();
        for (variable, success) in state.last_success.iter().enumerate() {
            self.weights[variable] = frame[variable].recip();
            self.weighted_success[variable] = success / frame[variable];
        }
        score_all(self, steps, scores);
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn score_all(ordering: &LastSuccess, steps: &Vectors, scores: &mut [f64]) {
    for (score, step) in scores.iter_mut().zip(steps.iter()) {
        *score = -ordering.alignment(step);
    }
}

impl LastSuccess {
    /// The cosine of the angle to the last success, times a length that all steps share.
    #[inline(always)]
    fn alignment(&self, step: &[f64]) -> f64 {
        // Separate sums let the additions overlap and vectorize.
        const LANES: usize = 4;
        let (mut along, mut square) = ([0.0; LANES], [0.0; LANES]);
        let mut add = |step: &[f64], weights: &[f64], success: &[f64]| {
            for (lane, ((step, weight), success)) in
                step.iter().zip(weights).zip(success).enumerate()
            {
                along[lane] += step * weight * success;
                square[lane] += (step * weight) * (step * weight);
            }
        };
        let (steps, last_steps) = step.as_chunks::<LANES>();
        let (weights, last_weights) = self.weights.as_chunks::<LANES>();
        let (successes, last_successes) = self.weighted_success.as_chunks::<LANES>();
        for ((step, weights), success) in steps.iter().zip(weights).zip(successes) {
            add(step, weights, success);
        }
        add(last_steps, last_weights, last_successes);
        let length = square.iter().sum::<f64>().sqrt();
        if length > 0.0 { along.iter().sum::<f64>() / length } else { 0.0 }
    }
}

struct Unordered;

impl Ordering for Unordered {
    fn score(&mut self, _: &State, _: &Vectors, _: &mut [f64]) -> Result<()> {
        Ok(())
    }
}
