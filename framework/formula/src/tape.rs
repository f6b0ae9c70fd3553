//! Many formulas as one list of nodes.

use crate::{Binary, Unary};

/// A place on a [`Tape`]. It means something only to the tape that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) usize);

impl Node {
    /// Its position among the tape's instructions, and among the values that they give.
    pub fn index(self) -> usize {
        self.0
    }
}

/// How a node gets its value. Its operands always come before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    /// A number.
    Constant(f64),
    /// The input with this number.
    Input(usize),
    /// An operation on one node.
    Unary(Unary, Node),
    /// An operation on two nodes.
    Binary(Binary, Node, Node),
}

impl Instruction {
    /// Its value, given those of the nodes before it.
    #[inline]
    pub(crate) fn value(self, inputs: &[f64], values: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Input(number) => inputs.get(number).copied().unwrap_or(f64::NAN),
            Self::Unary(operation, a) => operation.apply(values[a.0]),
            Self::Binary(operation, a, b) => operation.apply(values[a.0], values[b.0]),
        }
    }

    /// The nodes that it reads.
    pub fn operands(self) -> impl Iterator<Item = Node> {
        let operands = match self {
            Self::Constant(_) | Self::Input(_) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

/// Formulas over numbered inputs, as a list that one pass evaluates.
///
/// ```
/// use polymads_formula::{Formula, Tape, Unary};
///
/// let mut tape = Tape::new();
/// let mass = tape.input(1);
/// let cost = tape.formula(&Formula::parse("3*mass + 1")?, |_, name| match &*name.text {
///     "mass" => Ok(mass),
///     _ => Err(name.unknown()),
/// })?;
/// let squared = tape.unary(Unary::Square, cost);
///
/// let mut values = vec![0.0; tape.len()];
/// tape.evaluate(&[0.0, 2.0], &mut values);
/// assert_eq!(values[squared.index()], 49.0);
/// assert_eq!(tape.dependencies(squared), [1]);
/// # Ok::<(), polymads_formula::FormulaError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tape {
    instructions: Vec<Instruction>,
}

impl Tape {
    /// A tape without nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    /// Whether it has no nodes.
    pub fn is_empty(&self) -> bool {
        self.instructions.is_empty()
    }

    /// The instruction of each node, in order.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// The node at this position, if the tape is that long.
    pub fn node(&self, index: usize) -> Option<Node> {
        (index < self.len()).then_some(Node(index))
    }

    /// Appends the input with this number.
    pub fn input(&mut self, number: usize) -> Node {
        self.push(Instruction::Input(number))
    }

    /// Appends a number.
    pub fn constant(&mut self, value: f64) -> Node {
        self.push(Instruction::Constant(value))
    }

    /// Appends an operation on one node.
    pub fn unary(&mut self, operation: Unary, a: Node) -> Node {
        self.push(Instruction::Unary(operation, a))
    }

    /// Appends an operation on two nodes. `a^2` and `a*a` become [`Unary::Square`], so that a search
    /// recognizes a sum of squares however it is written.
    pub fn binary(&mut self, operation: Binary, a: Node, b: Node) -> Node {
        let squares = match operation {
            Binary::Power => self.instructions[b.0] == Instruction::Constant(2.0),
            Binary::Multiply => a == b,
            _ => false,
        };
        if squares {
            self.unary(Unary::Square, a)
        } else {
            self.push(Instruction::Binary(operation, a, b))
        }
    }

    /// Joins nodes from the left with one operation, as in a sum or a maximum. `None` if there are
    /// no nodes.
    pub fn join(
        &mut self,
        operation: Binary,
        nodes: impl IntoIterator<Item = Node>,
    ) -> Option<Node> {
        nodes.into_iter().reduce(|a, b| self.binary(operation, a, b))
    }

    /// Appends another tape, with `input` giving the node that stands for each of its inputs.
    /// Returns the node here of each node there.
    pub fn append(
        &mut self,
        other: &Self,
        mut input: impl FnMut(&mut Self, usize) -> Node,
    ) -> Vec<Node> {
        let mut here: Vec<Node> = Vec::with_capacity(other.len());
        for &instruction in &other.instructions {
            here.push(match instruction {
                Instruction::Constant(value) => self.constant(value),
                Instruction::Input(number) => input(self, number),
                Instruction::Unary(operation, a) => self.unary(operation, here[a.0]),
                Instruction::Binary(operation, a, b) => {
                    self.binary(operation, here[a.0], here[b.0])
                }
            });
        }
        here
    }

    /// Writes the value of every node to `values`, without allocating. An input beyond the end of
    /// `inputs` is NaN, so the leading inputs suffice for the nodes that depend on them alone.
    ///
    /// # Panics
    /// If `values` is shorter than the tape.
    pub fn evaluate(&self, inputs: &[f64], values: &mut [f64]) {
        for (index, &instruction) in self.instructions.iter().enumerate() {
            values[index] = instruction.value(inputs, values);
        }
    }

    /// The numbers of the inputs that a node depends on, in increasing order.
    pub fn dependencies(&self, node: Node) -> Vec<usize> {
        let needed = self.instructions.iter().zip(self.needed_by([node]));
        let mut numbers: Vec<usize> = needed
            .filter_map(|pair| match pair {
                (&Instruction::Input(number), true) => Some(number),
                _ => None,
            })
            .collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    /// For each node, whether it is one of `roots` or one of them depends on it.
    pub fn needed_by(&self, roots: impl IntoIterator<Item = Node>) -> Vec<bool> {
        let mut needed = vec![false; self.len()];
        roots.into_iter().for_each(|root| needed[root.0] = true);
        for (index, instruction) in self.instructions.iter().enumerate().rev() {
            if needed[index] {
                instruction.operands().for_each(|operand| needed[operand.0] = true);
            }
        }
        needed
    }

    /// For each node, whether it depends on an input whose number is `chosen`.
    pub fn depending_on(&self, chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut depends: Vec<bool> = Vec::with_capacity(self.len());
        for &instruction in &self.instructions {
            depends.push(match instruction {
                Instruction::Input(number) => chosen(number),
                _ => instruction.operands().any(|operand| depends[operand.0]),
            });
        }
        depends
    }

    pub(crate) fn push(&mut self, instruction: Instruction) -> Node {
        debug_assert!(instruction.operands().all(|operand| operand.0 < self.len()));
        self.instructions.push(instruction);
        Node(self.len() - 1)
    }
}
