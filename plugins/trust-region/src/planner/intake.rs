//! What each result changes: the radius, the samples and the centre.

use polymads_models::Differences;
use polymads_sdk::{Context, Result, Row, State};

use super::{Failure, Planner};
use crate::limits;
use crate::models::{Models, Prediction};
use crate::samples::Samples;
use crate::settings::*;
use crate::steps::Purpose;

impl<M: Models> Planner<M> {
    /// Takes the `answers` to the last plan and every other new row, and moves the centre to the
    /// best, or else to the row `wanted`. Returns a descent step's gain over the predicted.
    pub(crate) fn hear(
        &mut self,
        state: &Context<State>,
        answers: &[Row],
        wanted: Option<usize>,
    ) -> Result<Option<f64>> {
        let history = &state.history;
        let new = std::mem::replace(&mut self.rows_read, history.len())..history.len();
        let purposes = std::mem::take(&mut self.purposes);
        let rows = answers.iter().map(|row| row.get());
        let own: Vec<(Purpose, usize)> =
            purposes.iter().zip(rows).filter_map(|(&purpose, row)| Some((purpose, row?))).collect();
        let news = Vec::from_iter(own.iter().copied().filter(|it| new.contains(&it.1)));
        let lead = purposes.first().copied();
        if lead == Some(Purpose::Differences) && own.len() == Differences::LINE_POINTS {
            let line = [self.region.centre].into_iter().chain(own.iter().map(|it| it.1));
            state.report_line(&Vec::from_iter(line))?;
        }
        self.look_for_plateaus(state, &news);
        self.merit.profiles.forget_low_plateaus(state, self.region.centre);
        new.clone().for_each(|row| self.merit.profiles.observe(history, self.region.centre, row));
        let firm_failures = self.hear_failures(state, answers, &news);
        let resizing = match purposes.contains(&Purpose::Regression) {
            true => self.hear_regression(state, &news),
            false => 1.0,
        };
        // A failed step says nothing until its second try is back.
        let is_open = news.len() == 1 && !self.lost.is_empty();
        let ratio = lead.filter(|_| !is_open).and_then(|lead| self.judge(state, lead, &news));

        let (old_centre, mut offset) = (self.region.centre, self.models.offset());
        let known = own.iter().map(|it| it.1).filter(|row| !new.contains(row));
        for row in known.chain(new.clone()) {
            self.admit(state, row);
            let purpose = own.iter().find(|it| it.1 == row).map(|it| it.0);
            if self.is_better_centre(state, (row, purpose), lead, offset) {
                (self.region.centre, offset) = (row, 0.0);
            }
        }
        self.samples.barred.extend(firm_failures);
        self.region.centre = wanted.unwrap_or(self.region.centre);
        self.review_samples(state);
        self.scale(resizing);
        // The region reaches as far as another step has come.
        if self.region.centre != old_centre && own.iter().all(|it| it.1 != self.region.centre) {
            self.scale(self.region.offset(history, old_centre).norm().max(1.0));
            self.failure = None;
        }
        Ok(ratio)
    }

    fn look_for_plateaus(&mut self, state: &State, news: &[(Purpose, usize)]) {
        let (history, centre) = (&state.history, self.region.centre);
        for &(_, row) in news.iter().filter(|it| it.0 == Purpose::Descent) {
            let Prediction { change, constraints } =
                self.models.predict(&self.region.offset(history, row));
            let rises =
                constraints.iter().zip(history.constraints(centre)).map(|(then, now)| then - now);
            let changes: Vec<f64> = [change].into_iter().chain(rises).collect();
            let variations = self.models.variations();
            self.merit.profiles.look_for_plateaus(history, [centre, row], &changes, variations);
        }
    }

    /// Takes the outcomes of the second tries, and notes which new failures get one. Returns the rows
    /// that have failed twice among failures that are otherwise scattered.
    fn hear_failures(
        &mut self,
        state: &State,
        answers: &[Row],
        news: &[(Purpose, usize)],
    ) -> Vec<usize> {
        let (history, retries) = (&state.history, &mut self.merit.retries);
        let mut seconds = Vec::new();
        for (place, first) in self.retried.drain(..) {
            let second = answers.get(place).and_then(|row| row.get());
            let Some(second) = second.filter(|&row| row != first) else { continue };
            retries.hear(!history.failed(second));
            self.samples.barred.retain(|&row| row != first || history.failed(second));
            seconds.push(second);
        }
        // A second try would leave the bound, and so its success would say nothing of chance.
        let may_be_a_bounds =
            |row| limits::is_on_new_bound(state, &self.region, &self.samples, row);
        let are_scattered = retries.are_scattered();
        let is_lost = |&(purpose, row): &(Purpose, usize)| {
            purpose != Purpose::Differences
                && history.failed(row)
                && !seconds.contains(&row)
                && (are_scattered || !may_be_a_bounds(row))
        };
        self.lost = news.iter().copied().filter(|it| is_lost(it) && retries.is_due()).collect();
        seconds.retain(|&row| history.failed(row) && retries.are_scattered());
        seconds
    }

    /// Returns what the radius is to be multiplied by.
    fn hear_regression(&mut self, state: &State, news: &[(Purpose, usize)]) -> f64 {
        let dimension = self.region.dimension();
        for &(_, row) in news {
            let (gain, predicted) = self.gains(state, row);
            if gain.is_finite() {
                self.resolution.hear_miss(gain - predicted, dimension);
            }
        }
        let factor =
            self.resolution.factor((&self.models, &self.multipliers), dimension, news.len());
        factor.min((WIDEST_REGRESSION / self.region.radius).max(1.0))
    }

