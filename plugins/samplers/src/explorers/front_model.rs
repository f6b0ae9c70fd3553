//! The model's steps for several goals: to the ends of the front and to its knee, and then to where
//! the acquisition rule sees most to gain. An episode lasts while they gain more than descents did.

use polymads_numerics::dot;
use polymads_sdk::{Context, Move, Result, Survey};

use super::explorer::{Explorer, Review, Step};
use super::model_search::{CONFIDENT, MOST_REPEATS};
use super::repeats::Repeats;
use crate::knowledge::{Call, Knowledge};
use crate::modelling::{Bar, Effort, Focus, MOST_ROWS, Models, Region};

/// The first design, in units of n + 1.
const DESIGN: f64 = 1.5;
/// The turns of the first episode at least, of any while no point is feasible, and of any at most.
const FIRST_TURNS: usize = 10;
const INFEASIBLE_TURNS: usize = 4;
const MOST_TURNS: usize = 20;
/// The share of its weight that a past turn keeps in the pace.
const MEMORY: f64 = 0.6;
/// Without a budget the run ends when so many turns have added less than this share of the box.
const STALE_TURNS: usize = 40;
const LEAST_GAIN: f64 = 1e-3;
/// The ends and the knee have so many first rounds, and then one step in so many.
const FIRST_ROUNDS: usize = 4;
const END_PERIOD: usize = 4;
/// Once a fit cannot have all rows, all but one in so many is around one point of the front.
const WIDE_PERIOD: usize = 5;
/// A local fit's steps stay as near its centre as this share of its rows.
const NEAR_SHARE: f64 = 0.9;
/// A wide fit has so many points of the front, and a local one chooses among so many.
const LANDMARKS: [usize; 2] = [50, 500];
const RESOLUTION: f64 = 1e-5;

#[derive(Default)]
pub(super) struct FrontModel {
    /// Without a model, it has only its first design and random points.
    has_model: bool,
    design: Option<Vec<Vec<f64>>>,
    /// Its steps and fits in all, its turns in all and in this episode, and what is left of this turn.
    steps: usize,
    fits: usize,
    turns: usize,
    streak: usize,
    left: usize,
    /// The volume when this turn began, and what a turn has lately added: of its own, and of a descent.
    volume: f64,
    pace: f64,
    descents_pace: f64,
    /// The volume and the number of rows when the last gain of any account was complete.
    last_gain: (f64, usize),
    /// The present fit's centre, and how far it reaches.
    centre: usize,
    radius: f64,
    repeats: Repeats,
}

impl Explorer for FrontModel {
    fn begin(&mut self, Call { survey, .. }: Call, knowledge: &mut Knowledge) -> Result<bool> {
        self.design.get_or_insert_with(|| knowledge.first_design(survey, DESIGN));
        let is_needed = self.has_model || survey.repeats > 0 || survey.noise() == Some(true);
        self.left =
            if is_needed || knowledge.search_box.ordered.is_empty() { knowledge.turn } else { 0 };
        (self.streak, self.volume) = (0, knowledge.volume().unwrap_or(0.0));
        Ok(true)
    }

    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step> {
        let (survey, volume) = (call.survey, knowledge.volume().unwrap_or(0.0));
        if let Some(point) = self.design.as_mut().and_then(Vec::pop) {
            return Ok(Step::sample(point));
        }
        if volume > self.last_gain.0 + LEAST_GAIN {
            self.last_gain = (volume, survey.history.len());
        }
        if !survey.has_budget
            && survey.history.len() > self.last_gain.1 + STALE_TURNS * knowledge.turn
        {
            return Ok(Step::Make(Move::Stop));
        }
        if self.left == 0 {
            let gain = volume - std::mem::replace(&mut self.volume, volume);
            self.pace = MEMORY * self.pace + (1.0 - MEMORY) * gain;
            (self.turns, self.streak) = (self.turns + 1, self.streak + 1);
            self.left = knowledge.turn.max(survey.idle_workers);
            let is_outpaced = self.pace < self.descents_pace || self.streak >= MOST_TURNS;
            let is_over = match survey.history.feasible(call.best) {
                true => self.turns >= FIRST_TURNS && is_outpaced,
                false => self.streak >= INFEASIBLE_TURNS,
            };
            if is_over || !self.has_model {
                return Ok(Step::End(None));
            }
        }
        self.left -= 1;
        self.propose(call, knowledge).map(Step::sample)
    }

    fn review(&mut self, review: Review, _: bool) {
        self.descents_pace = review.pace;
    }

    fn spare(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Option<Vec<f64>>> {
        self.propose(call, knowledge).map(Some)
    }

    fn pace(&self) -> f64 {
        self.pace
    }
}

impl FrontModel {
    pub(super) fn new(has_model: bool) -> Self {
        Self { has_model, ..Self::default() }
    }

