//! What was written against release 1.0, or stored by it, still works.

mod release;
#[path = "../support/mod.rs"]
mod support;
mod trial_points;
