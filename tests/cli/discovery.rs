//! Finding and loading plugin libraries.

use std::fs;
use std::process::Command;

use polymads::{Discovery, Kind, LoadError, Registry, Source};
use serde_json::Value;

use crate::SPHERE;
use crate::support::{Finished, Sandbox, plugin_library};

fn names(listing: &Value) -> Vec<&str> {
    let strategies = listing["strategies"].as_array().unwrap();
    strategies.iter().map(|strategy| strategy["name"].as_str().unwrap()).collect()
}

fn file_of_isotropic(finished: &Finished) -> Value {
    finished.exits(0).json()["strategies"][0]["file"].clone()
}

fn mads_in(sandbox: &Sandbox, folder: &str) -> Value {
    sandbox.path(folder).join(plugin_library("mads").file_name().unwrap()).to_str().into()
}

#[test]
fn in_a_checkout_everything_comes_from_a_library() {
    let finished = Sandbox::new().run(&["plugins", "--json"]);
    let listing = finished.exits(0).json();
    assert_eq!(finished.stderr, "");
    assert!(names(&listing).contains(&"orthomads"));
    for entry in
        ["strategies", "presets"].iter().flat_map(|group| listing[group].as_array().unwrap())
    {
        assert!(
            entry["file"].as_str().is_some_and(|file| file.contains("polymads_plugin_")),
            "{entry}"
        );
    }
    Sandbox::new().run(&["plugins"]).exits(0).prints(plugin_library("orthomads").to_str().unwrap());
}

#[test]
fn one_library_in_an_empty_folder_brings_its_strategies() {
    let sandbox = Sandbox::installed();
    fs::create_dir(sandbox.path("mine")).unwrap();
    let list = || {
        sandbox.run(&["plugins", "--json", "--no-linked-in", "--plugins", "mine"]).exits(0).json()
    };
    assert!(names(&list()).is_empty());
    sandbox.copy_into("mine", &plugin_library("mads"));
    let listing = list();
    assert!(names(&listing).contains(&"isotropic") && !names(&listing).contains(&"orthomads"));
    assert_eq!(listing["strategies"][0]["file"], mads_in(&sandbox, "mine"));
}

#[test]
fn loaded_and_linked_in_copies_give_the_same_history() {
    let (checkout, installed) = (Sandbox::new(), Sandbox::installed());
    let problem =
        "problem = { builtin = 'crescent', dimension = 4, x0 = 0 }\nstop.max_evaluations = 300";
    checkout.optimize(problem, &["--out", "out", "--no-linked-in"]);
    installed.optimize(problem, &["--out", "out"]);
    installed.run(&["plugins", "isotropic"]).prints("polymads-plugin-mads (linked in)");
    assert!(checkout.read("out/history.csv").lines().count() > 50);
    assert_eq!(checkout.read("out/history.csv"), installed.read("out/history.csv"));
}

#[test]
fn without_any_plugin_a_run_says_what_is_missing() {
    let sandbox = Sandbox::installed();
    sandbox.write("p.toml", SPHERE);
    let finished =
        Finished::of(sandbox.command(&["run", "p.toml"]).env("POLYMADS_NO_LINKED_IN", "1"));
    finished.exits(2).says("`directions` is missing, and no preset supplies it");
}

#[test]
fn two_libraries_are_enough_when_every_part_is_named() {
    let sandbox = Sandbox::installed();
    sandbox
        .copy_into("two", &plugin_library("mads"))
        .copy_into("two", &plugin_library("orthomads"));
    let parts = "directions = 'orthomads'\nmesh = 'isotropic'\nconstraints = 'extreme-barrier'\nordering = 'last-success'";
    let result = sandbox
        .optimize(&format!("{SPHERE}[strategy]\n{parts}"), &["--no-linked-in", "--plugins", "two"]);
    assert!(result["f"].as_f64().unwrap() < 1e-3);
}

