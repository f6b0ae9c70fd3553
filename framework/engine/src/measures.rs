//! From the blackbox's outputs to an objective to minimize and constraints that hold at zero.

use polymads_abi::{Constraint, ConstraintKind};

use crate::problem::{Goal, Limit, Output, Problem};

/// Constraint values are cut off here, so that infinite ones compare and their squares add up.
const LARGEST: f64 = 1e100;

/// A constraint's value is `sign * (outputs[output] - offset)`.
struct Term {
    output: usize,
    sign: f64,
    offset: f64,
    constraint: Constraint,
}

/// How outputs are read.
pub(crate) struct Measures {
    objective: usize,
    sign: f64,
    terms: Vec<Term>,
}

impl Measures {
    pub(crate) fn new(problem: &Problem) -> Self {
        let mut terms = Vec::new();
        for (output, &Output { limit, tolerance, .. }) in problem.outputs().iter().enumerate() {
            let mut add = |sign, offset: f64, kind, tolerance| {
                if offset.is_finite() {
                    let constraint = Constraint { kind, tolerance };
                    terms.push(Term { output, sign, offset, constraint });
                }
            };
            match limit {
                Some(Limit::Range { min, max, hard }) => {
                    let kind = if hard { ConstraintKind::Hard } else { ConstraintKind::Relaxable };
                    add(-1.0, min, kind, tolerance);
                    add(1.0, max, kind, tolerance);
                }
                Some(Limit::Equals { value, tolerance }) => {
                    add(1.0, value, ConstraintKind::Equality, tolerance);
                }
                None => {}
            }
        }
        let objective = problem.objective();
        Self { objective, sign: problem.outputs()[objective].goal.map_or(1.0, Goal::sign), terms }
    }

    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        self.terms.iter().map(|term| term.constraint).collect()
    }

    pub(crate) fn constraint_count(&self) -> usize {
        self.terms.len()
    }

    /// Turns an objective in the user's sense into one to minimize, and back.
    pub(crate) fn orient(&self, objective: f64) -> f64 {
        self.sign * objective
    }

    /// Appends the constraint values, and returns the objective and the violation.
    ///
    /// All are infinite if the evaluation failed: its objective is not finite, or a constraint is NaN.
    pub(crate) fn read(&self, outputs: &[f64], values: &mut Vec<f64>) -> (f64, f64) {
        let objective = self.orient(outputs[self.objective]);
        if !objective.is_finite() || self.terms.iter().any(|term| outputs[term.output].is_nan()) {
            values.extend(self.terms.iter().map(|_| f64::INFINITY));
            return (f64::INFINITY, f64::INFINITY);
        }
        let mut violation = 0.0;
        for term in &self.terms {
            let value = (term.sign * (outputs[term.output] - term.offset)).clamp(-LARGEST, LARGEST);
            let excess = term.constraint.excess(value);
            if excess > 0.0 {
                // A square that underflows must not pass for feasible.
                violation += (excess * excess).max(f64::MIN_POSITIVE);
            }
            values.push(value);
        }
        (objective, violation)
    }
}
