//! The progressive barrier (Audet and Dennis 2009).
//!
//! Relaxable constraints may be violated up to a threshold h_max, which falls as the run goes on.
//! The run polls around the best feasible point and the best infeasible one under the threshold.

mod barrier;
mod front;
mod violation;

use polymads_sdk::{Blueprint, Centres, Constraints, History, Outcome, Parameter, Result, Setup};

use crate::barrier::Barrier;
use crate::violation::Violation;

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Admits infeasible points under a falling threshold, and polls around both kinds";
    Blueprint::constraints("progressive-barrier", summary, ProgressiveBarrier::new)
        .citation("Audet and Dennis, SIAM J. Optim. 20(1), 2009")
        .option(Parameter::real(
            "rho",
            0.1,
            0.0..=f64::INFINITY,
            "The infeasible incumbent gets the full poll if its objective is lower by more than this",
        ))
        .option(Parameter::real(
            "h_max",
            f64::INFINITY,
            0.0..=f64::INFINITY,
            "The greatest violation admitted at the start",
        ))
        .option(Parameter::choice(
            "norm",
            &["l2", "l1", "max"],
            "How the constraints' excesses add up to one violation",
        ))
        .option(Parameter::flag(
            "scale",
            false,
            "Divides each constraint by its typical size among the first evaluations",
        ))
}

struct ProgressiveBarrier {
    barrier: Barrier,
    violation: Violation,
    trigger: f64,
    awaits_scales: bool,
}

impl ProgressiveBarrier {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            barrier: Barrier::new(setup.real("h_max")?),
            violation: Violation::new(&setup.space.constraints, setup.text("norm")?),
            trigger: setup.real("rho")?,
            awaits_scales: setup.flag("scale")?,
        })
    }
}

impl Constraints for ProgressiveBarrier {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        let outcome = self.barrier.assess(self.violation.measure(history, row), decrease);
        *centres = self.barrier.centres(self.trigger);
        Ok(outcome)
    }

    fn conclude(
        &mut self,
        history: &History,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        self.barrier.conclude(outcome);
        // The scales change once only: the analysis needs a violation function that stays fixed.
        if self.awaits_scales && self.violation.learn_scales(history) {
            self.awaits_scales = false;
            self.barrier.remeasure(|row| self.violation.measure(history, row));
        }
        *centres = self.barrier.centres(self.trigger);
        Ok(())
    }
}
