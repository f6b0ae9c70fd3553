//! The files in `examples/` do what they say.

use crate::support::{Sandbox, number, repository};

/// Asserts that a feasible point reaches `target` within the example's own budget.
#[track_caller]
fn assert_reaches(example: &str, target: f64) {
    let (file, stop) =
        (repository().join("examples").join(example), format!("stop.target={target}"));
    let arguments = ["run", file.to_str().unwrap(), "--json", "--set", &stop];
    let result = Sandbox::new().run(&arguments).exits(0).json();
    assert!(result["feasible"] == true && number(&result["f"]) <= target, "{result}");
}

#[test]
fn the_crescent_ends_feasible_and_low() {
    assert_reaches("crescent.toml", -8.999);
}

#[test]
#[ignore = "needs Python"]
fn the_spring_ends_feasible_and_light() {
    // The best known volume is 0.03125.
    assert_reaches("spring/problem.toml", 0.0315);
}

#[test]
#[ignore = "needs ngspice"]
fn the_filter_gets_parts_that_are_true_to_a_quarter_of_a_decibel() {
    assert_reaches("filter/problem.toml", 0.25);
}

#[test]
#[ignore = "needs ngspice"]
fn the_amplifiers_area_grows_with_its_bandwidth() {
    let (sandbox, file) = (Sandbox::new(), repository().join("examples/amplifier/trade-off.toml"));
    let arguments = ["run", file.to_str().unwrap(), "--json", "--out", "out"];
    let result = sandbox.run(&arguments).exits(0).json();
    let front = result["front"].as_array().unwrap();
    let bandwidths: Vec<f64> = front.iter().map(|it| number(&it["outputs"]["bandwidth"])).collect();
    assert!(bandwidths.len() >= 10 && bandwidths.is_sorted(), "{bandwidths:?}");
    assert!(front.iter().all(|it| number(&it["outputs"]["gain"]) >= 70.0));
    sandbox.run(&["report", "out"]).exits(0);
    assert!(sandbox.read("out/pictures/the-front.svg").contains("bandwidth (max)"));
}
