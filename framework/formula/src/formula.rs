//! One formula, as a user wrote it.

use std::fmt;
use std::str::FromStr;

use crate::{Binary, Fault, FormulaError, Instruction, Node, Tape, Vectors};

/// A name that a formula uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// The name, without backticks.
    pub text: String,
    /// Where it first stands, in characters from 1.
    pub column: usize,
    /// The labels that it is compared with, if any. Its value is then 1 if it has one of them, and
    /// otherwise 0.
    pub labels: Vec<String>,
}

impl Name {
    /// The error which says that nothing has this name.
    pub fn unknown(&self) -> FormulaError {
        Fault::UnknownName(self.text.clone()).at(self.column)
    }
}

/// A formula that has been read. [The crate's page](crate) describes the language.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub(crate) text: String,
    pub(crate) names: Vec<Name>,
    /// Its input `i` is `names[i]`.
    pub(crate) tape: Tape,
    pub(crate) root: Node,
}

impl Formula {
    /// Reads a formula of one value, in which no name is a [vector](Vectors).
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Vectors::new(|_: &str| false).parse_for("", text)
    }

    /// The text that it was read from.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How many names, numbers and operations it has.
    pub fn size(&self) -> usize {
        self.tape.len()
    }

    /// The names that it uses, in the order of their first use: each once, and once more for each
    /// comparison with labels.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// Its value, given the value of each name. It fails only if a name has none.
    pub fn evaluate(
        &self,
        mut value_of: impl FnMut(&str) -> Option<f64>,
    ) -> Result<f64, FormulaError> {
        let inputs =
            self.names.iter().map(|name| value_of(&name.text).ok_or_else(|| name.unknown()));
        Ok(self.value(&inputs.collect::<Result<Vec<_>, _>>()?))
    }

    /// Its value, given values in the order of [`Formula::names`]. Those left out are NaN.
    pub fn value(&self, inputs: &[f64]) -> f64 {
        let mut values = vec![0.0; self.tape.len()];
        self.tape.evaluate(inputs, &mut values);
        values[self.root.index()]
    }

    /// Whether it is true, where a comparison with a missing value is false.
    pub fn holds(&self, inputs: &[f64]) -> bool {
        use Binary::{Equal, Less, LessOrEqual, NotEqual};
        let mut values = vec![0.0; self.tape.len()];
        for (place, instruction) in self.tape.instructions().iter().enumerate() {
            let value = instruction.value(inputs, &values);
            let compares = matches!(
                instruction,
                Instruction::Binary(Equal | NotEqual | Less | LessOrEqual, ..)
            );
            values[place] = if compares && value.is_nan() { 0.0 } else { value };
        }
        values[self.root.index()].abs() > 0.0
    }
}

impl Tape {
    /// Appends a formula, and returns the node of its value. `resolve` is asked once for the node
    /// of each name, which it may append; its first error is returned.
    pub fn formula<E>(
        &mut self,
        formula: &Formula,
        mut resolve: impl FnMut(&mut Self, &Name) -> Result<Node, E>,
    ) -> Result<Node, E> {
        let named = formula.names().iter().map(|name| resolve(self, name));
        let named = named.collect::<Result<Vec<_>, E>>()?;
        Ok(self.append(&formula.tape, |_, number| named[number])[formula.root.0])
    }
}

impl FromStr for Formula {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        Self::parse(text)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
