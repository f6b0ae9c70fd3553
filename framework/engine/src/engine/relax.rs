//! Goes on with a [tolerance](crate::relaxation) for limits that leave no room.

use super::Engine;
use crate::error::EngineError;
use crate::relaxation;

impl Engine {
    /// Relaxes the limits if the history calls for that, and returns whether it did.
    #[inline]
    pub(super) fn relax_if_due(&mut self, has_converged: bool) -> Result<bool, EngineError> {
        let (Some(looks), findings) = (&mut self.looks, &self.run.findings) else {
            return Ok(false);
        };
        let mut tolerances = Vec::new();
        if looks.opposites.is_some_and(|rows| findings.rows() >= rows) {
            let found = relaxation::for_opposites(findings);
            looks.opposites = found.as_ref().err().map(|lacking| findings.rows() + lacking);
            tolerances = found.unwrap_or_default();
        }
        // Under several goals descents come and go before any has converged.
        let has_restarted = || findings.restarts() > 0 && !findings.problem.has_several_goals();
        let best = findings.ledger.best();
        if tolerances.iter().all(|&it| it == 0.0)
            && looks.too_far != best
            && (has_converged || has_restarted())
        {
            (looks.too_far, tolerances) = (best, relaxation::for_all(findings));
        }
        let Some(relaxed) = findings.relaxed(&tolerances) else { return Ok(false) };
        self.run.findings = relaxed;
        self.begin_anew(&[]).map(|()| true)
    }
}
