//! Which approximation has its turn, and rests that grow while they all keep losing.

use polymads_sdk::{Approximation, Context, Proposal, Result, Search, Setup, State, notes};

use crate::corrected::{point_at, step_to};
use crate::minimizer::Candidate;
use crate::planner::{Plan, Planner};
use crate::settings::*;

pub(crate) struct SurrogateSearch {
    calls: usize,
    /// It begins with the first look, which shows the kind of approximation.
    planner: Option<Planner>,
    /// The best row by the merit function, which may be infeasible.
    centre: usize,
    /// The step that is out.
    out: Option<Candidate>,
    /// The place of the approximation whose turn it is, its wins in that, and its losses since the last.
    place: usize,
    wins: usize,
    losses: usize,
    rest: usize,
    /// It waits until the history is this long. So each step needs a new result, which bounds the calls.
    wakes_at: usize,
    /// The length of the history when its last rest ended.
    woke_at: Option<usize>,
}

impl SurrogateSearch {
    pub fn new(setup: &Setup) -> Result<Self> {
        let calls = setup.integer::<usize>("calls")? * (setup.dimension() + 1);
        Ok(Self {
            calls,
            planner: None,
            centre: 0,
            out: None,
            place: 0,
            wins: 0,
            losses: 0,
            rest: REST,
            wakes_at: 0,
            woke_at: None,
        })
    }

    /// Takes the results of its last points, and moves to the best of those and the incumbent.
    fn hear(&mut self, state: &State) {
        let Some(planner) = &mut self.planner else { return };
        let mut rows = state.answers.iter().filter_map(|row| row.get());
        if let Some(candidate) = self.out.take() {
            match planner.hear(
                &State { centre: self.centre, ..*state },
                &candidate,
                rows.clone().next(),
            ) {
                true => (self.wins, self.losses, self.rest) = (self.wins + 1, 0, REST),
                false => self.losses += 1,
            }
        }
        let better = |best, row| {
            if planner.merit(state, row) < planner.merit(state, best) { row } else { best }
        };
        self.centre = rows.by_ref().chain([self.centre]).fold(state.centre, better);
    }

    /// Ends an approximation's turn. After the last one's it rests.
    fn leave(&mut self, state: &State, next: Option<Approximation>) {
        (self.place, self.wins, self.losses) = (next.map_or(0, |it| it.place), 0, 0);
        if next.is_none() {
            self.wakes_at = state.history.len() + self.rest * (state.dimension() + 1);
            (self.woke_at, self.rest) = (None, (REST * self.rest).min(LONGEST_REST));
        }
    }

    fn plan(&mut self, state: &Context<State>, by: Approximation) -> Result<Plan> {
        let (rows, kind) = (state.history.len(), usize::from(by.cost > 0.0));
        let planner = self.planner.get_or_insert_with(|| {
            self.centre = first_centre(state);
            Planner::new(self.calls, &state.space.constraints, FIRST_RADII[kind])
        });
        let own = State { centre: self.centre, ..**state };
        if let Some(latest) = planner.latest.filter(|_| self.woke_at.is_none()) {
            // Other steps have had their turn, and show what lengths now pay.
            planner.radius = planner.radius.max(step_to(&own, latest).amax());
        }
        let spell = rows - *self.woke_at.get_or_insert(rows);
        let patience = (PATIENCE[0] + self.wins).min(PATIENCE[1]);
        match self.losses >= patience || spell > LONGEST_SPELLS[kind] * (state.dimension() + 1) {
            true => Ok(Plan::Leave),
            false => planner.plan(&state.with(&own), by),
        }
    }
}

/// An approximation's optimum mostly misses a true limit by a little. So it is the least infeasible row
/// with a better objective than a feasible incumbent's, if there is one.
fn first_centre(state: &State) -> usize {
    let history = &state.history;
    let is_better = |&row: &usize| {
        state.is_usable(row) && history.objectives[row] < history.objectives[state.centre]
    };
    let rows = (history.first..history.len()).filter(|_| history.feasible(state.centre));
    let least = rows
        .filter(is_better)
        .min_by(|&a, &b| history.violations[a].total_cmp(&history.violations[b]));
    least.unwrap_or(state.centre)
}

impl Search for SurrogateSearch {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        let mut all = state.approximations()?;
        all.retain(|it| !it.is_dropped);
        if all.is_empty() {
            proposal.confidence = 0.0;
            return Ok(());
        }
        self.hear(state);
        let (rows, from) =
            (state.history.len(), |place| all.iter().find(|it| it.place >= place).copied());
        while rows >= self.wakes_at && !notes::should_wait(state) && !notes::at_minimum(state) {
            let Some(by) = from(self.place) else {
                self.leave(state, None);
                continue;
            };
            let steps = match self.plan(state, by)? {
                Plan::Step(candidate) => vec![self.out.insert(candidate).step.clone()],
                Plan::Probes(probes) => probes,
                Plan::Wait => break,
                Plan::Loss => {
                    (self.losses, self.wakes_at) =
                        (self.losses + 1, rows + usize::from(by.cost == 0.0));
                    continue;
                }
                Plan::Leave => {
                    self.leave(state, from(by.place + 1));
                    continue;
                }
            };
            let own = State { centre: self.centre, ..**state };
            steps.iter().for_each(|step| proposal.points.push(&point_at(&own, step)));
            self.wakes_at = rows + 1;
        }
        // A result that lacks a case is of no use to the correction.
        state.simulate_all_cases()
    }
}
