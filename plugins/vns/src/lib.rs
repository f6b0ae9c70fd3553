//! Variable neighbourhood search inside MADS (Audet, Béchard and Le Digabel 2008).
//!
//! After a failed iteration the search shakes the incumbent and descends from where it lands.
//! The shaking grows as long as it finds nothing better.

mod descent;
mod shaking;

use polymads_sdk::{Blueprint, Outcome, Parameter, Proposal, Result, Search, Setup, State};

use crate::descent::{Descent, Merit};
use crate::shaking::Shaking;

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Leaves local minima: shakes the incumbent ever harder, and descends from there";
    Blueprint::search("vns", summary, Vns::new)
        .citation("Audet, Béchard and Le Digabel, J. Global Optim. 41(2), 2008")
        .option(Parameter::real(
            "share",
            0.75,
            0.0..=1.0,
            "No descent begins once the search has had this share of all evaluations",
        ))
        .option(Parameter::integer(
            "neighbourhoods",
            20,
            1..=1_000_000,
            "The number of shaking amplitudes; the largest spans a bounded variable's range",
        ))
        .option(Parameter::integer(
            "points_per_variable",
            30,
            1..=1_000_000,
            "The most trial points in a descent, per variable",
        ))
}

struct Vns {
    shaking: Shaking,
    descent: Option<Descent>,
    share: f64,
    budget: usize,
    /// The evaluations that this search has caused.
    evaluations: usize,
    /// The length of the history when the last batch was proposed.
    known_rows: usize,
}

impl Vns {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            shaking: Shaking::new(setup.integer("neighbourhoods")?, setup.seed),
            descent: None,
            share: setup.real("share")?,
            budget: setup.integer::<usize>("points_per_variable")? * setup.dimension(),
            evaluations: 0,
            known_rows: 0,
        })
    }

    /// Shakes the incumbent, if the search is due.
    fn begin(&mut self, state: &State) -> Option<Descent> {
        let (space, history) = (&state.space, &state.history);
        let spacing = self.shaking.spacing(space, &state.unit);
        let stalled = state.iteration > 0 && state.previous == Outcome::Failure;
        // The paper's trigger: the mesh must be fine enough to hold the shaken point.
        let fine = state.sizes.mesh().iter().zip(&spacing).all(|(mesh, spacing)| mesh <= spacing);
        let allowance = self.share * (history.len() - history.first) as f64;
        (stalled && fine && (self.evaluations as f64) < allowance).then(|| {
            let start = self.shaking.shake(space, state.incumbent(), &spacing);
            Descent::new(start, spacing, self.budget)
        })
    }
}

impl Search for Vns {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        let history = &state.history;
        let merit = |row: usize| Merit(history.violations[row], history.objectives[row]);
        // A descent goes on even if an iteration has ended in the middle of it.
        if let Some(descent) = &mut self.descent {
            let rows = state.answers.iter().map(|row| row.get());
            let is_new = |row: &usize| *row >= self.known_rows;
            self.evaluations += rows.clone().flatten().filter(is_new).count();
            descent.hear(rows.map(|row| row.map(|row| (history.point(row), merit(row)))));
        } else if state.round == 0 {
            self.descent = self.begin(state);
        }
        let Some(descent) = &mut self.descent else { return Ok(()) };
        self.known_rows = history.len();
        if !descent.has_returned(state.incumbent(), merit(state.centre)) {
            descent.propose(&state.space.granularity, state.idle_workers, &mut proposal.points);
        }
        if proposal.points.is_empty() {
            self.shaking.conclude(state.outcome == Outcome::Success);
            self.descent = None;
        }
        Ok(())
    }
}
