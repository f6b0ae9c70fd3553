//! Descents from the best of some random points, away from the known optima.

use polymads_sdk::{Arrival, Result, Survey};

use super::batch::Batch;
use super::explorer::{Explorer, Review, Start, Step};
use super::model_search::ModelSearch;
use crate::knowledge::{Call, Knowledge, units};
use crate::rank::{compare, has_worked};

/// The random points, in units of n + 1.
const DRAWS: f64 = 2.0;
/// A start is preferably this share of the box away from every known optimum.
const NOVEL: f64 = 0.15;
const FIRST_FRAME: f64 = 0.15;
/// The descents are trapped if, on average, they leave this share of their first gap to the leader.
/// They then have this many times fewer episodes than a model, which sees past small dips, and
/// otherwise as many times more.
const TRAPPED: f64 = 0.25;
const FAVOUR: f64 = 3.0;
/// With choices, the points have the labels of the better of two among the best so many branches.
const BRANCHES: usize = 10;
/// A model that knows the other branches then takes the place of the draws: it moves one random point
/// within this radius.
const RADIUS: f64 = 0.35;

#[derive(Default)]
pub(super) struct RandomStarts {
    batch: Batch,
    episodes: usize,
    shortfalls: f64,
    has_model: bool,
    search: Option<ModelSearch>,
}

impl RandomStarts {
    pub(super) fn new(has_model: bool) -> Self {
        Self { has_model, ..Self::default() }
    }
}

impl Explorer for RandomStarts {
    fn weight(&self) -> f64 {
        if self.has_model {
            return 1.0;
        }
        if self.shortfalls > TRAPPED * self.episodes as f64 { 1.0 / FAVOUR } else { FAVOUR }
    }

    fn begin(&mut self, Call { survey, .. }: Call, knowledge: &mut Knowledge) -> Result<bool> {
        let Knowledge { search_box, random, branches, .. } = knowledge;
        self.search = None;
        let mut points = match self.has_model {
            true => vec![search_box.uniform(random)],
            false => search_box.design(units(survey, DRAWS), random),
        };
        // Where that would give known points, the labels stay random too.
        if survey.has_own_neighbours() || (!search_box.ordered.is_empty() && survey.repeats == 0) {
            let rows = branches.leaders(&survey.history, BRANCHES);
            let model =
                survey.history.point(rows[random.below(rows.len()).min(random.below(rows.len()))]);
            points.iter_mut().for_each(|point| search_box.copy_labels(point, model));
        }
        (self.batch, self.episodes) = (Batch::new(points), self.episodes + 1);
        knowledge.episodes += 1;
        Ok(true)
    }

    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step> {
        let Call { survey, best, number } = call;
        if let Some(chosen) = self.batch.proceed(number) {
            return Ok(Step::Make(chosen));
        }
        let history = &survey.history;
        let is_known = |row: usize| knowledge.novelty(history, row, false) < NOVEL;
        let rows =
            self.batch.rows.iter().flatten().copied().filter(|&row| has_worked(history, row, best));
        let row = rows.min_by(|&a, &b| is_known(a).cmp(&is_known(b)).then(compare(history, a, b)));
        let Some(mut row) = row else { return Ok(Step::End(None)) };
        if self.has_model {
            let search =
                self.search.get_or_insert_with(|| ModelSearch::adapting(survey, row, RADIUS));
            if let Some(point) = search.proceed(call, knowledge)? {
                return Ok(Step::sample(point));
            }
            row = search.row;
        }
        Ok(Step::End(Some(row).map(|row| Start::new(row, FIRST_FRAME))))
    }

    fn hear(&mut self, survey: &Survey, knowledge: &Knowledge, arrival: Arrival) {
        self.search.iter_mut().for_each(|search| search.hear(survey, knowledge, arrival));
        self.batch.hear(arrival);
    }

    fn review(&mut self, review: Review, is_own: bool) {
        self.shortfalls += if is_own { review.shortfall } else { 0.0 };
    }
}
