//! What the default does about noise.
//!
//! A descent goes on for as long as its gains dwarf the noise, which `watch` measures. From then on
//! the points are drawn from a `cloud`, which moves by the `step` that each output's `regression`
//! suggests, and stays wide enough to see through the noise. `answer` says what is known of its centre.

mod answer;
mod cloud;
mod regression;
mod step;
mod watch;

use polymads_sdk::{ConstraintKind, Context, Move, Occasion, Result, Setup, Survey};

use cloud::Cloud;
use watch::Watch;

pub(crate) struct Denoiser {
    seed: u64,
    watch: Watch,
    cloud: Option<Cloud>,
}

impl Denoiser {
    /// `None` with equalities, which no regression meets to their tolerance.
    pub(crate) fn new(setup: &Setup) -> Option<Self> {
        let is_equality = |it: &polymads_sdk::Constraint| it.kind == ConstraintKind::Equality;
        let denoiser = || Self { seed: setup.seed, watch: Watch::new(setup), cloud: None };
        (!setup.space.constraints.iter().any(is_equality)).then(denoiser)
    }

    /// Its move, unless the descents may go on. A point will arrive under this `number`.
    pub(crate) fn sample(&mut self, survey: &Context<Survey>, number: u64) -> Result<Option<Move>> {
        let Some(best) = survey.best.get().filter(|_| survey.noise() != Some(false)) else {
            return Ok(None);
        };
        if self.cloud.is_none() {
            self.watch.hear(survey);
            if survey.occasion == Occasion::Opened {
                return Ok(None);
            }
            if let Some(twin) = self.watch.twin(survey, best, number)? {
                return Ok(Some(twin));
            }
            let Some(deviations) = self.watch.deviations() else { return Ok(None) };
            let outputs = (0..deviations.len()).map(|output| survey.history.output(best, output));
            survey.report_estimate(best, &outputs.collect::<Vec<_>>(), deviations)?;
            if self.watch.is_drowned || survey.occasion == Occasion::Converged {
                self.cloud = Some(Cloud::new(survey, best, deviations, self.seed));
            }
        }
        self.cloud.as_mut().map(|cloud| cloud.sample(survey, number)).transpose()
    }
}
