//! Limits whose violation makes the remaining commands pointless.

use crate::scope::{Number, Scope, Setting};
use crate::{HardLimit, Spec, SpecError};

/// The checked limits of a [`Spec`], with its formulas.
#[derive(Debug)]
pub(crate) struct Gate {
    formulas: Vec<Number>,
    limits: Vec<HardLimit>,
}

impl Gate {
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        let scope = Scope::new(spec).with_outputs();
        let mut vectors = scope.vectors();
        let formulas = spec.formulas.iter().map(|(name, text)| {
            scope.of_formula(vectors.parse_for(name, text).map_err(|error| error.to_string())?)
        });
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
