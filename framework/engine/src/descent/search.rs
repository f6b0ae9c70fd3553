//! The search step: conversations with the searches.

use polymads_abi::{Fault, Proposal, Row, State, Step, ids};

use super::Descent;
use super::batch::Batch;
use super::parts::pass_over;
use super::poll::order;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::part::Part;
use crate::run::Context;
use crate::services::{Arrivals, Services};
use crate::ticket::Ticket;

/// A search that proposes only known points this many times in a row is made to yield.
const MOST_BARREN_ROUNDS: u32 = 200;
/// So is one that proposes this many batches per variable in one iteration. MADS converges only if
/// each search step is finite.
const MOST_ROUNDS: usize = 2_000;

/// The engine's side of the conversation with one search.
pub(super) struct Conversation {
    batch: Batch,
    proposal: Proposal,
    all_cases: bool,
    repeats: bool,
    /// How many points it had proposed before this batch.
    earlier_points: usize,
    replies: Replies,
    /// Batches proposed in this iteration.
    rounds: usize,
    yielded: bool,
    barren_rounds: u32,
    known_at_last_round: usize,
}

/// How a search hears of its results.
enum Replies {
    /// All of a batch at once, in the order proposed.
    ByBatch(Vec<Row>),
    /// Each as it comes, while other points are still out.
    OnArrival {
        arrivals: Arrivals,
        awaited: usize,
        /// Whether it has nothing to propose until the next one.
        paused: bool,
    },
}

impl Conversation {
    pub(super) fn new(search: &Part, dimension: usize) -> Self {
        let replies = if search.understands(ids::ARRIVALS) {
            Replies::OnArrival { arrivals: Arrivals::default(), awaited: 0, paused: false }
        } else {
            Replies::ByBatch(Vec::new())
        };
        Self {
            batch: Batch::new(dimension),
            proposal: Proposal::new(dimension),
            all_cases: false,
            repeats: false,
            earlier_points: 0,
            replies,
            rounds: 0,
            yielded: false,
            barren_rounds: 0,
            known_at_last_round: 0,
        }
    }

    pub(super) fn begin_iteration(&mut self) {
        (self.rounds, self.yielded) = (0, false);
    }

    pub(super) fn receive(&mut self, number: usize, row: Option<usize>) {
        match &mut self.replies {
            Replies::ByBatch(answers) => {
                answers[number - self.earlier_points] = row.into();
                self.batch.receive();
            }
            Replies::OnArrival { arrivals, awaited, paused } => {
                arrivals.push(number, row);
                (*awaited, *paused) = (*awaited - 1, false);
            }
        }
    }

    pub(super) fn hear_of_success(&mut self) {
        let dropped = self.batch.hear_of_success();
        if let Replies::OnArrival { arrivals, .. } = &mut self.replies {
            dropped.iter().for_each(|entry| arrivals.push(self.earlier_points + entry.slot, None));
        }
    }

    /// Whether any of its points is out.
    pub(super) fn awaits(&self) -> bool {
        match self.replies {
            Replies::ByBatch(_) => self.batch.awaits(),
            Replies::OnArrival { awaited, .. } => awaited > 0,
        }
    }

    /// Where it stands, for the sharing rule.
    #[inline]
    pub(super) fn step(&self) -> Step {
        let paused = matches!(self.replies, Replies::OnArrival { paused: true, .. });
        let confidence = self.proposal.confidence;
        Step {
            ready: self.batch.has_queued() || (self.batch.is_done() && !self.yielded && !paused),
            begun: self.rounds > 0,
            finished: self.yielded,
            in_batch: !self.batch.is_done(),
            confidence: if confidence > 0.0 { confidence.min(1.0) } else { 0.0 },
        }
    }

    /// Counts a batch, when the history has this many rows.
    fn count_round(&mut self, rows: usize) -> Result<(), Fault> {
        let known = match self.replies {
            Replies::ByBatch(_) => rows,
            Replies::OnArrival { awaited, .. } => rows + awaited,
        };
        let barren = std::mem::replace(&mut self.known_at_last_round, known) == known;
        self.barren_rounds = if barren && self.rounds > 0 { self.barren_rounds + 1 } else { 0 };
        self.rounds += 1;
        let most_rounds = MOST_ROUNDS * (self.batch.steps.dimension() + 1);
        if self.barren_rounds > MOST_BARREN_ROUNDS || self.rounds > most_rounds {
            return Err("it did not yield".into());
        }
        Ok(())
    }
}

