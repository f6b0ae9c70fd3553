//! The conversation with the engine and the other searches.

use std::sync::Arc;

use polymads_numerics::Random;
use polymads_sdk::{Context, Proposal, Result, Row, Search, Setup, State, notes};

use super::confidence::Confidence;
use super::formulas::Formulas;
use super::models::Composition;
use crate::dispatch::Dispatcher;
use crate::merit::Merit;
use crate::planner::{Plan, Planner};
use crate::profiles::OutputProfiles;
use crate::region::Region;
use crate::settings::LEAST_RADIUS;
use crate::steps::{Candidate, Purpose};

pub(crate) struct Composite {
    /// Whether it has yet to look at the formulas, which come with the first call.
    is_new: bool,
    /// `None` if the problem is not for this search.
    formulas: Option<Arc<Formulas>>,
    dispatcher: Dispatcher,
    random: Random,
    planner: Option<Planner<Composition>>,
    /// The points that are out, and whether they are simulated under every case.
    batch: Vec<Candidate>,
    wants_all_cases: bool,
    /// The incumbent when a region in all variables was last opened, and when the work last ended.
    opened_at: usize,
    ended_at: Option<usize>,
    confidence: Confidence,
}

impl Composite {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            is_new: setup.dimension() <= setup.integer("max_variables")?,
            formulas: None,
            dispatcher: Dispatcher::new(setup.workers),
            random: Random::new(setup.seed),
            planner: None,
            batch: Vec::new(),
            wants_all_cases: false,
            opened_at: 0,
            ended_at: None,
            confidence: Confidence::new(),
        })
    }

    /// Hears the `answers` to the last batch, and puts the next in its place.
    fn go_on(
        &mut self,
        state: &Context<State>,
        formulas: &Arc<Formulas>,
        answers: &[Row],
        proposal: &mut Proposal,
    ) -> Result<()> {
        let mut rows = answers.iter().filter_map(|row| row.get());
        if let Some(planner) = &mut self.planner {
            // A point may have been cut short for its violation, though its merit is the best yet.
            // Proposed again, it gets the cases that it lacks.
            let lacks_cases =
                |row| planner.gain(state, row) > 0.0 && !formulas.is_complete(state, row);
            if !self.wants_all_cases && rows.clone().any(lacks_cases) {
                self.wants_all_cases = true;
                return Ok(());
            }
            if !planner.region.spans(&state.history, state.centre)
                && planner.gain(state, state.centre) > 0.0
            {
                self.planner = None;
            } else if let Some(ratio) = planner.hear(state, answers, None)? {
                self.confidence.hear_ratio(ratio, state.dimension());
            }
        }
        self.batch.clear();
        if !answers.is_empty() {
            self.confidence.hear_batch(rows.any(|row| row == state.centre));
            // At the start of an iteration it has had no turn yet.
            if state.round > 0 && self.confidence.gives_way(state.dimension()) {
                return Ok(());
            }
        }
        while let Some(mut planner) = self.planner.take().or_else(|| self.open(state, formulas)) {
            match planner.plan(state, self.dispatcher.batch_size(), &mut self.random) {
                Ok(Plan::Evaluate(batch)) => {
                    // A point for the models is seldom good enough to get every case unasked.
                    let is_for_models = |it: &Candidate| {
                        !matches!(it.purpose, Purpose::Descent | Purpose::Restoration)
                    };
                    self.wants_all_cases = batch.iter().any(is_for_models);
                    (self.batch, self.planner) = (batch, Some(planner));
                    return Ok(());
                }
                Ok(Plan::Narrow(region)) if region.dimension() > 0 => {
                    self.planner = Some(self.planner_for(state, formulas, region));
                }
                ending => {
                    self.end(state, &planner.region, &ending.unwrap_or(Plan::Collapse), proposal)
                }
            }
        }
        Ok(())
    }

    /// A region around the incumbent as large as the frame, if there is any news to work on.
    fn open(
        &mut self,
        state: &Context<State>,
        formulas: &Arc<Formulas>,
    ) -> Option<Planner<Composition>> {
        if self.ended_at == Some(state.centre)
            || notes::at_minimum(state)
            || !formulas.is_complete(state, state.centre)
        {
            return None;
        }
        self.opened_at = state.centre;
        let (variables, frame) = ((0..state.dimension()).collect(), state.sizes.frame());
        let region = Region::new(state, variables, LEAST_RADIUS, |variable| frame[variable]);
        Some(self.planner_for(state, formulas, region))
    }

    /// Its models start from all that the descent has evaluated so far.
    fn planner_for(
        &self,
        state: &Context<State>,
        formulas: &Arc<Formulas>,
        region: Region,
    ) -> Planner<Composition> {
        let models = Composition::new(state, formulas.clone(), &region);
        let merit = Merit::new(OutputProfiles::graded(&state.space.constraints));
        let first_row = state.history.first.min(region.centre);
        Planner::new(state, (region, models, merit), first_row, self.dispatcher.batch_size())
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
            Plan::Collapse => self.confidence.hear_collapse(),
            _ => {}
        }
    }
}

impl Search for Composite {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        if std::mem::take(&mut self.is_new) {
            self.formulas = Formulas::of(state)?.map(Arc::new);
        }
        let Some(formulas) = self.formulas.clone() else {
            proposal.confidence = 0.0;
            return Ok(());
        };
        if let Some(answers) = self.dispatcher.collect(state, proposal) {
            self.go_on(state, &formulas, &answers, proposal)?;
            self.batch.iter().for_each(|candidate| proposal.points.push(&candidate.point));
            let purposes: Vec<Purpose> = self.batch.iter().map(|it| it.purpose).collect();
            self.dispatcher.send(state, &purposes, proposal);

            proposal.confidence = self.confidence.level(state.dimension());
            let fills_the_workers = self.dispatcher.workers <= 2 * (state.dimension() + 1);
            let leads = !self.batch.is_empty() && proposal.confidence == 1.0 && fills_the_workers;
            notes::publish_lead(proposal, leads);
        }
        if self.wants_all_cases { state.simulate_all_cases() } else { Ok(()) }
    }
}
