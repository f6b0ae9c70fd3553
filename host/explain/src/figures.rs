//! What is reported of an output.

use std::fmt;

use crate::settings::MOST_ERROR;

/// What is known of one output.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Explained {
    /// Its place in the problem.
    pub output: usize,
    /// The root mean square of its model's cross-validated error over the variables' ranges.
    pub error: Option<f64>,
    /// The same as a share of the output's standard deviation.
    pub relative_error: Option<f64>,
    /// One for each free variable, or none.
    pub influences: Vec<Influence>,
    /// Why there are none.
    pub unsupported: Option<Unsupported>,
}

impl Explained {
    pub(crate) fn without(output: usize, unsupported: Option<Unsupported>) -> Self {
        Self { output, error: None, relative_error: None, influences: Vec::new(), unsupported }
    }

    /// The influences, the greatest total first.
    pub fn ranked(&self) -> Vec<&Influence> {
        let mut ranked = Vec::from_iter(&self.influences);
        ranked.sort_by(|a, b| b.total.value.total_cmp(&a.total.value));
        ranked
    }
}

/// What a variable does to an output, while all vary evenly over their ranges.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Influence {
    /// Its place in the problem.
    pub variable: usize,
    /// The share of the output's variance that it causes alone.
    pub first: Index,
    /// The same with its interactions.
    pub total: Index,
    /// Some of its values, each with the output's mean there.
    pub effect: Vec<(f64, f64)>,
}

/// A Sobol index.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Index {
    /// From 0 to 1.
    pub value: f64,
    /// Its 95% interval.
    pub interval: [f64; 2],
}

/// Why an output has no influences. It displays as a clause.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unsupported {
    /// Too few evaluations lie apart.
    Clustered,
    /// Much of this variable's range has no evaluation.
    Untried(String),
    /// The rules or the failures leave next to nothing of the box.
    NoRoom,
    /// The model's cross-validated error is too large.
    Inaccurate,
    /// The model's own deviation between the evaluations is.
    Uncertain,
    /// The output has one value.
    Constant,
    /// The output is not always a finite number, or its variance is not.
    Missing,
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const ADVICE: &str = "`polymads sample` adds evaluations all over";
        match self {
            Self::Clustered => write!(f, "the evaluations are clustered in a few places; {ADVICE}"),
            Self::Untried(name) => write!(f, "much of the range of `{name}` is untried; {ADVICE}"),
            Self::NoRoom => {
                f.write_str("the rules and failures leave a variable no room to change alone")
            }
            Self::Inaccurate => write!(
                f,
                "its model errs by more than {}% of its standard deviation; a larger sample may help",
                100.0 * MOST_ERROR
            ),
            Self::Uncertain => f.write_str(
                "its model is too uncertain between the evaluations; a larger sample may help",
            ),
            Self::Constant => f.write_str("it has the same value throughout"),
            Self::Missing => {
                f.write_str("it has values that are not finite, or whose squares are out of range")
            }
        }
    }
}
