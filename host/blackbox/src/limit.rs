//! Limits whose violation makes the remaining commands pointless.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::scope::{Number, Scope, Setting};
use crate::{Spec, SpecError};

/// Once this is known to be broken, the later commands are skipped and their outputs are NaN.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HardLimit {
    output: usize,
    /// An infinite end is `None`, since JSON has no such number.
    min: Option<f64>,
    max: Option<f64>,
}

impl HardLimit {
    /// A limit on one of the outputs, or on one of the [formulas](Spec::formulas) that follow them.
    /// `allowed` includes any tolerance.
    pub fn on_output(output: usize, allowed: RangeInclusive<f64>) -> Self {
        let finite = |end: &f64| end.is_finite().then_some(*end);
        Self { output, min: finite(allowed.start()), max: finite(allowed.end()) }
    }

    /// NaN breaks no limit.
    fn is_broken(&self, values: &[f64]) -> bool {
        let value = values[self.output];
        self.min.is_some_and(|min| value < min) || self.max.is_some_and(|max| value > max)
    }
}

/// The checked limits of a [`Spec`], with its formulas.
#[derive(Debug)]
pub(crate) struct Gate {
    formulas: Vec<Number>,
    limits: Vec<HardLimit>,
}

impl Gate {
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        let scope = Scope::new(spec).with_outputs();
        let formulas = spec.formulas.iter().map(|(_, text)| scope.number(text));
        let formulas: Vec<_> = formulas
            .collect::<Result<_, _>>()
            .map_err(|cause| SpecError::new("formulas", cause))?;
        let count = spec.outputs.len() + formulas.len();
        match spec.hard_limits.iter().find(|limit| limit.output >= count) {
            Some(limit) => {
                Err(SpecError::new("hard_limits", format!("there is no output {}", limit.output)))
            }
            None => Ok(Self { formulas, limits: spec.hard_limits.clone() }),
        }
    }

    /// Whether a limit is known to be broken. Outputs that are not yet read are NaN, which spreads through a formula.
    pub fn is_shut(&self, setting: Setting, outputs: &[f64]) -> bool {
        let mut values = outputs.to_vec();
        values.resize(outputs.len() + self.formulas.len(), f64::NAN);
        // A formula may use a later one, so they are tried until no more become known.
        let mut has_learnt = true;
        while std::mem::take(&mut has_learnt) {
            for (place, formula) in (outputs.len()..).zip(&self.formulas) {
                if values[place].is_nan() {
                    values[place] = formula.value(setting, &values);
                    has_learnt |= !values[place].is_nan();
                }
            }
        }
        self.limits.iter().any(|limit| limit.is_broken(&values))
    }
}
