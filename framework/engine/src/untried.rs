//! A run has not converged while a label that could stand in its answer has never been tried.

use std::collections::HashSet;

use crate::run::Run;
use crate::stop::StopReason;

/// The `reason`, unless it claims a convergence that the history does not bear out.
pub(crate) fn qualify(reason: StopReason, run: &Run) -> StopReason {
    use StopReason::{Front, Ftol, Gtol, Noise, Sampler};
    let is_claim =
        reason.is_convergence() || matches!(reason, Ftol | Gtol | Noise | Front | Sampler);
    if is_claim && has_untried_label(run) { StopReason::UntriedLabels } else { reason }
}

fn has_untried_label(run: &Run) -> bool {
    let problem = run.problem();
    // Where the user's program gives the neighbours, no other labels are meant to be tried.
    let Some(best) = run.best().filter(|_| run.settings.neighbourhood.is_none()) else {
        return false;
    };
    let active = problem.active(best.x);
    problem.variables().iter().enumerate().any(|(index, variable)| {
        let is_open = active[index] && !variable.is_fixed();
        let Some(choices) = variable.choices.as_ref().filter(|_| is_open) else { return false };
        let tried: HashSet<usize> = run.records().map(|it| it.x[index] as usize).collect();
        (0..choices.len()).filter(|label| !tried.contains(label)).any(|label| {
            let mut x = best.x.to_vec();
            x[index] = label as f64;
            problem.settle(&mut x);
            problem.rules().hold(problem, &x)
        })
    })
}
