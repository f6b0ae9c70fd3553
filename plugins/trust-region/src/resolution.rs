//! What the outputs' errors let a region see.

use polymads_models::Vector;
use polymads_sdk::{ConstraintKind, Context, Deviations, State};

use crate::models::Models;
use crate::settings::*;

#[derive(Default)]
pub(crate) struct Resolution {
    /// Of the objective and each constraint, at the centre.
    deviations: Deviations,
    /// That of a difference of two merits. A step that promises less cannot be judged by its result.
    pub error: f64,
    /// Whether the outputs differ from draw to draw.
    pub is_noisy: bool,
    /// The logarithm of the factor by which the wanted rise has been adapted.
    adaptation: f64,
    /// The points of regressions since the last clear gain, and the value that such a gain has to beat.
    pub fruitless_points: usize,
    mark: Option<f64>,
}

impl Resolution {
    pub(crate) fn read(&mut self, state: &Context<State>, centre: usize, multipliers: &[f64]) {
        (self.deviations, self.is_noisy) = (state.errors(centre), state.noise() == Some(true));
        self.error = std::f64::consts::SQRT_2 * self.deviations.of_merit(multipliers);
    }

    /// The deviation of a constraint's noise. An error that repeats itself counts as none, since such
    /// a constraint is met by its own value.
    pub(crate) fn noise_of(&self, constraint: usize) -> f64 {
        if self.is_noisy { self.deviations.of(constraint + 1) } else { 0.0 }
    }

    /// How far inside each constraint a design must lie, if as many draws as the answer has are to
    /// show that it is feasible.
    pub(crate) fn clearances(&self, state: &Context<State>) -> Vec<f64> {
        let draws = state.estimate().map_or(0.0, |it| it.draws).max(LEAST_DRAWS);
        let clearance = |(index, kind)| match kind {
            ConstraintKind::Equality => 0.0,
            _ => CLEARANCE * self.noise_of(index) / draws.sqrt(),
        };
        state.space.constraints.iter().map(|it| it.kind).enumerate().map(clearance).collect()
    }

    pub(crate) fn hides(&self, gain: f64) -> bool {
        self.error > 0.0 && gain < self.error
    }

    /// A step's gain over the predicted, where neither counts within the error (Sun and Nocedal 2023).
    pub(crate) fn ratio(&self, gain: f64, predicted: f64) -> f64 {
        let slack = SLACK * self.error;
        if predicted + slack > 0.0 { (gain + slack) / (predicted + slack) } else { -1.0 }
    }

    /// Takes how far the models missed a point of a regression. Misses within the error call for a
    /// larger region, which sees more, and others for a smaller one, which a quadratic fits better.
    pub(crate) fn hear_miss(&mut self, miss: f64, dimension: usize) {
        let way = if miss.abs() > self.error { -1.0 } else { 1.0 };
        let adapted = self.adaptation + way * ADAPTATION / (dimension + 1) as f64;
        self.adaptation = adapted.clamp(ADAPTED.start, ADAPTED.end);
    }

    /// What the radius is multiplied by after so many `points`, so that the merit comes to rise over
    /// the region by the wanted multiple of the error.
    pub(crate) fn factor(
        &self,
        (models, multipliers): (&dyn Models, &[f64]),
        dimension: usize,
        points: usize,
    ) -> f64 {
        let here = models.predict(&Vector::zeros(dimension)).constraints;
        let rise_along = |axis: usize| {
            let step = Vector::from_fn(dimension, |place, _| f64::from(place == axis));
            let [ahead, behind] = [&step, &-&step].map(|step| models.predict(step));
            let limits = multipliers.iter().enumerate().map(|(it, multiplier)| {
                (multiplier * (ahead.constraints[it] + behind.constraints[it] - 2.0 * here[it]))
                    .abs()
            });
            limits.fold((ahead.change + behind.change).abs(), |sum, it| sum + it) / 2.0
        };
        let rise = (0..dimension).map(rise_along).sum::<f64>() / dimension as f64;
        let wanted = RISE * (dimension as f64).sqrt() * self.error * self.adaptation.exp();
        let share_of_turn = (points as f64 / (dimension + 1) as f64).min(1.0);
        (wanted / rise).sqrt().max(MOST_RESIZING.recip()).min(MOST_RESIZING).powf(share_of_turn)
    }

    /// Counts so many `points` around a centre whose objective is believed to be `value`.
    pub(crate) fn count(&mut self, points: usize, value: f64) {
        self.fruitless_points += points;
        if self.mark.is_none_or(|mark| value < mark - self.error / 2.0) {
            (self.mark, self.fruitless_points) = (Some(value), 0);
        }
    }
}
