//! The stable interface between polymads and its plugins.
//!
//! Plugin authors use `polymads-sdk`, which re-exports the plain data of this crate and wraps
//! its interfaces in safe traits.
//!
//! # How the interface may grow
//!
//! Structs and enums are frozen, so the interface grows by name. New data and services get one of
//! the [`ids`], which the [`Host`] answers to. A new kind gets one of the [`kinds`], and a last
//! method of [`Policy`]. Beyond that, a trait may gain a last method with a default body, and
//! [`Library`] a last field.

// abi_stable's derives expand to unsafe impls, some of them inside constants.
#![allow(unsafe_code, non_local_definitions)]

mod advice;
mod description;
mod fault;
mod history;
mod host;
pub mod ids;
mod interfaces;
mod iteration;
mod library;
mod model;
mod policy;
mod sampler;
mod search;
mod setup;
mod sharing;
mod slice;
mod vectors;

pub use advice::{Locality, Shortlist};
pub use description::{Description, Kind, Parameter, Preset, Setting, Value};
pub use fault::{Fallible, Fault};
pub use history::{Centres, History, Outcome, Row, covers};
pub use host::{Arrays, Host, Host_TO, HostRef};
pub use interfaces::*;
pub use iteration::{Geometry, Iteration, Poll, Sizes};
pub use library::{Catalog, Factory, Factory_TO, FactoryBox, Instance, Library, LibraryRef, Offer};
pub use model::{Predictions, TrainingSet, Warp};
pub use policy::{
    About, Policy, Policy_TO, PolicyBox, PolicyFactory, PolicyFactory_TO, PolicyOffer, kinds,
};
pub use sampler::{DescentSummary, Move, Occasion, Survey};
pub use search::{Note, Proposal, State};
pub use setup::{Constraint, ConstraintKind, Setup, Space};
pub use sharing::{Claims, Credit, Step, Turn};
pub use slice::Slice;
pub use vectors::Vectors;
