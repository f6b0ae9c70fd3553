//! The conversation with the engine: minimizing around the incumbent, then at its neighbours.

use polymads_sdk::{Context, Proposal, Result, Search, Setup, State, notes};

use super::extended_poll::ExtendedPoll;
use super::minimizer::Minimizer;
use super::settings::PATIENCE;
use crate::dispatch::Dispatcher;

pub(crate) struct TrustRegion {
    dispatcher: Dispatcher,
    home: Minimizer,
    fruitless_points: usize,
    has_neighbours: bool,
    /// The latest extended poll, which may be over.
    poll: Option<ExtendedPoll>,
}

impl TrustRegion {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let home = Minimizer::new(setup)?;
        let has_neighbours = home.is_whole() && setup.space.granularity.iter().any(|&g| g > 0.0);
        let dispatcher = Dispatcher::new(setup.workers);
        Ok(Self { dispatcher, home, fruitless_points: 0, has_neighbours, poll: None })
    }

    fn propose_at_home(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        let has_gained = state.answers.iter().any(|row| row.get() == Some(state.centre));
        self.fruitless_points =
            if has_gained { 0 } else { self.fruitless_points + state.answers.len() };
        self.home.propose(state, proposal)?;

        let is_stuck = proposal.points.is_empty()
            || (self.fruitless_points > PATIENCE * (state.dimension() + 1)
                && !self.home.regresses_on_all(state));
        let is_polled = || self.poll.as_ref().is_some_and(|poll| poll.is_around_incumbent(state));
        if self.has_neighbours && is_stuck && !is_polled() {
            self.home.withdraw(proposal);
            self.fruitless_points = 0;
            let poll = ExtendedPoll::new(state, self.poll.as_ref());
            self.poll.insert(poll).propose(state, &self.home, proposal);
        }
        Ok(())
    }

    fn plan(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        if notes::should_wait(state) {
            return Ok(());
        }
        let Some(poll) = self.poll.as_mut().filter(|poll| !poll.is_over()) else {
            return self.propose_at_home(state, proposal);
        };
        poll.propose(state, &self.home, proposal);
        if !poll.is_over() {
            return Ok(());
        }
        // The answers were the poll's.
        self.propose_at_home(&state.with(&State { answers: (&[][..]).into(), ..**state }), proposal)
    }
}

impl Search for TrustRegion {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        let Some(answers) = self.dispatcher.collect(state, proposal) else { return Ok(()) };
        let idle_workers = self.dispatcher.batch_size();
        let planned = self.plan(
            &state.with(&State { answers: (&answers).into(), idle_workers, ..**state }),
            proposal,
        );
        let is_at_home = self.poll.as_ref().is_none_or(ExtendedPoll::is_over);
        self.dispatcher.send(state, if is_at_home { self.home.purposes() } else { &[] }, proposal);
        planned
    }
}
