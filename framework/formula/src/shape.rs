//! How a node depends on some of a tape's inputs.

use std::collections::BTreeMap;

use crate::{Binary, Instruction, Node, Tape, Unary};

/// How a node depends on the inputs that vary, from the plainest way on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// Not at all.
    Constant,
    /// As a weighted sum of them, plus a constant.
    Linear,
    /// Without jumps, but for poles.
    Curved,
    /// Through a comparison or a rounding.
    Stepped,
}

impl Instruction {
    /// Whether its value jumps as its operands change.
    pub fn is_step(self) -> bool {
        use Binary::{And, Equal, Less, LessOrEqual, NotEqual, Or, When};
        use Unary::{Ceil, Floor, Not, Round, Sign};
        matches!(
            self,
            Self::Unary(Floor | Ceil | Round | Sign | Not, _)
                | Self::Binary(Less | LessOrEqual | Equal | NotEqual | And | Or | When, ..)
        )
    }
}

impl Tape {
    /// The shape of each node, given that of each `input`.
    pub fn shapes(&self, input: impl Fn(usize) -> Shape) -> Vec<Shape> {
        let mut shapes: Vec<Shape> = Vec::with_capacity(self.len());
        for &instruction in self.instructions() {
            let is_constant = |node: Node| shapes[node.0] == Shape::Constant;
            let own = match instruction {
                Instruction::Input(number) => input(number),
                _ if instruction.operands().all(is_constant) => Shape::Constant,
                Instruction::Unary(Unary::Negate, _)
                | Instruction::Binary(Binary::Add | Binary::Subtract, ..) => Shape::Linear,
                Instruction::Binary(Binary::Multiply | Binary::When, a, _) if is_constant(a) => {
                    Shape::Linear
                }
                Instruction::Binary(Binary::Multiply | Binary::Divide, _, b) if is_constant(b) => {
                    Shape::Linear
                }
                _ if instruction.is_step() => Shape::Stepped,
                _ => Shape::Curved,
            };
            shapes.push(instruction.operands().map(|node| shapes[node.0]).fold(own, Shape::max));
        }
        shapes
    }

    /// Each input that a [linear](Shape::Linear) node depends on, in order and with its weight. The
    /// `values` are those of all nodes at any point.
    pub fn weights(&self, node: Node, shapes: &[Shape], values: &[f64]) -> Vec<(usize, f64)> {
        let (mut due, mut weights) = (BTreeMap::from([(node, 1.0)]), BTreeMap::new());
        while let Some((node, weight)) = due.pop_last() {
            let instruction = self.instructions()[node.0];
            let slopes = match instruction {
                _ if shapes[node.0] == Shape::Constant => continue,
                Instruction::Input(number) => {
                    *weights.entry(number).or_insert(0.0) += weight;
                    continue;
                }
                Instruction::Binary(Binary::Add, ..) => [1.0, 1.0],
                Instruction::Binary(Binary::Subtract, ..) => [1.0, -1.0],
                Instruction::Binary(Binary::Multiply, a, b) => [values[b.0], values[a.0]],
                Instruction::Binary(Binary::Divide, _, b) => [values[b.0].recip(), 0.0],
                Instruction::Binary(_, condition, _) => {
                    [0.0, f64::from(values[condition.0] != 0.0)]
                }
                _ => [-1.0, 0.0],
            };
            for (operand, slope) in instruction.operands().zip(slopes) {
                *due.entry(operand).or_insert(0.0) += weight * slope;
            }
        }
        weights.into_iter().filter(|&(_, weight)| weight != 0.0).collect()
    }
}
