//! Labels on their way to a program.

use crate::{Case, Spec, SpecError};

pub(crate) fn check(spec: &Spec) -> Result<(), SpecError> {
    let is_sound = |(&variable, choices): (&usize, &Vec<Case>)| {
        let has_the_names_of =
            |first: &Case| choices.iter().all(|it| it.constants.keys().eq(first.constants.keys()));
        variable < spec.variables.len() && choices.first().is_some_and(has_the_names_of)
    };
    let cause = "a variable needs at least one choice, and all its choices the same properties";
    if spec.choices.iter().all(is_sound) { Ok(()) } else { Err(SpecError::new("variables", cause)) }
}

/// Whether every coordinate of a choice is the place of one.
pub(crate) fn admits(spec: &Spec, x: &[f64]) -> bool {
    spec.choices
        .iter()
        .all(|(&variable, choices)| (0.0..choices.len() as f64).contains(&x[variable]))
}

/// A label as one word of a point file: in double quotes if it has spaces, quotes or backslashes.
pub(crate) fn word(label: &str) -> String {
    match label.contains(|c: char| c.is_whitespace() || "\"'\\#".contains(c)) {
        true => format!("\"{}\"", label.replace('\\', "\\\\").replace('"', "\\\"")),
        false => label.into(),
    }
}
