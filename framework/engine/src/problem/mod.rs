//! The validated problem that every interface builds.

mod choice;
mod conditions;
mod deviation;
mod error;
mod extras;
mod fidelity;
mod formulas;
mod misfit;
mod name;
mod output;
mod over_cases;
mod precision;
mod reading;
mod rules;
mod variable;

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::EngineError;
use crate::reliability::BackOff;
use crate::rules::Rules;
pub use choice::{Choice, check_choices};
pub(crate) use conditions::Conditions;
pub use deviation::{Deviation, Distribution};
pub use error::ProblemError;
pub use extras::{Case, Extras, Loss};
pub use fidelity::Fidelity;
use formulas::Formulas;
use name::check_name;
pub use output::{Fit, Goal, Limit, Output, Source};
pub use over_cases::OverCases;
pub use precision::Precision;
pub use reading::{Reading, split_property};
pub use variable::Variable;
pub(crate) use variable::nearest_place;

/// Variables, outputs and starting points that are known to fit together.
///
/// A simulation gives the [raw outputs](Self::simulated). The others are formulas over them.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    variables: Vec<Variable>,
    outputs: Vec<Output>,
    /// Shared, since there may be millions.
    starts: Arc<Vec<Vec<f64>>>,
    extras: Extras,
    objectives: Vec<usize>,
    conditions: Option<Arc<Conditions>>,
    simulated: Vec<usize>,
    /// None if every output is raw, and there are no cases.
    formulas: Option<Arc<Formulas>>,
    rules: Arc<Rules>,
    demands_reliability: bool,
    back_off: Option<Arc<BackOff>>,
}

impl Problem {
    /// The most variables that a problem may have.
    pub const MAX_VARIABLES: usize = 2_000;
    /// The most outputs that a problem may have.
    pub const MAX_OUTPUTS: usize = 10_000;
    /// The most goals that a problem may have.
    pub const MAX_GOALS: usize = 5;
    /// The name of the objective that a problem with fits gains.
    pub const MISFIT: &str = "misfit";

    /// Checks the parts against each other. Some outputs must have a goal, or else a fit.
    pub fn new(
        variables: Vec<Variable>,
        outputs: Vec<Output>,
        starts: Vec<Vec<f64>>,
    ) -> Result<Self, ProblemError> {
        Self::with_extras(variables, outputs, starts, Extras::default())
    }

    /// As [`new`](Self::new), with cases or a loss.
    pub fn with_extras(
        variables: Vec<Variable>,
        mut outputs: Vec<Output>,
        starts: Vec<Vec<f64>>,
        extras: Extras,
    ) -> Result<Self, ProblemError> {
        check_count("variables", variables.len(), Self::MAX_VARIABLES)?;
        let own = outputs.iter().filter(|output| output.source != Source::Misfit);
        check_count("outputs", own.count(), Self::MAX_OUTPUTS)?;
        check_count("starting points", starts.len(), usize::MAX)?;
        let variables: Vec<Variable> = variables.into_iter().map(Variable::completed).collect();
        check_variables(&variables)?;
        add_misfit(&mut outputs)?;
        let objectives = check_outputs(&outputs)?;
        for (start, point) in starts.iter().enumerate() {
            check_start(&variables, start, point)?;
        }
        let conditions = Conditions::compile(&variables, &starts[0])?.map(Arc::new);
        extras.check(&variables, &outputs)?;
        let is_raw = |&index: &usize| outputs[index].source == Source::Simulator;
        let simulated: Vec<usize> = (0..outputs.len()).filter(is_raw).collect();
        check_count("output that the simulator gives", simulated.len(), usize::MAX)?;
        let is_plain = simulated.len() == outputs.len() && extras.cases.is_empty();
        let formulas = (!is_plain).then(|| Formulas::compile(&variables, &outputs, &extras));
        let formulas = formulas.transpose()?.map(Arc::new);
        let own = outputs.iter().any(|output| output.reliability.is_some());
        let problem = Self {
            rules: Arc::default(),
            demands_reliability: own || extras.reliability.is_some(),
            variables,
            outputs,
            starts: Arc::new(starts),
            extras,
            objectives,
            conditions,
            simulated,
            formulas,
            back_off: None,
        };
        problem.with_rules()
    }

    /// The same problem from other starting points.
    pub fn with_starts(&self, starts: Vec<Vec<f64>>) -> Result<Self, ProblemError> {
        Self::with_extras(self.variables.clone(), self.outputs.clone(), starts, self.extras.clone())
    }

