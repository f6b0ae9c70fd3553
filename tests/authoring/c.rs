//! Plugins in C.

use std::env::consts::DLL_SUFFIX;
use std::path::Path;
use std::process::Command;

use crate::points::trial_points;
use crate::support::{Finished, Sandbox, number, repository};

const WITNESS: &str = "tests/fixtures/c/witness.c";
const PROBLEM: &str = "
    [problem]
    builtin = 'disk'
    dimension = 2
    x0 = [1, 0]
    lower = -42
    upper = 58
    [stop]
    max_evaluations = 40
    [strategy]
    preset = 'gps'";

/// Makes a library of `source`. Relative paths start at the root of the checkout.
pub fn compile(compiler: &str, source: &str, flags: &[&str], library: &Path) {
    let mut command = Command::new(compiler);
    command.current_dir(repository()).arg("-shared").args(flags).arg(source);
    Finished::of(command.arg("-o").arg(library)).exits(0);
}

/// An installed host with `source` compiled into its plugin folder, and the library's path.
fn host_with(compiler: &str, source: &str, flags: &[&str]) -> (Sandbox, String) {
    let (sandbox, library) = (Sandbox::installed(), format!("bin/plugins/c{DLL_SUFFIX}"));
    sandbox.write(&library, "").write("problem.toml", PROBLEM);
    compile(compiler, source, flags, &sandbox.path(&library));
    (sandbox, library)
}

fn witness(definitions: &[&str]) -> (Sandbox, String) {
    host_with("cc", WITNESS, &[&["-fPIC", "-Iinclude"], definitions].concat())
}

fn asking() -> Sandbox {
    host_with("cc", "tests/fixtures/c/context.c", &["-fPIC", "-Iinclude", "-DPOLICIES"]).0
}

fn run(sandbox: &Sandbox, assignment: &str) -> Finished {
    sandbox.run(&["run", "problem.toml", "--set", &format!("strategy.{assignment}")])
}

#[test]
fn the_example_builds_with_no_flag_passes_and_optimizes() {
    let (sandbox, library) = host_with("cc", "examples/c-plugin/compass.c", &[]);
    let tested = sandbox.run(&["plugin", "test", &library]);
    for title in ["directions `", "mesh `", "search `", "constraints `", "ordering `"] {
        tested.exits(0).prints(title);
    }
    let problem = repository().join("examples/c-plugin/problem.toml");
    let arguments = ["run", problem.to_str().unwrap(), "--json", "--no-linked-in", "--out", "out"];
    let result = sandbox.run(&arguments).exits(0).json();
    assert!(number(&result["f"]) < 1e-10, "{result}");
    assert!(sandbox.read("out/history.csv").contains("leap"));

    // Beside parts in Rust.
    run(&sandbox, "ordering=onward").exits(0);
    sandbox.run(&["plugins", "shrinking"]).exits(0).prints("divisor").prints(&library);
}

#[test]
fn the_header_and_the_examples_are_strict_c99() {
    let strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fvisibility=hidden"];
    for (file, strategy) in [("compass.c", "axes"), ("policies.c", "hopping")] {
        let (sandbox, _) = host_with("cc", &format!("examples/c-plugin/{file}"), &strict);
        sandbox.run(&["plugins", strategy]).exits(0);
    }
}

#[test]
fn the_example_policies_pass_and_change_a_run() {
    let (sandbox, library) = host_with("cc", "examples/c-plugin/policies.c", &[]);
    let tested = sandbox.run(&["plugin", "test", &library]);
    tested.exits(0).prints("sharing `rotation`").prints("sampler `hopping`");

    let problem = repository().join("examples/c-plugin/hopping.toml");
    let problem = problem.to_str().unwrap();
    // The least sum of two numbers whose squares add up to 6 is -3.464.
    assert!(number(&sandbox.run(&["run", problem, "--json"]).exits(0).json()["f"]) < -3.46);
    let points = trial_points(&sandbox, &[problem]);
    assert!(points == trial_points(&sandbox, &[problem]));
    for other in ["strategy.sharing=in-order", "strategy.sampler=scatter"] {
        assert!(points != trial_points(&sandbox, &[problem, "--set", other]), "{other}");
    }
}

#[test]
fn neighbours_and_selection_rules_are_consulted_and_checked() {
    let (sandbox, library) =
        host_with("cc", "tests/fixtures/c/advisers.c", &["-fPIC", "-Iinclude"]);
    let tested = sandbox.run(&["plugin", "test", &library]);
    assert_eq!(tested.exits(1).stdout.matches("is not eligible").count(), 1, "{}", tested.stdout);
    let problem = r#"[problem]
        command = ["awk", "{ print length($1) }"]
        variables = [{ name = "part", choices = ["aaa", "aa", "aaaaaaaaa", "a"] }]
        [strategy]
        preset = "orthomads""#;
    assert_eq!(sandbox.optimize(problem, &[])["x"][0], "a");
    assert_eq!(sandbox.optimize(problem, &["--set", "strategy.neighbours=next"])["x"][0], "aa");
}

#[test]
fn the_context_reaches_every_kind() {
    let sandbox = asking();
    for kind in ["directions", "mesh", "search", "constraints", "ordering"] {
        let finished = run(&sandbox, &format!("{kind}=asks"));
        finished.exits(0).prints(&format!("{kind}: rows of 2, the first 1 -5"));
        assert_eq!(finished.stderr.matches("skipped").count(), 0, "a later kind is passed over");
    }
}

