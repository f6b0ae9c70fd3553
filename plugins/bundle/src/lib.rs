//! A bundle search for kinks, on difference gradients.
//!
//! Where an output is the largest of several smooth pieces, or a sum of absolute values, quadratic
//! models fail, but almost every point still has a gradient. Gradients from both sides of a kink
//! make a cutting-plane model whose minimum runs along it (Kiwiel 1990), and stretching the space
//! across each kink speeds that up (Shor 1985). A gradient costs one evaluation per variable, so
//! the search first makes sure that the outputs are exact enough to give one.

mod beside;
mod inside;
mod line;
mod model;
mod planes;
mod search;
mod settings;
mod walls;

use polymads_sdk::{Blueprint, Parameter};

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Follows kinks by cutting planes from difference gradients; gives up in noise";
    Blueprint::search("bundle", summary, search::Bundle::new)
        .citation("After Kiwiel, Math. Program. 46, 1990")
        .option(Parameter::real(
            "difference",
            1e-8,
            1e-12..=1e-2,
            "The first relative step of a difference; it grows if the outputs are too coarse",
        ))
}
