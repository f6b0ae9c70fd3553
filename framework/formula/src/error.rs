//! What can be wrong with a formula.

use thiserror::Error;

use crate::{MAX_LENGTH, MAX_NESTING, MAX_SIZE};

/// A fault in a formula, with its place.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("column {column}: {fault}")]
pub struct FormulaError {
    /// The place, in characters from the formula's beginning. The first is 1.
    pub column: usize,
    /// What is wrong there.
    pub fault: Fault,
}

/// What is wrong with a formula.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It has more than [`MAX_LENGTH`] characters.
    #[error("a formula may have at most {MAX_LENGTH} characters")]
    TooLong,
    /// It has more than [`MAX_NESTING`] levels.
    #[error("a formula may nest at most {MAX_NESTING} levels deep")]
    TooDeep,
    /// It takes more than [`MAX_SIZE`] operations.
    #[error("a formula may take at most {MAX_SIZE} operations, over all its elements")]
    TooLarge,
    /// Two vectors of these sizes are operands together.
    #[error("one vector here has {0} elements, and another {1}")]
    Sizes(usize, usize),
    /// Its value has so many elements, and what it defines has not.
    #[error("its value has {0} elements; say `size = {0}`, or join them by sum, min or max")]
    Size(usize),
    /// An element that this vector of this size does not have.
    #[error("`{0}` has the elements 1 to {1}")]
    Index(String, usize),
    /// A character that the language does not use.
    #[error("{0:?} has no meaning in a formula; {advice}", advice = advice(*.0))]
    Character(char),
    /// Something that begins as a number does but is not a finite one.
    #[error("`{0}` is not a finite number; write a product as 2*x, and a name in backticks")]
    Number(String),
    /// A backtick without its partner, or a pair with nothing between them.
    #[error("this backtick must be followed by a name and another backtick")]
    Backtick,
    /// A quote without its partner.
    #[error("this quote is never closed; a name that holds one goes in backticks")]
    Quote,
    /// A label that nothing is compared with.
    #[error("a label can only follow a choice's name and `==`, `!=`, `in` or `not in`")]
    StrayLabel,
    /// A bracket without its partner.
    #[error("this bracket is never closed")]
    Unclosed,
    /// Something that cannot stand here.
    #[error("expected {expected}, found {}", quoted(found))]
    Unexpected {
        /// What could stand here.
        expected: &'static str,
        /// What does; `None` is the end of the formula.
        found: Option<String>,
    },
    /// A call of something that is no function.
    #[error("there is no function `{name}`; {}", remedy(*nearest))]
    UnknownFunction {
        /// The name as written.
        name: String,
        /// The function that it resembles.
        nearest: Option<&'static str>,
    },
    /// A call with too many or too few values.
    #[error("`{function}` takes {expected}, not {given}")]
    Arguments {
        /// The function.
        function: &'static str,
        /// How many it takes, in words.
        expected: &'static str,
        /// How many it was given.
        given: usize,
    },
    /// A name for which the caller has no value.
    #[error("nothing is named `{0}`")]
    UnknownName(String),
}

impl Fault {
    pub(crate) fn at(self, column: usize) -> FormulaError {
        FormulaError { column, fault: self }
    }
}

fn advice(character: char) -> &'static str {
    match character {
        '=' => "compare with ==",
        '&' | '|' | '!' => "write and, or, not",
        '−' | '–' | '×' | '·' | '÷' | '≤' | '≥' => "write - * / <= >= in ASCII",
        _ => "a name that holds it goes in backticks",
    }
}

fn quoted(found: &Option<String>) -> String {
    found.as_ref().map_or_else(|| "the end of the formula".into(), |text| format!("`{text}`"))
}

fn remedy(nearest: Option<&str>) -> String {
    match nearest {
        Some(name) => crate::spelling::suggestion(name),
        None => "a name with brackets goes in backticks".into(),
    }
}
