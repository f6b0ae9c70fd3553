//! Sends a batch out as workers come free, and says when enough of it is back to plan the next.
//!
//! Waiting for the slowest of many evaluations takes twice as long as one does. A late result is
//! not lost: it enters the models as another step's would.

use std::collections::VecDeque;

use polymads_sdk::{Arrival, Proposal, Row};

/// The next batch is planned once this share of the workers' points is back.
const QUORUM: f64 = 0.6;

/// The first models can do without the slowest points of a design, where it runs nearly at once.
const DESIGN_QUORUM: f64 = 0.8;
#[derive(Default)]
pub(crate) struct Post {
    /// How many points had gone out before this batch, which numbers their arrivals.
    earlier: u64,
    /// For each point of the batch that has gone out, its row once it is back.
    answers: Vec<Option<Row>>,
    unsent: VecDeque<Vec<f64>>,
    /// How many must be back, besides one of the first `leads`.
    quorum: usize,
    leads: usize,
}

impl Post {
    /// Takes over a new batch that goes out whole. Unless it has `slack`, every point is needed.
    pub(crate) fn send_whole(&mut self, proposal: &Proposal, slack: bool) {
        let (count, share) = (proposal.points.len(), if slack { DESIGN_QUORUM } else { 1.0 });
        self.answers = vec![None; count];
        (self.quorum, self.leads) = ((share * count as f64).ceil() as usize, count);
    }

    /// Takes over a new batch that begins with so many `leads`, any of which can be judged alone.
    pub(crate) fn send_by_turns(
        &mut self,
        proposal: &mut Proposal,
        leads: usize,
        (idle, workers): (usize, usize),
    ) {
        self.unsent = proposal.points.iter().map(<[f64]>::to_vec).collect();
        self.quorum = (QUORUM * self.unsent.len().min(workers) as f64).ceil() as usize;
        self.leads = leads;
        proposal.points.clear();
        self.send_more(proposal, idle);
    }

    pub(crate) fn send_more(&mut self, proposal: &mut Proposal, idle: usize) {
        for point in self.unsent.drain(..idle.min(self.unsent.len())) {
            proposal.points.push(&point);
            self.answers.push(None);
        }
    }

    pub(crate) fn hear(&mut self, arrival: Arrival) {
        let place = arrival.number.checked_sub(self.earlier);
        if let Some(answer) = place.and_then(|place| self.answers.get_mut(place as usize)) {
            *answer = Some(arrival.row.into());
        }
    }

    /// Ends the batch if enough is back, and returns its rows: none for a point that is still out.
    pub(crate) fn close(&mut self) -> Option<Vec<Row>> {
        let has_lead = self.answers.iter().take(self.leads).any(Option::is_some);
        let has_quorum = self.answers.iter().flatten().count() >= self.quorum;
        (self.answers.is_empty() || (has_lead && has_quorum)).then(|| {
            self.earlier += self.answers.len() as u64;
            self.unsent.clear();
            self.answers.drain(..).map(Option::unwrap_or_default).collect()
        })
    }
}
