//! What a name in a formula makes of a variable.

use polymads_formula::Name;

use super::{Choice, Variable, choice};
use crate::did_you_mean;

/// A number that follows from one variable: its value, a property of its choice, or whether that
/// choice is one of some labels.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    variable: usize,
    /// The number for each choice.
    by_choice: Option<Vec<f64>>,
}

impl Reading {
    /// What a name stands for; `None` if it has nothing to do with the variables.
    pub fn of(name: &Name, variables: &[Variable]) -> Result<Option<Self>, String> {
        let Name { text, column, labels, .. } = name;
        let fault = |reason: String| format!("column {column}: {reason}");
        let Some(variable) = variables.iter().position(|variable| variable.name == *text) else {
            return match labels.is_empty() {
                true => Self::of_property(text, variables).map_err(fault),
                false => Err(fault(no_choice(text, variables))),
            };
        };
        let by_choice = match (&variables[variable].choices, labels.is_empty()) {
            (None, true) => None,
            (None, false) => return Err(fault(no_choice(text, variables))),
            (Some(choices), true) => {
                let label = choices.first().map_or("", |choice| &choice.name);
                return Err(fault(format!(
                    "`{text}` is a choice, and has no number; use one of its properties, or \
                     compare it as in {text} == '{label}'"
                )));
            }
            (Some(choices), false) => {
                let mut is_among = vec![0.0; choices.len()];
                for label in labels {
                    let place = choice::find(choices, label);
                    is_among[place.map_err(|reason| fault(format!("`{text}`: {reason}")))?] = 1.0;
                }
                Some(is_among)
            }
        };
        Ok(Some(Self { variable, by_choice }))
    }

    fn of_property(text: &str, variables: &[Variable]) -> Result<Option<Self>, String> {
        let Some((variable, choices, property)) = split_property(text, variables) else {
            return Ok(None);
        };
        let by_choice: Option<Vec<f64>> = choices.iter().map(|it| it.property(property)).collect();
        let known = choices.iter().take(1).flat_map(|it| &it.properties).map(|(name, _)| &**name);
        match (by_choice, did_you_mean(property, known)) {
            (by_choice @ Some(_), _) => Ok(Some(Self { variable, by_choice })),
            (_, near) => Err(format!(
                "the choices of `{}` have no number `{property}`{}",
                variables[variable].name,
                near.map(|question| format!("; {question}")).unwrap_or_default()
            )),
        }
    }

    /// The variable's place.
    pub fn variable(&self) -> usize {
        self.variable
    }

    /// Whether it is the variable's own value.
    pub fn is_value(&self) -> bool {
        self.by_choice.is_none()
    }

    /// The number at a point.
    #[inline]
    pub fn at(&self, x: &[f64]) -> f64 {
        let value = x.get(self.variable).copied().unwrap_or(f64::NAN);
        match &self.by_choice {
            Some(numbers) => numbers.get(value.round() as usize).copied().unwrap_or(f64::NAN),
            None => value,
        }
    }
}

/// Reads `variable.property` as the place of a variable with choices, those, and the property.
pub fn split_property<'a>(
    text: &'a str,
    variables: &'a [Variable],
) -> Option<(usize, &'a [Choice], &'a str)> {
    variables.iter().enumerate().find_map(|(place, variable)| {
        let choices = variable.choices.as_deref()?;
        Some((place, choices, text.strip_prefix(&*variable.name)?.strip_prefix('.')?))
    })
}

fn no_choice(text: &str, variables: &[Variable]) -> String {
    let choices = variables.iter().filter(|it| it.choices.is_some()).map(|it| &*it.name);
    let advice = did_you_mean(text, choices).map(|question| format!("; {question}"));
    format!(
        "`{text}` is no variable with choices, so it has no labels{}",
        advice.unwrap_or_default()
    )
}
