//! The grammar, by recursive descent: one method for each level of precedence, loosest first.
//!
//! It writes straight to a tape. There is no tree, so a long sum needs no deep recursion to be
//! evaluated or dropped.

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::function::Function;
use crate::token::{Kind, Token, tokens};
use crate::{
    Binary, Fault, Formula, FormulaError, MAX_LENGTH, MAX_NESTING, Name, Node, Tape, Unary,
};

type Parsed = Result<Node, FormulaError>;

pub(crate) fn parse(text: &str) -> Result<Formula, FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        return Err(Fault::TooLong.at(MAX_LENGTH + 1));
    }
    let mut parser = Parser { tokens: tokens(text)?, ..Parser::default() };
    let root = parser.disjunction()?;
    if parser.peek().kind != Kind::End {
        return Err(parser.peek().instead_of("an operator"));
    }
    Ok(Formula { text: text.into(), names: parser.names, tape: parser.tape, root })
}

#[derive(Default)]
struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
    tape: Tape,
    names: Vec<Name>,
    inputs: HashMap<&'a str, Node>,
}

impl<'a> Parser<'a> {
    fn disjunction(&mut self) -> Parsed {
        self.chain(&[("or", Binary::Or)], Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed {
        self.chain(&[("and", Binary::And)], Self::negation)
    }

    fn negation(&mut self) -> Parsed {
        if !self.take("not") {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?;
        Ok(self.tape.unary(Unary::Not, operand))
    }

    fn comparison(&mut self) -> Parsed {
        // With whether the sides change places.
        const COMPARISONS: &[(&str, (Binary, bool))] = &[
            ("<", (Binary::Less, false)),
            ("<=", (Binary::LessOrEqual, false)),
            (">", (Binary::Less, true)),
            (">=", (Binary::LessOrEqual, true)),
            ("==", (Binary::Equal, false)),
            ("!=", (Binary::NotEqual, false)),
        ];
        if let Some(test) = self.label_test() {
            return test;
        }
        let mut left = self.sum()?;
        let mut links = Vec::new();
        while let Some((operation, mirrored)) = self.take_one_of(COMPARISONS) {
            let right = self.sum()?;
            let (a, b) = if mirrored { (right, left) } else { (left, right) };
            links.push(self.tape.binary(operation, a, b));
            left = right;
        }
        Ok(self.tape.join(Binary::And, links).unwrap_or(left))
    }

    /// `name == 'a'` or `name in ['a', 'b']`, or their opposites, if one stands here.
    fn label_test(&mut self) -> Option<Parsed> {
        let Token { kind: Kind::Word(name) | Kind::Quoted(name), column, .. } = self.peek() else {
            return None;
        };
        let kind = |ahead| self.tokens.get(self.position + ahead).map(|token: &Token| token.kind);
        let (is_among, length) = match (kind(1)?, kind(2)?) {
            (Kind::Symbol("=="), Kind::Label(_)) | (Kind::Word("in"), _) => (true, 2),
            (Kind::Symbol("!="), Kind::Label(_)) => (false, 2),
            (Kind::Symbol("not"), Kind::Word("in")) => (false, 3),
            _ => return None,
        };
        self.position += length;
        Some(self.labels().map(|labels| {
            self.names.push(Name { text: name.into(), column, labels });
            let (test, wanted) = (self.tape.input(self.names.len() - 1), f64::from(is_among));
            let wanted = self.tape.constant(wanted);
            self.tape.binary(Binary::Equal, test, wanted)
        }))
    }

    /// One label, or several in brackets.
    fn labels(&mut self) -> Result<Vec<String>, FormulaError> {
        let closing = self.take_one_of(&[("[", "]"), ("(", ")")]);
        let mut labels = Vec::new();
        loop {
            let Kind::Label(label) = self.peek().kind else {
                return Err(self.peek().instead_of("a label in quotes"));
            };
            labels.push(label.into());
            self.position += 1;
            match closing {
                Some(_) if self.take(",") => {}
                Some(closing) if !self.take(closing) => {
                    return Err(self.peek().instead_of("`,` or a closing bracket"));
                }
                _ => return Ok(labels),
            }
        }
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain(&[("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        let Some(negative) = self.take_one_of(&[("-", true), ("+", false)]) else {
            return self.power();
        };
        let operand = self.nested(Self::signed)?;
        Ok(if negative { self.tape.unary(Unary::Negate, operand) } else { operand })
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !(self.take("^") || self.take("**")) {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.tape.binary(Binary::Power, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let token = self.peek();
        self.position += 1;
        match token.kind {
            Kind::Number(value) => Ok(self.tape.constant(value)),
            Kind::Word(name) if self.peek().kind == Kind::Symbol("(") => {
                self.call(name, token.column)
            }
            Kind::Word("pi") => Ok(self.tape.constant(PI)),
            Kind::Word(name) | Kind::Quoted(name) => Ok(self.input(name, token.column)),
            Kind::Symbol("(") => {
                let inside = self.nested(Self::disjunction)?;
                self.close(token, "an operator or `)`").map(|()| inside)
            }
            Kind::Label(_) => Err(Fault::StrayLabel.at(token.column)),
            Kind::Symbol(_) | Kind::End => Err(token.instead_of("a number, a name or `(`")),
        }
    }

    fn call(&mut self, name: &str, column: usize) -> Parsed {
        let function = Function::named(name).map_err(|fault| fault.at(column))?;
        let bracket = self.peek();
        self.position += 1;
        let mut arguments = Vec::new();
        if self.peek().kind != Kind::Symbol(")") {
            arguments.push(self.nested(Self::disjunction)?);
            while self.take(",") {
                arguments.push(self.nested(Self::disjunction)?);
            }
        }
        self.close(bracket, "an operator, `,` or `)`")?;
        function.call(&arguments, &mut self.tape).map_err(|fault| fault.at(column))
    }

    fn close(&mut self, bracket: Token, expected: &'static str) -> Result<(), FormulaError> {
        if self.take(")") {
            Ok(())
        } else if self.peek().kind == Kind::End {
            Err(Fault::Unclosed.at(bracket.column))
        } else {
            Err(self.peek().instead_of(expected))
        }
    }

    fn input(&mut self, name: &'a str, column: usize) -> Node {
        *self.inputs.entry(name).or_insert_with(|| {
            self.names.push(Name { text: name.into(), column, labels: Vec::new() });
            self.tape.input(self.names.len() - 1)
        })
    }

    /// Operands that are joined from the left by any of these operators.
    fn chain(&mut self, operators: &[(&str, Binary)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(operation) = self.take_one_of(operators) {
            let right = operand(self)?;
            left = self.tape.binary(operation, left, right);
        }
        Ok(left)
    }

    /// Every recursion passes through here.
    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_NESTING {
            return Err(Fault::TooDeep.at(self.peek().column));
        }
        self.depth += 1;
        let node = rule(self);
        self.depth -= 1;
        node
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.position]
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = matches!(self.peek().kind, Kind::Symbol(next) if next == symbol);
        self.position += usize::from(found);
        found
    }

    fn take_one_of<T: Copy>(&mut self, meanings: &[(&str, T)]) -> Option<T> {
        meanings.iter().find(|(symbol, _)| self.take(symbol)).map(|&(_, meaning)| meaning)
    }
}
