//! A covariance-adapting search.
//!
//! It needs only the ranks of its results, so noise, steps and failures do not mislead it as they
//! do a model. `distribution` is the evolution strategy, `noise` keeps its spread above the noise,
//! and `search` is the conversation with the engine.

mod distribution;
mod noise;
mod search;
mod settings;

use polymads_sdk::{Blueprint, Parameter};

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Samples a normal distribution that learns from ranks: for noise and failures";
    Blueprint::search("cma", summary, search::Cma::new)
        .citation("After Hansen and Ostermeier, Evol. Comput. 9(2), 2001")
        .option(Parameter::integer(
            "population",
            0,
            0..=10_000,
            "Points in a generation, at least 4; 0 is 4 + 3 ln n, or half the workers if that is more",
        ))
}
