//! `polymads plugin test`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;

use crate::support::{Finished, Sandbox, plugin_library, repository};

fn test_fixture(name: &str, arguments: &[&str]) -> Finished {
    let file = format!("{DLL_PREFIX}polymads_fixture_{name}{DLL_SUFFIX}");
    let library = plugin_library("mads").with_file_name(file);
    Sandbox::new().run(&[&["plugin", "test", library.to_str().unwrap()], arguments].concat())
}

#[test]
fn the_projects_own_plugins_pass() {
    let sandbox = Sandbox::new();
    for plugin in fs::read_dir(repository().join("plugins")).unwrap() {
        let name = plugin.unwrap().file_name();
        let library = plugin_library(name.to_str().unwrap());
        // The checks' problems are exact, and StoMADS takes none of those.
        let (status, text) = if name == "stomads" { (1, "noise = true") } else { (0, "Passed") };
        sandbox.run(&["plugin", "test", library.to_str().unwrap()]).exits(status).prints(text);
    }
}

#[test]
fn each_wrong_strategy_fails_its_check_and_no_other() {
    let expectations = [
        ("bad-default", "description", "the default of `share` must be from 0.0 to 1.0"),
        ("panics", "runs", "panicked: out of ideas"),
        ("proposes-nan", "runs", "a coordinate that is not finite"),
        ("scores-nan", "runs", "a score is NaN"),
        ("crashes", "runs", "| last words"),
        ("exits", "runs", "it crashed the process"),
        ("refuses", "runs", "every other case: it is Sunday"),
        ("bad-choice", "runs", "mode = \"untried\""),
        ("counts-calls", "repeatable", "in one run and at"),
        ("one-sided", "spanning", "[-1.0, "),
        ("rounds-to-zero", "spanning", "at mesh index 0"),
        ("too-long", "step-bound", "[2.0, 0.0] exceeds its step_bound of 1.5"),
        ("never-turns", "spread", "no direction came within"),
        ("two-bases", "spread", "only repeat earlier directions"),
        ("never-shrinks", "refines", "from [1.0, 1.0] to [1.0, 1.0]"),
        ("stays-above-one", "refines", "the frame is still"),
        ("coarsens", "rounding", "is less than 3.5 times the mesh"),
        ("never-yields", "yields", "goes on after 3000 evaluations"),
        ("goes-round", "yields", "again and again"),
        ("takes-any-leap", "dominance", "which is dominated by row"),
        ("ignores-decrease", "decrease", "9.5 after one of 10 as Success"),
        ("needs-two", "one-variable", "n = 1"),
        ("bad-rest", "description", "the default of `rest` must be from 1 to 9"),
        ("skips-the-poll", "runs", "it ended an iteration before its poll"),
        ("never-waits", "runs", "which is not ready"),
        ("needs-a-search", "runs", "workers = 1), no search"),
        ("tosses-a-coin", "repeatable", "in one run and at"),
        ("only-polls", "spread", "the search at place 0 gets no evaluation"),
        ("needs-two-variables", "one-variable", "it waits, though no step has a point out"),
        ("closes-itself", "runs", "descent 0 cannot be closed"),
        ("retries-the-start", "runs", "it moves on and on"),
        ("ignores-the-seed", "repeatable", "evaluation 2 is at"),
        ("gives-up", "refines", "The sampler ended the run."),
        ("ignores-the-budget", "yields", "the run goes on after 30000 evaluations"),
        ("negative-deviation", "runs", "a deviation is negative"),
        ("jitters", "repeatable", "predict differently"),
        ("fears-twins", "finite", "each row twice, with errors"),
        ("knows-one-value", "accuracy", "its mean alone would have"),
        ("always-sure", "uncertainty", "0.00e0 in the far corner"),
        ("forgets-a-score", "runs", "a score is missing or NaN"),
        ("rolls-dice", "repeatable", "and with the same seed"),
        ("overflows", "finite", "for a mean of 1e150"),
        ("maximizes", "preference", "a higher mean raises the score"),
        ("ranks-within-a-call", "preference", "in calls of their own"),
    ];
    for (strategy, check, evidence) in expectations {
        let finished = test_fixture("wrong", &["--strategy", strategy]);
        finished.exits(1).prints(&format!("FAIL  {check} ")).prints("case: ").prints(evidence);
        assert_eq!(finished.stdout.matches("FAIL").count(), 1, "{}", finished.stdout);
    }
}

#[test]
fn a_hang_is_a_finding_even_if_it_keeps_printing() {
    let finished = test_fixture("wrong", &["--strategy", "hangs", "--timeout", "5"]);
    finished.exits(1).prints("it hangs: no answer within 5 s").prints("case: a smooth bowl");
}

#[test]
fn one_failure_does_not_hide_the_others() {
    let finished = test_fixture("panicking", &[]);
    finished.exits(1).prints("FAIL  presets").prints("builds on itself").prints("out of ideas");
    // A search may decline an iteration, but its author should hear of it.
    finished.prints("search `singular`").prints("iterations: the model is singular");
    assert_eq!(finished.stdout.matches("FAIL").count(), 3, "{}", finished.stdout);
}

#[test]
fn what_is_no_plugin_is_bad_input() {
    let sandbox = Sandbox::new();
    sandbox.write("text.so", "not a library");
    sandbox.run(&["plugin", "test", "text.so"]).exits(2).says("not a shared library");
    sandbox.run(&["plugin", "test", "absent.so"]).exits(2).says("cannot test absent.so");
    sandbox.run(&["plugin", "test", "."]).exits(2).says("it is a folder; name a library");
    test_fixture("panicking", &["--strategy", "panic"]).exits(2).says("offers search `panics`");
}
