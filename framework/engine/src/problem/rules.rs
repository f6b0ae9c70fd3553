//! What a problem says of its rules: the hard limits on formulas of the variables alone.

use std::sync::Arc;

use super::{Limit, Output, OverCases, Problem, ProblemError, Variable};
use crate::rules::{Dependent, Equalities, Rules};

impl Problem {
    pub(super) fn with_rules(mut self) -> Result<Self, ProblemError> {
        for index in 0..self.outputs.len() {
            let (is_rule, output) = (self.is_rule(index), &mut self.outputs[index]);
            match output.limit {
                Some(Limit::Keeps { .. }) if !is_rule => {
                    let reason = "a hard equality must be a formula of the variables alone, since it is \
                                  met before any simulation; leave out `hard`";
                    return Err(ProblemError::Output {
                        index,
                        name: output.name.clone(),
                        reason: reason.into(),
                    });
                }
                // As a range, the last digit of a sum would break it.
                Some(Limit::Range { min, max, .. })
                    if is_rule && min == max && output.reliability.is_none() =>
                {
                    let tolerance = std::mem::take(&mut output.tolerance);
                    output.limit = Some(Limit::Keeps { value: min, tolerance });
                }
                _ => {}
            }
        }
        Ok(Self { rules: Arc::new(Rules::new(&self)), ..self })
    }

    /// The same problem with the equalities of a `function` too.
    pub(crate) fn with_equalities(self, function: Option<&Equalities>) -> Self {
        Self { rules: Arc::new(self.rules.with(function, &self.starts[0])), ..self }
    }

    /// The same problem for a strategy that knows no constraints.
    pub(crate) fn with_hidden_bounds(mut self) -> Self {
        Arc::make_mut(&mut self.rules).hide_bounds = true;
        self
    }

    #[inline]
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Whether an output is a rule: a formula of the variables alone with a hard limit. No point
    /// that breaks one is simulated.
    pub fn is_rule(&self, output: usize) -> bool {
        let limit = self.outputs.get(output).and_then(|output| output.limit);
        matches!(limit, Some(Limit::Range { hard: true, .. } | Limit::Keeps { .. }))
            && self.outputs[output].over_cases == OverCases::Worst
            && self.formulas().is_some_and(|formulas| !formulas.needs_simulation(output))
    }

    /// The first rule that `x` breaks under any case, with the value of its output.
    pub fn broken_rule(&self, x: &[f64]) -> Option<(&Output, f64)> {
        self.rules.broken_output(self, x).map(|(output, value)| (&self.outputs[output], value))
    }

    /// A start, moved to where the rules hold, or else any such point. The error names the rules
    /// that leave none.
    pub fn first_point(&self) -> Result<Vec<f64>, ProblemError> {
        self.rules.first_point(self)
    }

    /// A variable for each hard equality, which follows the others near `x`: those that are farthest
    /// from their bounds. `None` unless all the equalities are linear and can be solved so.
    pub fn dependents_at(&self, x: &[f64]) -> Option<Vec<Dependent>> {
        let active = self.active(x);
        let may_move = Vec::from_iter(
            (0..x.len()).filter(|&it| active[it] && self.variables[it].is_ordered()),
        );
        let room = |it: &Variable, value: f64| {
            (value - it.lower).min(it.upper - value).min(f64::MAX.sqrt())
        };
        let elimination = self.rules.eliminate(self, (x, &may_move), &[], room);
        (!elimination.is_partial).then_some(elimination.dependents)
    }
}
