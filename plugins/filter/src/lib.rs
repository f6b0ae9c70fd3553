//! The filter of pattern search (Audet and Dennis 2004).
//!
//! A trial point counts if no earlier one is as good in both objective and violation. The run
//! polls around the best feasible point and the least infeasible one.

mod filter;

use polymads_sdk::{
    Blueprint, Centres, Constraint, ConstraintKind, Constraints, History, Outcome, Parameter,
    Result, Setup,
};

use crate::filter::{Filter, Point};

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Accepts any point that no other beats in both objective and violation";
    Blueprint::constraints("filter", summary, Handler::new)
        .citation("Audet and Dennis, SIAM J. Optim. 14(4), 2004")
        .option(Parameter::choice(
            "centre",
            &["feasible", "infeasible"],
            "Which incumbent gets the full poll: the best feasible or the least infeasible point",
        ))
        .option(Parameter::flag("secondary", true, "Polls two directions around the other one too"))
        .option(Parameter::real(
            "h_max",
            f64::INFINITY,
            0.0..=f64::INFINITY,
            "Points with this violation or more are filtered",
        ))
}

struct Handler {
    filter: Filter,
    constraints: Vec<Constraint>,
    polls_both: bool,
}

impl Handler {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            filter: Filter::new(setup.real("h_max")?, setup.text("centre")? == "feasible"),
            constraints: setup.space.constraints.to_vec(),
            polls_both: setup.flag("secondary")?,
        })
    }

    fn measure(&self, history: &History, row: usize) -> Point {
        let values = self.constraints.iter().zip(history.constraints(row));
        let hard = values.filter(|(constraint, _)| constraint.kind == ConstraintKind::Hard);
        let hard = hard.map(|(constraint, &value)| constraint.excess(value)).fold(0.0, f64::hypot);
        let violation = if hard > 0.0 { hard } else { history.violations[row].sqrt() };
        Point { row, objective: history.objectives[row], violation, breaks_hard: hard > 0.0 }
    }
}

impl Constraints for Handler {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        let outcome = self.filter.assess(self.measure(history, row), decrease);
        let (primary, secondary) = self.filter.centres();
        centres.primary = primary.into();
        centres.secondary = secondary.filter(|_| self.polls_both).into();
        Ok(outcome)
    }
}
