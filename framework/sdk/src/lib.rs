//! Write a polymads plugin in safe Rust.
//!
//! A plugin is a `cdylib` crate that implements any of the five traits ([`Directions`], [`Mesh`],
//! [`Search`], [`Constraints`], [`Ordering`]), describes each implementation as a [`Blueprint`],
//! and lists those with [`register!`]. A [`Sharing`] rule, a [`Sampler`], [`Neighbours`], a [`Selection`]
//! rule, a [`Model`] or an [`Acquisition`] rule is described as a [`PolicyBlueprint`].
//! The SDK exports the library's entry point and stops panics at the boundary.
//!
//! ```
//! use polymads_sdk::{Parameter, Proposal, Result, Search, State, Blueprint};
//!
//! /// Tries the incumbent scaled towards the origin, once an iteration.
//! struct Shrink {
//!     factor: f64,
//! }
//!
//! impl Search for Shrink {
//!     fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
//!         if state.round == 0 {
//!             let point: Vec<f64> = state.incumbent().iter().map(|x| self.factor * x).collect();
//!             proposal.points.push(&point);
//!         }
//!         Ok(())
//!     }
//! }
//!
//! fn shrink() -> Blueprint {
//!     Blueprint::search("shrink", "Tries a point nearer the origin", |setup| {
//!         Ok(Shrink { factor: setup.real("factor")? })
//!     })
//!     .option(Parameter::real("factor", 0.5, 0.0..=1.0, "What the incumbent is multiplied by"))
//! }
//!
//! polymads_sdk::register!(shrink());
//! # assert_eq!(shrink().into_offer().description.name, "shrink");
//! ```
//!
//! `polymads plugin new` writes such a crate, and `polymads plugin test` checks its library.
//!
//! # An iteration
//!
//! Each [`Search`] proposes points until it yields. Unless one succeeds, the [`Directions`] are
//! polled, as the [`Ordering`] sorts them. The [`Constraints`] handler judges every result and
//! moves the poll centres. Then the [`Mesh`] changes its [`Sizes`] by the best [`Outcome`].
//! That is the order under the [`Sharing`] rule `in-order`. Iterations from a start to convergence
//! are a descent, and the [`Sampler`] decides where descents begin and which of them is served.
//!
//! # Rules for every kind
//!
//! - The engine keeps the bounds, the granularity, the cache and the budget. A strategy sees a
//!   minimization over the free variables: the [`Space`].
//! - The same inputs must give the same outputs, because a run is resumed by replaying it. Draw all
//!   randomness from [`Setup::seed`], and keep no state in a `static`.
//! - [`Fault`] says what an error does. A panic ends the run with its message and the best point so
//!   far, unless the library was built with `panic = "abort"`.

mod approximation;
mod blueprint;
mod choices;
mod context;
mod goals;
mod guard;
mod model;
pub mod notes;
mod policy;
mod policy_blueprint;
mod registration;

mod traits;

pub use approximation::Approximation;
pub use blueprint::Blueprint;
pub use choices::{Choice, Settled, Swaps};
pub use context::{Arrival, Context, Deviations, Estimate, Formulas, PendingPoint};
pub use goals::Objectives;
pub use model::{Acquisition, Model};
pub use policy::{Neighbours, Sampler, Selection, Sharing};
pub use policy_blueprint::PolicyBlueprint;
pub use polymads_abi::{
    Arrays, Centres, Claims, Constraint, ConstraintKind, Credit, DescentSummary, Fault, Geometry,
    History, Iteration, Kind, Locality, Move, Occasion, Outcome, Parameter, Poll, Predictions,
    Preset, Proposal, Row, Setup, Shortlist, Sizes, Slice, Space, State, Step, Survey, TrainingSet,
    Turn, Vectors, Warp, covers, ids,
};
#[doc(hidden)]
pub use registration::{Entry, Registration, submit};
pub use registration::{linked_catalogs, linked_policies};
pub use traits::{Constraints, Directions, Mesh, Ordering, Search};

/// The result of a plugin's method. Text converts to the error: `Err("no model".into())`.
pub type Result<T> = std::result::Result<T, Fault>;
