//! The model's steps for one goal, from a design over the whole box.

use polymads_sdk::{Arrival, Result, Survey};

use super::explorer::{Explorer, Start, Step};
use super::model_search::{ModelSearch, Scheme};
use crate::knowledge::{Call, Knowledge};

/// The random points before each episode on a trend, and before the first across labels, in units of n + 1.
const TREND_DESIGN: f64 = 0.67;
const FIRST_DESIGN: f64 = 1.0;
/// Each episode on a trend has twice the patience of the last, so often.
const MOST_DOUBLINGS: usize = 3;
/// The widest first frame of the descent that follows, as a share of the box.
const FIRST_FRAME: f64 = 0.05;
/// Without a budget there are so many episodes.
const MOST_EPISODES: usize = 8;

#[derive(Default)]
pub(super) struct ModelStep {
    /// Without a model, it has only its first design and random points.
    has_model: bool,
    has_choices: bool,
    episodes: usize,
    design: Vec<Vec<f64>>,
    search: Option<ModelSearch>,
    /// The search for idle workers.
    endless: Option<ModelSearch>,
}

impl ModelStep {
    pub(super) fn new(has_model: bool, has_choices: bool) -> Self {
        Self { has_model, has_choices, ..Self::default() }
    }

    fn scheme(&self) -> Scheme {
        let mut scheme = Scheme::TREND;
        scheme.patience *= f64::from(1 << (self.episodes - 1).min(MOST_DOUBLINGS));
        if self.has_choices { Scheme::ACROSS_LABELS } else { scheme }
    }

    fn endless(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Vec<f64>> {
        let Call { survey, best, .. } = call;
        self.endless.take_if(|search| search.row != best);
        let search = self
            .endless
            .get_or_insert_with(|| ModelSearch::new(survey, best, Scheme::ACROSS_LABELS));
        if self.has_model {
            search.propose(call, knowledge)
        } else {
            Ok(knowledge.search_box.uniform(&mut knowledge.random))
        }
    }
}

impl Explorer for ModelStep {
    fn begin(&mut self, Call { survey, .. }: Call, knowledge: &mut Knowledge) -> Result<bool> {
        let (is_first, Knowledge { search_box, random, .. }) =
            (self.episodes == 0, &mut *knowledge);
        if !is_first && (!self.has_model || (!survey.may_restart && self.episodes >= MOST_EPISODES))
        {
            return Ok(false);
        }
        if !self.has_choices {
            let n = survey.space.dimension();
            self.design = search_box.design((TREND_DESIGN * (n + 1) as f64) as usize, random);
            self.design
                .extend(is_first.then(|| (0..n).map(|it| search_box.value(it, 0.5)).collect()));
        } else if is_first {
            self.design = knowledge.first_design(survey, FIRST_DESIGN);
        }
        (self.episodes, self.search) = (self.episodes + 1, None);
        knowledge.episodes += 1;
        Ok(true)
    }

    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step> {
        let (Call { survey, best, .. }, scheme) = (call, self.scheme());
        if let Some(point) = self.design.pop() {
            return Ok(Step::sample(point));
        }
        let search = self.search.get_or_insert_with(|| ModelSearch::new(survey, best, scheme));
        if self.has_model
            && let Some(point) = search.proceed(call, knowledge)?
        {
            return Ok(Step::sample(point));
        }
        let start = Start::new(search.row, FIRST_FRAME.min(search.radius / 2.0));
        Ok(Step::End(Some(Start { is_held: self.has_choices, ..start })))
    }

    fn hear(&mut self, survey: &Survey, knowledge: &Knowledge, arrival: Arrival) {
        self.search.iter_mut().for_each(|search| search.hear(survey, knowledge, arrival));
    }

    fn spare(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Option<Vec<f64>>> {
        self.has_choices.then(|| self.endless(call, knowledge)).transpose()
    }
}
