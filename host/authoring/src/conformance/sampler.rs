//! Checks of a sampler, which has the last word on whether a run converges and ends.

use super::case::{Case, require};
use super::runs::{self, Company, PATIENCE, Plan};
use super::scenario::Scenario;

/// A frame this share of the first is small. Convergence is at 10⁻⁹.
const SMALL_FRAME: f64 = 1e-6;
/// So many descents' worth of evaluations leave room for a global look first.
const DESCENTS: u64 = 10;

fn most_evaluations(plan: Plan) -> u64 {
    DESCENTS * PATIENCE * (plan.n as u64 + 1)
}

/// The engine ends a run at a move that is not allowed.
pub(super) fn complete(n: usize) -> Vec<Case> {
    let mut cases = runs::complete(n);
    cases.extend(Plan::cases(&Scenario::STRANDED, Company::BASELINE, n, runs::ends_well));
    cases
}

pub(super) fn refines(n: usize) -> Vec<Case> {
    Plan::cases(&[Scenario::BOWL], Company::BASELINE, n, |plan, subject| {
        let strategy = plan.strategy(subject, |_| {});
        let mut engine = plan.engine(strategy, Some(most_evaluations(plan)))?;
        let mut least = engine.frame();
        while least > SMALL_FRAME && plan.step(&mut engine)? {
            least = least.min(engine.frame());
        }
        require!(
            least <= SMALL_FRAME,
            "no frame went below {least:.1e} of the first in {} evaluations. {}",
            engine.evaluations(),
            engine.stopped().map(|reason| reason.to_string()).unwrap_or_default(),
        );
        Ok(())
    })
}

pub(super) fn yields(n: usize) -> Vec<Case> {
    let scenarios = [&[Scenario::BOWL][..], &Scenario::HOPELESS, &Scenario::STRANDED].concat();
    Plan::cases(&scenarios, Company::BASELINE, n, |plan, subject| {
        let mut engine = plan.engine(plan.strategy(subject, |_| {}), None)?;
        let most = most_evaluations(plan);
        while plan.step(&mut engine)? {
            require!(
                engine.evaluations() < most,
                "the run goes on after {most} evaluations and {} restarts",
                engine.restarts(),
            );
        }
        Ok(())
    })
}
