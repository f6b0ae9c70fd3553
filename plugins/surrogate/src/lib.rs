//! A search on what approximates the simulator: its surrogate, its lower levels and earlier studies. An
//! ordering serves the surrogate alone. Without any, both do nothing.
//!
//! | Module | Job |
//! |---|---|
//! | `search` | Whose turn it is, and when it rests |
//! | `planner` | The trust-region method (Alexandrov and others 1998) |
//! | `emulator` | A model of an approximation that cannot be called for free |
//! | `corrected` | The approximation, made to agree with the true results near the centre |
//! | `minimizer` | The best point of that within a radius |
//! | `probes` | The points that show unknown slopes |
//! | `agreement` | Whether it misleads |

mod agreement;
mod corrected;
mod emulator;
mod minimizer;
mod ordering;
mod planner;
mod probes;
mod search;
mod settings;

use polymads_sdk::{Blueprint, Parameter, ids};

polymads_sdk::register!(
    Blueprint::search(
        "surrogate",
        "Steps to the optimum of a surrogate, a lower level or an earlier study, corrected by the true results",
        search::SurrogateSearch::new,
    )
    .option(Parameter::integer(
        "calls",
        20,
        4..=10_000,
        "A step may try the surrogate at this many times n + 1 points",
    ))
    .understands(ids::SURROGATE)
    .understands(ids::APPROXIMATIONS),
    Blueprint::ordering(
        "surrogate",
        "The point that the corrected surrogate predicts to be best goes first",
        |_| Ok(ordering::SurrogateOrdering::default()),
    )
    .understands(ids::SURROGATE),
);
