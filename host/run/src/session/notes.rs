//! What a session tells the journal and the user of how the run judges its results.

use super::Session;
use crate::RunError;
use crate::journal::{StoredAssessment, StoredEstimate};

const NOISE: &str = "the outputs differ between evaluations of one point, so they are taken to be noisy, and \
    the result is an estimate of the mean; say noise = false to take each value as it is";

impl Session {
    #[inline]
    pub(super) fn note_changes(&mut self) -> Result<(), RunError> {
        if self.engine.tolerances() != self.noted.tolerances {
            self.note_tolerances()?;
        }
        if *self.engine.assessment() != self.noted.assessment {
            self.note_assessment()?;
        }
        StoredEstimate::of(&self.engine).map_or(Ok(()), |estimate| self.note_estimate(estimate))
    }

    fn note_tolerances(&mut self) -> Result<(), RunError> {
        let (engine, tolerances) = (&self.engine, self.engine.tolerances());
        let pairs = engine.problem().outputs().iter().zip(tolerances).filter(|(_, it)| **it > 0.0);
        if let Some((first, tolerance)) = pairs.clone().next() {
            self.notices.push(format!(
                "the limits leave no room, so {} of them may now be missed a little, such as that of `{}` by {tolerance:.0e} \
                 (constraint_tolerance)",
                pairs.count(),
                first.name,
            ));
        }
        tolerances.clone_into(&mut self.noted.tolerances);
        // Every row keeps its place, but some have another verdict.
        self.rewound_to.get_or_insert(engine.rows());
        self.writer.as_mut().map_or(Ok(()), |writer| writer.note_tolerances(tolerances))
    }

    fn note_assessment(&mut self) -> Result<(), RunError> {
        self.noted.assessment.clone_from(self.engine.assessment());
        self.rewound_to.get_or_insert(self.engine.rows());
        let stored = StoredAssessment::new(&self.noted.assessment);
        self.writer.as_mut().map_or(Ok(()), |writer| writer.note_assessment(&stored))
    }

    fn note_estimate(&mut self, estimate: StoredEstimate) -> Result<(), RunError> {
        match &self.noted.estimate {
            Some(noted) if noted.says_the_same_as(&estimate) => return Ok(()),
            None if !self.problem.is_noisy() => self.notices.push(NOISE.into()),
            _ => {}
        }
        let estimate = self.noted.estimate.insert(estimate);
        self.writer.as_mut().map_or(Ok(()), |writer| writer.note_estimate(estimate))
    }
}
