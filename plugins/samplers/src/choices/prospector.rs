//! Steps by the improvement that models over all choices expect (Jones, Schonlau and Welch 1998).

use polymads_sdk::{Context, Result, Survey};

use super::branches::{Branch, Branches};
use crate::model::{Focus, Guide, Models, Reach, log_improvement};

/// Rows closer than this share of the box count as one: the finer work is the descents'.
const RESOLUTION: f64 = 0.003;
/// The best rows of so many branches are in every fit, and candidates begin from so many of them.
const LANDMARKS: usize = 40;
const SEEDS: usize = 4;

pub(super) struct Prospector {
    pub guide: Guide,
    pub branches: Branches,
}

impl Prospector {
    pub(super) fn branch(&mut self, point: &[f64]) -> &mut Branch {
        self.branches.of(&self.guide.layout, point)
    }

    /// A point under any choices that may beat the row `best`.
    pub(super) fn anywhere(&mut self, survey: &Context<Survey>, best: usize) -> Result<Vec<f64>> {
        self.refresh(survey, best);
        let mut seeds = vec![best; SEEDS];
        seeds.extend(self.branches.leaders(&survey.history, SEEDS));
        self.improve(survey, Reach { seeds: &seeds, radius: f64::INFINITY, holds_choices: false })
    }

    /// A point that may beat `row` under its own choices, within this distance.
    pub(super) fn around(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        row: usize,
        radius: f64,
    ) -> Result<Vec<f64>> {
        self.refresh(survey, best);
        self.improve(survey, Reach { seeds: &[row], radius, holds_choices: true })
    }

    /// How much the models hope for at a point, as an objective: so many deviations below its mean.
    pub(super) fn hope(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        point: &[f64],
        deviations: f64,
    ) -> f64 {
        self.refresh(survey, best);
        let Guide { layout, models, .. } = &self.guide;
        models.hope(&models.features(layout, point), deviations)[0]
    }

    /// Under noise, the row of the fit that the models take for the best.
    pub(super) fn favourite(&mut self, survey: &Context<Survey>, centre: usize) -> usize {
        self.refresh(survey, centre);
        let Guide { layout, models, .. } = &self.guide;
        let rate = |&row: &usize| {
            let features = models.features(layout, survey.history.point(row));
            let (mean, deviation) = models.forecast(0, &features);
            // A limit is to hold with about 90% confidence.
            ((-models.discount(&features, 0.0, f64::NEG_INFINITY)).max(0.1), mean + deviation, row)
        };
        let rated = models.rows.iter().filter(|&&row| !survey.history.failed(row)).map(rate);
        rated.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(centre, |it| it.2)
    }

    fn refresh(&mut self, survey: &Context<Survey>, centre: usize) {
        let Guide { layout, models, .. } = &mut self.guide;
        if models.are_stale(survey) {
            layout.move_box(survey, survey.history.point(centre));
            let landmarks = &self.branches.leaders(&survey.history, LANDMARKS);
            let resolution = if survey.noise() == Some(true) { 0.0 } else { RESOLUTION };
            models.fit(survey, layout, &Focus { centre, landmarks, is_local: false, resolution });
        }
        models.update(survey, layout);
    }

    /// A point that may beat the first seed.
    fn improve(&mut self, survey: &Context<Survey>, reach: Reach) -> Result<Vec<f64>> {
        let (history, row, Guide { layout, models, .. }) =
            (&survey.history, reach.seeds[0], &self.guide);
        let is_noisy = survey.noise() == Some(true);
        let expected = || models.forecast(0, &models.features(layout, history.point(row))).0;
        let best = if is_noisy { expected() } else { models.warp(0, history.objectives[row]) };
        let is_feasible = history.feasible(row) || is_noisy;
        self.guide.pick(survey, reach, |models: &Models, features, bar| {
            let gain =
                if is_feasible { log_improvement(models.forecast(0, features), best) } else { 0.0 };
            models.discount(features, gain, bar)
        })
    }
}
