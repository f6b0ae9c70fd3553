//! Limits whose violation makes the remaining commands pointless.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::scope::{Number, Scope, Setting};
use crate::{Spec, SpecError};

/// Once this is known to be broken, the later commands are skipped and their outputs are NaN.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HardLimit {
    subject: Subject,
    /// An infinite end is `None`, since JSON has no such number.
    min: Option<f64>,
    max: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Subject {
    Output(usize),
    Formula(String),
}

impl HardLimit {
    /// A limit on one of the outputs. `allowed` includes any tolerance.
    pub fn on_output(output: usize, allowed: RangeInclusive<f64>) -> Self {
        Self::on(Subject::Output(output), allowed)
    }

    /// A limit on a formula over the variables, the outputs and the case's constants.
    pub fn on_formula(formula: impl Into<String>, allowed: RangeInclusive<f64>) -> Self {
        Self::on(Subject::Formula(formula.into()), allowed)
    }

    fn on(subject: Subject, allowed: RangeInclusive<f64>) -> Self {
        let finite = |end: &f64| end.is_finite().then_some(*end);
        Self { subject, min: finite(allowed.start()), max: finite(allowed.end()) }
    }
}

/// A checked [`HardLimit`].
#[derive(Debug)]
pub(crate) struct Gate {
    subject: Number,
    min: f64,
    max: f64,
}

impl Gate {
    pub fn all(spec: &Spec) -> Result<Vec<Self>, SpecError> {
        let scope = Scope::new(spec).with_outputs();
        let gate = |limit: &HardLimit| {
            let subject = match &limit.subject {
                Subject::Output(output) if *output < spec.outputs.len() => Number::Output(*output),
                Subject::Output(output) => return Err(format!("there is no output {output}")),
                Subject::Formula(formula) => scope.number(formula)?,
            };
            let (min, max) =
                (limit.min.unwrap_or(f64::NEG_INFINITY), limit.max.unwrap_or(f64::INFINITY));
            Ok(Self { subject, min, max })
        };
        let gates = spec.hard_limits.iter().map(gate).collect::<Result<_, _>>();
        gates.map_err(|cause| SpecError::new("hard_limits", cause))
    }

    /// Outputs that are not yet read are NaN, which spreads through a formula and breaks no limit.
    pub fn is_shut(&self, setting: Setting, outputs: &[f64]) -> bool {
        let value = self.subject.value(setting, outputs);
        value < self.min || value > self.max
    }
}
