//! Writing plugins, end to end.

mod c;
mod cargo;
mod conformance;
mod guide;
mod points;
mod scaffold;
#[path = "../support/mod.rs"]
mod support;
