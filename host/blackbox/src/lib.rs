//! An external program as a blackbox.
//!
//! A [`Spec`] says how to call the program, and [`Blackbox::new`] checks it before any evaluation. Each call to
//! [`Blackbox::evaluate`] writes the points into a scratch folder, runs the program without a shell, and reads its outputs.
//!
//! ```
//! use polymads_blackbox::{Blackbox, Cancel, Spec};
//!
//! // `cat` prints the point file, so the outputs are the coordinates.
//! let spec = Spec::new(vec!["cat".into()], ".", vec!["x".into()], vec!["f".into()]);
//! let answers = Blackbox::new(spec)?.evaluate(&[polymads_blackbox::Task::new(&[0.1], 0)], &Cancel::new()?)?;
//! assert_eq!(answers[0].outputs, Ok(vec![0.1]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod blackbox;
mod call;
mod case;
mod choice;
mod command;
mod error;
mod format;
#[cfg(test)]
mod fuzz;
mod identity;
mod limit;
mod notices;
mod outline;
mod package;
mod paths;
mod process;
mod program;
mod quantity;
mod reading;
mod result_file;
mod scope;
mod scratch;
mod seeds;
mod shell;
mod source;
mod spec;
mod stage;
mod task;
mod template;

pub use answer::{Answer, Failure, Origin};
pub use blackbox::Blackbox;
pub use case::{Case, Constant};
pub use command::split_command;
pub use error::{EvaluationError, SpecError};
pub use format::Format;
pub use identity::Identity;
pub use notices::Notices;
pub use package::Package;
pub use polymads_table::{decode_text, format_number, parse_number};
pub use process::Cancel;
pub use seeds::Seeds;
pub use source::{Column, Locator, MeasurementError, Pick, Source, read_measurements};
pub use spec::{HardLimit, LaterCommand, Reading, RunIn, Spec};
pub use task::Task;
pub use template::Rounding;

/// The most bytes that one call may write to its standard output, its standard error or its output file. The files
/// that a [`Source`] reads have no limit.
pub const OUTPUT_LIMIT: usize = 16 << 20;
