//! Which variables have an effect at a point.

use std::collections::HashSet;

use polymads_formula::{Formula, Vectors};

use super::{ProblemError, Reading, Variable};
use crate::did_you_mean;

/// The `when` of every variable that has one, each after those of the variables that it reads.
#[derive(Debug, PartialEq)]
pub(crate) struct Conditions(Vec<Condition>);

#[derive(Debug, PartialEq)]
struct Condition {
    variable: usize,
    formula: Formula,
    readings: Vec<Reading>,
    /// The variable's value where it has no effect.
    rest: f64,
}

impl Conditions {
    /// `None` if no variable has a condition.
    pub(super) fn compile(
        variables: &[Variable],
        start: &[f64],
    ) -> Result<Option<Self>, ProblemError> {
        let fault = |index: usize, reason| {
            let name = variables[index].name.clone();
            ProblemError::Variable { index, name, key: "when", reason }
        };
        let names = HashSet::<&str>::from_iter(variables.iter().map(|it| &*it.name));
        let (mut vectors, mut due) = (Vectors::new(|it| names.contains(it)), Vec::new());
        for (index, variable) in variables.iter().enumerate() {
            if let Some(text) = &variable.when {
                let rest = variable.nearest_value(start[index]);
                let formula = vectors.parse_for(&variable.name, text).map_err(|it| it.to_string());
                let condition =
                    formula.and_then(|it| Condition::read(it, (index, rest), variables));
                due.push(condition.map_err(|reason| fault(index, format!("`when`, {reason}")))?);
            }
        }
        let mut waits: Vec<bool> = variables.iter().map(|it| it.when.is_some()).collect();
        let mut ordered = Vec::new();
        while let Some(place) = due.iter().position(|it| it.awaited(&waits).is_none()) {
            waits[due[place].variable] = false;
            ordered.push(due.remove(place));
        }
        let Some(first) = due.first() else {
            return Ok((!ordered.is_empty()).then_some(Self(ordered)));
        };
        let circle = circle(first.variable, &due, &waits);
        let names: Vec<&str> = circle.iter().map(|&it| &*variables[it].name).collect();
        Err(fault(circle[0], format!("the conditions form a circle: {}", names.join(" → "))))
    }

    /// Whether each variable has an effect at `x`.
    pub(crate) fn active(&self, x: &[f64]) -> Vec<bool> {
        let mut active = vec![true; x.len()];
        for Condition { variable, formula, readings, .. } in &self.0 {
            let read = |it: &Reading| if active[it.variable()] { it.at(x) } else { f64::NAN };
            active[*variable] = formula.holds(&readings.iter().map(read).collect::<Vec<_>>());
        }
        active
    }

    /// Gives each variable without effect its value at the start. Returns which have an effect.
    pub(crate) fn rest(&self, x: &mut [f64]) -> Vec<bool> {
        let active = self.active(x);
        self.0.iter().filter(|it| !active[it.variable]).for_each(|it| x[it.variable] = it.rest);
        active
    }

    /// Whether a variable has a condition, or is read by one.
    pub(crate) fn involve(&self, index: usize) -> bool {
        let reads = |it: &Condition| it.readings.iter().any(|it| it.variable() == index);
        self.0.iter().any(|it| it.variable == index || reads(it))
    }

    /// Adds to the `held` variables those that have no effect at `x`, whatever the others do.
    pub(crate) fn hold_idle(&self, x: &[f64], held: &mut [bool]) {
        let active = self.active(x);
        let mut is_decided = vec![true; x.len()];
        for Condition { variable, readings, .. } in &self.0 {
            let mut read = readings.iter().map(Reading::variable);
            is_decided[*variable] = read.all(|other| held[other] && is_decided[other]);
            held[*variable] |= is_decided[*variable] && !active[*variable];
        }
    }
}

impl Condition {
    fn read(
        formula: Formula,
        (variable, rest): (usize, f64),
        variables: &[Variable],
    ) -> Result<Self, String> {
        let mut readings = Vec::new();
        for name in formula.names() {
            readings.push(Reading::of(name, variables)?.ok_or_else(|| {
                let near = did_you_mean(&name.text, variables.iter().map(|it| &*it.name));
                let advice = near.unwrap_or_else(|| "a condition can use only variables".into());
                format!("{}; {advice}", name.unknown())
            })?);
        }
        Ok(Self { variable, formula, readings, rest })
    }

    /// A variable that it reads, and whose own condition has no place in the order yet.
    fn awaited(&self, waits: &[bool]) -> Option<usize> {
        self.readings.iter().map(Reading::variable).find(|&variable| waits[variable])
    }
}

/// Follows the conditions that wait for each other until a variable comes again.
fn circle(from: usize, due: &[Condition], waits: &[bool]) -> Vec<usize> {
    let mut path = vec![from];
    loop {
        let last = path[path.len() - 1];
        let next = due.iter().find(|it| it.variable == last).and_then(|it| it.awaited(waits));
        let seen = path.iter().position(|&variable| Some(variable) == next);
        path.extend(next);
        if let Some(first) = seen.or(next.is_none().then_some(0)) {
            return path.split_off(first);
        }
    }
}