    /// The same problem with these `tolerances` on the outputs that have none, if that changes any.
    pub(crate) fn with_tolerances(&self, tolerances: &[f64]) -> Option<Self> {
        let is_new = |output: &Output, tolerance: f64| output.tolerance == 0.0 && tolerance > 0.0;
        self.outputs
            .iter()
            .zip(tolerances)
            .find(|(output, tolerance)| is_new(output, **tolerance))?;
        let mut relaxed = self.clone();
        for (output, &tolerance) in relaxed.outputs.iter_mut().zip(tolerances) {
            if is_new(output, tolerance) {
                output.tolerance = tolerance;
            }
        }
        relaxed.rules = Arc::new(self.rules.renewed(&relaxed));
        Some(relaxed)
    }

    /// The same problem with its limits moved inwards so.
    pub(crate) fn with_back_off(&self, back_off: Option<BackOff>) -> Self {
        Self { back_off: back_off.map(Arc::new), ..self.clone() }
    }

    pub(crate) fn back_off(&self) -> Option<&Arc<BackOff>> {
        self.back_off.as_ref()
    }

    /// Whether it or one of its outputs has a `reliability`.
    #[inline]
    pub fn demands_reliability(&self) -> bool {
        self.demands_reliability
    }

    pub(crate) fn can_be_unreliable(&self) -> bool {
        self.extras.scatters(&self.variables) && self.outputs.iter().any(Output::has_range)
    }

