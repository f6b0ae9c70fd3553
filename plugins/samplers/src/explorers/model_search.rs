//! Steps of the model that try to beat one row, in a region that narrows while they fail (after Regis
//! and Shoemaker 2007).

use std::collections::HashSet;

use polymads_sdk::{Arrival, Context, Result, Survey};

use crate::knowledge::{Call, Knowledge, units};
use crate::modelling::{Bar, Effort, Focus, Region};
use crate::rank::beats;

/// From this radius on, a region is the whole box.
pub(super) const WHOLE_BOX: f64 = 0.5;
const NARROWING: f64 = 0.67;
/// A gain counts from this share of the objective's spread, or if it halves the violation.
const LEAST_GAIN: f64 = 1e-3;
/// Under held labels it ends after so many times n + 1 results without a gain.
const ADAPTING_PATIENCE: f64 = 0.8;
/// The best rows of so many branches are in every fit, and candidates begin from so many of them.
const LANDMARKS: usize = 40;
const SEEDS: usize = 4;
/// Models that have picked so many known points in a row give way to chance.
pub(super) const MOST_REPEATS: usize = 3;
/// A limit is to hold with about 90% confidence.
pub(super) const CONFIDENT: f64 = -0.1;

#[derive(Clone, Copy)]
pub(super) struct Scheme {
    /// The region narrows after so many times n + 1 results without a gain.
    pub patience: f64,
    /// The search ends below this radius.
    last_radius: f64,
    /// A gain from a step below this share of the radius is no reason to stay wide.
    least_step: f64,
    /// Rows closer than this share of the radius count as one: the finer work is the descents'.
    resolution: f64,
    /// Whether the model is of the trend near the centre, and its values count for more than the rows'.
    is_trend: bool,
    effort: Effort,
}

impl Scheme {
    /// Follows the trend under a rugged surface, in to where a descent is faster.
    pub(super) const TREND: Self = Self {
        patience: 0.7,
        last_radius: 0.025,
        least_step: 0.15,
        resolution: 0.05,
        is_trend: true,
        effort: Effort::ROUGH,
    };
    /// Stays with the whole box, since no descent could change a label.
    pub(super) const ACROSS_LABELS: Self = Self {
        patience: 2.0,
        last_radius: WHOLE_BOX,
        least_step: 0.0,
        resolution: 0.006,
        is_trend: false,
        effort: Effort::THOROUGH,
    };
}

pub(super) struct ModelSearch {
    scheme: Scheme,
    /// Its best row, and the one that the model takes for that.
    pub row: usize,
    pub centre: usize,
    pub radius: f64,
    holds_choices: bool,
    is_noisy: bool,
    /// The results since it last gained or narrowed.
    failures: usize,
    /// The radius of the models' last fit for it.
    fitted_radius: f64,
    /// The numbers of its pending points.
    out: HashSet<u64>,
}

impl ModelSearch {
    pub(super) fn new(survey: &Context<Survey>, row: usize, scheme: Scheme) -> Self {
        Self {
            scheme,
            row,
            centre: row,
            radius: WHOLE_BOX,
            holds_choices: false,
            is_noisy: survey.noise() == Some(true),
            failures: 0,
            fitted_radius: 0.0,
            out: HashSet::new(),
        }
    }

    /// One that moves the ordered variables to suit the labels of `row`, within this `radius`.
    pub(super) fn adapting(survey: &Context<Survey>, row: usize, radius: f64) -> Self {
        let scheme =
            Scheme { patience: ADAPTING_PATIENCE, last_radius: radius, ..Scheme::ACROSS_LABELS };
        Self { radius, holds_choices: true, ..Self::new(survey, row, scheme) }
    }

    pub(super) fn hear(&mut self, survey: &Survey, knowledge: &Knowledge, arrival: Arrival) {
        let history = &survey.history;
        if !self.out.remove(&arrival.number) {
            return;
        }
        self.failures += 1;
        if let Some(row) = arrival.row.filter(|&row| beats(history, row, self.row)) {
            let gain = history.objectives[self.row] - history.objectives[row];
            let is_large = match history.feasible(self.row) {
                true => gain > LEAST_GAIN * knowledge.spread,
                false => history.violations[row] < 0.5 * history.violations[self.row],
            };
            let step = knowledge.search_box.separation(history.point(row), history.point(self.row));
            self.failures *=
                usize::from(!(is_large && step > self.scheme.least_step * self.radius));
            (self.row, self.centre) = (row, row);
        }
        // A round's results all come from one region, so they say less of it.
        if self.failures >= units(survey, self.scheme.patience) + survey.idle_workers / 2 {
            (self.radius, self.failures) = (NARROWING * self.radius, 0);
        }
    }

