//! The problem as the journal stores it, and how one differs from another.

use std::collections::BTreeMap;

use polymads_blackbox::Identity;
use polymads_engine::{
    Case, Extras, Fidelity, Fit, Goal, Limit, Loss, Output, OverCases, Problem, ProblemError,
    Source,
};
use serde::{Deserialize, Serialize};

use super::variable::{StoredVariable, called, end, finite, name_of};

/// Apart from the engine's types, so that they can change while the format stays.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredProblem {
    pub blackbox: BTreeMap<String, String>,
    pub(super) variables: Vec<StoredVariable>,
    outputs: Vec<StoredOutput>,
    starts: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) cases: Vec<StoredCase>,
    /// The name and the scale of the fits' loss, unless that is linear.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    loss: Option<(String, f64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    noise: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    constraint_tolerance: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reliability: Option<f64>,
    /// Each level's cost and values.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fidelities: Vec<(f64, Vec<f64>)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredCase {
    pub name: String,
    constants: BTreeMap<String, f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredOutput {
    name: String,
    goal: Option<StoredGoal>,
    limit: Option<StoredLimit>,
    /// That of a range, unless it is zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    expression: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fit: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sigma: Option<f64>,
    /// Each with its sigma.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fit_by_case: Vec<Option<(f64, Option<f64>)>>,
    /// Unless it is the worst.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    over_cases: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cases: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reliability: Option<f64>,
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
    Keeps { value: f64, tolerance: f64 },
}

impl StoredProblem {
    pub fn new(problem: &Problem, identity: &Identity) -> Self {
        let case = |case: &Case| StoredCase {
            name: case.name.clone(),
            constants: case.constants.iter().cloned().collect(),
        };
        Self {
            blackbox: identity.defining.clone(),
            variables: problem.variables().iter().map(StoredVariable::new).collect(),
            outputs: stored_outputs(problem),
            starts: problem.starts().to_vec(),
            cases: problem.extras().cases.iter().map(case).collect(),
            loss: stored_loss(problem),
            noise: problem.extras().noise,
            constraint_tolerance: problem.extras().constraint_tolerance,
            reliability: problem.extras().reliability,
            fidelities: stored_fidelities(problem),
        }
    }

    pub fn restore(&self) -> Result<Problem, ProblemError> {
        let mut extras = Extras::default();
        (extras.noise, extras.constraint_tolerance) = (self.noise, self.constraint_tolerance);
        extras.reliability = self.reliability;
        extras.fidelities = self
            .fidelities
            .iter()
            .cloned()
            .map(|(cost, values)| Fidelity { cost, values })
            .collect();
        for StoredCase { name, constants } in &self.cases {
            let mut case = Case::new(name);
            case.constants.extend(constants.clone());
            extras.cases.push(case);
        }
        if let Some((name, scale)) = &self.loss {
            let known = Loss::NAMES.iter().find(|(known, _)| known == name);
            let unknown =
                || ProblemError::Loss { reason: format!("`{name}` needs a newer polymads") };
            (extras.loss, extras.loss_scale) = (known.ok_or_else(unknown)?.1, *scale);
        }
        Problem::with_extras(
            self.variables(),
            self.outputs.iter().map(StoredOutput::restore).collect(),
            self.starts.clone(),
            extras,
        )
    }

    pub fn variables(&self) -> Vec<polymads_engine::Variable> {
        self.variables.iter().map(StoredVariable::restore).collect()
    }

    /// Whether its results are results of `other`: that differs at most in goals, limits and formulas,
    /// and by further choices.
    pub fn is_same_as(&self, other: &Self) -> bool {
        (&self.blackbox, self.variables.len(), &self.starts, &self.cases)
            == (&other.blackbox, other.variables.len(), &other.starts, &other.cases)
            && self.variables.iter().zip(&other.variables).all(|(old, new)| old.is_part_of(new))
            && self.raw_outputs().eq(other.raw_outputs())
    }

    /// Whether `problem` has other goals, limits or formulas. An output's tolerance is left out, as it seldom changes the trials.
    pub fn is_judged_otherwise(&self, problem: &Problem) -> bool {
        let strict = |output: &StoredOutput| StoredOutput { tolerance: None, ..output.clone() };
        let deviations = problem.variables().iter().map(|it| StoredVariable::new(it).deviation);
        self.loss != stored_loss(problem)
            || self.fidelities != stored_fidelities(problem)
            || self.reliability != problem.extras().reliability
            || (problem.demands_reliability()
                && !deviations.eq(self.variables.iter().map(|it| it.deviation.clone())))
            || (self.noise == Some(true)) != problem.is_noisy()
            || self.constraint_tolerance != problem.extras().constraint_tolerance
            || !self.outputs.iter().map(strict).eq(stored_outputs(problem).iter().map(strict))
    }

