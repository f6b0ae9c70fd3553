//! The formulas to second order around one step, with their kinks rounded off.
//!
//! Each `abs`, `max` and `min` holds a term |z|, which becomes sqrt(z² + width²). That is what is
//! left of its epigraph constraints, t ≥ z and t ≥ −z, when t is eliminated under a barrier. So a
//! fit with thousands of kinks, nested at will, still needs only systems of n equations.

use polymads_formula::{Binary, Instruction, Node, Unary};
use polymads_models::{Matrix, Vector};
use polymads_numerics::{add_scaled, norm};

use super::derivatives;
use super::formulas::Formulas;
use super::settings::MOST_FLATTENING;

/// The term `share * |z|` of a node, where z is the first operand less any second.
#[derive(Clone, Copy, Default)]
struct Kink {
    width: f64,
    z: f64,
    /// The slope of |z| that the solution is believed to have, from −1 to 1. Newton's method on z
    /// and this together takes far longer steps than on z alone (Chan, Golub and Mulet 1999).
    dual: f64,
}

impl Kink {
    /// The rounded |z|, its slope, and the curvature for a primal-dual step.
    fn rounded(self, z: f64) -> (f64, f64, f64) {
        let size = (z * z + self.width * self.width).sqrt();
        (size, z / size, (1.0 - self.dual * z / size) / size)
    }
}

/// The share of |z| in an operation that has a kink: max(a, b) = (a + b + |a − b|) / 2.
fn kink_share(instruction: Instruction) -> Option<f64> {
    match instruction {
        Instruction::Unary(Unary::Abs, _) => Some(1.0),
        Instruction::Binary(Binary::Max, ..) => Some(0.5),
        Instruction::Binary(Binary::Min, ..) => Some(-0.5),
        _ => None,
    }
}

pub(super) struct Expansion<'a> {
    formulas: &'a Formulas,
    /// For each node. A width of zero leaves it as it is.
    kinks: Vec<Kink>,
    values: Vec<f64>,
    /// Each node's derivatives by its operands.
    partials: Vec<([f64; 2], [f64; 3])>,
    /// Each node's gradient by the step, one a column.
    gradients: Matrix,
    adjoints: Vec<f64>,
}

impl<'a> Expansion<'a> {
    pub(super) fn new(formulas: &'a Formulas, dimension: usize) -> Self {
        let count = formulas.tape.len();
        Self {
            formulas,
            kinks: vec![Kink::default(); count],
            values: vec![0.0; count],
            partials: vec![Default::default(); count],
            gradients: Matrix::zeros(dimension, count),
            adjoints: vec![0.0; count],
        }
    }

    pub(super) fn value(&self, node: Node) -> f64 {
        self.values[node.index()]
    }

    /// The length of a node's gradient: how much it varies within the region.
    pub(super) fn slope(&self, node: Node) -> f64 {
        self.gradients.column(node.index()).norm()
    }

    pub(super) fn adjoint(&self, node: Node) -> f64 {
        self.adjoints[node.index()]
    }

    /// The values of an instruction's operands; one that it lacks is zero.
    fn operands(&self, instruction: Instruction) -> (f64, f64) {
        match instruction {
            Instruction::Unary(_, a) => (self.value(a), 0.0),
            Instruction::Binary(_, a, b) => (self.value(a), self.value(b)),
            Instruction::Constant(_) | Instruction::Input(_) => (0.0, 0.0),
        }
    }

    /// Rounds each kink over `width` radii, judged by the last gradients.
    pub(super) fn round_kinks(&mut self, width: f64) {
        for (index, &instruction) in self.formulas.tape.instructions().iter().enumerate() {
            let gradient = |node: Node| self.gradients.column(node.index());
            let slope = match instruction {
                _ if kink_share(instruction).is_none() => continue,
                Instruction::Binary(_, a, b) => gradient(a).metric_distance(&gradient(b)),
                _ => instruction.operands().map(|a| gradient(a).norm()).sum(),
            };
            self.kinks[index].width = width * slope;
        }
    }

    /// Computes every node's value.
    pub(super) fn evaluate(&mut self, inputs: &[f64]) {
        for (index, &instruction) in self.formulas.tape.instructions().iter().enumerate() {
            let ((a, b), kink) = (self.operands(instruction), self.kinks[index]);
            let exact = match instruction {
                Instruction::Constant(value) => value,
                Instruction::Input(input) => inputs[input],
                Instruction::Unary(operation, _) => operation.apply(a),
                Instruction::Binary(operation, ..) => operation.apply(a, b),
            };
            self.values[index] = match kink_share(instruction) {
                // The rounded |z| less the true one, in a form that does not cancel.
                Some(share) if kink.width > 0.0 => {
                    exact + share * kink.width.powi(2) / (kink.rounded(a - b).0 + (a - b).abs())
                }
                _ => exact,
            };
        }
    }

    /// Computes every node's gradient at the last values, from those of the leading inputs.
    pub(super) fn differentiate(&mut self, input_gradients: &Matrix) {
        let dimension = self.gradients.nrows();
        let instructions = self.formulas.tape.instructions().iter().enumerate();
        for (index, &instruction) in instructions.filter(|(index, _)| self.formulas.varies[*index])
        {
            self.partials[index] = self.partials_of(index, instruction);
            let (earlier, rest) = self.gradients.as_mut_slice().split_at_mut(index * dimension);
            let gradient = &mut rest[..dimension];
            if let Instruction::Input(input) = instruction {
                gradient
                    .copy_from_slice(&input_gradients.as_slice()[input * dimension..][..dimension]);
                continue;
            }
            gradient.fill(0.0);
            for (operand, partial) in instruction.operands().zip(self.partials[index].0) {
                if partial != 0.0 && self.formulas.varies[operand.index()] {
                    add_scaled(
                        gradient,
                        partial,
                        &earlier[operand.index() * dimension..][..dimension],
                    );
                }
            }
        }
    }

