//! The steps that the outputs' errors and failures call for.
//!
//! Once the error hides what a step promises, the region stops shrinking. It keeps the size at which
//! the curvature stands out, and gathers ever more points, whose regression averages the error out.

use polymads_models::{HalfSpace, Retries, Vector};
use polymads_numerics::Random;
use polymads_sdk::{Context, Result, State};

use super::Planner;
use crate::models::Models;
use crate::settings::*;
use crate::steps::{Candidate, Purpose};

impl<M: Models> Planner<M> {
    /// A point beside each failure that is to get a second try. They come after so many `others`.
    pub(super) fn second_tries(&mut self, state: &State, others: usize) -> Vec<Candidate> {
        let mut batch = Vec::new();
        for (purpose, row) in std::mem::take(&mut self.lost) {
            let step = self.region.offset(&state.history, row) * Retries::SHARE;
            if let Some(candidate) = self.steps(state, &[]).place(purpose, &step) {
                self.retried.push((others + batch.len(), row));
                batch.push(candidate);
            }
        }
        batch
    }

    /// A line that measures the errors as a region of this `radius` sees them.
    pub(super) fn measure(
        &mut self,
        state: &State,
        radius: f64,
        random: &mut Random,
    ) -> Option<Vec<Candidate>> {
        self.measured_at = radius;
        let line = self.steps(state, &[]).line(SPACING * radius / self.region.radius, random);
        Some(line).filter(|line| !line.is_empty())
    }

    /// The `lead`, if there is one, and points around its end: at least `size` in all. It is empty
    /// once more points are of no use.
    pub(super) fn regression(
        &mut self,
        state: &Context<State>,
        (limits, directions): (&[HalfSpace], impl Iterator<Item = (Vector, f64)>),
        lead: Option<Candidate>,
        size: usize,
        random: &mut Random,
    ) -> Result<Vec<Candidate>> {
        let (dimension, radius) = (self.region.dimension(), self.region.radius);
        let is_spent = !self.resolution.is_noisy
            && self.resolution.fruitless_points > REGRESSION_PATIENCE * (dimension + 1);
        // What passed for an error may be a kink or a ripple, which is smooth on a finer scale.
        if is_spent {
            let is_first = !std::mem::replace(&mut self.has_looked_closer, true);
            let line = is_first.then(|| self.measure(state, CLOSER * radius, random));
            return Ok(line.flatten().unwrap_or_default());
        }
        if self.measured_at > STALE_MEASUREMENT * radius
            && let Some(line) = self.measure(state, radius, random)
        {
            return Ok(line);
        }
        let count = ((AROUND * (dimension + 1) as f64) as usize)
            .max(LEAST_AROUND)
            .max(self.samples.surplus / ROWS_PER_POINT)
            .max(size.saturating_sub(1));
        let (steps, zero) = (self.steps(state, limits), Vector::zeros(dimension));
        let base = lead.as_ref().map_or(&zero, |it| &it.step).clone();
        let any = std::iter::repeat_with(|| zero.map(|_| random.normal()).normalize());
        let around = directions.map(|it| it.0).chain(any).take(count).filter_map(|direction| {
            steps.geometry(Purpose::Regression, &base, &direction, REGRESSION_LENGTH)
        });
        let batch = Vec::from_iter(lead.into_iter().chain(around));

        let value = state.history.objectives[self.region.centre] + self.models.offset();
        self.resolution.count(batch.len(), value);
        self.samples.surplus = (self.samples.surplus + batch.len()).min(MOST_SURPLUS);
        self.failure = None;
        let is_wanted = self.recommends && self.resolution.is_noisy;
        if is_wanted && self.seems_feasible(state) && value.is_finite() {
            state.recommend(self.region.centre, value)?;
        }
        Ok(batch)
    }

    /// Whether the centre meets the exact constraints, and by the models the noisy ones.
    fn seems_feasible(&self, state: &State) -> bool {
        let expected = self.models.predict(&Vector::zeros(self.region.dimension())).constraints;
        let values = state.history.constraints(self.region.centre);
        state.space.constraints.iter().enumerate().all(|(index, limit)| {
            match self.resolution.noise_of(index) {
                0.0 => limit.excess(values[index]) == 0.0,
                deviation => limit.excess(expected[index]) < deviation,
            }
        })
    }
}
