//! The conversation with the engine and the other searches.

use polymads_sdk::{Context, Proposal, Result, Search, Setup, notes};

use crate::State;
use crate::batch::{Batch, Purpose};
use crate::confidence::Confidence;
use crate::formulas::Formulas;
use crate::planner::{Plan, Planner};
use crate::region::Region;

pub(crate) struct Composite {
    stage: Stage,
    workers: usize,
}

enum Stage {
    /// The formulas come with the first call.
    Waiting,
    Working(Box<Work>),
    /// The problem is not for this search.
    Declined,
}

struct Work {
    formulas: Formulas,
    planner: Option<Planner>,
    /// The points that are out, and whether they are simulated under every case.
    batch: Batch,
    is_whole: bool,
    /// The incumbent when a region in all variables was last opened, and when the work last ended.
    opened_at: usize,
    ended_at: Option<usize>,
    confidence: Confidence,
}

impl Composite {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let is_affordable = setup.dimension() <= setup.integer("max_variables")?;
        let stage = if is_affordable { Stage::Waiting } else { Stage::Declined };
        Ok(Self { stage, workers: setup.workers })
    }
}

impl Search for Composite {
    fn propose_in(
        &mut self,
        state: &Context<polymads_sdk::State>,
        proposal: &mut Proposal,
    ) -> Result<()> {
        proposal.confidence = 0.0;
        if matches!(self.stage, Stage::Waiting) {
            self.stage = Stage::Declined;
            if let Some(formulas) = Formulas::of(state)? {
                self.stage = Stage::Working(Box::new(Work::new(formulas)));
            }
        }
        let Stage::Working(work) = &mut self.stage else { return Ok(()) };
        work.go_on(state, proposal);
        work.batch.iter().for_each(|(_, trial)| proposal.points.push(&trial.point));

        proposal.confidence = work.confidence.level(state.dimension());
        let fills_the_workers = self.workers <= 2 * (state.dimension() + 1);
        let leads = !work.batch.is_empty() && proposal.confidence == 1.0 && fills_the_workers;
        notes::publish_lead(proposal, leads);
        if work.is_whole { state.simulate_all_cases() } else { Ok(()) }
    }
}

impl Work {
    fn new(formulas: Formulas) -> Self {
        let (batch, confidence) = (Vec::new(), Confidence::new());
        Self {
            formulas,
            planner: None,
            batch,
            is_whole: false,
            opened_at: 0,
            ended_at: None,
            confidence,
        }
    }

    /// Hears of the last batch, and puts the next in its place.
    fn go_on(&mut self, state: &State, proposal: &mut Proposal) {
        if self.must_complete(state) {
            self.is_whole = true;
            return;
        }
        let asked = std::mem::take(&mut self.batch);
        let has_left = |planner: &mut Planner| {
            !planner.region.contains(state, state.centre)
                && planner.gain(state, &self.formulas, state.centre) > 0.0
        };
        self.planner.take_if(has_left);
        if asked.is_empty() {
            self.planner.iter_mut().for_each(|planner| planner.catch_up(state, &self.formulas));
        } else {
            self.hear(state, asked);
            // At the start of an iteration it has had no turn yet.
            if state.round > 0 && self.confidence.gives_way(state.dimension()) {
                return;
            }
        }
        while let Some(mut planner) = self.planner.take().or_else(|| self.open(state)) {
            match planner.plan(state, &self.formulas) {
                Plan::Evaluate(batch) => {
                    // A probe is for the models, and is seldom good enough to get every case unasked.
                    self.is_whole =
                        batch.iter().any(|(purpose, _)| matches!(purpose, Purpose::Probe));
                    (self.batch, self.planner) = (batch, Some(planner));
                    return;
                }
                Plan::Narrow(region) if region.dimension() > 0 => {
                    self.planner = Some(Planner::new(state, &self.formulas, region));
                }
                ending => self.end(state, &planner.region, &ending, proposal),
            }
        }
    }

    fn hear(&mut self, state: &State, asked: Batch) {
        let Some(planner) = &mut self.planner else { return };
        let answers = asked.into_iter().zip(state.answers);
        let answers: Vec<_> =
            answers.filter_map(|((purpose, _), row)| Some((purpose, row.get()?))).collect();
        if let Some(ratio) = planner.hear(state, &self.formulas, &answers) {
            self.confidence.hear_ratio(ratio, state.dimension());
        }
        if !answers.is_empty() {
            self.confidence.hear_batch(answers.iter().any(|&(_, row)| row == state.centre));
        }
    }

    /// Whether a point of the last batch was cut short for its violation, though its merit may be
    /// the best yet. The batch is then proposed again, which simulates the cases that it lacks.
    fn must_complete(&self, state: &State) -> bool {
        let Some(planner) = self.planner.as_ref().filter(|_| !self.is_whole) else { return false };
        let mut rows = self.batch.iter().zip(state.answers).filter_map(|(_, row)| row.get());
        rows.any(|row| {
            planner.gain(state, &self.formulas, row) > 0.0 && !self.formulas.is_whole(state, row)
        })
    }

    /// A region around the incumbent as large as the frame, if there is any news to work on.
    fn open(&mut self, state: &State) -> Option<Planner> {
        if self.ended_at == Some(state.centre)
            || notes::at_minimum(state)
            || !self.formulas.is_whole(state, state.centre)
        {
            return None;
        }
        self.opened_at = state.centre;
        let reach =
            |variable: usize| state.sizes.frame()[variable].max(state.space.granularity[variable]);
        let region = Region::new(state, state.centre, (0..state.dimension()).collect(), reach);
        Some(Planner::new(state, &self.formulas, region))
    }

    fn end(&mut self, state: &State, region: &Region, ending: &Plan, proposal: &mut Proposal) {
        let is_narrow = region.dimension() < state.dimension();
        // Once the other variables have moved, the granular ones deserve another look.
        self.ended_at = Some(if is_narrow { self.opened_at } else { state.centre });
        match ending {
            Plan::Minimum
                if !is_narrow
                    && self.confidence.is_reliable()
                    && state.history.feasible(region.centre) =>
            {
                notes::publish_minimum(proposal, state.history.objectives[region.centre]);
            }
            Plan::Stall => self.confidence.hear_stall(),
            _ => {}
        }
    }
}