    /// Its next point, unless it has ended.
    pub(super) fn proceed(
        &mut self,
        call: Call,
        knowledge: &mut Knowledge,
    ) -> Result<Option<Vec<f64>>> {
        let can_move = !(self.holds_choices && knowledge.search_box.ordered.is_empty());
        let goes_on = can_move
            && self.radius >= self.scheme.last_radius
            && call.survey.repeats <= MOST_REPEATS;
        self.out.extend(goes_on.then_some(call.number));
        goes_on.then(|| self.propose(call, knowledge)).transpose()
    }

    /// A new point: the acquisition rule's, or else a random one.
    pub(super) fn propose(
        &mut self,
        Call { survey, .. }: Call,
        knowledge: &mut Knowledge,
    ) -> Result<Vec<f64>> {
        self.refresh(survey, knowledge)?;
        let bar = self.bar(survey, knowledge)?;
        let Knowledge { models, search_box, random, branches, .. } = knowledge;
        let mut seeds = vec![self.centre];
        if !self.holds_choices && !search_box.choices.is_empty() {
            seeds = [seeds.repeat(SEEDS), branches.leaders(&survey.history, SEEDS)].concat();
        }
        let radius = if self.radius < WHOLE_BOX { self.radius } else { f64::INFINITY };
        let region = Region {
            seeds: &seeds,
            radius,
            holds_choices: self.holds_choices,
            effort: self.scheme.effort,
        };
        let picked = match survey.repeats > MOST_REPEATS {
            true => None,
            false => models.pick(survey, (search_box, random), region, &bar)?,
        };
        Ok(picked.unwrap_or_else(|| search_box.uniform(random)))
    }

    /// Fits the models anew if that is due.
    pub(super) fn refresh(
        &mut self,
        survey: &Context<Survey>,
        knowledge: &mut Knowledge,
    ) -> Result<()> {
        let Knowledge { models, search_box, branches, .. } = knowledge;
        if !models.are_stale(survey, search_box) && self.fitted_radius == self.radius {
            return Ok(());
        }
        self.fitted_radius = self.radius;
        let focus = Focus {
            centre: self.centre,
            landmarks: &branches.leaders(&survey.history, LANDMARKS),
            is_local: self.scheme.is_trend,
            resolution: self.scheme.resolution * self.radius,
        };
        models.focus(survey, search_box, focus)?;
        if self.smooths() { self.recentre(survey, knowledge) } else { Ok(()) }
    }

    /// Whether a row's value may be luck: of noise, or of a ripple.
    fn smooths(&self) -> bool {
        self.is_noisy || self.scheme.is_trend
    }

    /// Moves the centre to the row that the model is surest is good.
    fn recentre(
        &mut self,
        survey: &Context<Survey>,
        Knowledge { models, .. }: &mut Knowledge,
    ) -> Result<()> {
        let history = &survey.history;
        let rows = Vec::from_iter(models.rows.iter().copied().filter(|&row| !history.failed(row)));
        let points = Vec::from_iter(rows.iter().map(|&row| history.point(row).to_vec()));
        let Some(forecast) = models.forecast(survey, &points)? else { return Ok(()) };
        let risk = |place: usize| match self.is_noisy {
            true => -forecast.log_feasibility[place].min(CONFIDENT),
            false => history.violations[rows[place]],
        };
        let bound = |place: usize| forecast.means[place] + forecast.deviations[place];
        let order = |&a: &usize, &b: &usize| {
            risk(a).total_cmp(&risk(b)).then(bound(a).total_cmp(&bound(b)))
        };
        self.centre = (0..rows.len()).min_by(order).map_or(self.centre, |place| rows[place]);
        Ok(())
    }

    /// A candidate has to beat the centre, or to be feasible if that is not.
    fn bar(&self, survey: &Context<Survey>, knowledge: &mut Knowledge) -> Result<Bar> {
        let history = &survey.history;
        if !history.feasible(self.centre) && !self.is_noisy {
            return Ok(Bar::default());
        }
        let mut best = history.objectives[self.centre];
        if self.smooths() {
            let expected =
                knowledge.models.forecast(survey, &[history.point(self.centre).to_vec()])?;
            best = expected.map_or(best, |forecast| forecast.means[0]);
        }
        Ok(Bar {
            weights: None,
            front: vec![best],
            ideal: vec![best],
            extent: vec![knowledge.spread],
        })
    }
}