#[test]
fn the_earlier_folder_wins_with_a_notice() {
    let sandbox = Sandbox::installed();
    let folders = ["first", "second", "listed", "data/polymads/plugins", "bin/plugins"];
    for folder in folders {
        sandbox.copy_into(folder, &plugin_library("mads"));
    }
    let arguments = ["plugins", "isotropic", "--json", "--plugins", "first", "--plugins", "second"];
    for (place, folder) in folders.into_iter().enumerate() {
        let finished =
            Finished::of(sandbox.command(&arguments).env("POLYMADS_PLUGIN_PATH", "listed"));
        assert_eq!(file_of_isotropic(&finished), mads_in(&sandbox, folder));
        assert_eq!(finished.stderr.matches("mesh `isotropic`").count(), folders.len() - place - 1);
        fs::remove_file(mads_in(&sandbox, folder).as_str().unwrap()).unwrap();
    }
}

#[test]
fn the_working_directory_is_never_searched_unasked() {
    let sandbox = Sandbox::installed();
    sandbox.copy_into(".", &plugin_library("mads")).copy_into("plugins", &plugin_library("mads"));
    let mut command = sandbox.command(&["plugins", "isotropic", "--json"]);
    assert_eq!(
        file_of_isotropic(&Finished::of(command.env("POLYMADS_PLUGIN_PATH", ":"))),
        Value::Null
    );
}

#[test]
#[cfg(target_os = "linux")]
fn broken_libraries_are_skipped_in_one_line_each() {
    let sandbox = Sandbox::installed();
    let whole = fs::read(plugin_library("mads")).unwrap();
    let mut changed = whole.clone();
    // Renames a field in the layout that the library declares.
    for start in (0..whole.len()).filter(|&start| whole[start..].starts_with(b"citation")) {
        changed[start] = b'k';
    }
    sandbox
        .write("bad/half.so", &whole[..whole.len() / 2])
        .write("bad/empty.so", "")
        .write("bad/changed.so", changed);
    sandbox.write("bad/text.so", "not a library").write("bad/notes.txt", "not even named like one");
    sandbox.write(
        "foreign.c",
        "void abort(void); __attribute__((constructor)) void start(void) { abort(); }",
    );
    let mut compile = Command::new("cc");
    compile
        .args(["-shared", "-fPIC", "foreign.c", "-o", "bad/foreign.so"])
        .current_dir(sandbox.path(""));
    Finished::of(&mut compile).exits(0);

    let finished = sandbox.write("p.toml", SPHERE).run(&[
        "run",
        "p.toml",
        "-q",
        "--plugins",
        "bad",
        "--plugins",
        "absent",
    ]);
    finished.exits(0).says("half.so: it is truncated").says("empty.so: it is truncated");
    finished
        .says("text.so: it is not a shared library")
        .says("foreign.so: it is not a polymads plugin");
    finished.says("changed.so: it is incompatible").says("skipped absent");
    assert_eq!(finished.stderr.lines().count(), 6, "{}", finished.stderr);
}

#[test]
#[cfg(target_os = "linux")]
fn a_library_cut_anywhere_is_refused() {
    let (sandbox, whole) = (Sandbox::new(), fs::read(plugin_library("mads")).unwrap());
    for length in
        (0..20).map(|step| step * whole.len() / 20).chain([4, 63, 64, 100, whole.len() - 1])
    {
        sandbox.write("cut.so", &whole[..length]);
        let result = Registry::default().load(sandbox.path("cut.so"));
        assert!(matches!(result, Err(LoadError::Truncated)), "{length}: {result:?}");
    }
}

#[test]
fn a_program_can_add_offers_of_its_own() {
    let mut loaded = Registry::default();
    loaded.load(plugin_library("mads")).unwrap();
    let part = loaded.part(Kind::Mesh.name(), "isotropic").unwrap().0.clone();
    let mut registry = Discovery::default().without_standard_folders().without_linked_in().load();
    registry.add([part], [], Source::Other("a script".into()));
    let offers: Vec<_> =
        registry.parts().map(|(offer, source)| format!("{} from {source}", offer.name())).collect();
    assert_eq!(offers, ["isotropic from a script"]);
}

#[test]
fn a_strategy_is_described_with_its_options() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["plugins", "orthomads"])
        .exits(0)
        .prints("orthomads (directions)")
        .prints("halton_seed");
    sandbox.run(&["plugins", "orthomad"]).exits(2).says("did you mean `orthomads`?");
}
