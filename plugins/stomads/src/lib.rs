//! StoMADS (Audet, Dzahini, Kokkolaras and Le Digabel 2021): MADS on estimates of a noisy objective.
//!
//! Each iteration draws its incumbent again, and compares means where a descent compares rows. So it
//! is a sampler that runs its own poll. The rules and defaults are those of the authors' program.

mod poll;

use polymads_sdk::{Parameter, PolicyBlueprint, Preset, ids};

/// Only the product γ ε counts, which is 1 by default.
const GAMMA: f64 = 17.0;

/// No descent is served, so of the other parts only the mesh counts, which gives the first frame.
const STRATEGY: &str = r#"
directions = "householder"
mesh = { name = "isotropic", initial = "one" }
constraints = "extreme-barrier"
ordering = "none"
sampler = "stomads"
"#;

polymads_sdk::register!(
    sampler(),
    Preset::new("stomads", "For noise: a poll that needs a significant decrease", STRATEGY),
);

fn sampler() -> PolicyBlueprint {
    let summary = "Polls on means of repeated evaluations, and accepts only a significant decrease";
    PolicyBlueprint::sampler("stomads", summary, poll::StoMads::new)
        .citation("Audet, Dzahini, Kokkolaras and Le Digabel, Comput. Optim. Appl. 79(1), 2021")
        .understands(ids::NOISE)
        .option(Parameter::integer(
            "draws",
            5,
            1..=100_000,
            "Evaluations of a point in an iteration",
        ))
        .option(Parameter::real(
            "gamma",
            GAMMA,
            2.0..=1e6,
            "γ: a success gains γ ε δ², for a frame δ",
        ))
        .option(Parameter::real(
            "epsilon",
            1.0 / GAMMA,
            1e-300..=1e300,
            "ε, in the objective's units",
        ))
}
