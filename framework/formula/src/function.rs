//! The functions that a formula may call.

use crate::vector::each_element;
use crate::{Binary, Fault, MAX_SIZE, Node, Tape, Unary};

#[derive(Clone, Copy)]
enum Form {
    One(Unary),
    Two(Binary),
    Many(Binary),
    If,
    Sum,
    Mean,
    Norm,
    Dot,
    Differences,
}

const FUNCTIONS: &[(&str, Form)] = &[
    ("if", Form::If),
    ("min", Form::Many(Binary::Min)),
    ("max", Form::Many(Binary::Max)),
    ("sum", Form::Sum),
    ("mean", Form::Mean),
    ("norm", Form::Norm),
    ("dot", Form::Dot),
    ("diff", Form::Differences),
    ("atan2", Form::Two(Binary::Atan2)),
    ("hypot", Form::Two(Binary::Hypot)),
    ("pow", Form::Two(Binary::Power)),
    ("abs", Form::One(Unary::Abs)),
    ("sqrt", Form::One(Unary::Sqrt)),
    ("exp", Form::One(Unary::Exp)),
    ("log", Form::One(Unary::Ln)),
    ("ln", Form::One(Unary::Ln)),
    ("log10", Form::One(Unary::Log10)),
    ("sin", Form::One(Unary::Sin)),
    ("cos", Form::One(Unary::Cos)),
    ("tan", Form::One(Unary::Tan)),
    ("asin", Form::One(Unary::Asin)),
    ("acos", Form::One(Unary::Acos)),
    ("atan", Form::One(Unary::Atan)),
    ("sinh", Form::One(Unary::Sinh)),
    ("cosh", Form::One(Unary::Cosh)),
    ("tanh", Form::One(Unary::Tanh)),
    ("asinh", Form::One(Unary::Asinh)),
    ("acosh", Form::One(Unary::Acosh)),
    ("atanh", Form::One(Unary::Atanh)),
    ("floor", Form::One(Unary::Floor)),
    ("ceil", Form::One(Unary::Ceil)),
    ("round", Form::One(Unary::Round)),
    ("sign", Form::One(Unary::Sign)),
];

/// A function that is known by name.
pub(crate) struct Function {
    name: &'static str,
    form: Form,
}

impl Function {
    /// The function of this name, in any case.
    pub(crate) fn named(given: &str) -> Result<Self, Fault> {
        match FUNCTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(given)) {
            Some(&(name, form)) => Ok(Self { name, form }),
            None => {
                let nearest = crate::nearest(given, FUNCTIONS.iter().map(|&(name, _)| name));
                Err(Fault::UnknownFunction { name: given.into(), nearest })
            }
        }
    }

    /// Appends a call to the tape.
    pub(crate) fn call(self, arguments: &[&[Node]], tape: &mut Tape) -> Result<Vec<Node>, Fault> {
        if tape.len() > MAX_SIZE {
            return Err(Fault::TooLarge);
        }
        let all = || arguments.concat();
        let expected = match (self.form, arguments) {
            (Form::One(operation), [_]) => {
                return each_element(tape, arguments, |tape, it| tape.unary(operation, it[0]));
            }
            (Form::Many(operation), [_]) => return Ok(vec![fold(tape, operation, &all())]),
            (Form::Two(operation), [_, _]) | (Form::Many(operation), [_, _, ..]) => {
                return each_element(tape, arguments, |tape, it| fold(tape, operation, it));
            }
            (Form::If, [_, _, _]) => return each_element(tape, arguments, choose),
            (Form::Sum, [_, ..]) => return Ok(vec![fold(tape, Binary::Add, &all())]),
            (Form::Mean, [_, ..]) => {
                let (sum, count) = (fold(tape, Binary::Add, &all()), all().len() as f64);
                let count = tape.constant(count);
                return Ok(vec![tape.binary(Binary::Divide, sum, count)]);
            }
            (Form::Norm, [_, ..]) => {
                let squares = dot(tape, &[&all(), &all()])?;
                return Ok(vec![tape.unary(Unary::Sqrt, squares)]);
            }
            (Form::Dot, [_, _]) => return Ok(vec![dot(tape, arguments)?]),
            (Form::Differences, [vector @ [_, later @ ..]]) if !later.is_empty() => {
                let neighbours = [later, &vector[..later.len()]];
                return each_element(tape, &neighbours, |tape, it| {
                    fold(tape, Binary::Subtract, it)
                });
            }
            (Form::One(_), _) => "one value",
            (Form::Two(_) | Form::Dot, _) => "two values",
            (Form::Many(_) | Form::Sum | Form::Mean | Form::Norm, _) => "one or more values",
            (Form::If, _) => "three values (a condition, then, otherwise)",
            (Form::Differences, _) => "one vector of two or more elements",
        };
        Err(Fault::Arguments { function: self.name, expected, given: arguments.len() })
    }
}

/// Joins at least one node from the left.
pub(crate) fn fold(tape: &mut Tape, operation: Binary, nodes: &[Node]) -> Node {
    nodes[1..].iter().fold(nodes[0], |a, &b| tape.binary(operation, a, b))
}

fn dot(tape: &mut Tape, vectors: &[&[Node]]) -> Result<Node, Fault> {
    let products = each_element(tape, vectors, |tape, it| fold(tape, Binary::Multiply, it))?;
    Ok(fold(tape, Binary::Add, &products))
}

/// Of a condition and two values.
fn choose(tape: &mut Tape, nodes: &[Node]) -> Node {
    let opposite = tape.unary(Unary::Not, nodes[0]);
    let then = tape.binary(Binary::When, nodes[0], nodes[1]);
    let otherwise = tape.binary(Binary::When, opposite, nodes[2]);
    tape.binary(Binary::Add, then, otherwise)
}