    /// What a row has gained on the models' value at the centre, and what they predicted.
    fn gains(&self, state: &State, row: usize) -> (f64, f64) {
        let step = self.region.offset(&state.history, row);
        (
            self.gain(state, row) + self.models.offset(),
            self.merit.predicted_gain(&self.models, &step),
        )
    }

    /// Sizes the region by the best descent among the `news`, and returns its gain over the predicted.
    /// Without one the region shrinks, unless the batch was for something else and brought a result.
    fn judge(&mut self, state: &State, lead: Purpose, news: &[(Purpose, usize)]) -> Option<f64> {
        let reading = self.merit.profiles.around(&state.history, self.region.centre);
        let is_wasted = lead == Purpose::Descent || news.iter().all(|it| reading.is_barred(it.1));
        let mut descents = news.iter().filter(|it| it.0 == Purpose::Descent).map(|it| it.1);
        let usable = descents.clone().filter(|&row| !reading.is_barred(row));
        let best = usable.max_by(|&a, &b| self.gain(state, a).total_cmp(&self.gain(state, b)));
        if let Some(row) = best.or(descents.next()) {
            self.measure_errors(state, row);
        }
        let Some(best) = best else {
            if is_wasted {
                let factor = self.radius.after_wasted_step(&self.region, !news.is_empty());
                self.scale(factor);
                // That ends a run of restorations, if one is under way.
                self.counts.restorations *= MOST_RESTORATIONS;
            }
            return None;
        };
        let step = self.region.offset(&state.history, best);
        let (gain, predicted) = self.gains(state, best);
        let (ratio, miss) = (self.resolution.ratio(gain, predicted), (predicted - gain).abs());
        if self.resolution.hides(predicted) && ratio >= POOR {
            return None;
        }
        let rounding = ROUNDED_MISS * state.history.objectives[best].abs();
        if ratio < POOR && miss.is_finite() && miss > rounding {
            self.misses.hear(self.region.radius, miss);
        }
        match self.radius.after_descent(&self.region, step.norm(), ratio) {
            Some(factor) => {
                self.scale(factor);
                (self.counts.geometry_steps, self.counts.noisy_failures) = (0, 0);
            }
            None => self.failure = Some(Failure::of(step.norm(), self.models.tuning())),
        }
        Some(ratio)
    }

    /// Measures how far each constraint's model errs at `row`. That grows with the step's square.
    fn measure_errors(&mut self, state: &State, row: usize) {
        let reading = self.merit.profiles.around(&state.history, self.region.centre);
        let step = self.region.offset(&state.history, row);
        let square = step.norm_squared().max(SAME_AS_CENTRE.powi(2));
        for (index, predicted) in self.models.predict(&step).constraints.into_iter().enumerate() {
            let floor = if reading.is_clipped(index) { 0.0 } else { f64::NEG_INFINITY };
            let miss = state.history.constraints(row)[index] - predicted.max(floor);
            if !reading.lacks(row, index + 1) && miss.is_finite() {
                self.errors[index] = miss.abs() / square;
            }
        }
    }

    /// Takes a row into the samples, whoever proposed it.
    pub(super) fn admit(&mut self, state: &State, row: usize) {
        if !self.region.spans(&state.history, row) {
            return;
        }
        let reading = self.merit.profiles.around(&state.history, self.region.centre);
        let may_be_chance = state.history.failed(row) && self.merit.retries.are_scattered();
        if reading.is_barred(row) && !may_be_chance {
            self.samples.barred.push(row);
        }
        if !reading.has_gaps(row) && self.models.believes(state, &self.region, row) {
            self.samples.rows.push(row);
        }
    }

    /// Bars the rows that are only now known to have gaps, and forgets the oldest barred ones.
    fn review_samples(&mut self, state: &State) {
        let reading = self.merit.profiles.around(&state.history, self.region.centre);
        let Samples { rows, barred, capacity, .. } = &mut self.samples;
        barred.extend(rows.extract_if(.., |row| reading.has_gaps(*row)));
        let memory = self.models.tuning().barred_memory.saturating_mul(self.region.dimension() + 1);
        barred.retain(|&row| state.history.len() - row <= memory);
        barred.drain(..barred.len().saturating_sub(*capacity));
    }

    /// `purpose` is the row's if it answers the last plan, which began with `lead`. The centre
    /// is believed to lie `offset` above its own row.
    fn is_better_centre(
        &self,
        state: &Context<State>,
        (row, purpose): (usize, Option<Purpose>),
        lead: Option<Purpose>,
        offset: f64,
    ) -> bool {
        let history = &state.history;
        let is_restored = purpose == Some(Purpose::Restoration)
            && history.violations[row] < RESTORED * history.violations[self.region.centre];
        // Before the first models the constraints have no weights.
        let can_compare = lead != Some(Purpose::Design) || history.constraint_count == 0;
        // A row of its own descent that beat the incumbent would have replaced it.
        let rank = |row: usize| (history.violations[row], history.objectives[row]);
        let is_a_rivals = purpose.is_none() && rank(row) < rank(state.centre);
        // The models' own step is taken unless its result clearly denies it. Any other must stand out.
        let errors = if purpose == Some(Purpose::Descent) { -STANDS_OUT } else { STANDS_OUT };
        let gains = || self.gain(state, row) + offset > errors * self.resolution.error;
        self.region.spans(history, row)
            && (is_restored || (can_compare && !is_a_rivals && gains()))
            && self.models.is_complete(state, row)
    }
}
