//! What the standard searches tell each other. Any search may read or publish these notes.
//!
//! A note lasts until its topic is published again, or the run restarts. For a topic of your own,
//! use [`Proposal::publish`] and [`State::note`].

use crate::{Proposal, State};

const SHAPE: &str = "shape";
const SMOOTHNESS: &str = "smoothness";
const MINIMUM: &str = "minimum";
const LEAD: &str = "lead";

/// Publishes a matrix A, by columns, such that A·z is a promising step for a standard normal z.
pub fn publish_shape(proposal: &mut Proposal, axes: &[f64]) {
    proposal.publish(SHAPE, axes);
}

/// The matrix last given to [`publish_shape`], if it is n × n.
pub fn shape<'a>(state: &State<'a>) -> Option<&'a [f64]> {
    state.note(SHAPE).filter(|axes| axes.len() == state.dimension().pow(2))
}

/// Publishes how sure it is, from 0 to 1, that the outputs are smooth rather than kinked, or `None`
/// if they are too noisy to be either.
pub fn publish_smoothness(proposal: &mut Proposal, belief: Option<f64>) {
    proposal.publish(SMOOTHNESS, belief.as_slice());
}

/// The belief last given to [`publish_smoothness`], if any.
pub fn smoothness(state: &State) -> Option<f64> {
    state.note(SMOOTHNESS)?.first().copied()
}

/// Publishes that a smooth local minimum has been found, with this objective.
pub fn publish_minimum(proposal: &mut Proposal, objective: f64) {
    proposal.publish(MINIMUM, &[objective]);
}

/// Whether the incumbent is no better than a published minimum, so that local steps are wasted.
pub fn at_minimum(state: &State) -> bool {
    // The poll often gains a few last digits, which say nothing against the minimum.
    const NEGLIGIBLE: f64 = 1e-9;
    let objective = state.history.objectives[state.centre];
    let minimum = state.note(MINIMUM).and_then(<[f64]>::first);
    minimum.is_some_and(|least| objective >= least - NEGLIGIBLE * least.abs().max(NEGLIGIBLE))
}

/// Publishes whether a search that knows more of the problem than the others is doing well.
pub fn publish_lead(proposal: &mut Proposal, leads: bool) {
    proposal.publish(LEAD, if leads { &[1.0] } else { &[] });
}

/// Whether a search should yield because another leads. One that has answers to hear goes on.
pub fn should_wait(state: &State) -> bool {
    state.answers.is_empty() && state.note(LEAD).is_some_and(|lead| !lead.is_empty())
}
