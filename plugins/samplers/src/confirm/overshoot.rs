//! Finds the variables whose first frame leaps over all that they do, as over a narrow line far from zero.
//!
//! Such a step makes the objective much worse, and so does one that is a thousand times shorter. Steps are
//! shortened until their effect shrinks with them.

use polymads_sdk::{Context, History, Move, Survey};

use super::check::SHORTEST;
use crate::knowledge::units;

/// A descent is tested after so many times n + 1 points, unless it has gained this share of the start's size.
const DUE: f64 = 3.0;
const GOOD_GAIN: f64 = 0.5;
/// A step is suspect if it raises the objective by this multiple of that size.
const SUSPECT_RISE: f64 = 2.0;
/// Each probe is this share of the last.
const SHORTENING: f64 = 1e-3;
/// It is short enough if it leaves at most this share of the effect.
const LEFT: f64 = 0.03;
/// The new frame is where a parabola through that probe would have this share of the effect.
const FRAME_EFFECT: f64 = 0.1;

/// Steps from the start along one variable.
struct Probe {
    variable: usize,
    /// The last step that had much of the first one's effect, and that effect.
    step: f64,
    rise: f64,
    is_shortened: bool,
}

#[derive(Default)]
pub(crate) struct Overshoot {
    has_begun: bool,
    /// The last is out if it has a `number`.
    probes: Vec<Probe>,
    number: Option<u64>,
    /// Empty while the first frame is right.
    frame: Vec<f64>,
}

impl Overshoot {
    pub(crate) fn hear(&mut self, survey: &Context<Survey>) {
        let Some(arrival) = survey.arrivals().find(|it| Some(it.number) == self.number) else {
            return;
        };
        self.number = None;
        let (Some(mut probe), Some(row)) = (self.probes.pop(), arrival.row) else { return };
        let share = (rise(&survey.history, row) / probe.rise).abs();
        probe.step *= SHORTENING;
        if share > LEFT
            && probe.step.abs() * SHORTENING > SHORTEST * survey.space.start[probe.variable].abs()
        {
            self.probes.push(Probe { is_shortened: true, ..probe });
        } else if probe.is_shortened && (f64::MIN_POSITIVE..LEFT).contains(&share) {
            if self.frame.is_empty() {
                self.frame = survey.unit.to_vec();
            }
            self.frame[probe.variable] = probe.step.abs() * (FRAME_EFFECT / share).sqrt();
        }
    }

    /// The next probe, which will arrive under this `number`, or the opening of a descent with a better frame.
    pub(crate) fn next(&mut self, survey: &Survey, number: u64) -> Option<Move> {
        if !self.has_begun && survey.history.len() >= units(survey, DUE) {
            (self.has_begun, self.probes) = (true, suspects(survey));
        }
        if self.number.is_some() {
            return None;
        }
        let Some(probe) = self.probes.last() else {
            let first_frame = std::mem::take(&mut self.frame);
            return (!first_frame.is_empty())
                .then(|| Move::Open { first_frame: first_frame.into() });
        };
        let mut point = survey.history.point(0).to_vec();
        point[probe.variable] += SHORTENING * probe.step;
        self.number = Some(number);
        Some(Move::Sample(point.into()))
    }
}

fn rise(history: &History, row: usize) -> f64 {
    history.objectives[row] - history.objectives[0]
}

/// Among the variables whose first frame is a guess from the size of their start.
fn suspects(survey: &Survey) -> Vec<Probe> {
    let (history, space, size) =
        (&survey.history, &survey.space, survey.history.objectives[0].abs());
    let is_stuck = survey.best.get().is_some_and(|best| -rise(history, best) < GOOD_GAIN * size);
    let suspect = |variable: usize| {
        let (start, unit) = (history.point(0), survey.unit[variable]);
        let is_guess = space.initial_step[variable] == 0.0
            && space.granularity[variable] == 0.0
            && unit <= start[variable].abs()
            && !(space.upper[variable] - space.lower[variable]).is_finite();
        let is_along = |&row: &usize| {
            let point = history.point(row);
            point[variable] != start[variable]
                && (0..point.len()).all(|v| v == variable || point[v] == start[v])
        };
        let row = (1..units(survey, DUE)).filter(|_| is_stuck && is_guess).find(is_along)?;
        let (step, rise) = (history.point(row)[variable] - start[variable], rise(history, row));
        (rise > SUSPECT_RISE * size && rise.is_finite()).then_some(Probe {
            variable,
            step,
            rise,
            is_shortened: false,
        })
    };
    (0..space.dimension()).filter_map(suspect).collect()
}
