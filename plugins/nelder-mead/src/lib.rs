//! The Nelder–Mead search of MADS (Audet and Tribes 2018).
//!
//! Each iteration builds a simplex from known points near the incumbent, and moves it until the
//! classic method would shrink it. The poll takes the place of that shrink step.

mod selection;
mod simplex;

use polymads_sdk::{Blueprint, Parameter, Proposal, Result, Search, Setup, State};

use crate::selection::Selection;
use crate::simplex::{Decision, Move, Simplex, Trials, Vertex};

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Moves a simplex of known points by reflection, expansion and contraction";
    Blueprint::search("nelder-mead", summary, NelderMead::new)
        .citation("Audet and Tribes, Comput. Optim. Appl. 71, 2018")
        .option(Parameter::real(
            "radius",
            8.0,
            1.0..=f64::INFINITY,
            "The first vertices lie within this many frame sizes of the incumbent",
        ))
        .option(Parameter::real(
            "thickness",
            0.01,
            1e-12..=1.0,
            "The least height of each first vertex over the better ones, in frame sizes",
        ))
        .option(Parameter::integer(
            "points_per_variable",
            80,
            1..=1_000_000,
            "The most trial points in an iteration, per variable",
        ))
}

struct NelderMead {
    selection: Selection,
    budget: usize,
    spent: usize,
    simplex: Option<Simplex>,
    /// What is known of the current simplex's moves.
    trials: Trials,
    /// The moves of the last batch.
    awaited: Vec<Move>,
}

impl NelderMead {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            selection: Selection {
                radius: setup.real("radius")?,
                thickness: setup.real("thickness")?,
            },
            budget: setup.integer::<usize>("points_per_variable")? * setup.dimension(),
            spent: 0,
            simplex: None,
            trials: Trials::default(),
            awaited: Vec::new(),
        })
    }

    fn listen(&mut self, state: &State) {
        for (index, step) in self.awaited.drain(..).enumerate() {
            let row = state.answers.get(index).and_then(|row| row.get());
            let vertex = row.and_then(|row| selection::vertex(state, row));
            self.trials.set(step, vertex.unwrap_or(Vertex::FAILED));
        }
    }
}

impl Search for NelderMead {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        // An iteration may end in the middle of a conversation, which then goes on while it leads.
        self.listen(state);
        let leads =
            |simplex: &Simplex| simplex.holds(state.centre) || self.trials.holds(state.centre);
        let interrupted = !state.answers.is_empty() && self.simplex.as_ref().is_some_and(leads);
        if state.round == 0 && !interrupted {
            self.simplex = self.selection.simplex(state);
            (self.spent, self.trials) = (0, Trials::default());
        }
        let Some(simplex) = &mut self.simplex else { return Ok(()) };
        let needed = match simplex.decide(&self.trials) {
            Decision::Try(step) => step,
            Decision::Accept(vertex) if simplex.replace_worst(vertex) => {
                self.trials = Trials::default();
                Move::Reflect
            }
            Decision::Accept(_) | Decision::Shrink => return Ok(()),
        };
        // Spare workers try the moves that may follow a reflection. The decisions stay the same.
        let spare = if needed == Move::Reflect { state.idle_workers.saturating_sub(1) } else { 0 };
        let ahead = [Move::ContractInside, Move::Expand, Move::ContractOutside];
        let batch = [needed].into_iter().chain(ahead.into_iter().take(spare));
        for step in batch.take(self.budget - self.spent) {
            let point = proposal.points.push_zeros(1);
            simplex.locate(step, |row| state.history.point(row), point);
            self.awaited.push(step);
            self.spent += 1;
        }
        Ok(())
    }
}
