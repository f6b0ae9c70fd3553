//! Conditions under which each design is simulated.

use std::collections::{BTreeMap, HashSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{SpecError, format_number};

/// What stands for a case's name in braces, unless a variable or a constant is called so.
pub(crate) const CASE: &str = "case";

/// A load case or a process corner: constants that templates and commands can use in braces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    /// What `{{case}}` stands for.
    pub name: String,
    /// Every case has the same names here.
    pub constants: BTreeMap<String, Constant>,
}

impl Case {
    /// A case with no constants yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), constants: BTreeMap::new() }
    }

    /// Adds a constant.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, value: impl Into<Constant>) -> Self {
        self.constants.insert(name.into(), value.into());
        self
    }
}

/// A value that a [`Case`] sets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Constant {
    /// A finite number, which formulas can use.
    Number(f64),
    /// A text, which is written as it is.
    Text(String),
}

impl From<f64> for Constant {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Constant {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => format_number(*number).fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

pub(crate) fn check(cases: &[Case], variables: &[String]) -> Result<(), SpecError> {
    let refuse = |cause: String| Err(SpecError::new("cases", cause));
    let mut names = HashSet::new();
    for case in cases {
        let (name, first) = (&case.name, &cases[0]);
        if name.is_empty() || name.contains('\0') {
            return refuse("a case needs a name, without a null character".into());
        } else if !names.insert(name) {
            return refuse(format!("two cases are called `{name}`"));
        }
        for (has, lacks) in [(case, first), (first, case)] {
            let mut constants = has.constants.keys();
            if let Some(constant) = constants.find(|&key| !lacks.constants.contains_key(key)) {
                let (has, lacks) = (&has.name, &lacks.name);
                return refuse(format!(
                    "the case `{has}` sets `{constant}`, but `{lacks}` does not"
                ));
            }
        }
        for (constant, value) in &case.constants {
            let fault = match value {
                _ if variables.contains(constant) => "is also a variable",
                Constant::Number(number) if !number.is_finite() => "is not finite",
                Constant::Text(text) if text.contains('\0') => "holds a null character",
                _ => continue,
            };
            return refuse(format!("`{constant}` of the case `{name}` {fault}"));
        }
    }
    Ok(())
}
