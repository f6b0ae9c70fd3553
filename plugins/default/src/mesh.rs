//! A mesh too fine to spoil the steps of a model.
//!
//! It keeps the rules of Audet and Dennis (2006): the mesh never shrinks on a success, and shrinks
//! by a bounded power of four on a failure. Within them, the frame follows the searches' steps.

use polymads_sdk::{Blueprint, Iteration, Mesh, Outcome, Result, Setup, Sizes, Space};

/// The first frame is this many times the mesh size, beyond what the generator needs: 2⁴⁰.
const FINENESS: f64 = 1_099_511_627_776.0;
/// The first frame as a share of a bounded range, and as a share of an unbounded start.
const RANGE_SHARE: f64 = 0.25;
const START_SHARE: f64 = 0.35;
/// A range this many times the start's size is a safeguard, and says nothing of the scale.
const LOOSE_RANGE: f64 = 1e3;
/// The most halvings of the frame for one failure.
const MOST_HALVINGS: i64 = 10;

pub(crate) fn strategy() -> Blueprint {
    let summary = "A mesh far finer than its frame, which follows the length of successful steps";
    Blueprint::mesh("fine", summary, Fine::new)
}

struct Fine {
    unit: Vec<f64>,
    ratio: f64,
    /// The length of recent successful steps, in first frames.
    recent_step: f64,
    failures_in_a_row: u32,
}

/// A first step long enough for a model to see the variable's effect at large.
fn first_step(space: &Space, variable: usize) -> f64 {
    let start = space.start[variable].abs();
    let share_of_range = RANGE_SHARE * space.upper[variable] - RANGE_SHARE * space.lower[variable];
    if share_of_range <= LOOSE_RANGE * start.max(1.0) {
        share_of_range
    } else if start.is_normal() {
        START_SHARE * start
    } else {
        1.0
    }
}

impl Fine {
    fn new(setup: &Setup) -> Result<Self> {
        let unit = setup.space.initial_frame(|variable| first_step(&setup.space, variable));
        Ok(Self {
            unit,
            ratio: setup.least_ratio * FINENESS,
            recent_step: 1.0,
            failures_in_a_row: 0,
        })
    }

    fn write(&self, sizes: &mut Sizes) {
        let frame = frame_at(sizes);
        let mesh = (frame * frame).min(1.0) / self.ratio;
        for (variable, unit) in self.unit.iter().enumerate() {
            sizes.set(variable, frame * unit, mesh * unit);
        }
    }
}

/// The frame, in first frames.
fn frame_at(sizes: &Sizes) -> f64 {
    (-sizes.index as f64).exp2()
}

impl Mesh for Fine {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        self.write(sizes);
        Ok(())
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        let frame = frame_at(sizes);
        match last.outcome {
            Outcome::Success => {
                let lengths =
                    last.step.iter().zip(&self.unit).map(|(step, unit)| (step / unit).abs());
                // One tiny step, as of a difference, says little about the scale.
                self.recent_step = lengths.fold(0.1 * self.recent_step, f64::max);
                self.failures_in_a_row = 0;
                sizes.index -= i64::from(last.polled || self.recent_step > 2.0 * frame);
            }
            Outcome::Improvement => {}
            // Each poll costs n + 1 evaluations, so the frame hurries down to the recent steps, and
            // on from there when polls keep failing.
            Outcome::Failure => {
                let to_recent_step = (frame / self.recent_step).log2().min(4.0) as i64;
                let impatience = 1 + i64::from(self.failures_in_a_row.min(5).pow(2) / 3);
                sizes.index += to_recent_step.max(impatience).min(MOST_HALVINGS);
                self.failures_in_a_row = self.failures_in_a_row.saturating_add(1);
            }
        }
        self.write(sizes);
        Ok(())
    }
}
