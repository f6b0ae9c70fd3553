//! The outputs that are fitted, and how far each is off.

use crate::problem::{Fit, Problem};

/// Each fitted output's place, with its measurement.
pub(super) fn fits(problem: &Problem) -> Vec<(usize, Fit)> {
    let outputs = problem.outputs().iter().enumerate();
    outputs.filter_map(|(place, output)| Some((place, output.fit?))).collect()
}

pub(super) fn residuals(fits: &[(usize, Fit)], outputs: &[f64]) -> Vec<f64> {
    fits.iter().map(|(place, fit)| fit.residual(outputs[*place])).collect()
}
