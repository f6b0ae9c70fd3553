//! StoMADS (Audet, Dzahini, Kokkolaras and Le Digabel 2021): MADS on estimates of a noisy objective.
//!
//! Its iterations have three outcomes where a descent's have two, and each draws its incumbent
//! again. So it is a sampler that runs its own poll.

mod poll;

use polymads_sdk::{Parameter, PolicyBlueprint, Preset, ids};

/// No descent is served, so the other parts are never asked.
const STRATEGY: &str = r#"
directions = "householder"
mesh = "isotropic"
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
            2,
            1..=100_000,
            "Evaluations of a point in an iteration",
        ))
        .option(Parameter::real(
            "gamma",
            17.0,
            2.0..=1e6,
            "γ: a success gains γ ε δ², for a frame δ",
        ))
        .option(Parameter::real("epsilon", 0.01, 1e-300..=1e300, "ε, in the objective's units"))
}
