//! The user's own program for the neighbours of a point's choices.

use std::ops::RangeInclusive;

use polymads_blackbox::{Blackbox, Spec, parse_number, split_command};
use polymads_engine::{Neighbourhood, Problem, Variable};

use super::values::words;
use crate::document::{Mistake, Section};

/// It gets a point file, runs where the `blackbox` does, and prints points. Those beyond `bounds` are
/// passed over, as in NOMAD.
pub(super) fn read(
    section: &Section,
    problem: &Problem,
    blackbox: &Blackbox,
    bounds: Vec<RangeInclusive<f64>>,
) -> Result<Option<Neighbourhood>, Mistake> {
    let Some(field) = section.get("neighbours") else { return Ok(None) };
    let Spec { folder, variables, choices, run_in, files, timeout, .. } = blackbox.spec().clone();
    let mut spec = Spec::new(words(&field)?, folder, variables, vec!["neighbours".into()]);
    (spec.choices, spec.run_in, spec.files, spec.timeout) = (choices, run_in, files, timeout);
    let program = Blackbox::new(spec).map_err(|error| field.mistake(error))?;
    let variables = problem.variables().to_vec();
    Ok(Some(Neighbourhood::new(move |x| {
        let points = program.printed_at(x).and_then(|text| points(&text, &variables, &bounds));
        points.map_err(|cause| format!("the program for neighbours: {cause}"))
    })))
}

/// Line breaks mean nothing: the values are one stream.
fn points(
    text: &str,
    variables: &[Variable],
    bounds: &[RangeInclusive<f64>],
) -> Result<Vec<Vec<f64>>, String> {
    let mut words = split_command(text).map_err(|_| "a quote is never closed")?;
    words.retain(|word| !["(", ")"].contains(&word.as_str()));
    let (expected, found) = (variables.len(), words.len());
    if found % expected != 0 {
        return Err(format!(
            "expected {expected} values for each neighbour, found {found} in all; the number of \
             variables cannot change"
        ));
    }
    let is_within_bounds = |words: &[String]| {
        let mut pairs = words.iter().zip(bounds);
        pairs.all(|(word, bounds)| {
            parse_number(word).is_none_or(|it| it.is_nan() || bounds.contains(&it))
        })
    };
    let neighbours = (1..).zip(words.chunks(expected)).filter(|(_, words)| is_within_bounds(words));
    neighbours
        .map(|(number, words)| {
            point(words, variables).map_err(|cause| format!("neighbour {number}: {cause}"))
        })
        .collect()
}

fn point(words: &[String], variables: &[Variable]) -> Result<Vec<f64>, String> {
    let coordinate = |(word, variable): (&String, &Variable)| {
        let number = parse_number(word).filter(|number| number.is_finite());
        let found = match number {
            Some(number) if variable.choices.is_none() => Ok(number),
            // A program may print the label 2 as 2.0.
            Some(number) => variable
                .coordinate_of(word)
                .or_else(|_| variable.coordinate_of(&number.to_string())),
            None => variable.coordinate_of(word),
        };
        found.map_err(|cause| format!("`{}`: {cause}", variable.name))
    };
    words.iter().zip(variables).map(coordinate).collect()
}
