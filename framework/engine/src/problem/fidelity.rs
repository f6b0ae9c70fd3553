//! The levels at which a design can be simulated.
//!
//! A level is a set of values of the last constants, so a point says at which it is to be simulated.
//! The very last constant is a choice, whose labels name the levels.

use super::{Problem, ProblemError, Variable};

/// The least and the most levels.
const LEVELS: [usize; 2] = [2, 5];

/// One level of fidelity. The last is the truth, and its values are the constants' own.
#[derive(Debug, Clone, PartialEq)]
pub struct Fidelity {
    /// What a simulation costs, in any unit.
    pub cost: f64,
    /// The values of the problem's last constants, which end with the level's own place.
    pub values: Vec<f64>,
}

pub(super) fn check(levels: &[Fidelity], variables: &[Variable]) -> Result<(), ProblemError> {
    let Some(truth) = levels.last() else { return Ok(()) };
    let fault = |index, reason: String| Err(ProblemError::Fidelity { index, reason });
    let [least, most] = LEVELS;
    if !(least..=most).contains(&levels.len()) {
        return fault(None, format!("give {least} to {most} levels, not {}", levels.len()));
    }
    let constants = variables.iter().filter(|it| it.is_constant).count();
    let names = variables.last().and_then(|it| it.choices.as_deref()).unwrap_or_default();
    for (place, Fidelity { cost, values }) in levels.iter().enumerate() {
        let reason = if !(*cost > 0.0 && cost.is_finite()) {
            format!("a cost must be above 0, not {cost}")
        } else if let Some(before) = levels[..place].last().filter(|it| it.cost >= *cost) {
            format!(
                "the levels go from the cheapest to the truth, but the cost {cost} follows {}",
                before.cost
            )
        } else if values.len() != truth.values.len()
            || values.len() > constants
            || values.last() != Some(&(place as f64))
            || names.len() != levels.len()
        {
            "a level has a value for each of the last constants, of which the last names it".into()
        } else {
            continue;
        };
        return fault(Some(place), reason);
    }
    Ok(())
}

impl Problem {
    /// How many coordinates at the end of a point tell its level.
    pub fn fidelity_width(&self) -> usize {
        self.extras.fidelities.first().map_or(0, |level| level.values.len())
    }

    /// The place of a point's level, unless that is the truth.
    pub fn lower_fidelity(&self, x: &[f64]) -> Option<usize> {
        let (_, lower) = self.extras.fidelities.split_last()?;
        x.last().map(|&place| place as usize).filter(|&place| place < lower.len())
    }

    /// Whether a point of a lower level has the values that this has now.
    pub(crate) fn is_of_a_level(&self, x: &[f64]) -> bool {
        self.extras.fidelities.iter().any(|level| x.ends_with(&level.values))
    }

    /// The design `x` at a level.
    pub fn at_fidelity(&self, x: &[f64], level: usize) -> Vec<f64> {
        let values = &self.extras.fidelities[level].values;
        [&x[..self.variables.len() - values.len()], values].concat()
    }

    /// The name of a level.
    pub fn fidelity_name(&self, level: usize) -> &str {
        self.variables.last().and_then(|it| it.label(level as f64)).unwrap_or_default()
    }

    /// What a simulation at a level costs, in true ones.
    pub fn fidelity_cost(&self, level: usize) -> f64 {
        let levels = &self.extras.fidelities;
        levels[level].cost / levels[levels.len() - 1].cost
    }

    /// The same for the level of a point.
    #[inline]
    pub fn cost_of(&self, x: &[f64]) -> f64 {
        self.lower_fidelity(x).map_or(1.0, |level| self.fidelity_cost(level))
    }

    /// The nominal problem that has a level for its truth.
    pub(crate) fn of_fidelity(&self, level: usize) -> Result<Self, ProblemError> {
        let (mut variables, mut outputs) = (self.variables.clone(), self.outputs.clone());
        let values = self.extras.fidelities[level].values.iter().rev();
        for (constant, &value) in variables.iter_mut().rev().zip(values) {
            (constant.lower, constant.upper, constant.precision) = (value, value, None);
        }
        outputs.iter_mut().for_each(|output| output.reliability = None);
        let starts = self.starts.iter().map(|start| self.at_fidelity(start, level)).collect();
        let mut extras = self.extras.clone();
        (extras.fidelities, extras.reliability) = (Vec::new(), None);
        Self::with_extras(variables, outputs, starts, extras)
    }
}