impl Descent {
    /// Writes a search's next point, if it has one.
    pub(super) fn search(
        &mut self,
        context: Context,
        place: usize,
        point: &mut [f64],
    ) -> Result<Option<Ticket>, EngineError> {
        if self.conversations[place].batch.is_done() {
            self.converse(context, place)?;
        }
        let talk = &mut self.conversations[place];
        let Some(entry) = talk.batch.issue(&context.ledger.history(0), point) else {
            return Ok(None);
        };
        if let Replies::OnArrival { awaited, .. } = &mut talk.replies {
            // The conversation waits for this point in the batch's place.
            talk.batch.receive();
            *awaited += 1;
        }
        keep_bounds(context, talk.proposal.points.get(entry.slot), point);
        let (origin, number) = (Origin::Search(place as u16), talk.earlier_points + entry.slot);
        Ok(Some(Ticket {
            all_cases: talk.all_cases,
            repeats: talk.repeats,
            ..self.state.ticket(origin, number, entry.centre)
        }))
    }

    /// Tells a search its last answers, and queues what it proposes next.
    fn converse(&mut self, context: Context, place: usize) -> Result<(), EngineError> {
        let talk = &mut self.conversations[place];
        talk.earlier_points += talk.proposal.points.len();
        talk.batch.clear();
        talk.proposal.points.clear();
        talk.proposal.opportunistic = false;

        let (answers, host) = match &talk.replies {
            Replies::ByBatch(answers) => (&answers[..], Services::new(context)),
            Replies::OnArrival { arrivals, .. } => {
                (&[][..], Services::with_arrivals(context, arrivals))
            }
        };
        let state =
            State { round: talk.rounds, answers: answers.into(), ..self.state.view(context) };
        let proposed = self.parts.propose(place, &state, &host, &mut talk.proposal);
        let requests = host.into_requests();
        (talk.all_cases, talk.repeats) = (requests.all_cases, requests.repeats);
        while let Some(note) = talk.proposal.take_note() {
            self.state.publish(note);
        }

        let count = talk.proposal.points.len();
        let accepted =
            proposed.and(if count > 0 { talk.count_round(context.ledger.len()) } else { Ok(()) });
        let queued = if accepted.is_ok() { count } else { 0 };
        talk.yielded = queued == 0;
        match &mut talk.replies {
            Replies::ByBatch(answers) => {
                answers.clear();
                answers.resize(queued, Row::NONE);
            }
            Replies::OnArrival { arrivals, awaited, paused } => {
                arrivals.clear();
                (queued..count).for_each(|slot| arrivals.push(talk.earlier_points + slot, None));
                *paused = count == 0 && accepted.is_ok() && *awaited > 0;
                talk.yielded &= !*paused;
            }
        }
        match accepted {
            Err(fault) => pass_over(&context.strategy.searches[place], &fault, context),
            Ok(()) if count == 0 => Ok(()),
            Ok(()) => self.queue_proposal(context, place),
        }
    }

    /// Turns proposed points into steps on the mesh from the primary centre.
    fn queue_proposal(&mut self, context: Context, place: usize) -> Result<(), EngineError> {
        let Conversation { batch, proposal, .. } = &mut self.conversations[place];
        let centre = self.state.centre();
        let from = context.ledger.history(0).point(centre);
        for point in proposal.points.iter() {
            for ((step, to), from) in batch.steps.push_zeros(1).iter_mut().zip(point).zip(from) {
                *step = to - from;
            }
        }
        self.parts.project(&context.strategy, &self.state.sizes, &mut batch.steps)?;
        batch.opportunistic = proposal.opportunistic;
        batch.enqueue(centre);
        order(&mut self.parts, context, &self.state, batch, &mut self.poll.scores)
    }
}

/// Keeps on its bound a coordinate that was proposed there, though the mesh may pass it by.
fn keep_bounds(context: Context, proposed: &[f64], point: &mut [f64]) {
    let space = context.domain.space();
    let bounds = space.lower.iter().zip(space.upper);
    for ((value, proposed), (lower, upper)) in point.iter_mut().zip(proposed).zip(bounds) {
        if proposed <= lower || proposed >= upper {
            *value = *proposed;
        }
    }
}
