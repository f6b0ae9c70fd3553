//! The sampler of the papers' presets: random points, or with choices the extended poll.

use polymads_sdk::{Context, Move, PolicyBlueprint, Result, Sampler, Survey, ids};

use crate::mixed_mads::MixedMads;
use crate::random_points::Scatter;

/// The sampler `scatter`.
pub fn scatter() -> PolicyBlueprint {
    let summary = "One descent at a time; random points for restarts, rescues and spare workers; an extended poll for choices";
    PolicyBlueprint::sampler("scatter", summary, |setup| {
        Ok(ByProblem { plain: Scatter::new(setup), mixed: MixedMads::new(setup) })
    })
    .understands(ids::CHOICES)
}

struct ByProblem {
    plain: Scatter,
    mixed: MixedMads,
}

impl Sampler for ByProblem {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        if survey.choices().len() > 0 {
            self.mixed.sample(survey)
        } else {
            self.plain.sample(survey)
        }
    }
}
