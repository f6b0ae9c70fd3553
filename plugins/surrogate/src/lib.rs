//! A search and an ordering on the user's surrogate. Without one, both do nothing.
//!
//! `corrected` makes the surrogate agree with the true results near the incumbent, `minimizer`
//! finds the best point of that within a radius, and `search` decides how far to trust it.

mod corrected;
mod minimizer;
mod ordering;
mod search;
mod settings;

use polymads_sdk::{Blueprint, Parameter, ids};

polymads_sdk::register!(
    Blueprint::search(
        "surrogate",
        "Steps to the optimum of the problem's surrogate, corrected by the true results",
        search::SurrogateSearch::new,
    )
    .option(Parameter::integer(
        "calls",
        20,
        4..=10_000,
        "A step may try the surrogate at this many times n + 1 points",
    ))
    .understands(ids::SURROGATE),
    Blueprint::ordering(
        "surrogate",
        "The point that the corrected surrogate predicts to be best goes first",
        |_| Ok(ordering::SurrogateOrdering::default()),
    )
    .understands(ids::SURROGATE),
);
