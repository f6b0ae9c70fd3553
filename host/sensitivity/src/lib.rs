//! What a run's answer rests on, from the evaluations already paid for.
//!
//! `history` has the steps from the best point, and `local` regresses each output on them. From
//! those models `binding` finds what holds the objective back, and `room` how far a variable can move.
//! The models are local, so `evidence` holds them against the rows farther out.

mod binding;
mod evidence;
mod history;
mod local;
mod room;

use polymads_engine::Findings;
use serde::Serialize;

use evidence::Evidence;
use history::Steps;
use local::Local;

/// A figure is left out if its error is above this share of it.
const MOST_DOUBT: f64 = 0.1;
/// A slope that is not known to that share is still given if its error is below this share of the
/// output's range over the variable's scale, since it is then known to be about zero.
const NEGLIGIBLE: f64 = 1e-3;

/// A number with its standard error.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figure {
    /// The number.
    pub value: f64,
    /// Its standard error.
    pub error: f64,
}

impl Figure {
    const UNKNOWN: Self = Self { value: 0.0, error: f64::INFINITY };

    fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: self.error * factor.abs() }
    }

    fn trusted(self) -> Option<Self> {
        (self.error <= MOST_DOUBT * self.value.abs() && self.value.is_finite()).then_some(self)
    }
}

/// A limit or a bound that the best point lies on.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Binding {
    /// Its output or variable.
    pub name: String,
    /// Its key in the problem file: `min`, `max`, `equals`, `lower` or `upper`.
    pub key: &'static str,
    /// Its value.
    pub limit: f64,
    /// What the objective gains for each unit by which it is relaxed. For an equality, it is the gain
    /// for each unit by which that is raised.
    pub multiplier: Option<Figure>,
    /// What the objective gains if it is relaxed by 1%. `None` for a limit of 0.
    pub gain: Option<Figure>,
}

/// How an output responds to a variable at the best point.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Slope {
    /// The output's name.
    pub output: String,
    /// The variable's name.
    pub variable: String,
    /// The derivative, in their own units.
    #[serde(flatten)]
    pub figure: Figure,
}

/// How far a variable can move one way, while the others stay.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Room {
    /// The distance, which is 0 or more.
    #[serde(flatten)]
    pub distance: Figure,
    /// The output whose limit then breaks, or the objective if that has then lost 1%. `None` if a
    /// bound or a failure comes first.
    pub output: Option<String>,
    /// Whether the simulator fails beyond it.
    pub fails: bool,
}

impl Room {
    /// What ends it, for a table: the output's name, `failure` or `bound`.
    pub fn cause(&self) -> &str {
        self.output.as_deref().unwrap_or(if self.fails { "failure" } else { "bound" })
    }
}

/// A variable's room on both sides.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Range {
    /// The variable's name.
    pub variable: String,
    /// Towards lower values.
    pub down: Option<Room>,
    /// Towards higher values.
    pub up: Option<Room>,
}

/// What the best point rests on. Whatever the history cannot support is left out.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sensitivities {
    /// The limits and bounds that bind.
    pub binding: Vec<Binding>,
    /// By output, and then by variable.
    pub slopes: Vec<Slope>,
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
        let sides = room::sides(&steps);
        let evidence = Evidence::new(&steps, &local, &sides);
        found.unimportant = room::unimportant(&steps, &local, &evidence);
        if steps.best.feasible() {
            found.binding = binding::find(&steps, &local);
            found.ranges = room::ranges(&steps, &local, &sides, &evidence);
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
