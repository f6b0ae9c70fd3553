//! One output of the blackbox.

use super::OverCases;
use super::extras::check_reliability;

/// Which way the objective should go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Lower is better.
    Minimize,
    /// Higher is better.
    Maximize,
}

impl Goal {
    /// What the objective is multiplied by to give a minimization.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// What an output must satisfy.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Limit {
    /// It lies in a range, of which one end may be infinite.
    Range {
        /// Its least value.
        min: f64,
        /// Its greatest value.
        max: f64,
        /// Whether the other outputs mean nothing where it is violated.
        hard: bool,
    },
    /// It equals a value.
    Equals {
        /// The value.
        value: f64,
        /// How far it may be missed.
        tolerance: f64,
    },
    /// It equals a value at every point that is simulated. It must be a formula of the variables alone.
    Keeps {
        /// The value.
        value: f64,
        /// How far it may be missed on a grid that has no point for the value itself.
        tolerance: f64,
    },
}

impl Limit {
    /// The tolerance of an equality unless the user gives one.
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;
    /// An ordinary constraint, which holds at zero or below.
    pub const NONPOSITIVE: Self = Self::Range { min: f64::NEG_INFINITY, max: 0.0, hard: false };
    /// A hard constraint, which holds at zero or below.
    pub const HARD_NONPOSITIVE: Self = Self::Range { min: f64::NEG_INFINITY, max: 0.0, hard: true };
    /// An equality to zero, within the default tolerance.
    pub const ZERO: Self = Self::Equals { value: 0.0, tolerance: Self::DEFAULT_TOLERANCE };

    /// How far `output` is inside the limit: negative where it is violated.
    pub fn margin(&self, output: f64) -> f64 {
        match *self {
            // `f64::min` passes over the NaN that an infinite output makes at an open end.
            Self::Range { min, max, .. } => (output - min).min(max - output),
            Self::Equals { value, tolerance } | Self::Keeps { value, tolerance } => {
                tolerance - (output - value).abs()
            }
        }
    }
}

/// Where an output's value comes from.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Source {
    /// The simulator gives it: it is a raw output.
    #[default]
    Simulator,
    /// A formula over variables, outputs and the constants of cases.
    Expression(String),
    /// The sum of the squared residuals of all [fits](Output::fit), each through the problem's
    /// [loss](crate::Loss). A problem with fits gains such an output as its objective.
    Misfit,
}

/// A measurement that an output should match. Its residual is `(output - value) / sigma`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fit {
    /// What was measured.
    pub value: f64,
    /// The measurement's standard deviation, if it is known; otherwise residuals are not scaled.
    pub sigma: Option<f64>,
}

impl Fit {
    /// The fit of an output that is a residual already.
    pub const RESIDUAL: Self = Self { value: 0.0, sigma: None };

    /// The residual of this value of the output.
    pub fn residual(&self, output: f64) -> f64 {
        (output - self.value) / self.sigma.unwrap_or(1.0)
    }
}

/// One output of the problem. With neither a goal nor a limit it is only recorded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// Its name in the blackbox's output and in reports.
    pub name: String,
    /// Makes it an objective.
    pub goal: Option<Goal>,
    /// Makes it a constraint.
    pub limit: Option<Limit>,
    /// How far a [`Limit::Range`] may be missed and still hold. An equality has its own.
    pub tolerance: f64,
    /// Where its value comes from.
    pub source: Source,
    /// Makes it a term of the misfit.
    pub fit: Option<Fit>,
    /// In place of that, its measurement under each case, if they differ. The misfits then add.
    pub fit_by_case: Vec<Option<Fit>>,
    /// What its goal and its limit take of the cases.
    pub over_cases: OverCases,
    /// The names of the cases under which it counts, unless it does under all.
    pub cases: Vec<String>,
    /// The least probability with which its limit must hold as the design is built.
    pub reliability: Option<f64>,
}

impl Output {
    /// An output that is only recorded.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            goal: None,
            limit: None,
            tolerance: 0.0,
            source: Source::Simulator,
            fit: None,
            fit_by_case: Vec::new(),
            over_cases: OverCases::Worst,
            cases: Vec::new(),
            reliability: None,
        }
    }

    /// The objective.
    pub fn objective(name: impl Into<String>, goal: Goal) -> Self {
        Self { goal: Some(goal), ..Self::new(name) }
    }

    /// A constraint.
    pub fn constraint(name: impl Into<String>, limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::new(name) }
    }

    /// How far `value` is inside the limit and its tolerance: negative where it is violated. A
    /// [kept](Limit::Keeps) equality has no margin, since a point that misses it has no result.
    pub fn margin(&self, value: f64) -> Option<f64> {
        match self.limit? {
            limit @ Limit::Range { .. } => Some(limit.margin(value) + self.tolerance),
            limit @ Limit::Equals { .. } => Some(limit.margin(value)),
            Limit::Keeps { .. } => None,
        }
    }

    /// Whether it has a [kept](Limit::Keeps) equality.
    pub fn is_kept(&self) -> bool {
        matches!(self.limit, Some(Limit::Keeps { .. }))
    }

    pub(super) fn has_range(&self) -> bool {
        matches!(self.limit, Some(Limit::Range { .. }))
    }

    /// Whether it has a goal or a limit.
    pub fn is_judged(&self) -> bool {
        self.goal.is_some() || self.limit.is_some()
    }

    pub(super) fn check(&self) -> Result<(), String> {
        if !(0.0..f64::INFINITY).contains(&self.tolerance) {
            return Err(format!("the tolerance must be 0 or more, not {:?}", self.tolerance));
        }
        for &Fit { value, sigma } in self.fit.iter().chain(self.fit_by_case.iter().flatten()) {
            if !value.is_finite() {
                return Err(format!("it cannot be fitted to {value}"));
            } else if let Some(sigma) = sigma.filter(|it| !(*it > 0.0 && it.is_finite())) {
                return Err(format!("sigma must be above 0, not {sigma:?}"));
            }
        }
        self.reliability.map_or(Ok(()), check_reliability)?;
        if self.reliability.is_some() && !self.has_range() {
            return Err("a reliability needs `min` or `max`".into());
        }
        match self.limit {
            Some(Limit::Range { min, max, .. }) => {
                if min.is_nan() || max.is_nan() || min == f64::INFINITY || max == f64::NEG_INFINITY
                {
                    Err(format!("no number lies between min {min} and max {max}"))
                } else if min > max {
                    Err(format!("min {min:?} is above max {max:?}"))
                } else {
                    Ok(())
                }
            }
            Some(Limit::Equals { value, .. } | Limit::Keeps { value, .. })
                if !value.is_finite() =>
            {
                Err(format!("it cannot equal {value}"))
            }
            Some(Limit::Equals { tolerance, .. } | Limit::Keeps { tolerance, .. })
                if !(0.0..f64::INFINITY).contains(&tolerance) =>
            {
                Err(format!("the tolerance must be 0 or more, not {tolerance:?}"))
            }
            _ => Ok(()),
        }
    }
}
