//! The poll step.

use polymads_abi::{Outcome, Poll, Vectors};

use super::batch::Batch;
use super::parts::{Parts, pass_over};
use super::standing::Standing;
use super::{Descent, Run, Ticket};
use crate::error::EngineError;
use crate::kernels;
use crate::ledger::Origin;
use crate::sampling::Sampler;

pub(super) struct PollStep {
    pub batch: Batch,
    begun: bool,
    /// Room for the last success in units of the frame, and for an ordering's scores.
    last_success: Vec<f64>,
    pub scores: Vec<f64>,
}

impl PollStep {
    pub(super) fn new(dimension: usize) -> Self {
        Self {
            batch: Batch::new(dimension),
            begun: false,
            last_success: Vec::new(),
            scores: Vec::new(),
        }
    }

    pub(super) fn begin_iteration(&mut self) {
        self.batch.clear();
        self.begun = false;
    }

    pub(super) fn has_begun(&self) -> bool {
        self.begun
    }

    pub(super) fn is_complete(&self) -> bool {
        self.begun && self.batch.is_done()
    }

    /// Whether a successful iteration need not wait for it.
    pub(super) fn may_be_left(&self) -> bool {
        self.batch.opportunistic || self.batch.is_done()
    }
}

impl Descent {
    /// Writes the poll's next point, unless a success has made the poll needless.
    pub(super) fn poll(
        &mut self,
        run: &mut Run,
        point: &mut [f64],
    ) -> Result<Option<Ticket>, EngineError> {
        if !self.poll.begun && self.standing.outcome != Outcome::Success {
            self.build_poll(run)?;
        }
        let entry = self.poll.batch.issue(run, point);
        Ok(entry.map(|entry| self.standing.ticket(Origin::Poll, entry.slot, entry.centre)))
    }

    /// Writes a random point of the mesh within `reach` frames of the centre.
    pub(crate) fn spare(
        &mut self,
        run: &Run,
        sampler: &mut Sampler,
        reach: f64,
        point: &mut [f64],
    ) -> Result<Ticket, EngineError> {
        let (row, sizes) = (self.standing.centre(), &self.standing.sizes);
        let centre = run.ledger.history(0).point(row);
        point.copy_from_slice(centre);
        sampler.scatter(&run.domain.space(), sizes.frame(), reach, point);
        let mut step = Vectors::new(point.len());
        step.push(point);
        step.values_mut().iter_mut().zip(centre).for_each(|(value, from)| *value -= from);
        self.parts.project(&run.strategy, sizes, &mut step)?;
        kernels::add(point, centre, step.values());
        Ok(self.standing.ticket(Origin::Spare, 0, row))
    }

    fn build_poll(&mut self, run: &mut Run) -> Result<(), EngineError> {
        let PollStep { batch, begun, last_success, scores } = &mut self.poll;
        let (standing, sizes) = (&self.standing, &self.standing.sizes);
        *begun = true;
        batch.opportunistic = run.strategy.opportunistic;

        last_success.clear();
        last_success.extend(
            standing.last_success.iter().zip(sizes.frame()).map(|(step, frame)| step / frame),
        );
        let poll = Poll {
            sizes,
            ratio: sizes.ratio(),
            last_success: (&*last_success).into(),
            finest_index: standing.finest_index,
        };
        self.parts.generate(&run.strategy, &poll, &mut batch.steps)?;
        kernels::scale_each(batch.steps.values_mut(), sizes.frame());
        self.parts.project(&run.strategy, sizes, &mut batch.steps)?;

        let generated = batch.steps.len();
        add_neighbours(run, standing, &mut batch.steps);
        batch.enqueue(standing.centre());
        order(&mut self.parts, run, standing, batch, scores)?;

        // Audet and Dennis (2009): two opposite directions suffice at the secondary centre.
        if let Some(secondary) = standing.centres.secondary.get() {
            let mut step = batch.steps.get(standing.iteration as usize % generated).to_vec();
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
fn add_neighbours(run: &Run, standing: &Standing, steps: &mut Vectors) {
    let centre = run.ledger.history(0).point(standing.centre());
    let (generated, mixed) = (steps.len(), run.domain.granular_count() < centre.len());
    for (variable, grain) in run.domain.finest_grains(centre, standing.sizes.frame()) {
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
    run: &mut Run,
    standing: &Standing,
    batch: &mut Batch,
    scores: &mut Vec<f64>,
) -> Result<(), EngineError> {
    if !batch.opportunistic || batch.steps.len() < 2 {
        return Ok(());
    }
    scores.clear();
    scores.resize(batch.steps.len(), 0.0);
    match parts.score(&standing.view(run), &batch.steps, scores) {
        Ok(()) => batch.sort(scores),
        Err(fault) => pass_over(&run.strategy.ordering, &fault, &mut run.skipped)?,
    }
    Ok(())
}