    /// A node's derivatives by its operands. At a kink, this also moves the dual with z.
    fn partials_of(&mut self, index: usize, instruction: Instruction) -> ([f64; 2], [f64; 3]) {
        let ((a, b), value) = (self.operands(instruction), self.values[index]);
        let kink = &mut self.kinks[index];
        let (first, second) = match (kink_share(instruction), instruction) {
            (Some(share), _) if kink.width > 0.0 => {
                let z = a - b;
                if kink.z != z {
                    let (_, slope, curvature) = kink.rounded(kink.z);
                    kink.dual = (slope + curvature * (z - kink.z)).clamp(-1.0, 1.0);
                }
                kink.z = z;
                let (_, slope, curvature) = kink.rounded(z);
                let (mean, bend) = (1.0 - share.abs(), share * curvature);
                ([mean + share * slope, mean - share * slope], [bend, -bend, bend])
            }
            (_, Instruction::Unary(operation, _)) => {
                let (first, second) = derivatives::of_unary(operation, a, value);
                ([first, 0.0], [second, 0.0, 0.0])
            }
            (_, Instruction::Binary(operation, ..)) => {
                derivatives::of_binary(operation, a, b, value)
            }
            _ => Default::default(),
        };
        if !kink.width.is_normal() {
            kink.z = a - b;
        }
        let finite = |slope: f64| if slope.is_finite() { slope } else { 0.0 };
        (first.map(finite), second.map(finite))
    }

    /// The gradient of a weighted sum of nodes, and its derivative by each input.
    pub(super) fn reverse(&mut self, terms: &[(Node, f64)]) -> (Vector, Vec<f64>) {
        let formulas = self.formulas;
        let mut gradient = Vector::zeros(self.gradients.nrows());
        let mut by_input = vec![0.0; formulas.variables + formulas.outputs];
        self.adjoints.fill(0.0);
        for &(node, weight) in terms {
            self.adjoints[node.index()] += weight;
            gradient.axpy(weight, &self.gradients.column(node.index()), 1.0);
        }
        for (index, &instruction) in formulas.tape.instructions().iter().enumerate().rev() {
            let adjoint = self.adjoints[index];
            if let (Instruction::Input(input), true) = (instruction, formulas.varies[index]) {
                by_input[input] += adjoint;
            }
            for (operand, partial) in instruction.operands().zip(self.partials[index].0) {
                self.adjoints[operand.index()] += adjoint * partial;
            }
        }
        (gradient, by_input)
    }

    /// The Hessian of the last weighted sum, were the inputs linear in the step. For a sum of
    /// squares this is the matrix of Gauss and Newton. A concave term counts as its tangent, which
    /// lies above it; so a concave kink counts as its active branch.
    pub(super) fn curvature(&self) -> Matrix {
        let dimension = self.gradients.nrows();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let mut add = |weight: f64, u: &[f64], v: &[f64]| {
            if weight != 0.0 && norm(u) > 0.0 {
                left.extend(u.iter().map(|u| weight * u));
                right.extend_from_slice(v);
            }
        };
        let gradient =
            |node: Node| &self.gradients.as_slice()[node.index() * dimension..][..dimension];
        for (index, &instruction) in self.formulas.tape.instructions().iter().enumerate() {
            let (adjoint, (first, second)) = (self.adjoints[index], self.partials[index]);
            let [aa, ab, bb] = second.map(|second| adjoint * second);
            match instruction {
                Instruction::Unary(operation, a) => {
                    let is_loss = matches!(
                        operation,
                        Unary::SoftL1Loss
                            | Unary::HuberLoss
                            | Unary::CauchyLoss
                            | Unary::ArctanLoss
                    );
                    let least = if is_loss && adjoint > 0.0 && self.value(a) > 0.0 {
                        -MOST_FLATTENING * adjoint * first[0] / (2.0 * self.value(a))
                    } else {
                        0.0
                    };
                    add(aa.max(least), gradient(a), gradient(a));
                }
                Instruction::Binary(Binary::Max | Binary::Min, a, b) if aa > 0.0 => {
                    let z: Vec<f64> =
                        gradient(a).iter().zip(gradient(b)).map(|(a, b)| a - b).collect();
                    add(aa, &z, &z);
                }
                Instruction::Binary(Binary::Max | Binary::Min, ..) => {}
                Instruction::Binary(_, a, b) => {
                    let varies = |node: Node| self.formulas.varies[node.index()];
                    for (weight, u, v) in [(aa, a, a), (ab, a, b), (ab, b, a), (bb, b, b)] {
                        if varies(u) && varies(v) {
                            add(weight, gradient(u), gradient(v));
                        }
                    }
                }
                Instruction::Constant(_) | Instruction::Input(_) => {}
            }
        }
        let count = left.len() / dimension;
        Matrix::from_vec(dimension, count, left)
            * Matrix::from_vec(dimension, count, right).transpose()
    }
}
