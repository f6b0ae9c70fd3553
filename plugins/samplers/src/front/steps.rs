//! The models' steps towards the front, and where a descent is aimed.

use std::collections::HashMap;

use polymads_numerics::dot;
use polymads_sdk::{Context, Objectives, Result, Survey};

use super::gauge::Gauge;
use crate::model::{Focus, Guide, Models, Reach};
use crate::race::has_worked;

/// Forecasts are lowered by so many deviations: for a gap, in every other step by more, and for an end.
const OPTIMISM: f64 = 0.3;
const BOLD_OPTIMISM: f64 = 2.0;
const END_OPTIMISM: f64 = 1.5;
/// The ends and the knee have so many first rounds, and then one step in so many.
const FIRST_ROUNDS: usize = 4;
const END_EVERY: usize = 4;
/// With more rows than this, all but one fit in so many is around one point of the front.
const LOCAL_FROM: usize = 110;
const WIDE_EVERY: usize = 5;
/// A local fit's steps stay as near its centre as this share of its rows.
const NEAR_SHARE: f64 = 0.9;
/// A wide fit has so many points of the front.
const LANDMARKS: usize = 50;
/// The selection rule is shown at most so many.
const SHORTLIST: usize = 500;
const RESOLUTION: f64 = 1e-5;
/// A step that would add nothing scores this, less so many times the distance that it falls short by.
const NO_GAIN: f64 = -25.0;
const SHORTFALL: f64 = 100.0;
/// The extent of a front of one point comes from the latest so many rows.
const RECENT_ROWS: usize = 50;
/// Under noise one step in so many repeats a point that the models put on the front.
const REPEAT_EVERY: usize = 3;
/// Models that have picked so many known points in a row give way to chance.
const MOST_REPEATS: usize = 3;

pub(super) struct Stepper {
    pub guide: Guide,
    gauge: Option<Gauge>,
    seen: usize,
    steps: usize,
    fits: usize,
    aims: usize,
    /// The present fit's centre and then the points of the front near it, and how far it reaches.
    seeds: Vec<usize>,
    radius: f64,
    /// How often each row has been a centre, or under noise has been repeated.
    visits: HashMap<usize, usize>,
}

impl Stepper {
    pub(super) fn new(guide: Guide) -> Self {
        let (seeds, visits) = Default::default();
        Self {
            guide,
            gauge: None,
            seen: 0,
            steps: 0,
            fits: 0,
            aims: 0,
            seeds,
            radius: f64::INFINITY,
            visits,
        }
    }

    /// Takes in the new rows. Returns the volume that they add.
    pub(super) fn hear(&mut self, survey: &Survey, objectives: Objectives) -> f64 {
        let history = &survey.history;
        let Some(best) = survey.best.get().filter(|_| self.seen < history.len()) else {
            return 0.0;
        };
        let is_plausible = |&row: &usize| has_worked(history, row, best);
        let recent: Vec<usize> = (history.len().saturating_sub(RECENT_ROWS)..history.len())
            .filter(is_plausible)
            .collect();
        let mut gain = 0.0;
        for row in std::mem::replace(&mut self.seen, history.len())..history.len() {
            if history.feasible(row) && is_plausible(&row) {
                gain += self
                    .gauge
                    .get_or_insert_with(|| Gauge::new(objectives.count()))
                    .add(objectives, row, &recent);
            }
        }
        gain
    }

    pub(super) fn step(
        &mut self,
        survey: &Context<Survey>,
        objectives: Objectives,
        has_models: bool,
    ) -> Result<Vec<f64>> {
        let is_noisy = survey.noise() == Some(true);
        let Some(best) = survey
            .best
            .get()
            .filter(|_| has_models && (is_noisy || survey.repeats <= MOST_REPEATS))
        else {
            return Ok(self.guide.layout.uniform(&mut self.guide.random));
        };
        if self.guide.models.are_stale(survey) {
            self.fit(survey, best)?;
        }
        self.guide.models.update(survey, &self.guide.layout);
        self.steps += 1;
        let smoothed =
            self.gauge.as_ref().filter(|_| is_noisy).map(|gauge| self.smoothed(survey, gauge));
        if is_noisy && (self.steps.is_multiple_of(REPEAT_EVERY) || survey.repeats > 0) {
            let holders = smoothed.map(|rays| rays.holders()).unwrap_or_default();
            return self.repeat(survey, holders, best);
        }
        let Some(gauge) = &self.gauge else {
            let reach = Reach { seeds: &[best], radius: f64::INFINITY, holds_choices: false };
            return self
                .guide
                .pick(survey, reach, |models, features, bar| models.discount(features, 0.0, bar));
        };

        let Guide { layout, models, .. } = &self.guide;
        let is_near = |&row: &usize| {
            layout.distance(survey.history.point(row), survey.history.point(self.seeds[0]))
                <= self.radius
        };
        let seeds: Vec<usize> = self
            .seeds
            .iter()
            .copied()
            .chain(gauge.members.iter().copied().filter(is_near))
            .collect();
        let reach = Reach { seeds: &seeds, radius: self.radius, holds_choices: false };
        let mut rays = smoothed.unwrap_or_else(|| gauge.rays.clone());
        let expected: Vec<_> = survey
            .pending()
            .map(|out| models.hope(&models.features(layout, out.point), 0.0))
            .collect();
        expected.iter().for_each(|hope| _ = rays.add(hope, 0));

        let goals = objectives.count();
        let is_first = self.steps <= FIRST_ROUNDS * (goals + 1);
        if is_first || (self.steps.is_multiple_of(END_EVERY) && self.radius.is_infinite()) {
            let end = if is_first {
                Some((self.steps - 1) % (goals + 1)).filter(|&it| it < goals)
            } else {
                Some(self.steps / END_EVERY % goals)
            };
            let weights = gauge.weights(end);
            let row = end.map_or(seeds[0], |goal| gauge.end(objectives, goal));
            let sums = gauge
                .members
                .iter()
                .map(|&row| objectives.of(row))
                .chain(expected.iter().map(|it| &it[..]));
            let least = sums.map(|values| dot(values, &weights)).fold(f64::INFINITY, f64::min);
            return self.guide.pick(
                survey,
                Reach { seeds: &[row], ..reach },
                |models: &Models, features, bar| {
                    models.discount(
                        features,
                        rating(least - dot(&models.hope(features, END_OPTIMISM), &weights)),
                        bar,
                    )
                },
            );
        }
        let optimism = if self.steps.is_multiple_of(2) { BOLD_OPTIMISM } else { OPTIMISM };
        self.guide.pick(survey, reach, |models: &Models, features, bar| {
            models.discount(features, rating(rays.gain(&models.hope(features, optimism))), bar)
        })
    }