    pub(super) fn raw_outputs(&self) -> impl Iterator<Item = &str> {
        self.outputs.iter().filter(|output| output.expression.is_none()).map(|output| &*output.name)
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

    /// All that the results depend on, each with its name, the weightiest first.
    fn facts(&self) -> Vec<(String, String)> {
        let mut facts = vec![
            ("the number of variables".into(), self.variables.len().to_string()),
            ("the number of outputs".into(), self.raw_outputs().count().to_string()),
            ("the number of cases".into(), self.cases.len().to_string()),
            ("the number of starting points".into(), self.starts.len().to_string()),
        ];
        facts
            .extend(self.blackbox.iter().map(|(what, value)| (what.clone(), format!("`{value}`"))));
        for (i, variable) in self.variables.iter().enumerate() {
            facts.push((format!("the name of variable {}", i + 1), format!("`{}`", variable.name)));
            facts.extend(variable.facts());
        }
        for (i, name) in self.raw_outputs().enumerate() {
            facts.push((format!("the name of output {}", i + 1), format!("`{name}`")));
        }
        for (i, StoredCase { name, constants }) in self.cases.iter().enumerate() {
            facts.push((format!("the name of case {}", i + 1), format!("`{name}`")));
            let fact =
                |(constant, &value)| (format!("`{constant}` of case `{name}`"), end(Some(value)));
            facts.extend(constants.iter().map(fact));
        }
        for (i, start) in self.starts.iter().enumerate() {
            let fact = |(variable, &value): (&StoredVariable, _)| {
                (format!("`{}` in starting point {}", variable.name, i + 1), variable.show(value))
            };
            facts.extend(self.variables.iter().zip(start).map(fact));
        }
        facts
    }
}

/// All but the misfit, which a problem with fits gains by itself.
fn stored_outputs(problem: &Problem) -> Vec<StoredOutput> {
    problem
        .outputs()
        .iter()
        .filter(|output| output.source != Source::Misfit)
        .map(StoredOutput::new)
        .collect()
}

fn stored_fidelities(problem: &Problem) -> Vec<(f64, Vec<f64>)> {
    problem.extras().fidelities.iter().map(|it| (it.cost, it.values.clone())).collect()
}

fn stored_loss(problem: &Problem) -> Option<(String, f64)> {
    let Extras { loss, loss_scale, .. } = *problem.extras();
    let (name, _) =
        Loss::NAMES.into_iter().find(|&(_, known)| known == loss && loss != Loss::Linear)?;
    Some((name.into(), loss_scale))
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
            Limit::Keeps { value, tolerance } => StoredLimit::Keeps { value, tolerance },
        });
        let is_range = matches!(limit, Some(StoredLimit::Range { .. }));
        let tolerance = (is_range && output.tolerance > 0.0).then_some(output.tolerance);
        let expression = match &output.source {
            Source::Expression(text) => Some(text.clone()),
            _ => None,
        };
        let (fit, sigma) = (output.fit.map(|fit| fit.value), output.fit.and_then(|fit| fit.sigma));
        let over_cases = Some(output.over_cases).filter(|&it| it != OverCases::Worst);
        Self {
            name: output.name.clone(),
            goal,
            limit,
            tolerance,
            expression,
            fit,
            sigma,
            fit_by_case: output
                .fit_by_case
                .iter()
                .map(|fit| fit.map(|it| (it.value, it.sigma)))
                .collect(),
            over_cases: over_cases.map(|it| name_of(&OverCases::NAMES, it)),
            cases: output.cases.clone(),
            reliability: output.reliability,
        }
    }

    fn restore(&self) -> Output {
        let mut output = Output::new(&self.name);
        output.source = self.expression.clone().map_or(Source::Simulator, Source::Expression);
        output.fit = self.fit.map(|value| Fit { value, sigma: self.sigma });
        let fits =
            self.fit_by_case.iter().map(|fit| fit.map(|(value, sigma)| Fit { value, sigma }));
        let over_cases = self.over_cases.as_ref().and_then(|name| called(&OverCases::NAMES, name));
        (output.fit_by_case, output.over_cases) = (fits.collect(), over_cases.unwrap_or_default());
        (output.cases, output.reliability) = (self.cases.clone(), self.reliability);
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
            StoredLimit::Keeps { value, tolerance } => Limit::Keeps { value, tolerance },
        });
        output
    }
}
