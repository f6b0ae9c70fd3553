//! The default preset and its mesh.

mod mesh;

use polymads_sdk::Preset;

const STRATEGY: &str = r#"
directions = { name = "householder", basis = "n+1" }
mesh = "fine"
search = ["composite", "quasi-newton", "exchange", { name = "trust-region", max_variables = 50 }, "bundle"]
constraints = "extreme-barrier"
ordering = "last-success"
sharing = "by-progress"
sampler = "race"
model = "gaussian-process"
acquisition = "expected-improvement"
restarts = true
relax_limits = true
"#;

polymads_sdk::register!(
    mesh::strategy(),
    Preset::new("default", "For any blackbox: smooth, kinked, noisy or constrained", STRATEGY),
);
