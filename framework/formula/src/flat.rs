//! A tape as two arrays of numbers, the form in which it reaches plugins.

use thiserror::Error;

use crate::{Binary, Instruction, Tape, Unary};

const CONSTANT: u64 = 0;
const INPUT: u64 = 1;

/// A [`Tape`] as plain numbers. This layout and the codes are fixed for good.
///
/// | Code | The node is | First operand | Second operand | Constant |
/// |---|---|---|---|---|
/// | 0 | a number | | | the number |
/// | 1 | an input | its number | | |
/// | 100 to 199 | a [`Unary`] operation | an earlier node's index | | |
/// | 200 to 299 | a [`Binary`] operation | an earlier node's index | another's | |
///
/// The empty places are written as zero, and not read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FlatTape {
    /// Three words for each node: its code and its two operands.
    pub words: Vec<u64>,
    /// One constant for each node.
    pub constants: Vec<f64>,
}

/// Why two arrays are no tape.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlatError {
    /// There are not three words for each constant.
    #[error("a tape has three words for each constant, not {words} for {constants}")]
    Lengths {
        /// The number of words.
        words: usize,
        /// The number of constants.
        constants: usize,
    },
    /// A code that this version does not know.
    #[error("node {node} has the unknown code {code}")]
    Code {
        /// The node's index.
        node: usize,
        /// Its code.
        code: u64,
    },
    /// An operand that is not an earlier node, or an input's number that this machine cannot hold.
    #[error("node {node} has the operand {operand}, which is out of range")]
    Operand {
        /// The node's index.
        node: usize,
        /// The operand.
        operand: u64,
    },
}

impl Tape {
    /// The tape as plain numbers, from which [`Tape::from_flat`] restores it exactly.
    pub fn to_flat(&self) -> FlatTape {
        let mut flat = FlatTape::default();
        for &instruction in self.instructions() {
            let (code, a, b, constant) = match instruction {
                Instruction::Constant(value) => (CONSTANT, 0, 0, value),
                Instruction::Input(number) => (INPUT, number, 0, 0.0),
                Instruction::Unary(operation, a) => (operation.code(), a.index(), 0, 0.0),
                Instruction::Binary(operation, a, b) => {
                    (operation.code(), a.index(), b.index(), 0.0)
                }
            };
            flat.words.extend([code, a as u64, b as u64]);
            flat.constants.push(constant);
        }
        flat
    }

    /// Reads the two arrays of a [`FlatTape`]. Whatever it accepts can be evaluated.
    pub fn from_flat(words: &[u64], constants: &[f64]) -> Result<Self, FlatError> {
        if words.len() != 3 * constants.len() {
            return Err(FlatError::Lengths { words: words.len(), constants: constants.len() });
        }
        let mut tape = Self::new();
        for (node, (&[code, a, b], &constant)) in
            words.as_chunks().0.iter().zip(constants).enumerate()
        {
            let stray = |operand| FlatError::Operand { node, operand };
            let index = |operand| usize::try_from(operand).map_err(|_| stray(operand));
            let earlier = |operand| tape.node(index(operand)?).ok_or(stray(operand));
            let instruction = match (code, Unary::from_code(code), Binary::from_code(code)) {
                (CONSTANT, ..) => Instruction::Constant(constant),
                (INPUT, ..) => Instruction::Input(index(a)?),
                (_, Some(operation), _) => Instruction::Unary(operation, earlier(a)?),
                (.., Some(operation)) => Instruction::Binary(operation, earlier(a)?, earlier(b)?),
                _ => return Err(FlatError::Code { node, code }),
            };
            tape.push(instruction);
        }
        Ok(tape)
    }
}
