//! A line search: after a success, doubles that step for as long as it pays.

use polymads_sdk::{Blueprint, Outcome, Parameter, Proposal, Result, Search, Setup, State};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    Blueprint::search(NAME, "Doubles a successful step for as long as it pays", Doubling::new)
        .option(Parameter::integer("steps", 5, 1..=50, "The most steps in one iteration"))
);

struct Doubling {
    steps: usize,
}

impl Doubling {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { steps: setup.integer("steps")? })
    }
}

impl Search for Doubling {
    // This is called again after each batch, until it yields by proposing nothing.
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        let paid = match state.answers.first() {
            Some(answer) => answer.get() == Some(state.centre),
            None => state.previous == Outcome::Success,
        };
        if paid && state.round < self.steps {
            // The engine moves the point onto the mesh and into the bounds.
            proposal.points.push(&ahead(state.incumbent(), &state.last_success));
        }
        Ok(())
    }
}

fn ahead(point: &[f64], step: &[f64]) -> Vec<f64> {
    let step = step.iter().chain(std::iter::repeat(&0.0));
    point.iter().zip(step).map(|(value, step)| value + 2.0 * step).collect()
}

#[test]
fn the_step_doubles() {
    assert_eq!(ahead(&[1.0, 1.0], &[0.5, -1.0]), [2.0, -1.0]);
    assert_eq!(ahead(&[1.0, 1.0], &[]), [1.0, 1.0], "there has been no success yet");
}
