//! One more step along a success.

use polymads_sdk::{Blueprint, Outcome, Parameter, Proposal, Result, Search, State};

pub(crate) fn strategy() -> Blueprint {
    Blueprint::search("speculative", "After a success, one more step the same way", |setup| {
        Ok(Speculative { factor: setup.real("factor")? })
    })
    .citation(crate::CITATION)
    .option(Parameter::real(
        "factor",
        2.0,
        0.1..=100.0,
        "The new step as a multiple of the successful one; at 2 it grows as the frame does",
    ))
}

struct Speculative {
    factor: f64,
}

impl Search for Speculative {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        if state.round == 0 && state.previous == Outcome::Success {
            let ahead = state.incumbent().iter().zip(state.last_success);
            for (value, (from, step)) in proposal.points.push_zeros(1).iter_mut().zip(ahead) {
                *value = from + self.factor * step;
            }
        }
        Ok(())
    }
}
