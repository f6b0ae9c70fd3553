//! The search step: conversations with the searches.

use polymads_abi::{Fault, Proposal, Row, State, Step, ids};

use super::batch::Batch;
use super::parts::{Parts, pass_over};
use super::poll::order;
use super::state::IterationState;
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
    /// The search's, in the strategy's list.
    place: usize,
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
    pub(super) fn new(search: &Part, place: usize, dimension: usize) -> Self {
        let replies = if search.understands(ids::ARRIVALS) {
            Replies::OnArrival { arrivals: Arrivals::default(), awaited: 0, paused: false }
        } else {
            Replies::ByBatch(Vec::new())
        };
        Self {
            place,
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

    /// Writes the search's next point, if it has one.
    pub(super) fn next(
        &mut self,
        context: Context,
        (parts, state): (&mut Parts, &mut IterationState),
        point: &mut [f64],
    ) -> Result<Option<Ticket>, EngineError> {
        if self.batch.is_done() {
            self.converse(context, parts, state)?;
        }
        let Some(entry) = self.batch.issue(&context.ledger.history(0), point) else {
            return Ok(None);
        };
        if let Replies::OnArrival { awaited, .. } = &mut self.replies {
            // The conversation waits for this point in the batch's place.
            self.batch.receive();
            *awaited += 1;
        }
        keep_bounds(context, self.proposal.points.get(entry.slot), point);
        let (origin, number) =
            (Origin::Search(self.place as u16), self.earlier_points + entry.slot);
        Ok(Some(Ticket {
            all_cases: self.all_cases,
            repeats: self.repeats,
            ..state.ticket(origin, number, entry.centre)
        }))
    }

    /// Tells a search its last answers, and queues what it proposes next.
    fn converse(
        &mut self,
        context: Context,
        parts: &mut Parts,
        state: &mut IterationState,
    ) -> Result<(), EngineError> {
        self.earlier_points += self.proposal.points.len();
        self.batch.clear();
        self.proposal.points.clear();
        self.proposal.opportunistic = false;

        let (answers, host) = match &self.replies {
            Replies::ByBatch(answers) => (&answers[..], Services::new(context)),
            Replies::OnArrival { arrivals, .. } => {
                (&[][..], Services::with_arrivals(context, arrivals))
            }
        };
        let shown = State { round: self.rounds, answers: answers.into(), ..state.view(context) };
        let proposed = parts.propose(self.place, &shown, &host, &mut self.proposal);
        let requests = host.into_requests();
        (self.all_cases, self.repeats) = (requests.all_cases, requests.repeats);
        state.recommendation = requests.recommendation.or(state.recommendation);
        while let Some(note) = self.proposal.take_note() {
            state.publish(note);
        }

        let count = self.proposal.points.len();
        let goes_on = count > 0 || context.approximations.are_wanted();
        let accepted =
            proposed.and(if goes_on { self.count_round(context.ledger.len()) } else { Ok(()) });
        let queued = if accepted.is_ok() { count } else { 0 };
        self.yielded = !(goes_on && accepted.is_ok());
        match &mut self.replies {
            Replies::ByBatch(answers) => {
                answers.clear();
                answers.resize(queued, Row::NONE);
            }
            Replies::OnArrival { arrivals, awaited, paused } => {
                arrivals.clear();
                (queued..count).for_each(|slot| arrivals.push(self.earlier_points + slot, None));
                *paused = !goes_on && accepted.is_ok() && *awaited > 0;
                self.yielded &= !*paused;
            }
        }
        match accepted {
            Err(fault) => pass_over(&context.strategy.searches[self.place], &fault, context),
            Ok(()) if count == 0 => Ok(()),
            Ok(()) => self.queue_proposal(context, parts, state),
        }
    }

    /// Turns proposed points into steps on the mesh from the primary centre.
    fn queue_proposal(
        &mut self,
        context: Context,
        parts: &mut Parts,
        state: &IterationState,
    ) -> Result<(), EngineError> {
        let Self { batch, proposal, .. } = self;
        let centre = state.centre();
        let from = context.ledger.history(0).point(centre);
        for point in proposal.points.iter() {
            for ((step, to), from) in batch.steps.push_zeros(1).iter_mut().zip(point).zip(from) {
                *step = to - from;
            }
        }
        parts.project(&context.strategy, &state.sizes, &mut batch.steps)?;
        batch.opportunistic = proposal.opportunistic;
        batch.enqueue(centre);
        order(parts, context, state, batch)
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
