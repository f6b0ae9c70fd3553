//! The conversation with the engine: minimizing around the incumbent, then touring its neighbours.

use polymads_sdk::{Context, Proposal, Result, Search, Setup, State, notes};

use crate::minimizer::Minimizer;
use crate::neighbours::Tour;
use crate::post::Post;

/// After this many times n + 1 points without a gain, which is two turns, a tour waits no longer.
/// At a kink or in noise, the descent may be over before the region has shrunk to nothing.
const PATIENCE: usize = 8;
/// A batch has this many points for each worker, since those that finish early take another.
const BATCH_SIZE: f64 = 1.5;

pub(crate) struct TrustRegion {
    post: Post,
    workers: usize,
    home: Minimizer,
    fruitless_points: usize,
    has_neighbours: bool,
    /// The latest tour, which may be over.
    tour: Option<Tour>,
}

impl TrustRegion {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let home = Minimizer::new(setup)?;
        let has_neighbours = home.is_whole() && setup.space.granularity.iter().any(|&g| g > 0.0);
        let (post, workers) = (Post::default(), setup.workers);
        Ok(Self { post, workers, home, fruitless_points: 0, has_neighbours, tour: None })
    }

    fn propose_at_home(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        let has_gained = state.answers.iter().any(|row| row.get() == Some(state.centre));
        self.fruitless_points =
            if has_gained { 0 } else { self.fruitless_points + state.answers.len() };
        self.home.propose(state, proposal)?;

        let is_stuck = proposal.points.is_empty()
            || self.fruitless_points > PATIENCE * (state.dimension() + 1);
        let is_toured = || self.tour.as_ref().is_some_and(|tour| tour.is_around_incumbent(state));
        if self.has_neighbours && is_stuck && !is_toured() {
            self.home.withdraw(proposal);
            self.fruitless_points = 0;
            let tour = Tour::new(state, self.tour.as_ref());
            self.tour.insert(tour).propose(state, &self.home, proposal);
        }
        Ok(())
    }

    fn plan(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        if notes::should_wait(state) {
            return Ok(());
        }
        let Some(tour) = self.tour.as_mut().filter(|tour| !tour.is_over()) else {
            return self.propose_at_home(state, proposal);
        };
        tour.propose(state, &self.home, proposal);
        if !tour.is_over() {
            return Ok(());
        }
        // The answers were the tour's.
        self.propose_at_home(&State { answers: (&[][..]).into(), ..*state }, proposal)
    }
}

impl Search for TrustRegion {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        state.arrivals().for_each(|arrival| self.post.hear(arrival));
        let Some(answers) = self.post.close() else {
            self.post.send_more(proposal, state.idle_workers);
            return Ok(());
        };
        let idle_workers = (BATCH_SIZE * self.workers as f64) as usize;
        let planned =
            self.plan(&State { answers: (&answers).into(), idle_workers, ..**state }, proposal);
        let is_at_home = self.tour.as_ref().is_none_or(Tour::is_over);
        match self.home.leads().filter(|_| is_at_home) {
            Some(leads) => {
                self.post.send_by_turns(proposal, leads, (state.idle_workers, self.workers));
            }
            None => self.post.send_whole(proposal, is_at_home && self.workers > state.dimension()),
        }
        planned
    }
}
