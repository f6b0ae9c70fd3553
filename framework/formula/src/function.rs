//! The functions that a formula may call.

use crate::{Binary, Fault, Node, Tape, Unary};

#[derive(Clone, Copy)]
enum Form {
    One(Unary),
    Two(Binary),
    Many(Binary),
    If,
}

const FUNCTIONS: &[(&str, Form)] = &[
    ("if", Form::If),
    ("min", Form::Many(Binary::Min)),
    ("max", Form::Many(Binary::Max)),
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
    pub(crate) fn call(self, arguments: &[Node], tape: &mut Tape) -> Result<Node, Fault> {
        let expected = match (self.form, arguments) {
            (Form::One(operation), &[a]) => return Ok(tape.unary(operation, a)),
            (Form::Two(operation), &[a, b]) => return Ok(tape.binary(operation, a, b)),
            (Form::Many(operation), [first, rest @ ..]) => {
                return Ok(rest.iter().fold(*first, |a, &b| tape.binary(operation, a, b)));
            }
            (Form::If, &[condition, then, otherwise]) => {
                let opposite = tape.unary(Unary::Not, condition);
                let then = tape.binary(Binary::When, condition, then);
                let otherwise = tape.binary(Binary::When, opposite, otherwise);
                return Ok(tape.binary(Binary::Add, then, otherwise));
            }
            (Form::One(_), _) => "one value",
            (Form::Two(_), _) => "two values",
            (Form::Many(_), _) => "one or more values",
            (Form::If, _) => "three values (a condition, then, otherwise)",
        };
        Err(Fault::Arguments { function: self.name, expected, given: arguments.len() })
    }
}
