//! The extreme barrier, with a first phase for infeasible starts.

use polymads_sdk::{Blueprint, Centres, Constraints, History, Outcome, Result};

pub(crate) fn strategy() -> Blueprint {
    let summary = "Rejects infeasible points; from an infeasible start, first minimizes violation";
    Blueprint::constraints("extreme-barrier", summary, |_| Ok(ExtremeBarrier))
        .citation(crate::CITATION)
}

struct ExtremeBarrier;

impl Constraints for ExtremeBarrier {
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        let better = centres.primary.get().is_none_or(|incumbent| {
            match (history.feasible(row), history.feasible(incumbent)) {
                (true, true) => history.objectives[row] < history.objectives[incumbent] - decrease,
                (false, false) => {
                    history.violations[row].sqrt() < history.violations[incumbent].sqrt() - decrease
                }
                (feasible, _) => feasible,
            }
        });
        if !better {
            return Ok(Outcome::Failure);
        }
        centres.primary = row.into();
        Ok(Outcome::Success)
    }
}
