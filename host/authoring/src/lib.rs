//! What the `polymads` program does for plugin authors. They use `polymads-sdk`, not this crate.

pub mod conformance;
pub mod scaffold;

/// The examples of the manual's page on plugins.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/plugins.md")]
struct Guide;

/// The templates, so that they are formatted, linted and tested with the workspace.
#[cfg(test)]
#[path = "../templates"]
mod templates {
    mod acquisition;
    mod constraints;
    mod directions;
    mod mesh;
    mod model;
    mod neighbours;
    mod ordering;
    mod sampler;
    mod search;
    mod selection;
    mod sharing;
}
