//! What a run's answer rests on, from the evaluations already paid for.
//!
//! `history` has the steps from the best point, and `local` regresses each output on them. From
//! those models `binding` finds what holds the objective back, and `room` how far a variable can move.
//! The models are local, so `evidence` holds them against the rows farther out.

mod binding;
mod evidence;
mod figures;
mod history;
mod local;
mod room;

use polymads_engine::Findings;
use serde::Serialize;

use evidence::Evidence;
pub use figures::{Binding, Figure, Range, Room, Slope};
use history::Steps;
use local::Local;

/// A slope that is not known to that share is still given if its error is below this share of the
/// output's range over the variable's scale, since it is then known to be about zero.
const NEGLIGIBLE: f64 = 1e-3;

/// What the best point rests on. Whatever the history cannot support is left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sensitivities {
    /// The limits and bounds that bind.
    pub binding: Vec<Binding>,
    /// By output, and then by variable.
    pub slopes: Vec<Slope>,
    /// The variables that make up for a change of another in those slopes, by the hard equalities.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub following: Vec<String>,
    /// By variable.
    pub ranges: Vec<Range>,
    /// The variables that change neither the objective nor a limited output.
    pub unimportant: Vec<String>,
}

impl Sensitivities {
    /// Those at the best point. An infeasible one has only slopes.
    pub fn of(findings: &Findings) -> Self {
        let Some(steps) = Steps::new(findings) else { return Self::default() };
        let local = Local::fit(&steps);
        let mut found = Self { slopes: slopes(&steps, &local), ..Self::default() };
        if steps.best.feasible() {
            found.binding = binding::find(&steps, &local);
        }
        found.following =
            steps.dependents.iter().map(|&it| steps.problem.variables()[it].name.clone()).collect();
        // Under an equality no variable moves alone.
        if found.following.is_empty() {
            let sides = room::sides(&steps);
            let evidence = Evidence::new(&steps, &local, &sides);
            found.unimportant = room::unimportant(&steps, &local, &evidence);
            if steps.best.feasible() {
                found.ranges = room::ranges(&steps, &local, &sides, &evidence);
            }
        }
        found
    }
}

fn slopes(steps: &Steps, local: &Local) -> Vec<Slope> {
    let mut slopes = Vec::new();
    for (k, i) in (0..steps.outputs.len()).flat_map(|k| (0..steps.free.len()).map(move |i| (k, i)))
    {
        let slope = local.slope(k, i);
        if slope.trusted().is_some() || slope.error < NEGLIGIBLE * steps.ranges[k] {
            slopes.push(Slope {
                output: steps.output(k).name.clone(),
                variable: steps.variable(i).name.clone(),
                figure: slope.times(steps.per_unit(i)),
            });
        }
    }
    slopes
}
