//! One descent of MADS, from a start to convergence: search, poll, update.
//!
//! The sharing rule says whose turn it is. With one worker and `in-order` the steps follow each
//! other as in the papers. With more, a step that waits for results lets another use the workers.

mod batch;
mod convergence;
mod parents;
mod parts;
mod poll;
mod search;
mod state;
mod turns;

use polymads_abi::{DescentSummary, Iteration, Outcome, Sizes, Vectors, ids};

use crate::error::EngineError;
use crate::findings::Tally;
use crate::kernels;
use crate::ledger::Origin;
use crate::run::Context;
use crate::stop::StopReason;
use crate::ticket::Ticket;
pub(crate) use convergence::Convergence;
use parents::Parents;
use parts::Parts;
use poll::PollStep;
use search::Conversation;
use state::IterationState;
use turns::{Turn, Turns};

/// This many iterations in a row without a new point end a descent, whatever its mesh does.
const MOST_BARREN_ITERATIONS: u32 = 2_000;

/// What a descent has for a free worker.
pub(crate) enum Next {
    Trial(Ticket),
    /// Nothing until results come in.
    Wait,
    End(StopReason),
}

pub(crate) struct Descent {
    parts: Parts,
    state: IterationState,
    conversations: Vec<Conversation>,
    poll: PollStep,
    turns: Turns,
    /// Under a handler whose points each have their own last success.
    parents: Option<Parents>,
    barren_iterations: u32,
    rows_at_last_update: usize,
    /// How many starts it has been given, and how many of them are still out.
    pub starts: usize,
    pub awaited_starts: usize,
    /// How many new points have gone out for it.
    pub points: u64,
    /// How it converged, if it has.
    pub convergence: Option<StopReason>,
}

impl Descent {
    /// Makes the descent with this number. A size in `first_frame` that is not 0 replaces the user's.
    pub(crate) fn new(
        context: Context,
        number: u64,
        first_frame: &[f64],
    ) -> Result<Self, EngineError> {
        let dimension = context.domain.free().len();
        let mut parts = Parts::new(context, number, first_frame)?;
        let sizes = parts.start(&context.strategy, dimension)?;
        let conversation = |(place, search)| Conversation::new(search, place, dimension);
        Ok(Self {
            turns: Turns::new(context, number, parts.least_ratio())?,
            parts,
            state: IterationState::new(context, number, sizes),
            conversations: context.strategy.searches.iter().enumerate().map(conversation).collect(),
            poll: PollStep::new(dimension),
            parents: context
                .strategy
                .constraints
                .understands(ids::OWN_SUCCESSES)
                .then(Parents::default),
            barren_iterations: 0,
            rows_at_last_update: 0,
            starts: 0,
            awaited_starts: 0,
            points: 0,
            convergence: None,
        })
    }

    /// Writes the next trial point, running as many iterations as that takes.
    pub(crate) fn next(
        &mut self,
        context: Context,
        tally: &mut Tally,
        point: &mut [f64],
    ) -> Result<Next, EngineError> {
        loop {
            let Self { parts, state, conversations, poll, turns, .. } = self;
            let next = match turns.whose(context, state, conversations, poll)? {
                Turn::Search(place) => {
                    let trial = conversations[place].next(context, (parts, state), point)?;
                    trial
                        .map(Next::Trial)
                        .or(context.approximations.are_wanted().then_some(Next::Wait))
                }
                Turn::Poll => poll.next(context, (parts, state), point)?.map(Next::Trial),
                Turn::Update => self.update(context, tally)?.map(Next::End),
                Turn::Wait => Some(Next::Wait),
            };
            if let Some(next) = next {
                return Ok(next);
            }
        }
    }

    /// Moves a sampler's point onto the mesh, as a step from the centre.
    pub(crate) fn adopt(
        &mut self,
        context: Context,
        number: usize,
        point: &mut [f64],
    ) -> Result<Ticket, EngineError> {
        let (row, sizes) = (self.state.centre(), &self.state.sizes);
        let centre = context.ledger.history(0).point(row);
        let mut step = Vectors::new(point.len());
        step.push(point);
        step.values_mut().iter_mut().zip(centre).for_each(|(value, from)| *value -= from);
        self.parts.project(&context.strategy, sizes, &mut step)?;
        kernels::add(point, centre, step.values());
        Ok(self.state.ticket(Origin::Spare, number, row))
    }

    /// Hands a result to the step that asked for it, and judges it. `None` is a point that was
    /// dropped without an evaluation.
    pub(crate) fn answer(
        &mut self,
        context: Context,
        ticket: Ticket,
        row: Option<usize>,
    ) -> Result<(), EngineError> {
        match ticket.origin {
            Origin::Start | Origin::Restart => self.awaited_starts -= 1,
            Origin::Search(place) => {
                self.conversations[usize::from(place)].receive(ticket.number, row)
            }
            Origin::Poll if ticket.iteration == self.state.iteration => self.poll.batch.receive(),
            _ => {}
        }
        let Some(row) = row else { return Ok(()) };
        let outcome = self.show(context, row)?;
        self.turns.credit(context, ticket.origin, row);
        self.parents.iter_mut().for_each(|parents| parents.note(row, ticket.centre));
        let Some(centre) = ticket.centre else { return Ok(()) };
        self.state.outcome = self.state.outcome.max(outcome);
        if outcome == Outcome::Success {
            self.state.note_success(context, centre, row, ticket.origin == Origin::Poll);
            self.poll.batch.hear_of_success();
            self.conversations.iter_mut().for_each(Conversation::hear_of_success);
        }
        Ok(())
    }

