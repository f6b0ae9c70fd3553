//! Reads the parameter files of NOMAD 3 and NOMAD 4, and writes the files that they ask for.
//!
//! A parameter file is [translated](translate) into the text of an equal problem file, so the host
//! has one way to check and run both. What a problem file cannot say, the history, stats, solution
//! and cache files, is left to a [`Recorder`] that watches the run.
//!
//! ```
//! let text = "DIMENSION 2\nBB_EXE '$python3 bb.py'\nX0 * 0.5\nMAX_BB_EVAL 100";
//! assert!(polymads_nomad::is_parameter_file(text));
//! let translation = polymads_nomad::translate(text, ".".as_ref())?;
//! assert!(translation.toml.contains("max_evaluations = 100"));
//! assert_eq!(translation.line_of("stop.max_evaluations"), Some(4));
//! # Ok::<(), polymads_nomad::ParameterError>(())
//! ```

mod cache;
mod categories;
mod error;
mod file;
mod keywords;
mod reports;
mod translate;

pub use cache::read_cache;
pub use error::{CacheError, Notice, ParameterError, WriteError};
pub use file::is_parameter_file;
pub use reports::{Recorder, Reports};
pub use translate::{Translation, translate};
