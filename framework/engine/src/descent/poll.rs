//! The poll step.

use polymads_abi::{Poll, Step, Vectors};

use super::batch::Batch;
use super::parts::{Parts, pass_over};
use super::state::IterationState;
use crate::error::EngineError;
use crate::kernels;
use crate::ledger::Origin;
use crate::run::Context;
use crate::ticket::Ticket;

pub(super) struct PollStep {
    pub batch: Batch,
    begun: bool,
    /// Room for the last success in units of the frame.
    last_success: Vec<f64>,
}

impl PollStep {
    pub(super) fn new(dimension: usize) -> Self {
        Self { batch: Batch::new(dimension), begun: false, last_success: Vec::new() }
    }

    pub(super) fn begin_iteration(&mut self) {
        self.batch.clear();
        self.begun = false;
    }

    /// Where it stands, for the sharing rule. After a success it does not begin.
    #[inline]
    pub(super) fn step(&self, succeeded: bool) -> Step {
        Step {
            ready: self.batch.has_queued() || !(self.begun || succeeded),
            begun: self.begun,
            finished: self.begun && self.batch.is_done(),
            in_batch: !self.batch.is_done(),
            confidence: 1.0,
        }
    }

    /// Whether a successful iteration need not wait for it.
    pub(super) fn may_be_left(&self) -> bool {
        self.batch.opportunistic || self.batch.is_done()
    }

    /// Writes its next point.
    pub(super) fn next(
        &mut self,
        context: Context,
        (parts, state): (&mut Parts, &IterationState),
        point: &mut [f64],
    ) -> Result<Option<Ticket>, EngineError> {
        if !self.begun {
            self.build(context, parts, state)?;
        }
        let entry = self.batch.issue(&context.ledger.history(0), point);
        Ok(entry.map(|entry| state.ticket(Origin::Poll, entry.slot, entry.centre)))
    }

    fn build(
        &mut self,
        context: Context,
        parts: &mut Parts,
        state: &IterationState,
    ) -> Result<(), EngineError> {
        let (Self { batch, begun, last_success }, sizes) = (self, &state.sizes);
        *begun = true;
        batch.opportunistic = context.strategy.opportunistic;

        last_success.clear();
        last_success
            .extend(state.last_success.iter().zip(sizes.frame()).map(|(step, frame)| step / frame));
        let poll = Poll {
            sizes,
            ratio: sizes.ratio(),
            last_success: (&*last_success).into(),
            finest_index: state.finest_index,
        };
        parts.generate(context, &poll, &mut batch.steps)?;
        kernels::scale_each(batch.steps.values_mut(), sizes.frame());
        parts.project(&context.strategy, sizes, &mut batch.steps)?;

        let generated = batch.steps.len();
        add_neighbours(context, state, &mut batch.steps);
        if !context.domain.polytope.is_box() {
            // They are not moved onto the mesh, which would take them off the faces.
            let (ledger, row) = (context.ledger, state.centre());
            let centre = (ledger.history(0).point(row), ledger.x(row));
            context
                .domain
                .conforming_steps(centre, sizes.frame())
                .iter()
                .for_each(|it| batch.steps.push(it));
        }
        batch.enqueue(state.centre());
        order(parts, context, state, batch)?;

        // Audet and Dennis (2009): two opposite directions suffice at the secondary centre.
        if let Some(secondary) = state.centres.secondary.get() {
            let mut step = batch.steps.get(state.iteration as usize % generated).to_vec();
            batch.steps.push(&step);
            step.iter_mut().for_each(|value| *value = -*value);
            batch.steps.push(&step);
            batch.enqueue(secondary);
        }
        Ok(())
    }
}

/// Polls each granular variable that is at its finest frame by its two neighbours.
///
/// Where there are continuous variables, the generator's steps leave such a variable alone, since
/// a whole grain would drown their ever smaller moves. They still span the other variables
/// positively, so granular variables work with every mesh.
fn add_neighbours(context: Context, state: &IterationState, steps: &mut Vectors) {
    let centre = context.ledger.history(0).point(state.centre());
    let (generated, mixed) = (steps.len(), context.domain.granular_count() < centre.len());
    for (variable, grain) in context.domain.finest_grains(centre, state.sizes.frame()) {
        if mixed {
            steps.iter_mut().take(generated).for_each(|step| step[variable] = 0.0);
        }
        steps.push_zeros(1)[variable] = grain;
        steps.push_zeros(1)[variable] = -grain;
    }
}

/// Sorts an opportunistic batch, most promising step first.
pub(super) fn order(
    parts: &mut Parts,
    context: Context,
    state: &IterationState,
    batch: &mut Batch,
) -> Result<(), EngineError> {
    if !batch.opportunistic || batch.steps.len() < 2 {
        return Ok(());
    }
    batch.scores.clear();
    batch.scores.resize(batch.steps.len(), 0.0);
    match parts.score(context, &state.view(context), &batch.steps, &mut batch.scores) {
        Ok(()) => batch.sort(),
        Err(fault) => pass_over(&context.strategy.ordering, &fault, context)?,
    }
    Ok(())
}
