//! The search step: conversations with the searches.

use polymads_abi::{Fault, Outcome, Proposal, Row, State};

use super::batch::Batch;
use super::parts::pass_over;
use super::poll::order;
use super::{Descent, Run, Ticket};
use crate::error::EngineError;
use crate::ledger::Origin;

/// A search that proposes only known points this many times in a row is made to yield.
const MOST_BARREN_ROUNDS: u32 = 200;
/// So is one that proposes this many batches per variable in one iteration. MADS converges only if
/// each search step is finite.
const MOST_ROUNDS: usize = 2_000;

/// The engine's side of the conversation with one search.
pub(super) struct Conversation {
    pub batch: Batch,
    proposal: Proposal,
    answers: Vec<Row>,
    /// Batches proposed in this iteration.
    rounds: usize,
    yielded: bool,
    barren_rounds: u32,
    rows_at_last_round: usize,
}

impl Conversation {
    pub(super) fn new(dimension: usize) -> Self {
        Self {
            batch: Batch::new(dimension),
            proposal: Proposal::new(dimension),
            answers: Vec::new(),
            rounds: 0,
            yielded: false,
            barren_rounds: 0,
            rows_at_last_round: 0,
        }
    }

    pub(super) fn begin_iteration(&mut self) {
        (self.rounds, self.yielded) = (0, false);
    }

    pub(super) fn receive(&mut self, slot: usize, row: usize) {
        self.answers[slot] = row.into();
        self.batch.receive();
    }

    pub(super) fn has_begun(&self) -> bool {
        self.rounds > 0
    }

    pub(super) fn confidence(&self) -> f64 {
        if self.proposal.confidence > 0.0 { self.proposal.confidence.min(1.0) } else { 0.0 }
    }

    pub(super) fn has_yielded(&self) -> bool {
        self.yielded
    }

    /// Whether it has a point for a worker, or can be asked for one.
    pub(super) fn is_ready(&self) -> bool {
        self.batch.has_queued() || (self.batch.is_done() && !self.yielded)
    }

    fn count_round(&mut self, rows: usize) -> Result<(), Fault> {
        let barren = std::mem::replace(&mut self.rows_at_last_round, rows) == rows;
        self.barren_rounds = if barren && self.has_begun() { self.barren_rounds + 1 } else { 0 };
        self.rounds += 1;
        let most_rounds = MOST_ROUNDS * (self.batch.steps.dimension() + 1);
        if self.barren_rounds > MOST_BARREN_ROUNDS || self.rounds > most_rounds {
            return Err("it did not yield".into());
        }
        Ok(())
    }
}

impl Descent {
    /// Writes the next point of the search whose turn it is, if any has one.
    pub(super) fn search(
        &mut self,
        run: &mut Run,
        point: &mut [f64],
    ) -> Result<Option<Ticket>, EngineError> {
        let succeeded = self.standing.outcome == Outcome::Success;
        while let Some(place) = self.schedule.choose(&self.conversations, &self.poll, succeeded) {
            if self.conversations[place].batch.is_done() {
                self.converse(run, place)?;
            }
            let Conversation { batch, proposal, .. } = &mut self.conversations[place];
            if let Some(entry) = batch.issue(run, point) {
                keep_bounds(run, proposal.points.get(entry.slot), point);
                let origin = Origin::Search(place as u16);
                return Ok(Some(self.standing.ticket(origin, entry.slot, entry.centre)));
            }
        }
        Ok(None)
    }

    /// Tells a search its last answers, and queues what it proposes next.
    fn converse(&mut self, run: &mut Run, place: usize) -> Result<(), EngineError> {
        let talk = &mut self.conversations[place];
        talk.batch.clear();
        talk.proposal.points.clear();
        talk.proposal.opportunistic = false;

        let answers = (&talk.answers).into();
        let state = State { round: talk.rounds, answers, ..self.standing.view(run) };
        let proposed = self.parts.propose(place, &state, &mut talk.proposal);
        talk.answers.clear();
        while let Some(note) = talk.proposal.take_note() {
            self.standing.publish(note);
        }
        talk.yielded = talk.proposal.points.is_empty();
        let counted = if talk.yielded { Ok(()) } else { talk.count_round(run.ledger.len()) };
        if let Err(fault) = proposed.and(counted) {
            talk.yielded = true;
            pass_over(&run.strategy.searches[place], &fault, &mut run.skipped)?;
        }
        if talk.yielded { Ok(()) } else { self.queue_proposal(run, place) }
    }

    /// Turns proposed points into steps on the mesh from the primary centre.
    fn queue_proposal(&mut self, run: &mut Run, place: usize) -> Result<(), EngineError> {
        let Conversation { batch, proposal, answers, .. } = &mut self.conversations[place];
        let centre = self.standing.centre();
        let from = run.ledger.history(0).point(centre);
        for point in proposal.points.iter() {
            for ((step, to), from) in batch.steps.push_zeros(1).iter_mut().zip(point).zip(from) {
                *step = to - from;
            }
        }
        self.parts.project(&run.strategy, &self.standing.sizes, &mut batch.steps)?;
        answers.resize(batch.steps.len(), Row::NONE);
        batch.opportunistic = proposal.opportunistic;
        batch.enqueue(centre);
        order(&mut self.parts, run, &self.standing, batch, &mut self.poll.scores)
    }
}

/// Keeps on its bound a coordinate that was proposed there, though the mesh may pass it by.
fn keep_bounds(run: &Run, proposed: &[f64], point: &mut [f64]) {
    let space = run.domain.space();
    let bounds = space.lower.iter().zip(space.upper);
    for ((value, proposed), (lower, upper)) in point.iter_mut().zip(proposed).zip(bounds) {
        if proposed <= lower || proposed >= upper {
            *value = *proposed;
        }
    }
}