    /// A point without the [constants](Variable::is_constant) at its end.
    pub fn without_constants<'a>(&self, x: &'a [f64]) -> &'a [f64] {
        &x[..self.variables.iter().take_while(|it| !it.is_constant).count().min(x.len())]
    }

    /// The variables, fixed ones and constants included.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The outputs, raw ones and formulas, in the user's order.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The starting points; there is at least one.
    pub fn starts(&self) -> &[Vec<f64>] {
        &self.starts
    }

    /// Which output is the objective; the first, if there are several.
    pub fn objective(&self) -> usize {
        self.objectives[0]
    }

    /// Which outputs have a goal.
    pub fn objectives(&self) -> &[usize] {
        &self.objectives
    }

    /// Whether its answer is a front.
    #[inline]
    pub fn has_several_goals(&self) -> bool {
        self.objectives.len() > 1
    }

    /// Whether its objective is the misfit of some outputs.
    pub fn has_fits(&self) -> bool {
        self.outputs.iter().any(|output| output.fit.is_some())
    }

    /// Whether a variable that is not fixed has choices.
    pub fn has_choices(&self) -> bool {
        self.variables.iter().any(|variable| variable.choices.is_some() && !variable.is_fixed())
    }

    /// Whether each variable has an effect at `x`, by its [condition](Variable::when).
    pub fn active(&self, x: &[f64]) -> Vec<bool> {
        let conditions = self.conditions.as_ref().filter(|_| x.len() == self.variables.len());
        conditions.map_or_else(|| vec![true; x.len()], |conditions| conditions.active(x))
    }

    /// Whether two points have the same choices, and the same variables without effect.
    pub fn is_same_branch(&self, a: &[f64], b: &[f64]) -> bool {
        let mut pairs = self.variables.iter().zip(a.iter().zip(b));
        pairs.all(|(variable, (a, b))| variable.choices.is_none() || a == b)
            && (self.conditions.is_none() || self.active(a) == self.active(b))
    }

    /// The nearest point that it admits, in its [settled](Self::settle) form.
    pub fn nearest(&self, x: &[f64]) -> Vec<f64> {
        let mut x: Vec<f64> = self
            .variables
            .iter()
            .zip(x)
            .map(|(variable, &value)| variable.nearest_value(value))
            .collect();
        self.settle(&mut x);
        x
    }

    /// Makes an [admitted](Self::admits) `x` the one form of all points that mean the same: each
    /// variable without effect at its start, and each periodic one below its upper bound.
    pub fn settle(&self, x: &mut [f64]) {
        for (variable, value) in self.variables.iter().zip(&mut *x) {
            *value = if variable.values.is_some() {
                variable.nearest_value(*value)
            } else {
                variable.wrap(*value)
            };
        }
        if let Some(conditions) =
            self.conditions.as_ref().filter(|_| x.len() == self.variables.len())
        {
            conditions.rest(x);
        }
    }

    /// Whether every coordinate of `x` is a value that its variable may take, and the
    /// [kept](Limit::Keeps) equalities hold there but for the rounding of those values.
    pub fn admits(&self, x: &[f64]) -> bool {
        self.objection(x).is_none()
    }

    /// Why it does not [admit](Self::admits) `x`, in words.
    pub fn objection(&self, x: &[f64]) -> Option<String> {
        match check_start(&self.variables, 0, x) {
            Err(ProblemError::Start { name, reason, .. }) => Some(format!("`{name}`: {reason}")),
            Err(other) => Some(other.to_string()),
            Ok(()) => self.rules.missed_equality(self, x).map(|(output, value)| {
                format!(
                    "it misses the equality of `{}`, which is {value:?} there",
                    self.outputs[output].name
                )
            }),
        }
    }

    /// Refuses a point at which a result cannot be told, though no trial was there.
    ///
    /// Under cases that is any point, since the other simulations of a trial must agree with it.
    pub fn check_stray(&self, x: &[f64]) -> Result<(), EngineError> {
        let under_cases = "under cases a result must be that of a trial, at its own point";
        let cause = self.objection(x).or((self.case_count() > 1).then(|| under_cases.into()));
        cause.map_or(Ok(()), |cause| Err(EngineError::StrayPoint(cause)))
    }

    /// Refuses raw outputs of another number than the simulator gives.
    #[inline]
    pub fn check_count(&self, outputs: Option<&[f64]>) -> Result<(), EngineError> {
        let needed = self.simulated.len();
        match outputs.map(<[f64]>::len) {
            Some(given) if given != needed => Err(EngineError::OutputCount { given, needed }),
            _ => Ok(()),
        }
    }

    /// Which outputs the simulator gives, in the order in which their values are told.
    pub fn simulated(&self) -> &[usize] {
        &self.simulated
    }

    /// The cases, the loss and the noise.
    pub fn extras(&self) -> &Extras {
        &self.extras
    }

    /// Whether the user has said that its outputs are [noisy](Extras::noise).
    #[inline]
    pub fn is_noisy(&self) -> bool {
        self.extras.noise == Some(true)
    }

    /// How many simulations a point takes: one for each case, or one if there are none.
    pub fn case_count(&self) -> usize {
        self.extras.cases.len().max(1)
    }

    /// What a row's number counts. Under cases a design takes several evaluations.
    pub fn row_noun(&self) -> &'static str {
        if self.case_count() > 1 { "design" } else { "evaluation" }
    }

    /// Every output at `x` under a case, from the `raw` ones. Raw outputs that are left out are NaN,
    /// and if all are, so is every output.
    pub fn derive(&self, x: &[f64], case: usize, raw: &[f64]) -> Vec<f64> {
        match &self.formulas {
            Some(formulas) if raw.iter().any(|value| !value.is_nan()) => {
                formulas.derive(x, case, raw)
            }
            _ => raw
                .iter()
                .copied()
                .chain(std::iter::repeat(f64::NAN))
                .take(self.outputs.len())
                .collect(),
        }
    }

    /// Whether the goal or a limit depends on an output. If not, it is only recorded.
    pub fn needs(&self, output: usize) -> bool {
        match self.formulas() {
            Some(formulas) => formulas.is_needed(output),
            None => self.outputs.get(output).is_some_and(Output::is_judged),
        }
    }

    /// Whether a simulation with these `raw` outputs has failed, as [`Ranking`](crate::Ranking) has it.
    #[inline]
    pub fn fails(&self, x: &[f64], case: usize, raw: &[f64]) -> bool {
        let fails = |values: &[f64]| {
            let counts = |&output: &usize| self.counts(output, case);
            let mut goals = self.objectives.iter().copied().filter(counts);
            let mut limited =
                (0..values.len()).filter(|&it| self.outputs[it].limit.is_some()).filter(counts);
            !goals.all(|goal| values.get(goal).is_some_and(|it| it.is_finite()))
                || limited.any(|output| values[output].is_nan())
        };
        if self.formulas.is_some() { fails(&self.derive(x, case, raw)) } else { fails(raw) }
    }

    /// Looks up the outputs that need no simulation; NaN for the others.
    pub(crate) fn derive_unsimulated(&self, x: &[f64], case: usize) -> impl Fn(usize) -> f64 {
        let lookup = self.formulas().map(|formulas| formulas.derive_unsimulated(x, case));
        move |output| lookup.as_ref().map_or(f64::NAN, |lookup| lookup(output))
    }

    /// The outputs of each case that was `simulated`, one after the other, and [combined](Self::combine).
    pub(crate) fn derive_cases(
        &self,
        x: &[f64],
        raw: &[f64],
        simulated: impl Iterator<Item = bool>,
    ) -> Vec<f64> {
        let cases = raw.chunks(self.simulated.len()).enumerate().zip(simulated);
        let (mut places, mut outputs) = (Vec::new(), Vec::new());
        for ((case, raw), _) in cases.filter(|(_, done)| *done) {
            places.extend((!self.extras.cases.is_empty()).then_some(case));
            outputs.append(&mut self.derive(x, case, raw));
        }
        if !places.is_empty() {
            self.combine(&places, &mut outputs);
        }
        outputs
    }

    pub(crate) fn conditions(&self) -> Option<&Arc<Conditions>> {
        self.conditions.as_ref()
    }

    pub(crate) fn formulas(&self) -> Option<&Formulas> {
        self.formulas.as_deref()
    }
}

