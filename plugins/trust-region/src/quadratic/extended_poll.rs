//! Judges each neighbouring value of a granular variable once the others have moved to suit it.
//!
//! A poll moves one granular variable and leaves the rest, so it stops anywhere in a valley that
//! runs across them. The remedy is the extended poll of Audet and Dennis (2001), with a trust region
//! for its descents.

use std::collections::VecDeque;

use polymads_sdk::{Context, Proposal, State};

use super::minimizer::Minimizer;
use super::settings::{MOST_BARREN_ROUNDS, MOVED, VISIT_POINTS};
use crate::settings::GROWTH;

/// Where a visit starts.
struct Neighbour {
    point: Vec<f64>,
    /// A granular variable in which it differs from the incumbent.
    moved: usize,
    /// Whether the other granular variables may move to suit it, as the continuous ones do.
    frees_granular: bool,
}

/// Visits to the neighbours of one incumbent, until one of them replaces it.
pub(super) struct ExtendedPoll {
    origin: usize,
    ahead: VecDeque<Neighbour>,
    visit: Option<Visit>,
    rows_at_last_round: usize,
    barren_rounds: usize,
}

impl ExtendedPoll {
    /// Around the incumbent. It first goes on the way that the `last` one led, and farther, so that a
    /// long valley takes few polls.
    pub(super) fn new(state: &State, last: Option<&Self>) -> Self {
        let (here, grains) = (state.incumbent(), state.space.granularity);
        let before = last.map_or(here, |last| state.history.point(last.origin));
        let mut granular: Vec<usize> = (0..here.len()).filter(|&v| grains[v] > 0.0).collect();
        let mut ahead = VecDeque::new();
        if let Some(place) = granular.iter().position(|&v| here[v] != before[v]) {
            granular.rotate_left(place);
            let onward = here.iter().zip(before).map(|(now, then)| now + GROWTH * (now - then));
            let (point, moved) = (onward.collect(), granular[0]);
            ahead.push_back(Neighbour { point, moved, frees_granular: false });
        }
        // The cheaper visits go first.
        for frees_granular in [false, true].into_iter().take(granular.len()) {
            for &moved in &granular {
                let forward = grains[moved].copysign(here[moved] - before[moved]);
                ahead.extend([forward, -forward].map(|change| {
                    let mut point = here.to_vec();
                    point[moved] += change;
                    Neighbour { point, moved, frees_granular }
                }));
            }
        }
        Self { origin: state.centre, ahead, visit: None, rows_at_last_round: 0, barren_rounds: 0 }
    }

    pub(super) fn is_over(&self) -> bool {
        self.visit.is_none() && self.ahead.is_empty()
    }

    /// Whether the incumbent is still much the point whose neighbours these are.
    pub(super) fn is_around_incumbent(&self, state: &State) -> bool {
        let (now, then) = (state.incumbent(), state.history.point(self.origin));
        (0..now.len()).all(|variable| {
            let is_granular = state.space.granularity[variable] > 0.0;
            let leeway = if is_granular { 0.0 } else { MOVED * state.unit[variable] };
            (now[variable] - then[variable]).abs() <= leeway
        })
    }

    /// Proposes the next points of this visit or the next, unless the poll is over.
    pub(super) fn propose(
        &mut self,
        state: &Context<State>,
        home: &Minimizer,
        proposal: &mut Proposal,
    ) {
        let rows = state.history.len();
        let is_barren = std::mem::replace(&mut self.rows_at_last_round, rows) == rows;
        self.barren_rounds = if is_barren { self.barren_rounds + 1 } else { 0 };
        if !self.is_around_incumbent(state) || self.barren_rounds > MOST_BARREN_ROUNDS {
            (self.visit, self.ahead) = (None, VecDeque::new());
        }
        if let Some(visit) = &mut self.visit {
            visit.propose(state, proposal);
        }
        if proposal.points.is_empty() {
            self.visit = self.ahead.pop_front().map(|neighbour| {
                proposal.points.push(&neighbour.point);
                Visit::new(&neighbour, state, home)
            });
        }
        // A descent must not end for want of turns while neighbours are left.
        if !self.is_over() {
            proposal.confidence = 1.0;
        }
    }
}

/// A minimization from one neighbour.
struct Visit {
    moved: usize,
    /// How many more points it may have.
    allowance: usize,
    minimizer: Minimizer,
    /// Its own incumbent, once the neighbour itself has been evaluated.
    best: Option<usize>,
    /// For how many rounds in a row it has seen no way to beat the incumbent.
    hopeless_rounds: usize,
    free_variables: usize,
}

impl Visit {
    fn new(neighbour: &Neighbour, state: &State, home: &Minimizer) -> Self {
        let Neighbour { moved, frees_granular, .. } = *neighbour;
        let is_held = |&variable: &usize| {
            variable == moved || (!frees_granular && state.space.granularity[variable] > 0.0)
        };
        let held: Vec<usize> = (0..state.dimension()).filter(is_held).collect();
        let free = state.dimension() - held.len();
        let allowance = if free == 0 { 0 } else { VISIT_POINTS * (free + 1) };
        let minimizer = home.holding(held, state);
        Self { moved, allowance, minimizer, best: None, hopeless_rounds: 0, free_variables: free }
    }

    /// Proposes nothing once the neighbour has been judged.
    fn propose(&mut self, state: &Context<State>, proposal: &mut Proposal) {
        let history = &state.history;
        self.allowance = self.allowance.saturating_sub(state.answers.len());
        // A bound or a coarse mesh may have taken a point back to the incumbent's value.
        let is_away =
            |&row: &usize| history.point(row)[self.moved] != state.incumbent()[self.moved];
        let answers = state.answers.iter().filter_map(|row| row.get()).filter(is_away);
        let rank = |row: usize| (history.violations[row], history.objectives[row]);
        let candidates = self.best.into_iter().chain(answers.filter(|&row| !history.failed(row)));
        self.best = candidates.reduce(|best, row| if rank(row) < rank(best) { row } else { best });

        let Some(centre) = self.best.filter(|_| self.allowance > 0) else { return };
        // The other searches' notes speak of the incumbent, not of this neighbour.
        let view = State { centre, notes: (&[][..]).into(), ..**state };
        // Models that break down end this visit alone.
        let has_failed = self.minimizer.propose(&state.with(&view), proposal).is_err();
        let is_hopeless = history.feasible(state.centre)
            && self.minimizer.lower_bound(state) > history.objectives[state.centre];
        self.hopeless_rounds = if is_hopeless { self.hopeless_rounds + 1 } else { 0 };
        // A wrong gradient shrinks the region too, and takes a round for each variable to mend.
        if has_failed || self.hopeless_rounds > self.free_variables + 1 {
            proposal.points.clear();
        }
    }
}