#[test]
fn a_search_follows_its_points_and_calls_services() {
    let parts = "strategy={preset='gps', search=['asks'], mesh='asks', constraints='asks'}";
    let arguments = ["run", "problem.toml", "--set", parts, "--set", "run.workers=2"];
    let finished = asking().run(&arguments);
    finished.exits(0).prints("pending (2, 1) of descent 0").prints("point 0 arrived with f = 3");
    finished.prints("applied: 7 -3").prints("apply/1 takes 4 numbers, not 3");
    finished.prints("unknown data: 0").prints("the host has no service `divine/1`");
    assert!(!finished.stdout.contains("answered by batch"));
}

#[test]
fn a_sharing_rule_sees_the_claims_and_must_give_a_turn() {
    let finished = run(&asking(), "sharing=asks");
    finished.exits(1).says("it gave the action 7, which is no turn").prints("sharing: rows of 2");
    finished.prints("the poll ready 1; 1 credit for row 0, improved 1");
}

#[test]
fn a_sampler_opens_serves_and_closes_descents() {
    let finished = run(&asking(), "sampler=asks");
    let surveys: Vec<_> =
        finished.stdout.lines().filter(|line| line.contains("occasion")).collect();
    // The first frame of `gps` is a hundredth of the range.
    let expected = [
        "occasion 0: descent 0 of 1 has had 1 points, in a first frame of 1; 1 rows",
        "occasion 0: descent 0 of 1 has had 1 points, in a first frame of 1; 2 rows",
        "occasion 1: descent 1 of 2 has had 0 points, in a first frame of 0.25; 2 rows",
        "occasion 0: descent 0 of 2 has had 4 points, in a first frame of 1; 5 rows",
        "occasion 0: descent 0 of 1 has had 4 points, in a first frame of 1; 5 rows",
    ];
    assert_eq!(surveys, expected);
    finished.prints("The sampler ended the run.");
}

#[test]
fn options_history_notes_and_confidence_reach_c() {
    let (sandbox, _) = witness(&[]);
    let finished = run(&sandbox, "search=['witness']");
    finished.exits(0).prints("options 1 3 0.5 red plain, 2 numbers ending in 2");
    finished.prints("from 1 in [-42, 58], constraint kind 0, has options 1");
    finished.prints("a wild count gives NULL").prints("1 answer: f(2) = 2, c = -2");
    finished.prints("note of 2: 4 2").prints("confidence 0.25");
    finished.prints("it has said all").prints("destroyed its state");

    let with = |options| run(&sandbox, &format!("search=[{{name='witness', {options}}}]"));
    let changed = with("count=9, share=-2, colour='green', word='é', list=[1, 2, 3.5]");
    changed.exits(0).prints("options 1 9 -2 green é, 3 numbers ending in 3.5");
    with("count=10").exits(2).says("must be from 1 to 9");
    let refused = with("on=false");
    assert!(!refused.exits(2).says("it was switched off").stdout.contains("destroyed"));
}

#[test]
fn what_c_returns_is_checked() {
    run(&witness(&[]).0, "constraints=beyond").exits(1).says("its poll centres are not rows");
}

#[test]
fn entries_beyond_a_shorter_table_take_their_defaults() {
    run(&witness(&[]).0, "mesh=halving").exits(1).says("project was called");
    let (sandbox, library) = witness(&["-DMESH_SIZE=offsetof(polymads_strategy, project)"]);
    run(&sandbox, "mesh=halving").exits(0);
    sandbox.run(&["plugin", "test", &library, "--strategy", "halving"]).prints("ok    refines");
}

#[test]
fn a_wrong_table_is_refused_in_one_line() {
    let mistakes = [
        ("-DVERSION=2", "it is incompatible: its table has version 2"),
        ("-DMESH_SIZE=0", "strategies[1] has the size 0"),
        ("-DMESH_SIZE=offsetof(polymads_strategy, update)", "needs `start` and `update`"),
        ("-DMESH_KIND=0", "strategies[1] has the unknown kind 0"),
        ("-DMESH_KIND=99", "strategies[1] has the unknown kind 99"),
        ("-DMESH_KIND=POLYMADS_SHARING", "is of the kind sharing, and needs `share`"),
        ("-DMESH_KIND=POLYMADS_SAMPLER", "is of the kind sampler, and needs `sample`"),
        ("-DON_LOAD=return NULL", "its table is NULL"),
        #[cfg(target_os = "linux")]
        ("-DON_LOAD=never_defined()", "undefined symbol: never_defined"),
    ];
    for (definition, cause) in mistakes {
        let finished = witness(&[definition]).0.run(&["run", "problem.toml", "-q"]);
        assert_eq!(finished.exits(0).says(cause).stderr.lines().count(), 1, "{}", finished.stderr);
    }
}

#[test]
fn trouble_on_loading_is_a_finding() {
    let mistakes = [
        ("-DON_LOAD=abort()", "crashed"),
        ("-DCOUNT=0", "it registers no strategy"),
        ("-DSTRATEGIES=&mesh, &mesh, &handler", "offers mesh `halving` twice"),
    ];
    for (definition, cause) in mistakes {
        let (sandbox, library) = witness(&[definition]);
        sandbox.run(&["plugin", "test", &library]).exits(1).prints("FAIL  loads").prints(cause);
    }
}

#[test]
#[ignore = "needs c++"]
fn a_plugin_may_be_written_in_cpp() {
    let strict = ["-fPIC", "-Iinclude", "-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Werror"];
    let (sandbox, library) = host_with("c++", "tests/fixtures/c/backwards.cpp", &strict);
    sandbox.run(&["plugin", "test", &library]).exits(0).prints("ordering `backwards`");
    run(&sandbox, "ordering=backwards").exits(0);
}
