//! What a NOMAD parameter file asks for beyond its equal problem file.

use std::ops::{ControlFlow, RangeInclusive};

use polymads_nomad::{Recorder, Reports, Translation};
use polymads_run::{Session, SessionOptions};

use super::{Draft, Function};
use crate::{Error, Solution};

impl Draft {
    /// The text of the equal problem file, if this came from a NOMAD parameter file.
    pub fn translation(&self) -> Option<&str> {
        self.translated().map(|translation| translation.toml.as_str())
    }

    /// What will be the study's [`notices`](super::Study::notices).
    pub fn notices(&self) -> Vec<String> {
        self.document.original.as_ref().map(|original| original.notices()).unwrap_or_default()
    }

    /// The files that a NOMAD parameter file asks for. A [`Recorder`] writes them.
    pub fn reports(&self) -> Reports {
        self.translated().map(|translation| translation.reports.clone()).unwrap_or_default()
    }

    /// Whether this is a parameter file whose cached results use budget, which its translation cannot say.
    pub fn counts_cache(&self) -> bool {
        self.translated().is_some_and(|translation| translation.counts_cache)
    }

    /// A parameter file's bounds, which a problem file cannot give to a variable with choices.
    pub(super) fn stated_bounds(&self) -> Vec<RangeInclusive<f64>> {
        self.translated().map(|translation| translation.bounds.clone()).unwrap_or_default()
    }

    /// Says what a parameter file's cache is to the run, for which a problem file has no key.
    pub(super) fn describe_cache(&self, setup: &mut SessionOptions) {
        let Some(translation) = self.translated() else { return };
        setup.keeps_stored_starts = translation.starts_from_cache;
        setup.counts_warm_start = translation.counts_cache;
    }

    fn translated(&self) -> Option<&Translation> {
        self.document.original.as_ref().map(|original| &original.translation)
    }
}

/// Drives the session to its end, and writes the files that `reports` asks for.
pub(super) fn drive_and_report(
    function: Function,
    session: Session,
    reports: Reports,
) -> Result<Solution, Error> {
    let mut recorder = Recorder::open(reports, session.engine())?;
    let outcome = function.drive(session, |engine, event| {
        recorder.observe(engine, &event);
        ControlFlow::Continue(())
    });
    let written = recorder.finish();
    let best = Solution::try_from(outcome)?;
    match written {
        Ok(()) => Ok(best),
        Err(error) => Err(Error::Aborted { cause: Box::new(error.into()), best: Box::new(best) }),
    }
}
