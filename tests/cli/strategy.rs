//! The `[strategy]` table, and strategies that go wrong.

use polymads::{Registry, strategy_toml};

use crate::support::{Sandbox, number};
use crate::{SPHERE, faulty_library};

fn resolve(registry: &Registry, table: &str) -> String {
    strategy_toml(
        &registry
            .strategy(&table.parse().unwrap())
            .unwrap_or_else(|error| panic!("{table}: {error}")),
    )
}

#[test]
fn every_preset_resolves_and_its_printed_form_means_the_same() {
    let registry = Registry::discover();
    assert_eq!(resolve(&registry, ""), resolve(&registry, "preset = 'default'"));
    for (preset, _) in registry.presets() {
        let printed = resolve(&registry, &format!("preset = '{}'", preset.name));
        assert_eq!(resolve(&registry, &printed), printed);
    }
}

#[test]
fn keys_replace_the_parts_of_a_preset() {
    let table = "preset = 'orthomads'\ndirections = 'gps'\nsearch = []\nopportunistic = false\nsharing = 'by-progress'\nrestarts = true";
    let strategy = Registry::discover().strategy(&table.parse().unwrap()).unwrap();
    assert_eq!((strategy.directions.name(), strategy.mesh.name()), ("gps", "isotropic"));
    assert!(strategy.searches.is_empty() && !strategy.opportunistic && strategy.restarts);
    assert_eq!(strategy.sharing.name(), "by-progress");
}

#[test]
fn options_alone_adjust_the_parts_of_a_preset() {
    let sandbox = Sandbox::new();
    let sets = [
        "--set",
        "strategy.directions.halton_seed=77",
        "--set",
        "strategy.search.speculative.factor=3",
    ];
    for strategy in ["preset = 'orthomads'", "directions = 'orthomads'\nsearch = ['speculative']"] {
        sandbox.write("p.toml", format!("{SPHERE}[strategy]\n{strategy}"));
        let finished = sandbox.run(&[&["check", "p.toml"], &sets[..]].concat());
        finished
            .exits(0)
            .prints("halton_seed = 77")
            .prints("{ name = \"speculative\", factor = 3.0");
    }
}

fn run_with(strategy: &str, arguments: &[&str]) -> crate::support::Finished {
    let sandbox = Sandbox::new();
    sandbox.write("p.toml", format!("{SPHERE}[strategy]\n{strategy}"));
    sandbox.run(&[&["run", "p.toml", "--plugins", &faulty_library()], arguments].concat())
}

#[test]
fn a_panic_names_the_plugin_and_the_best_point_is_still_reported() {
    let strategy = "preset = 'orthomads'\nsearch = 'panics'";
    run_with(strategy, &[])
        .exits(1)
        .says("search `panics` failed")
        .says("out of ideas")
        .prints("Best point");
    let result = run_with(strategy, &["--json"]).exits(1).json();
    assert!(number(&result["f"]) < 13.0 && result["error"].as_str().unwrap().contains("`panics`"));
}

#[test]
fn a_search_that_cannot_work_is_counted_in_the_summary() {
    let finished = run_with("preset = 'orthomads'\nsearch = 'singular'", &[]);
    finished.exits(0).prints("The search `singular` was skipped").prints("the model is singular");
}

#[test]
fn an_unusable_strategy_is_refused_at_its_line() {
    run_with("search = 'refuses'", &[])
        .exits(2)
        .says("p.toml:7: strategy.search")
        .says("it needs bounds");
    run_with("preset = 'circular'", &[])
        .exits(2)
        .says("p.toml:7: strategy.preset")
        .says("builds on itself");
    run_with("preset = 'wanting'", &[])
        .exits(2)
        .says("p.toml:7: strategy.preset")
        .says("mesh `hexagonal`");
    run_with("preset = 'wanting'\nmesh = 'isotropic'", &[]).exits(0);
}

#[test]
fn a_model_or_a_rule_that_nothing_uses_gets_a_notice() {
    let unused = run_with("preset = 'gps' \n acquisition = 'expected-improvement'", &[]);
    unused.exits(0).says("no part of the strategy uses the acquisition `expected-improvement`");
    assert!(!unused.stderr.contains("the model"), "{}", unused.stderr);
    for strategy in ["sampler = 'scatter'", "model = 'gaussian-process'"] {
        let finished = run_with(strategy, &[]);
        assert!(!finished.exits(0).stderr.contains("no part"), "{}", finished.stderr);
    }
}
