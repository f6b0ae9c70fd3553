//! Test problems from the literature on derivative-free optimization, each with its start and best known value.
//!
//! ```
//! let problem = polymads_problems::find("rosenbrock", Some(2))?;
//! let mut outputs = vec![0.0; problem.outputs()];
//! problem.evaluate(&[1.0, 1.0], &mut outputs);
//! assert_eq!(Some(outputs[0]), problem.best_known());
//! # Ok::<(), polymads_problems::LookupError>(())
//! ```

mod catalog;
mod definition;
mod functions;
mod problem;
mod random;
mod rotation;
mod sets;
mod wrappers;

pub use catalog::{LookupError, find, names};
pub use definition::Dimensions;
pub use problem::{Class, TestProblem};
pub use rotation::Rotation;
pub use sets::{set, set_names};
