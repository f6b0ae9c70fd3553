//! The problem as the journal stores it, and how one differs from another.

use std::collections::BTreeMap;

use polymads_blackbox::{Identity, format_number};
use polymads_engine::{Goal, Limit, Output, Problem, ProblemError, Variable};
use serde::{Deserialize, Serialize};

/// Apart from the engine's types, so that they can change while the format stays.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredProblem {
    blackbox: BTreeMap<String, String>,
    variables: Vec<StoredVariable>,
    outputs: Vec<StoredOutput>,
    starts: Vec<Vec<f64>>,
}

/// JSON has no infinity, so an open end is `None`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredVariable {
    name: String,
    lower: Option<f64>,
    upper: Option<f64>,
    granularity: f64,
    log_scale: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredOutput {
    name: String,
    goal: Option<StoredGoal>,
    limit: Option<StoredLimit>,
    /// That of a range, unless it is zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredGoal {
    Minimize,
    Maximize,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredLimit {
    Range { min: Option<f64>, max: Option<f64>, hard: bool },
    Equals { value: f64, tolerance: f64 },
}

impl StoredProblem {
    pub fn new(problem: &Problem, identity: &Identity) -> Self {
        Self {
            blackbox: identity.defining.clone(),
            variables: problem.variables().iter().map(StoredVariable::new).collect(),
            outputs: problem.outputs().iter().map(StoredOutput::new).collect(),
            starts: problem.starts().to_vec(),
        }
    }

    pub fn restore(&self) -> Result<Problem, ProblemError> {
        Problem::new(
            self.variables.iter().map(StoredVariable::restore).collect(),
            self.outputs.iter().map(StoredOutput::restore).collect(),
            self.starts.clone(),
        )
    }

    /// Whether the first format can hold it.
    pub fn fits_first_format(&self) -> bool {
        self.outputs.iter().all(|output| output.tolerance.is_none())
    }

    /// Whether `other` differs at most in its limits' tolerances, which a run may change as it goes.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let strict = |problem: &Self| {
            let mut strict = problem.clone();
            strict.outputs.iter_mut().for_each(|output| output.tolerance = None);
            strict
        };
        self == other || strict(self) == strict(other)
    }

    /// The first way in which `now` differs, in words.
    pub fn difference(&self, now: &Self) -> Option<String> {
        if self.is_same_as(now) {
            return None;
        }
        let (before, after) = (self.facts(), now.facts());
        let (old, new): (BTreeMap<_, _>, BTreeMap<_, _>) =
            (before.iter().cloned().collect(), after.iter().cloned().collect());
        let (what, _) =
            after.iter().chain(&before).find(|(what, _)| old.get(what) != new.get(what))?;
        let [old, new] = [&old, &new].map(|facts| facts.get(what).map_or("absent", String::as_str));
        Some(format!("{what} was {old}, and is now {new}"))
    }

    /// Everything about the problem, each with its name, the weightiest first.
    fn facts(&self) -> Vec<(String, String)> {
        let mut facts = vec![
            ("the number of variables".into(), self.variables.len().to_string()),
            ("the number of outputs".into(), self.outputs.len().to_string()),
            ("the number of starting points".into(), self.starts.len().to_string()),
        ];
        facts
            .extend(self.blackbox.iter().map(|(what, value)| (what.clone(), format!("`{value}`"))));
        for (i, variable) in self.variables.iter().enumerate() {
            let StoredVariable { name, lower, upper, granularity, log_scale } = variable;
            facts.push((format!("the name of variable {}", i + 1), format!("`{name}`")));
            facts.push((format!("the lower bound of `{name}`"), end(*lower)));
            facts.push((format!("the upper bound of `{name}`"), end(*upper)));
            facts.push((format!("the granularity of `{name}`"), end(Some(*granularity))));
            facts.push((
                format!("the scale of `{name}`"),
                if *log_scale { "log" } else { "linear" }.into(),
            ));
        }
        for (i, output) in self.outputs.iter().enumerate() {
            facts.push((format!("the name of output {}", i + 1), format!("`{}`", output.name)));
            facts.push((format!("the output `{}`", output.name), output.role()));
        }
        for (i, start) in self.starts.iter().enumerate() {
            let fact = |(variable, &value): (&StoredVariable, _)| {
                (format!("`{}` in starting point {}", variable.name, i + 1), end(Some(value)))
            };
            facts.extend(self.variables.iter().zip(start).map(fact));
        }
        facts
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn end(value: Option<f64>) -> String {
    value.map_or("none".into(), |value| format_number(value).to_string())
}

impl StoredVariable {
    fn new(variable: &Variable) -> Self {
        let Variable { lower, upper, granularity, log_scale, .. } = *variable;
        Self {
            name: variable.name.clone(),
            lower: finite(lower),
            upper: finite(upper),
            granularity,
            log_scale,
        }
    }

    fn restore(&self) -> Variable {
        let (lower, upper) =
            (self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY));
        let mut variable = Variable::new(&self.name).within(lower, upper);
        (variable.granularity, variable.log_scale) = (self.granularity, self.log_scale);
        variable
    }
}

impl StoredOutput {
    fn new(output: &Output) -> Self {
        let goal = output.goal.map(|goal| match goal {
            Goal::Minimize => StoredGoal::Minimize,
            Goal::Maximize => StoredGoal::Maximize,
        });
        let limit = output.limit.map(|limit| match limit {
            Limit::Range { min, max, hard } => {
                StoredLimit::Range { min: finite(min), max: finite(max), hard }
            }
            Limit::Equals { value, tolerance } => StoredLimit::Equals { value, tolerance },
        });
        let is_range = matches!(limit, Some(StoredLimit::Range { .. }));
        let tolerance = (is_range && output.tolerance > 0.0).then_some(output.tolerance);
        Self { name: output.name.clone(), goal, limit, tolerance }
    }

    fn restore(&self) -> Output {
        let mut output = Output::new(&self.name);
        output.tolerance = self.tolerance.unwrap_or(0.0);
        output.goal = self.goal.map(|goal| match goal {
            StoredGoal::Minimize => Goal::Minimize,
            StoredGoal::Maximize => Goal::Maximize,
        });
        output.limit = self.limit.map(|limit| match limit {
            StoredLimit::Range { min, max, hard } => Limit::Range {
                min: min.unwrap_or(f64::NEG_INFINITY),
                max: max.unwrap_or(f64::INFINITY),
                hard,
            },
            StoredLimit::Equals { value, tolerance } => Limit::Equals { value, tolerance },
        });
        output
    }

    fn role(&self) -> String {
        let goal = self
            .goal
            .map(|goal| if goal == StoredGoal::Minimize { "minimized" } else { "maximized" });
        let limit = self.limit.map(|limit| match limit {
            StoredLimit::Range { min, max, hard } => {
                format!(
                    "a {}constraint (min {}, max {})",
                    if hard { "hard " } else { "" },
                    end(min),
                    end(max)
                )
            }
            StoredLimit::Equals { value, tolerance } => {
                format!("held at {} within {}", format_number(value), format_number(tolerance))
            }
        });
        match (goal, limit) {
            (Some(goal), Some(limit)) => format!("{goal} and {limit}"),
            (goal, limit) => limit.unwrap_or(goal.unwrap_or("only recorded").into()),
        }
    }
}