    /// Shows a row to the constraint handler, unless it failed or lacks a case.
    pub(crate) fn show(&mut self, context: Context, row: usize) -> Result<Outcome, EngineError> {
        let IterationState { sizes, centres, first_row, .. } = &mut self.state;
        let history = context.ledger.history(*first_row);
        if history.failed(row) || !context.ledger.is_complete(row) {
            return Ok(Outcome::Failure);
        }
        self.parts.assess(context, &history, row, sizes.decrease, centres)
    }

    /// Ends the iteration. Returns a reason if that ends the descent.
    fn update(
        &mut self,
        context: Context,
        tally: &mut Tally,
    ) -> Result<Option<StopReason>, EngineError> {
        let state = &mut self.state;
        let (history, outcome) = (context.ledger.history(state.first_row), state.outcome);
        let polled_centre = history.point(state.centre());
        let at_finest_grain =
            Convergence::reaches_every_grain(context.domain, polled_centre, state.sizes.frame());

        if let Some(parents) = self.parents.as_mut().filter(|_| outcome == Outcome::Failure) {
            parents.forget(state.centres);
        }
        let level = self.parts.conclude(context, &history, outcome, &mut state.centres)?;
        state.finest_index = state.finest_index.max(state.sizes.index);
        let is_last = level.is_none_or(|level| level.coarsest > state.level);
        match level {
            Some(level) => self.parts.move_to_level(context, level.next, state)?,
            None => {
                let step = if outcome == Outcome::Success { &state.last_success[..] } else { &[] };
                let last = Iteration { outcome, step: step.into(), polled: state.polled };
                self.parts.update(context, &last, &mut state.sizes)?;
            }
        }
        state.note_frame_at_best(context, &mut tally.best_frame);

        state.begin_iteration();
        if let Some(parents) = &self.parents {
            state.follow_on_from(context, parents.of(state.centre()));
        }
        self.conversations.iter_mut().for_each(Conversation::begin_iteration);
        self.poll.begin_iteration();
        tally.iterations += 1;
        Ok(self.ending(context, tally, outcome == Outcome::Failure && at_finest_grain && is_last))
    }

    fn ending(
        &mut self,
        context: Context,
        tally: &Tally,
        may_have_converged: bool,
    ) -> Option<StopReason> {
        let rows = context.ledger.len();
        let barren = std::mem::replace(&mut self.rows_at_last_update, rows) == rows;
        self.barren_iterations = if barren { self.barren_iterations + 1 } else { 0 };

        let (row, IterationState { convergence, sizes, .. }) =
            (self.state.centre(), &mut self.state);
        let centre = context.ledger.history(0).point(row);
        if context.settings.stops.max_iterations.is_some_and(|most| tally.iterations >= most) {
            Some(StopReason::MaxIterations)
        } else if convergence.diverged(context.domain, centre) {
            Some(StopReason::Unbounded)
        } else if self.barren_iterations >= MOST_BARREN_ITERATIONS {
            Some(StopReason::NoNewPoint)
        } else if may_have_converged {
            let reason = convergence.converged(context.domain, centre, sizes.frame());
            reason.filter(|&it| it != StopReason::MinFrameSize || !convergence.refine(context, row))
        } else {
            None
        }
    }

    pub(crate) fn number(&self) -> u64 {
        self.state.number
    }

    pub(crate) fn centre(&self) -> Option<usize> {
        self.state.centres.primary.get()
    }

    /// Both centres, since a barrier may keep its feasible incumbent as the secondary one.
    pub(crate) fn centres(&self) -> impl Iterator<Item = usize> {
        self.centre().into_iter().chain(self.state.centres.secondary.get())
    }

    pub(crate) fn recommendation(&self) -> Option<(usize, f64)> {
        self.state.recommendation
    }

    pub(crate) fn sizes(&self) -> &Sizes {
        &self.state.sizes
    }

    /// Its first and its least frame.
    pub(crate) fn frames(&self) -> &Convergence {
        &self.state.convergence
    }

    pub(crate) fn relative_frame(&self) -> f64 {
        let frames = self.sizes().frame().iter().zip(&self.frames().unit);
        frames.map(|(frame, unit)| frame / unit).fold(0.0, f64::max)
    }

    pub(crate) fn summary(&self) -> DescentSummary {
        DescentSummary {
            number: self.number(),
            centre: self.state.centres.primary,
            first_row: self.state.first_row,
            points: self.points,
            frame: self.relative_frame(),
            converged: self.convergence.is_some(),
        }
    }
}
