//! One more step along the last success, to the edge of the frame.

use polymads_sdk::{Blueprint, Outcome, Proposal, Result, Search, State};

pub(crate) fn search() -> Blueprint {
    let summary = "After a success, a step the same way to the edge of the frame";
    Blueprint::search("frame-speculative", summary, |_| Ok(Speculative)).citation(crate::CITATION)
}

struct Speculative;

impl Search for Speculative {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        let shares = state.last_success.iter().zip(state.sizes.frame());
        let longest = shares.map(|(step, frame)| step.abs() / frame).fold(0.0, f64::max);
        if state.round == 0 && state.previous == Outcome::Success && longest > 0.0 {
            let ahead = state.incumbent().iter().zip(state.last_success);
            for (value, (from, step)) in proposal.points.push_zeros(1).iter_mut().zip(ahead) {
                *value = from + step / longest;
            }
        }
        Ok(())
    }
}
