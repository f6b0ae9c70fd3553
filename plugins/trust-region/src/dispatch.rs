//! Sends a batch out as workers come free, and says when enough of it is back to plan the next.
//!
//! Waiting for the slowest of many evaluations takes twice as long as one does. A late result is
//! not lost: it enters the models as another step's would.

use std::collections::VecDeque;

use polymads_sdk::{Context, Proposal, Row, State};

use crate::settings::{BATCH_SIZE, DESIGN_QUORUM, QUORUM};
use crate::steps::Purpose;

#[derive(Default)]
pub(crate) struct Dispatcher {
    pub workers: usize,
    /// How many points had gone out before this batch, which numbers their arrivals.
    earlier: u64,
    /// For each point of the batch that has gone out, its row once it is back.
    answers: Vec<Option<Row>>,
    unsent: VecDeque<Vec<f64>>,
    /// How many must be back, among them one of the first `leads`.
    quorum: usize,
    leads: usize,
}

impl Dispatcher {
    pub(crate) fn new(workers: usize) -> Self {
        Self { workers, ..Self::default() }
    }

    pub(crate) fn batch_size(&self) -> usize {
        (BATCH_SIZE * self.workers as f64) as usize
    }

    /// Takes over the batch in `proposal`. Without `purposes`, every point is waited for.
    pub(crate) fn send(&mut self, state: &State, purposes: &[Purpose], proposal: &mut Proposal) {
        let count = proposal.points.len();
        let share_of = |share: f64, count: usize| (share * count as f64).ceil() as usize;
        let has = |purpose| purposes.contains(&purpose);
        let is_for_models = has(Purpose::Design) || has(Purpose::Regression);
        if is_for_models || purposes.is_empty() || has(Purpose::Differences) {
            let has_slack = is_for_models && self.workers > state.dimension();
            self.quorum = if has_slack { share_of(DESIGN_QUORUM, count) } else { count };
            (self.answers, self.leads) = (vec![None; count], count);
            return;
        }
        // Any twin of the leading step can be judged in its place.
        self.leads = purposes.iter().take_while(|&&it| it == Purpose::Descent).count().max(1);
        self.quorum = share_of(QUORUM, count.min(self.workers));
        self.unsent = proposal.points.iter().map(<[f64]>::to_vec).collect();
        proposal.points.clear();
        self.send_more(state, proposal);
    }

    /// Ends the batch if enough is back, and returns its rows: none for a point that is still out.
    /// Otherwise it sends more of it.
    pub(crate) fn collect(
        &mut self,
        state: &Context<State>,
        proposal: &mut Proposal,
    ) -> Option<Vec<Row>> {
        for arrival in state.arrivals().filter(|arrival| arrival.number >= self.earlier) {
            if let Some(answer) = self.answers.get_mut((arrival.number - self.earlier) as usize) {
                *answer = Some(arrival.row.into());
            }
        }
        let has_lead = self.answers.iter().take(self.leads).any(Option::is_some);
        let has_quorum = self.answers.iter().flatten().count() >= self.quorum;
        if !(self.answers.is_empty() || (has_lead && has_quorum)) {
            self.send_more(state, proposal);
            return None;
        }
        self.earlier += self.answers.len() as u64;
        self.unsent.clear();
        Some(self.answers.drain(..).map(Option::unwrap_or_default).collect())
    }

    fn send_more(&mut self, state: &State, proposal: &mut Proposal) {
        for point in self.unsent.drain(..state.idle_workers.min(self.unsent.len())) {
            proposal.points.push(&point);
            self.answers.push(None);
        }
    }
}
