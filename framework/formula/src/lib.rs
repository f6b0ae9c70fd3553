//! Formulas over named values, and the flat tape that evaluates them.
//!
//! ```
//! use polymads_formula::Formula;
//!
//! let formula = Formula::parse("2 * max(a, 1) + `v(out)`^2")?;
//! let value = formula.evaluate(|name| match name {
//!     "a" => Some(3.0),
//!     "v(out)" => Some(-2.0),
//!     _ => None,
//! })?;
//! assert_eq!(value, 10.0);
//! # Ok::<(), polymads_formula::FormulaError>(())
//! ```
//!
//! # The language
//!
//! | From loosest to tightest | |
//! |---|---|
//! | `or`, then `and`, then `not` | Zero is false; they give 0 or 1 |
//! | `<` `<=` `>` `>=` `==` `!=` | They give 0 or 1; `a < b < c` means `a < b and b < c` |
//! | `c == 'a'`, `c != 'a'`, `c in ['a', 'b']`, `c not in [...]` | For a choice `c` and its labels |
//! | `+` `-`, then `*` `/` | |
//! | `-x`, `+x` | `-x^2` is `-(x^2)` |
//! | `^` or `**` | `a^b^c` is `a^(b^c)` |
//!
//! A name has letters, digits, `_` and inner dots, and does not begin with a digit. Any other name
//! goes in backticks, as do the names `pi`, `and`, `or` and `not`.
//!
//! The functions, in any case, are `if(condition, then, otherwise)`; `min` and `max` of one or more
//! values; `atan2`, `hypot` and `pow` of two; and `abs`, `sqrt`, `exp`, `log` or `ln`, `log10`,
//! `sin`, `cos`, `tan`, `asin`, `acos`, `atan`, `sinh`, `cosh`, `tanh`, `asinh`, `acosh`, `atanh`,
//! `floor`, `ceil`, `round` and `sign`.
//!
//! A name of [`Vectors`], or a list such as `[1, 2, x]`, has several elements, of which `v[1]` is the
//! first. Operators and functions work on each in turn. But `sum`, `mean`, `norm` and `dot` give one
//! value, as do `min` and `max` of one vector, and `diff` gives the differences of neighbours.
//!
//! NaN stands for a value that is missing or undefined, and spreads through every operation,
//! `min`, `max` and comparisons included. Only a branch that is not taken stops it:
//! `if(x > 0, log(x), 0)` and `x > 0 and log(x) > 1` are defined for every `x`.
//!
//! A formula has at most [`MAX_LENGTH`] characters and [`MAX_NESTING`] levels. It has no loops and
//! no effects, so reading and evaluating it take time in proportion to its [size](MAX_SIZE).

mod error;
mod flat;
mod formula;
mod function;
mod operation;
mod parser;
mod shape;
mod spelling;
mod tape;
mod token;
mod vector;

pub use error::{Fault, FormulaError};
pub use flat::{FlatError, FlatTape};
pub use formula::{Formula, Name};
pub use operation::{Binary, Unary};
pub use shape::Shape;
pub use spelling::{did_you_mean, nearest};
pub use tape::{Instruction, Node, Tape};
pub use vector::{Vectors, element_name, split_element};

/// The most characters that a formula may have.
pub const MAX_LENGTH: usize = 100_000;

/// How deep brackets, calls, signs and powers may nest. It bounds the parser's stack.
pub const MAX_NESTING: usize = 64;

/// The most operations that a formula may take, over all its elements.
pub const MAX_SIZE: usize = 2_000_000;
