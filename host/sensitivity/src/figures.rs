//! The kinds of figure that are reported.

use serde::Serialize;

/// A figure is left out if its error is above this share of it.
pub(crate) const MOST_DOUBT: f64 = 0.1;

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
    pub(crate) const UNKNOWN: Self = Self { value: 0.0, error: f64::INFINITY };

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: self.error * factor.abs() }
    }

    pub(crate) fn trusted(self) -> Option<Self> {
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
