//! Finding problems by name.

use crate::definition::Definition;
use crate::{Dimensions, TestProblem, functions};

/// Why a problem or a set was not found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LookupError {
    /// The name is not among [`names`].
    #[error("there is no test problem named `{name}`")]
    UnknownProblem {
        /// The name as it was given.
        name: String,
    },
    /// The problem is not defined for that many variables.
    #[error("the test problem `{name}` has {allowed}, not {dimension}")]
    WrongDimension {
        /// The problem.
        name: String,
        /// The dimension that was asked for.
        dimension: usize,
        /// The dimensions that it has.
        allowed: Dimensions,
    },
    /// The name is not among [`set_names`](crate::set_names).
    #[error("there is no problem set named `{name}`; the sets are {}", known.join(", "))]
    UnknownSet {
        /// The name as it was given.
        name: String,
        /// The names that there are.
        known: Vec<&'static str>,
    },
}

/// The problem of this name, in the given dimension or else in its smallest.
/// Case does not matter, and `_` or a space may stand for `-`.
pub fn find(name: &str, dimension: Option<usize>) -> Result<TestProblem, LookupError> {
    find_in(&functions::definitions(), name, dimension)
}

/// The name of every problem, sorted.
pub fn names() -> Vec<String> {
    let mut names: Vec<_> =
        functions::definitions().into_iter().map(|definition| definition.name).collect();
    names.sort();
    names
}

pub(crate) fn find_in(
    definitions: &[Definition],
    name: &str,
    dimension: Option<usize>,
) -> Result<TestProblem, LookupError> {
    let wanted = canonical(name);
    let definition = definitions
        .iter()
        .find(|definition| definition.name == wanted)
        .ok_or_else(|| LookupError::UnknownProblem { name: name.to_owned() })?;
    let dimension = dimension.unwrap_or_else(|| definition.dimensions.smallest());
    if !definition.dimensions.contains(dimension) {
        return Err(LookupError::WrongDimension {
            name: wanted,
            dimension,
            allowed: definition.dimensions.clone(),
        });
    }
    Ok(definition.build(dimension))
}

pub(crate) fn canonical(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' ', '–'], "-").replace('é', "e")
}
