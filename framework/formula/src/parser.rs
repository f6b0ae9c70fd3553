//! The grammar, by recursive descent: one method for each level of precedence, loosest first.
//!
//! It writes straight to a tape. There is no tree, so a long sum needs no deep recursion to be
//! evaluated or dropped.

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::function::{Function, fold};
use crate::token::{Kind, Token, tokens};
use crate::vector::{each_element, separate};
use crate::{
    Binary, Fault, Formula, FormulaError, MAX_LENGTH, MAX_NESTING, MAX_SIZE, Name, Node, Tape,
    Unary,
};

/// A node for each element of a value.
type Parsed = Result<Vec<Node>, FormulaError>;
/// Gives the names of the elements, if a name is that of a vector.
type Elements<'a> = &'a dyn Fn(&str) -> Result<Option<Vec<String>>, Fault>;

pub(crate) fn parse(text: &str, elements: Elements) -> Result<Vec<Formula>, FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        return Err(Fault::TooLong.at(MAX_LENGTH + 1));
    }
    let (tape, names, inputs) = Default::default();
    let mut parser =
        Parser { tokens: tokens(text)?, elements, position: 0, depth: 0, tape, names, inputs };
    let roots = parser.disjunction()?;
    if parser.peek().kind != Kind::End {
        return Err(parser.peek().instead_of("an operator"));
    }
    separate(text, (&parser.tape, &parser.names), &roots).map_err(|fault| fault.at(1))
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    elements: Elements<'a>,
    position: usize,
    depth: usize,
    tape: Tape,
    names: Vec<Name>,
    inputs: HashMap<String, Node>,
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
        self.unary(Unary::Not, &operand)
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
        let mut whole: Option<Vec<Node>> = None;
        while let (column, Some((operation, mirrored))) =
            (self.peek().column, self.take_one_of(COMPARISONS))
        {
            let right = self.sum()?;
            let sides: [&[Node]; 2] = if mirrored { [&right, &left] } else { [&left, &right] };
            let link = self.binary(operation, sides, column)?;
            whole = Some(match whole {
                Some(earlier) => self.binary(Binary::And, [&earlier, &link], column)?,
                None => link,
            });
            left = right;
        }
        Ok(whole.unwrap_or(left))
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
        Some(self.labels().and_then(|labels| {
            let elements = (self.elements)(name).map_err(|fault| fault.at(column))?;
            let tests =
                Vec::from_iter(elements.unwrap_or(vec![name.into()]).into_iter().map(|text| {
                    self.names.push(Name { text, column, labels: labels.clone() });
                    self.tape.input(self.names.len() - 1)
                }));
            let wanted = self.tape.constant(f64::from(is_among));
            self.binary(Binary::Equal, [&tests, &[wanted]], column)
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
        if negative { self.unary(Unary::Negate, &operand) } else { Ok(operand) }
    }

    fn power(&mut self) -> Parsed {
        let (base, column) = (self.atom()?, self.peek().column);
        if !(self.take("^") || self.take("**")) {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        self.binary(Binary::Power, [&base, &exponent], column)
    }

    fn atom(&mut self) -> Parsed {
        let token = self.peek();
        self.position += 1;
        match token.kind {
            Kind::Number(value) => Ok(vec![self.tape.constant(value)]),
            Kind::Word(name) if self.peek().kind == Kind::Symbol("(") => {
                self.call(name, token.column)
            }
            Kind::Word("pi") => Ok(vec![self.tape.constant(PI)]),
            Kind::Word(name) | Kind::Quoted(name) => self.named(name, token.column),
            Kind::Symbol("[") => Ok(self.list(token, "]", "an operator, `,` or `]`")?.concat()),
            Kind::Symbol("(") => {
                let inside = self.nested(Self::disjunction)?;
                self.close(token, ")", "an operator or `)`").map(|()| inside)
            }
            Kind::Label(_) => Err(Fault::StrayLabel.at(token.column)),
            Kind::Symbol(_) | Kind::End => Err(token.instead_of("a number, a name or `(`")),
        }
    }

    fn call(&mut self, name: &str, column: usize) -> Parsed {
        let function = Function::named(name).map_err(|fault| fault.at(column))?;
        let bracket = self.peek();
        self.position += 1;
        let arguments = match self.take(")") {
            true => Vec::new(),
            false => self.list(bracket, ")", "an operator, `,` or `)`")?,
        };
        let arguments = Vec::from_iter(arguments.iter().map(Vec::as_slice));
        function.call(&arguments, &mut self.tape).map_err(|fault| fault.at(column))
    }

    /// One or more values with commas between them, up to the `end` of a `bracket`.
    fn list(
        &mut self,
        bracket: Token,
        end: &str,
        expected: &'static str,
    ) -> Result<Vec<Vec<Node>>, FormulaError> {
        let (mut values, mut size) = (Vec::new(), 0);
        while values.is_empty() || self.take(",") {
            let value = self.nested(Self::disjunction)?;
            size += value.len();
            if size > MAX_SIZE {
                return Err(Fault::TooLarge.at(bracket.column));
            }
            values.push(value);
        }
        self.close(bracket, end, expected).map(|()| values)
    }

    fn close(
        &mut self,
        bracket: Token,
        end: &str,
        expected: &'static str,
    ) -> Result<(), FormulaError> {
        if self.take(end) {
            Ok(())
        } else if self.peek().kind == Kind::End {
            Err(Fault::Unclosed.at(bracket.column))
        } else {
            Err(self.peek().instead_of(expected))
        }
    }

    /// What a name stands for, or the one element of that which follows it in brackets.
    fn named(&mut self, name: &str, column: usize) -> Parsed {
        let Some(mut elements) = (self.elements)(name).map_err(|fault| fault.at(column))? else {
            return Ok(vec![self.input(name.into(), column)]);
        };
        if let (bracket, true) = (self.peek(), self.take("[")) {
            let Kind::Number(number) = self.peek().kind else {
                return Err(self.peek().instead_of("the number of an element"));
            };
            if number.fract() != 0.0 || !(1.0..=elements.len() as f64).contains(&number) {
                return Err(Fault::Index(name.into(), elements.len()).at(self.peek().column));
            }
            self.position += 1;
            self.close(bracket, "]", "`]`")?;
            elements = vec![elements.swap_remove(number as usize - 1)];
        }
        Ok(elements.into_iter().map(|element| self.input(element, column)).collect())
    }

    fn input(&mut self, name: String, column: usize) -> Node {
        *self.inputs.entry(name).or_insert_with_key(|name| {
            self.names.push(Name { text: name.clone(), column, labels: Vec::new() });
            self.tape.input(self.names.len() - 1)
        })
    }

    fn unary(&mut self, operation: Unary, operand: &[Node]) -> Parsed {
        let nodes =
            each_element(&mut self.tape, &[operand], |tape, it| tape.unary(operation, it[0]));
        nodes.map_err(|fault| fault.at(self.peek().column))
    }

    /// Of an operator that stands in this `column`.
    fn binary(&mut self, operation: Binary, operands: [&[Node]; 2], column: usize) -> Parsed {
        let nodes = each_element(&mut self.tape, &operands, |tape, it| fold(tape, operation, it));
        nodes.map_err(|fault| fault.at(column))
    }

    /// Operands that are joined from the left by any of these operators.
    fn chain(&mut self, operators: &[(&str, Binary)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let (column, Some(operation)) = (self.peek().column, self.take_one_of(operators)) {
            let right = operand(self)?;
            left = self.binary(operation, [&left, &right], column)?;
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