fn check_count(what: &'static str, count: usize, limit: usize) -> Result<(), ProblemError> {
    match count {
        0 => Err(ProblemError::Missing { what }),
        _ if count > limit => Err(ProblemError::TooMany { what, count, limit }),
        _ => Ok(()),
    }
}

fn check_variables(variables: &[Variable]) -> Result<(), ProblemError> {
    let mut names = HashSet::new();
    for (index, variable) in variables.iter().enumerate() {
        let named = check_name(&variable.name, &mut names).map_err(|reason| ("name", reason));
        named.and_then(|()| variable.check()).map_err(|(key, reason)| ProblemError::Variable {
            index,
            name: variable.name.clone(),
            key,
            reason,
        })?;
    }
    if let Some(index) =
        (1..variables.len()).find(|&it| variables[it - 1].is_constant && !variables[it].is_constant)
    {
        let (name, reason) =
            (variables[index].name.clone(), "it must come before the constants".into());
        return Err(ProblemError::Variable { index, name, key: "name", reason });
    }
    if variables.iter().all(Variable::is_fixed) { Err(ProblemError::AllFixed) } else { Ok(()) }
}

/// Gives a problem with fits its objective, unless it has that already.
fn add_misfit(outputs: &mut Vec<Output>) -> Result<(), ProblemError> {
    let has_misfit = outputs.iter().any(|output| output.source == Source::Misfit);
    if has_misfit || outputs.iter().all(|output| output.fit.is_none()) {
        return Ok(());
    }
    for (index, output) in outputs.iter().enumerate() {
        let reason = match output {
            Output { goal: Some(_), .. } => {
                "a problem with fits minimizes their misfit, and has no other goal"
            }
            Output { name, .. } if name == Problem::MISFIT => {
                "that name is the objective's in a problem with fits"
            }
            _ => continue,
        };
        return Err(ProblemError::Output {
            index,
            name: output.name.clone(),
            reason: reason.into(),
        });
    }
    let differs =
        |it: &Output| it.fit.is_some() && (it.is_combined() || !it.fit_by_case.is_empty());
    outputs.push(Output {
        over_cases: if outputs.iter().any(differs) { OverCases::Sum } else { OverCases::Worst },
        source: Source::Misfit,
        ..Output::objective(Problem::MISFIT, Goal::Minimize)
    });
    Ok(())
}

/// Returns the objectives' indices.
fn check_outputs(outputs: &[Output]) -> Result<Vec<usize>, ProblemError> {
    let mut names = HashSet::new();
    let mut objectives = Vec::new();
    for (index, output) in outputs.iter().enumerate() {
        let fault = |reason| ProblemError::Output { index, name: output.name.clone(), reason };
        check_name(&output.name, &mut names).and_then(|()| output.check()).map_err(fault)?;
        objectives.extend(output.goal.map(|_| index));
        if objectives.len() > Problem::MAX_GOALS {
            return Err(fault(format!(
                "a problem may have at most {} goals, since with more nearly every design is on \
                 the front; give it a limit instead, or join some goals in a formula",
                Problem::MAX_GOALS
            )));
        }
    }
    if objectives.is_empty() {
        Err(ProblemError::Missing { what: "objective" })
    } else {
        Ok(objectives)
    }
}

fn check_start(variables: &[Variable], start: usize, point: &[f64]) -> Result<(), ProblemError> {
    if point.len() != variables.len() {
        let (given, needed) = (point.len(), variables.len());
        return Err(ProblemError::StartLength { start, given, needed });
    }
    for (index, (variable, &value)) in variables.iter().zip(point).enumerate() {
        variable.check_value(value).map_err(|reason| ProblemError::Start {
            start,
            index,
            name: variable.name.clone(),
            reason,
        })?;
    }
    Ok(())
}
