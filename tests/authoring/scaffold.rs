//! `polymads plugin new`.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::Path;
use std::process::Command;

use polymads_authoring::scaffold::Template;

use crate::cargo::{cargo, library};
use crate::points::trial_points;
use crate::support::{Finished, Sandbox, number, repository};

/// Follows the scaffold's README, with a host that has only what `cargo install` leaves.
fn from_nothing_to_a_result(kind: &str, language: &str) {
    let (name, user) = (format!("my-{kind}"), Sandbox::installed());
    // Outside the checkout, where nothing of the workspace can be found by accident.
    let elsewhere = tempfile::tempdir().unwrap();
    let folder = elsewhere.path().join("a \"new\" plugin");
    let file = |name: &str| folder.join(name).to_str().unwrap().to_owned();
    user.run(&["plugin", "new", &name, "--kind", kind, "--language", language, "--out", &file("")])
        .exits(0);
    user.run(&["run", &file("problem.toml")]).exits(2).says(&name);

    let built = if language == "c" {
        let readme = fs::read_to_string(file("README.md")).unwrap();
        let line = readme.lines().find(|line| line.starts_with("    cc ")).unwrap();
        let strict = format!("{line} -std=c99 -pedantic -Wall -Wextra -Werror");
        Finished::of(Command::new("sh").args(["-c", &strict]).current_dir(&folder)).exits(0);
        folder.join(format!("{name}{DLL_SUFFIX}"))
    } else {
        assert!(!cargo(&folder, &["build"]).stderr.contains("warning"));
        // The workspace runs the tests of every template.
        if kind == "search" {
            cargo(&folder, &["test"]).prints("1 passed");
        }
        library("debug", &format!("polymads-plugin-{name}"))
    };
    assert!(fs::read_to_string(file("README.md")).unwrap().contains(file_name(&built)));
    user.run(&["plugin", "test", built.to_str().unwrap()]).exits(0).prints(&name);

    user.copy_into("data/polymads/plugins", &built);
    let result = user.run(&["run", &file("problem.toml"), "--json"]).exits(0).json();
    let has_succeeded = match kind {
        "neighbours" => result["x"][0] == "uranium" && number(&result["f"]) < 1e-3,
        "selection" => result["front"].as_array().unwrap().len() > 10,
        // The least sum of four numbers whose squares add up to 12 is -6.93.
        _ => number(&result["f"]) < -6.5,
    };
    assert!(result["feasible"] == true && has_succeeded, "{result}");
    let problem = fs::read_to_string(file("problem.toml")).unwrap();
    let others: Vec<_> = problem.lines().filter(|line| !line.contains(&name)).collect();
    user.write("without.toml", others.join("\n"));
    let [with, without] =
        [&file("problem.toml"), "without.toml"].map(|problem| trial_points(&user, &[problem]));
    assert!(with != without, "the plugin had no effect");

    if (kind, language) == ("model", "rust") {
        drives_each_kind_of_problem(&user, &name);
    }

    let brief = ["bench", &file("experiment.toml"), "--set", "seeds=1", "--set", "budget=20"];
    user.run(&brief).exits(0).prints(&format!("with {name}")).prints("default");
}

/// The model changes the trial points without a fault, and the answer is sound.
fn drives_each_kind_of_problem(user: &Sandbox, model: &str) {
    let box_ = "x0 = [3, 3] \n lower = -5 \n upper = 5";
    let constrained = format!(
        "command = ['awk', '{{ print $1 + $2, $1^2 + $2^2 - 2 }}'] \n {box_}
        outputs = [{{ name = 'f', goal = 'minimize' }}, {{ name = 'g', max = 0 }}]"
    );
    let choices = "command = ['awk', '{ print ($2 - length($1))^2 + (length($1) - 4)^2 }']
        variables = [
            { name = 'x_metal', choices = ['tin', 'steel', 'iron', 'copper'] },
            { name = 'x_size', lower = 0, upper = 10 },
        ]";
    let goals = format!(
        "command = ['awk', '{{ print $1^2 + $2^2, ($1 - 1)^2 + $2^2 }}'] \n {box_}
        outputs = [{{ name = 'f', goal = 'minimize' }}, {{ name = 'g', goal = 'minimize' }}]"
    );
    let is_sound: [fn(&serde_json::Value) -> bool; 3] = [
        |result| number(&result["f"]) < -1.99,
        |result| result["x"][0] == "iron" && number(&result["f"]) < 1e-3,
        |result| {
            let front = result["front"].as_array().unwrap();
            let is_near = |point: &&serde_json::Value| number(&point["x"][1]).abs() < 0.2;
            front.iter().filter(is_near).count() >= 8
        },
    ];
    let own = ["kind.toml", "--set", &format!("strategy.model={model}")].map(str::to_owned);
    let own = own.each_ref().map(String::as_str);
    for (problem, is_sound) in [&constrained, choices, &goals].into_iter().zip(is_sound) {
        user.write("kind.toml", format!("[problem]\n{problem}\n[strategy]\nsampler.axes = false\n[stop]\nmax_evaluations = 100"));
        let result = user.run(&[&["run", "--json"], &own[..]].concat()).exits(0).json();
        assert!(result["feasible"] == true && is_sound(&result), "{result}");
        assert_eq!(result["skipped"], serde_json::json!([]));
        assert!(trial_points(user, &own) != trial_points(user, &own[..1]), "no effect: {problem}");
    }
}

fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

macro_rules! each_kind {
    ($($test:ident: $kind:literal),+) => {$(
        #[test]
        #[ignore = "slow"]
        fn $test() {
            from_nothing_to_a_result($kind, "rust");
            from_nothing_to_a_result($kind, "c");
        }
    )+};
}

each_kind!(
    new_directions_build_and_optimize: "directions",
    a_new_mesh_builds_and_optimizes: "mesh",
    a_new_search_builds_and_optimizes: "search",
    a_new_handler_builds_and_optimizes: "constraints",
    a_new_ordering_builds_and_optimizes: "ordering",
    a_new_sharing_rule_builds_and_optimizes: "sharing",
    a_new_sampler_builds_and_optimizes: "sampler",
    new_neighbours_build_and_optimize: "neighbours",
    a_new_selection_rule_builds_and_optimizes: "selection",
    a_new_model_builds_and_drives_each_kind_of_problem: "model",
    a_new_acquisition_rule_builds_and_optimizes: "acquisition"
);

#[test]
fn the_author_sees_no_abi_stable_and_no_placeholder() {
    let sandbox = Sandbox::new();
    for kind in Template::ALL.iter().map(Template::kind) {
        let name = format!("idea-{kind}");
        sandbox.run(&["plugin", "new", &name, "--kind", kind]).exits(0).prints("cargo build");
        for file in ["src/lib.rs", "Cargo.toml", "problem.toml", "experiment.toml", "README.md"] {
            let text = sandbox.read(&format!("{name}/{file}"));
            assert!(text.contains(&name), "{file} does not name the plugin");
            assert!(
                !["abi_stable", "unsafe ", "{{"].iter().any(|word| text.contains(word)),
                "{text}"
            );
        }
    }
}

#[test]
fn the_sdk_comes_from_a_checkout_or_a_url() {
    let source = |sdk: &[&str]| {
        let sandbox = Sandbox::new();
        sandbox.run(&[&["plugin", "new", "idea", "--kind", "Search"], sdk].concat()).exits(0);
        let manifest: toml::Table = sandbox.read("idea/Cargo.toml").parse().unwrap();
        let (key, value) =
            manifest["dependencies"]["polymads-sdk"].as_table().unwrap().iter().next().unwrap();
        format!("{key} {}", value.as_str().unwrap())
    };
    let sdk = repository().join("framework/sdk").canonicalize().unwrap();
    let own = format!("path {}", sdk.display());
    assert_eq!(source(&[]), own);
    assert_eq!(source(&["--sdk", repository().to_str().unwrap()]), own);
    assert_eq!(source(&["--sdk", sdk.to_str().unwrap()]), own);
    assert_eq!(source(&["--sdk", "https://example.org/p.git"]), "git https://example.org/p.git");
    assert_eq!(source(&["--sdk", "git@example.org:a/p.git"]), "git ssh://git@example.org/a/p.git");
}

#[test]
fn mistakes_are_named_and_nothing_is_overwritten() {
    let sandbox = Sandbox::new();
    let new = |arguments: &[&str]| sandbox.run(&[&["plugin", "new"], arguments].concat());
    sandbox.write("taken/src/lib.rs", "mine").write("file", "mine");
    new(&["taken", "--kind", "mesh"]).exits(2).says("taken exists");
    new(&["file", "--kind", "mesh"]).exits(2).says("file exists");
    assert_eq!([sandbox.read("taken/src/lib.rs"), sandbox.read("file")], ["mine"; 2]);
    assert!(!sandbox.path("taken/Cargo.toml").exists());

    for name in ["", "2fast", "two words", "Mixed", "a/b", "quo\"te", &"long".repeat(20)] {
        new(&[name, "--kind", "mesh"]).exits(2).says("cannot be a plugin's name");
    }
    new(&["idea", "--kind", "mesh", "--language", "c", "--sdk", "."]).exits(2).says("no --sdk");
    new(&["idea", "--kind", "poll"]).exits(2).says("directions, mesh, search");
    new(&["idea", "--kind", "mesh", "--sdk", "nowhere"]).exits(2).says("neither a git URL nor");
    assert!(!sandbox.path("idea").exists());

    fs::create_dir(sandbox.path("gps")).unwrap();
    new(&["gps", "--kind", "directions"]).exits(0).says("place of the standard directions `gps`");
    new(&["scatter", "--kind", "sampler"]).exits(0).says("of the standard sampler `scatter`");
}