    /// Aims the descent that is being opened, at the ends first and then at gaps. Returns its start.
    pub(super) fn aim(
        &mut self,
        survey: &Context<Survey>,
        objectives: Objectives,
        best: usize,
    ) -> Result<usize> {
        let goals = objectives.count();
        let (goal, mut limits) = (self.aims % goals, vec![f64::INFINITY; goals]);
        let is_for_an_end = self.aims < goals || self.guide.random.below(3) == 0;
        self.aims += 1;
        let gap = self.select(survey)?.filter(|_| !is_for_an_end);
        let Some(gauge) = &self.gauge else { return Ok(best) };
        // Halfway to the next worse value of each other objective.
        for (row, other) in gap
            .iter()
            .flat_map(|&row| (0..goals).map(move |other| (row, other)))
            .filter(|it| it.1 != goal)
        {
            let own = objectives.of(row)[other];
            let worse =
                gauge.members.iter().map(|&it| objectives.of(it)[other]).filter(|&it| it > own);
            limits[other] = own / 2.0 + worse.fold(f64::INFINITY, f64::min) / 2.0;
        }
        survey.aim(&gauge.weights(Some(goal)), &limits)?;
        Ok(gap.unwrap_or_else(|| gauge.end(objectives, goal)))
    }

    fn fit(&mut self, survey: &Context<Survey>, best: usize) -> Result<()> {
        let history = &survey.history;
        self.fits += 1;
        let is_local = history.len() > LOCAL_FROM && !self.fits.is_multiple_of(WIDE_EVERY);
        let centre = self.select(survey)?.unwrap_or(best);
        let Guide { layout, models, random, .. } = &mut self.guide;
        let mut landmarks =
            self.gauge.as_ref().map(|gauge| gauge.members.clone()).unwrap_or_default();
        random.shuffle(&mut landmarks);
        landmarks.truncate(if is_local { SHORTLIST } else { LANDMARKS });
        layout.move_box(survey, history.point(centre));
        let resolution = if survey.noise() == Some(true) { 0.0 } else { RESOLUTION };
        models.fit(survey, layout, &Focus { centre, landmarks: &landmarks, is_local, resolution });
        let near = models.rows[(NEAR_SHARE * models.rows.len() as f64) as usize];
        let radius = layout.distance(history.point(near), history.point(centre));
        (self.seeds, self.radius) =
            (vec![centre], if is_local && radius > 0.0 { radius } else { f64::INFINITY });
        Ok(())
    }

    /// The selection rule's pick among the points of the front that have been picked least often.
    fn select(&mut self, survey: &Context<Survey>) -> Result<Option<usize>> {
        let Some(gauge) = &self.gauge else { return Ok(None) };
        let front = &gauge.members[gauge.members.len().saturating_sub(SHORTLIST)..];
        let visits = |row: &usize| self.visits.get(row).copied().unwrap_or(0);
        let fewest = front.iter().map(visits).min();
        let eligible: Vec<usize> =
            front.iter().copied().filter(|row| Some(visits(row)) == fewest).collect();
        let row = survey.select(front, &eligible)?;
        *self.visits.entry(row).or_default() += 1;
        Ok(Some(row))
    }

    /// The front of the models' means, which no lucky draw holds.
    fn smoothed(&self, survey: &Survey, gauge: &Gauge) -> polymads_numerics::Rays {
        let (Guide { layout, models, .. }, mut rays) = (&self.guide, gauge.empty_rays());
        for &row in models.rows.iter().filter(|&&row| !survey.history.failed(row)) {
            let features = models.features(layout, survey.history.point(row));
            // A limit is to hold with about 90% confidence.
            if models.discount(&features, 0.0, f64::NEG_INFINITY) > -0.1 {
                rays.add(&models.hope(&features, 0.0), row);
            }
        }
        rays
    }

    fn repeat(
        &mut self,
        survey: &Context<Survey>,
        mut rows: Vec<usize>,
        best: usize,
    ) -> Result<Vec<f64>> {
        self.guide.random.shuffle(&mut rows);
        let row = rows.into_iter().min_by_key(|row| self.visits.get(row)).unwrap_or(best);
        *self.visits.entry(row).or_default() += 1;
        survey.repeat()?;
        Ok(survey.history.point(row).into())
    }
}

/// A score for a gain, or for the distance by which a point falls short of one.
fn rating(gain: f64) -> f64 {
    if gain > 0.0 { gain.ln().max(NO_GAIN) } else { NO_GAIN + SHORTFALL * gain }
}
