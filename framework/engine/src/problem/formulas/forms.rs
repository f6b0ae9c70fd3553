//! How the outputs that need no simulation depend on the variables.

use polymads_formula::{Binary, Instruction, Shape};

use super::{Formulas, evaluate};
use crate::problem::Variable;

/// Each variable's weight, and the value where all of those are zero.
pub(crate) type Linear = (Vec<(usize, f64)>, f64);

impl Formulas {
    /// Looks up an output's shape under a case, with the fixed variables as at `start`.
    pub(crate) fn forms(
        &self,
        variables: &[Variable],
        start: &[f64],
        case: usize,
    ) -> impl Fn(usize) -> (Shape, Option<Linear>) + use<'_> {
        let tape = &self.unsimulated;
        let [under_labels, across_labels] = [Shape::Constant, Shape::Stepped].map(|of_labels| {
            let reading = |input: usize| self.readings.get(input.checked_sub(self.first_reading)?);
            tape.shapes(|input| {
                match variables.get(reading(input).map_or(input, |it| it.variable())) {
                    Some(variable) if variable.is_ordered() => Shape::Linear,
                    Some(variable) if !variable.is_fixed() => of_labels,
                    _ => Shape::Constant,
                }
            })
        });
        let zero =
            variables.iter().zip(start).map(|(it, &at)| if it.is_ordered() { 0.0 } else { at });
        let values = evaluate(tape, &self.inputs(&Vec::from_iter(zero), case, &[]));
        move |output| {
            let node = self.nodes[output];
            let shape = match (under_labels[node.index()], across_labels[node.index()]) {
                // Its slopes are there to follow, though they differ by label.
                (Shape::Linear | Shape::Curved, Shape::Stepped) => Shape::Curved,
                (_, shape) => shape,
            };
            let linear = (shape <= Shape::Linear)
                .then(|| (tape.weights(node, &across_labels, &values), values[node.index()]));
            let is_finite = |(weights, constant): &Linear| {
                constant.is_finite() && weights.iter().all(|it| it.1.is_finite())
            };
            (shape, linear.filter(is_finite))
        }
    }

    /// The ordered variables that these outputs compare or round.
    pub(crate) fn switches(&self, variables: &[Variable], outputs: &[usize]) -> Vec<usize> {
        let tape = &self.unsimulated;
        let among = |needed: Vec<bool>| {
            tape.instructions()
                .iter()
                .zip(needed)
                .filter_map(|(&it, is_needed)| is_needed.then_some(it))
        };
        let steps = among(tape.needed_by(outputs.iter().map(|&it| self.nodes[it])))
            .filter(|it| it.is_step());
        let compared = steps.flat_map(|step| {
            // Of a branch only the condition is compared.
            step.operands().take(if matches!(step, Instruction::Binary(Binary::When, ..)) {
                1
            } else {
                2
            })
        });
        let mut switches =
            Vec::from_iter(among(tape.needed_by(compared)).filter_map(|it| match it {
                Instruction::Input(input) => variables.get(input)?.is_ordered().then_some(input),
                _ => None,
            }));
        switches.sort_unstable();
        switches.dedup();
        switches
    }
}
