//! The manual's plugins build, pass and optimize as it has them.

use crate::c::compile;
use crate::cargo::{cargo, library};
use crate::support::{Sandbox, number};

const GUIDE: &str = include_str!("../../docs/guide.md");
const REFERENCE: &str = include_str!("../../docs/plugins.md");

/// The page's first block of code in `language`.
fn block<'a>(page: &'a str, language: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
#[ignore = "slow"]
fn the_parabola_finds_the_minimum_of_a_sphere() {
    let user = Sandbox::installed();
    user.run(&["plugin", "new", "parabola", "--kind", "search"]).exits(0);
    user.write("parabola/src/lib.rs", block(REFERENCE, "rust"));
    assert!(!cargo(&user.path("parabola"), &["build"]).stderr.contains("warning"));
    let built = library("debug", "polymads-plugin-parabola");
    user.run(&["plugin", "test", built.to_str().unwrap()]).exits(0).prints("ok    presets");

    // From 1412, with three evaluations for each variable; only rounding to the mesh is left.
    let result = user.optimize(block(REFERENCE, "toml"), &["--plugins", built.to_str().unwrap()]);
    assert!(number(&result["f"]) < 1.0, "{result}");
}

#[test]
fn the_search_in_c_halves_its_way_to_the_origin() {
    let user = Sandbox::installed();
    user.write("halfway.c", block(GUIDE, "c"));
    let source = user.path("halfway.c");
    compile("cc", source.to_str().unwrap(), &["-fPIC", "-Iinclude"], &user.path("halfway.so"));
    user.run(&["plugin", "test", "halfway.so"]).exits(0).prints("search `halfway`");

    let strategy = r#"strategy={preset="orthomads", search=["halfway"]}"#;
    assert!(GUIDE.contains(r#"preset = "orthomads", search = ["halfway"]"#));
    let result =
        user.optimize(block(REFERENCE, "toml"), &["--plugins", "halfway.so", "--set", strategy]);
    assert!(number(&result["f"]) < 1.0, "{result}");
}
