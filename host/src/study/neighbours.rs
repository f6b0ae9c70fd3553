//! The user's own program for the neighbours of a point's choices.

use polymads_blackbox::{Blackbox, Spec, parse_number, split_command};
use polymads_engine::{Neighbourhood, Problem, Variable};

use super::function::words;
use crate::document::{Mistake, Section};

/// It gets a point file, runs where the `blackbox` does, and prints a point on each line.
pub(super) fn read(
    section: &Section,
    problem: &Problem,
    blackbox: &Blackbox,
) -> Result<Option<Neighbourhood>, Mistake> {
    let Some(field) = section.get("neighbours") else { return Ok(None) };
    let Spec { folder, variables, choices, run_in, files, timeout, .. } = blackbox.spec().clone();
    let mut spec = Spec::new(words(&field)?, folder, variables, vec!["neighbours".into()]);
    (spec.choices, spec.run_in, spec.files, spec.timeout) = (choices, run_in, files, timeout);
    let program = Blackbox::new(spec).map_err(|error| field.mistake(error))?;
    let variables = problem.variables().to_vec();
    Ok(Some(Neighbourhood::new(move |x| {
        let fault = |cause| format!("the program for neighbours: {cause}");
        let printed = program.printed_at(x).map_err(fault)?;
        let lines = (1..).zip(printed.lines()).filter(|(_, line)| !line.trim().is_empty());
        lines
            .map(|(number, line)| {
                point(line, &variables).map_err(|cause| fault(format!("line {number}: {cause}")))
            })
            .collect()
    })))
}

fn point(line: &str, variables: &[Variable]) -> Result<Vec<f64>, String> {
    let mut words = split_command(line).map_err(|_| "a quote is never closed")?;
    words.retain(|word| !["(", ")"].contains(&word.as_str()));
    if words.len() != variables.len() {
        return Err(format!(
            "expected {} values, found {}; the number of variables cannot change",
            variables.len(),
            words.len()
        ));
    }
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
