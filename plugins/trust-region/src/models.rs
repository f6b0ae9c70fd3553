//! What the method asks of a kind of model.

use polymads_models::{HalfSpace, Uncertainty, Vector};
use polymads_sdk::{Context, State};

use crate::profiles::Reading;
use crate::region::Region;
use crate::samples::Samples;
use crate::settings::Tuning;

/// What a step is to achieve.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// The least objective under all constraints.
    Descend,
    /// The shortest step that meets all constraints.
    Restore,
    /// The step nearest to this one that meets the rules: the hard constraints on the variables.
    Approach(&'a Vector),
}

/// The subproblem, apart from its models.
#[derive(Clone, Copy)]
pub(crate) struct Subproblem<'a> {
    pub aim: Aim<'a>,
    /// How far inside each constraint to stay.
    pub margins: &'a [f64],
    pub radius: f64,
    pub half_spaces: &'a [HalfSpace],
}

pub(crate) struct Solution {
    pub step: Vector,
    /// One for each constraint.
    pub multipliers: Vec<f64>,
    /// Whether the region holds a point that meets the modelled constraints.
    pub is_feasible: bool,
}

/// What the models expect of a step.
pub(crate) struct Prediction {
    /// Of the objective.
    pub change: f64,
    pub constraints: Vec<f64>,
}

/// Models of the objective and the constraints in a region's coordinates, where it is the unit ball.
pub(crate) trait Models: Send {
    fn tuning(&self) -> Tuning;

    /// Adapts the region's shape, and the models' prior, to the samples.
    fn before_plan(&mut self, _: &Context<State>, _: &mut Region, _: &Samples) {}

    /// Adapts the region's shape to the models that have just led to a batch of so many `points`,
    /// while the `multipliers` and the radius are still those of its step.
    fn after_plan(&mut self, _: &mut Region, _: &Samples, _points: usize, _multipliers: &[f64]) {}

    /// Fits the models, and forgets the samples that no fit takes. `None` if the fit is singular.
    fn fit(
        &mut self,
        state: &Context<State>,
        region: &Region,
        samples: &mut Samples,
        reading: Reading,
    ) -> Option<Uncertainty>;

    /// Restates what the next fit starts from, for a region that has grown by `factor`.
    fn rescale(&mut self, factor: f64);

    fn predict(&self, step: &Vector) -> Prediction;

    /// How much the objective, and then each constraint, varies within the region.
    fn variations(&self) -> &[f64];

    /// `None` if the step is not finite.
    fn solve(&self, subproblem: Subproblem) -> Option<Solution>;

    /// How far the objective at the centre is believed to lie above its row's.
    fn offset(&self) -> f64;

    /// Whether a row may enter the models.
    fn believes(&self, _: &State, _: &Region, _row: usize) -> bool {
        true
    }

    /// Whether a row has all that the models need of a centre.
    fn is_complete(&self, _: &Context<State>, _row: usize) -> bool {
        true
    }

    /// Whether a point meets the rules, as far as the models know them.
    fn admits(&self, _point: &[f64]) -> bool {
        true
    }

    /// The half-spaces beyond which a point would teach the models nothing, given each constraint's
    /// margin.
    fn guards(&self, _: Reading, _margins: &[f64]) -> Vec<HalfSpace> {
        Vec::new()
    }

    /// Within this many radii of the centre, the outputs' error hides their curvature.
    fn noise_radius(&self) -> f64 {
        0.0
    }
}
