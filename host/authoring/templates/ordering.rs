//! Tries first the points that lie near good evaluations, by inverse distance weighting.

use polymads_sdk::{Blueprint, Ordering, Parameter, Result, Setup, State, Vectors};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    Blueprint::ordering(NAME, "The points nearest to good evaluations first", Nearby::new)
        .option(Parameter::integer("memory", 20, 1..=1000, "How many recent evaluations count"))
);

struct Nearby {
    memory: usize,
}

impl Nearby {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { memory: setup.integer("memory")? })
    }
}

impl Ordering for Nearby {
    fn score(&mut self, state: &State, steps: &Vectors, scores: &mut [f64]) -> Result<()> {
        let (history, centre, frame) = (state.history, state.incumbent(), state.sizes.frame());
        let recent = (0..history.len()).rev().filter(|&row| !history.failed(row)).take(self.memory);
        for (score, step) in scores.iter_mut().zip(steps.iter()) {
            *score = predict(recent.clone().map(|row| {
                // In units of the frame, the variables' own units do not matter.
                let gap = |i: usize| (centre[i] + step[i] - history.point(row)[i]) / frame[i];
                ((0..step.len()).map(|i| gap(i).powi(2)).sum(), history.objectives[row])
            }));
        }
        Ok(())
    }
}

/// The mean of the objectives in (squared distance, objective) pairs, weighted by nearness.
fn predict(samples: impl Iterator<Item = (f64, f64)>) -> f64 {
    let weighted = samples.map(|(square, objective)| (square.max(1e-12).recip(), objective));
    let (sum, total) = weighted.fold((0.0, 0.0), |(sum, total), (w, f)| (sum + w * f, total + w));
    sum / total
}

#[test]
fn the_nearer_evaluation_counts_for_more() {
    assert_eq!(predict([(1.0, 0.0), (4.0, 10.0)].into_iter()), 2.0);
}
