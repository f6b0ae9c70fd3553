//! The plan that measures the yield of an earlier run's answer.

use std::path::Path;

use polymads_engine::{Stops, Variable};
use polymads_run::{Journal, RunError};

use super::Plan;
use crate::Error;

impl Plan {
    /// The plan that simulates the answer of the run in `folder` as so many built designs, with this
    /// problem's deviations and limits. Its [outcome](crate::Outcome::reliability) has the yield.
    ///
    /// Its journal is in a folder inside that one, which is named after all that the draws depend on.
    pub fn verification(mut self, folder: &Path, draws: usize) -> Result<Self, Error> {
        let refusal = |cause: String| RunError::Unverifiable { folder: folder.into(), cause };
        let findings = Journal::read(folder)?.findings().map_err(RunError::from)?;
        let best = findings.best().ok_or_else(|| refusal("it has no best point".into()))?;
        let value = |variable: &Variable| {
            let mut old = findings.problem().variables().iter().zip(best.x);
            match old.find(|(old, _)| old.name == variable.name) {
                _ if variable.is_constant => Ok(variable.lower),
                Some((old, &value)) => {
                    old.label(value).map_or(Ok(value), |it| variable.coordinate_of(it))
                }
                None if variable.is_fixed() => Ok(variable.lower),
                None => Err(format!("it has no variable `{}`", variable.name)),
            }
        };
        let design = self
            .problem
            .variables()
            .iter()
            .map(value)
            .collect::<Result<_, _>>()
            .map_err(refusal)?;
        self.problem =
            self.problem.with_starts(vec![design]).map_err(|it| refusal(it.to_string()))?;
        (self.settings.verification, self.settings.stops) = (Some(draws), Stops::default());
        (self.setup.max_time, self.setup.surrogate) = (None, None);
        (self.setup.warm_start, self.setup.warm_results) = Default::default();
        let name = format!("verify-{:08x}", Journal::checksum(&self.problem, &self.setup.identity));
        self.setup.folder = Some(folder.join(name));
        Ok(self)
    }
}
