//! What an evaluation gives.

#![allow(clippy::result_large_err, reason = "a failure is moved once for each process launched")]

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use polymads_table::{decode_text, excerpt};
use serde::{Deserialize, Serialize};

/// The result of evaluating one point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The outputs, or why there are none.
    #[serde(with = "as_bits")]
    pub outputs: Result<Vec<f64>, Failure>,
    /// Whether the evaluation counts against the budget.
    pub counted: bool,
    /// The outputs as the program printed them, separated by spaces.
    pub printed: String,
    /// Where the outputs were found.
    #[serde(default)]
    pub origins: Vec<Origin>,
    /// What a failed evaluation did give.
    #[serde(default, with = "as_bits::list")]
    pub(crate) partial: Vec<f64>,
    #[serde(default)]
    pub(crate) remarks: Vec<Remark>,
}

impl Answer {
    /// What to record: the outputs, or those that a failed evaluation did give, with NaN for the others.
    pub fn values(&self) -> Option<&[f64]> {
        self.outputs.as_deref().ok().or((!self.partial.is_empty()).then_some(&self.partial))
    }

    pub(crate) fn failed(failure: Failure, counted: bool) -> Self {
        Self {
            outputs: Err(failure),
            counted,
            printed: String::new(),
            origins: Vec::new(),
            partial: Vec::new(),
            remarks: Vec::new(),
        }
    }
}

/// Something about how one output was written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Remark {
    /// The word after the number, which may be empty.
    Unit { output: String, unit: String },
    /// A doubt, as a sentence.
    Doubt { output: String, text: String },
}

/// Where some outputs were found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// Their places among the [`Spec`](crate::Spec)'s outputs.
    pub outputs: Range<usize>,
    /// For people to read, such as `standard output, line 12`.
    pub place: String,
}

/// JSON has no NaN and no infinity.
mod as_bits {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Failure;

    type Outputs = Result<Vec<f64>, Failure>;

    pub fn serialize<S: Serializer>(outputs: &Outputs, serializer: S) -> Result<S::Ok, S::Error> {
        outputs
            .as_ref()
            .map(|values| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>())
            .serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Outputs, D::Error> {
        let bits = Result::<Vec<u64>, Failure>::deserialize(deserializer)?;
        Ok(bits.map(|bits| bits.into_iter().map(f64::from_bits).collect()))
    }

    pub mod list {
        use super::{Deserialize, Deserializer, Serializer};

        pub fn serialize<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(values.iter().map(|value| value.to_bits()))
        }

        pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f64>, D::Error> {
            Ok(Vec::deserialize(from)?.into_iter().map(f64::from_bits).collect())
        }
    }
}

/// A failed evaluation. It displays as a few lines with all that is needed to find the cause.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong, in one line.
    pub cause: String,
    /// The command line.
    pub command: String,
    /// How the program ended, such as `exit status: 3`.
    pub status: String,
    /// The end of its standard output, or of the file that was being read.
    pub output: String,
    /// The end of its standard error.
    pub errors: String,
    /// Its scratch folder, if that was kept.
    pub folder: Option<PathBuf>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  command: {}\n  {}", self.cause, self.command, self.status)?;
        if self.output.is_empty() {
            write!(f, "\n  output: none")?;
        }
        for (title, text) in [("output", &self.output), ("standard error", &self.errors)] {
            if !text.is_empty() {
                write!(f, "\n  {title}:")?;
                text.lines().try_for_each(|line| write!(f, "\n    | {line}"))?;
            }
        }
        match &self.folder {
            Some(folder) => write!(f, "\n  its files are kept in {}", folder.display()),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Failure {}

/// How much of an output's end a failure shows.
pub(crate) const TAIL_BYTES: usize = 4096;

/// The last lines of a program's output, fit to print.
pub(crate) fn tail(output: &[u8]) -> String {
    const LINES: usize = 10;
    let text = decode_text(output);
    let text = &text[text.ceil_char_boundary(text.len().saturating_sub(TAIL_BYTES))..];
    let lines: Vec<_> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .map(|line| excerpt(line, 200))
        .collect();
    lines[lines.len().saturating_sub(LINES)..].join("\n")
}