    fn propose(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Vec<f64>> {
        let is_blind = call.survey.repeats > MOST_REPEATS && call.survey.noise() != Some(true);
        let picked = if self.has_model && !is_blind { self.pick(call, knowledge)? } else { None };
        Ok(picked.unwrap_or_else(|| knowledge.search_box.uniform(&mut knowledge.random)))
    }

    fn pick(
        &mut self,
        Call { survey, best, .. }: Call,
        knowledge: &mut Knowledge,
    ) -> Result<Option<Vec<f64>>> {
        if knowledge.models.are_stale(survey, &knowledge.search_box) {
            self.fit(survey, best, knowledge)?;
        }
        let Knowledge { models, search_box, random, front: Some(front), .. } = knowledge else {
            return Ok(None);
        };
        let (history, Some(objectives)) = (&survey.history, survey.objectives()) else {
            return Ok(None);
        };
        let (goals, centre) = (objectives.count(), history.point(self.centre));
        let mut values =
            Vec::from_iter(front.members.iter().flat_map(|&row| objectives.of(row)).copied());
        if survey.noise() == Some(true) {
            // The front of the models' means, which no lucky draw holds.
            let rows =
                Vec::from_iter(models.rows.iter().copied().filter(|&row| !history.failed(row)));
            let means =
                expected(survey, models, rows.iter().map(|&row| history.point(row)), CONFIDENT)?;
            let mut rays = front.empty_rays();
            means.iter().for_each(|(place, means)| _ = rays.add(means, rows[*place]));
            if self.repeats.is_due(survey) {
                return self.repeats.choose(survey, best, rays.holders(), random).map(Some);
            }
            values = means.into_iter().flat_map(|(_, means)| means).collect();
        }
        if !values.is_empty() {
            let pending =
                expected(survey, models, survey.pending().map(|out| out.point), f64::MIN)?;
            values.extend(pending.into_iter().flat_map(|(_, means)| means));
        }
        let mut bar = Bar {
            weights: None,
            front: values,
            ideal: front.ideal.clone(),
            extent: front.extent.clone(),
        };
        let is_near = |&row: &usize| search_box.distance(history.point(row), centre) <= self.radius;
        let mut seeds = vec![self.centre];
        self.steps += 1;
        let is_first = self.steps <= FIRST_ROUNDS * (goals + 1);
        if front.members.is_empty() {
            (seeds, bar) = (vec![best], Bar::default());
        } else if is_first || (self.steps.is_multiple_of(END_PERIOD) && self.radius.is_infinite()) {
            let end = if is_first {
                (self.steps - 1) % (goals + 1)
            } else {
                self.steps / END_PERIOD % goals
            };
            let end = Some(end).filter(|&goal| goal < goals);
            seeds[0] = end.map_or(self.centre, |goal| front.end(objectives, goal));
            let weights = front.weights(end);
            let least = bar.front.chunks(goals).map(|it| dot(it, &weights)).reduce(f64::min);
            bar = Bar {
                weights: Some(weights),
                front: Vec::from_iter(least),
                ideal: Vec::from_iter(least),
                extent: vec![1.0],
            };
        } else {
            seeds.extend(front.members.iter().copied().filter(is_near));
        }
        let region = Region {
            seeds: &seeds,
            radius: self.radius,
            holds_choices: false,
            effort: Effort::THOROUGH,
        };
        models.pick(survey, (search_box, random), region, &bar)
    }

    fn fit(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        knowledge: &mut Knowledge,
    ) -> Result<()> {
        let Knowledge { models, search_box, random, front: Some(front), .. } = knowledge else {
            return Ok(());
        };
        let history = &survey.history;
        self.fits += 1;
        let is_local = history.len() > MOST_ROWS && !self.fits.is_multiple_of(WIDE_PERIOD);
        self.centre = front.select(survey)?.unwrap_or(best);
        let mut landmarks = front.members.clone();
        random.shuffle(&mut landmarks);
        landmarks.truncate(LANDMARKS[usize::from(is_local)]);
        let focus =
            Focus { centre: self.centre, landmarks: &landmarks, is_local, resolution: RESOLUTION };
        models.focus(survey, search_box, focus)?;
        let near = models.rows[(NEAR_SHARE * models.rows.len() as f64) as usize];
        let radius = search_box.distance(history.point(near), history.point(self.centre));
        self.radius = if is_local && radius > 0.0 { radius } else { f64::INFINITY };
        Ok(())
    }
}

/// The place and the means of each of the `points` whose chance of feasibility has a logarithm above `least`.
fn expected<'a>(
    survey: &Context<Survey>,
    models: &mut Models,
    points: impl Iterator<Item = &'a [f64]>,
    least: f64,
) -> Result<Vec<(usize, Vec<f64>)>> {
    let points = Vec::from_iter(points.map(<[f64]>::to_vec));
    let forecast = models.forecast(survey, &points)?.filter(|_| !points.is_empty());
    let Some(forecast) = forecast else { return Ok(Vec::new()) };
    let means = forecast.means.chunks(forecast.means.len() / points.len()).map(<[f64]>::to_vec);
    Ok(means.enumerate().filter(|(place, _)| forecast.log_feasibility[*place] > least).collect())
}
