//! DMulti-MADS (Bigeon, Le Digabel and Salomon 2021), and its progressive-barrier form (2024).
//!
//! The algorithm differs from MADS in what a success is, where the poll is centred and which frame
//! it has. Those are a constraint handler's decisions, so it works with any directions and any mesh.

mod handler;
mod list;
mod speculative;

use polymads_sdk::{Blueprint, Parameter, Preset, ids};

const CITATION: &str = "Bigeon, Le Digabel and Salomon, Comput. Optim. Appl. 79(2), 2021";

const STRATEGY: &str = r#"
directions = { name = "householder", basis = "either", rounding = "cube" }
mesh = "granular"
search = ["frame-speculative"]
constraints = "dmulti"
ordering = "last-success"
selection = "spacing"
"#;

polymads_sdk::register!(
    handler(),
    speculative::search(),
    Preset::new(
        "dmulti-mads",
        "For several goals: each point of the front has its own frame",
        STRATEGY
    ),
);

fn handler() -> Blueprint {
    let summary = "Keeps a front whose points each have a frame, and polls around one of them";
    Blueprint::constraints("dmulti", summary, handler::DMulti::new)
        .citation(CITATION)
        .understands(ids::OBJECTIVES)
        .understands(ids::OWN_SUCCESSES)
        .option(Parameter::choice("barrier", &["progressive", "extreme"], "Whether infeasible points are polled around too"))
        .option(Parameter::integer("w", 1, 0..=1000, "w⁺: a centre's frame is at most so many factors of 10 below the largest"))
        .option(Parameter::real("rho", 0.1, 0.0..=1e300, "ρ: the lead, as a share of the front's extent, that makes the infeasible centre the primary one"))
}
