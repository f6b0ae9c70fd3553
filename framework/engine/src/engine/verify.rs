//! The course of a verification: the design itself, the rounds that find where it fails, and the draws.

use super::Engine;
use crate::error::EngineError;
use crate::findings::Design;
use crate::ledger::Origin;
use crate::reliability::{Analysis, Probe, Verification};
use crate::stop::StopReason;

impl Engine {
    /// Queues the next round once the last is back, or ends the run.
    pub(super) fn verify(&mut self, draws: usize) {
        if !self.review.queue.is_empty() || self.run.pending.len() > 0 {
            return;
        }
        let (origin, probes) = self.next_round(draws);
        if probes.is_empty() {
            let has_worked = self.ledger.best().is_some();
            self.stop(if has_worked { StopReason::Verified } else { StopReason::NoWorkingPoint });
        }
        self.review.queue.extend(probes.into_iter().map(|probe| (origin, probe)));
    }

    fn next_round(&self, draws: usize) -> (Origin, Vec<Probe>) {
        let whole = |x| Probe { x, case: None };
        if self.rows() == 0 {
            return (Origin::Start, vec![whole(self.starts[0].clone())]);
        }
        let Some(analysis) = Analysis::new(&self.run.findings, 0, false) else {
            return (Origin::Deviated, Vec::new());
        };
        // What the draws are must not depend on the workers.
        let probes = analysis.probes(1);
        if !probes.is_empty() {
            return (Origin::Deviated, probes);
        }
        let missing = Verification::new(analysis, self.run.settings.seed).missing(draws);
        (Origin::Drawn, missing.into_iter().map(whole).collect())
    }

    /// Refuses another design in a verification, whose result would be taken for the start's.
    pub(super) fn check_verified(&self, design: &Design) -> Result<(), EngineError> {
        let is_own = design.x == self.starts[0] || Origin::of_aside(design.step).is_some();
        if is_own || self.run.settings.verification.is_none() {
            return Ok(());
        }
        let reason = "is of the start alone, so it needs a folder of its own and no warm start";
        Err(EngineError::Setting { key: "verify", reason: reason.into() })
    }
}
