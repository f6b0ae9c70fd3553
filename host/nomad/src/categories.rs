//! NOMAD's files have a category's number where a point has its place among the choices.

use polymads_engine::Problem;

/// A point as NOMAD writes it.
pub(crate) fn numbers(problem: &Problem, x: &[f64]) -> Vec<f64> {
    let pairs = problem.variables().iter().zip(x);
    pairs
        .map(|(variable, &value)| {
            variable.label(value).and_then(|it| it.parse().ok()).unwrap_or(value)
        })
        .collect()
}

/// The reverse. A category that the problem lacks becomes a coordinate that it does not admit.
pub(crate) fn coordinates(problem: &Problem, numbers: &[f64]) -> Vec<f64> {
    let pairs = problem.variables().iter().zip(numbers);
    let place = |(variable, number): (&polymads_engine::Variable, &f64)| match variable.choices {
        Some(_) => variable.coordinate_of(&(number + 0.0).to_string()).unwrap_or(-1.0),
        None => *number,
    };
    pairs.map(place).collect()
}
