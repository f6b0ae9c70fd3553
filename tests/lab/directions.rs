//! `polymads directions`.

use polymads::Registry;
use polymads::bench::direction_clouds;

use crate::support::{Sandbox, plugin_library};

#[test]
fn the_clouds_show_what_the_papers_see_in_them() {
    let registry = Registry::discover();
    let clouds = |names: &[&str], n| {
        let names = Vec::from_iter(names.iter().map(|name| name.to_string()));
        direction_clouds(&names, &[n], "200n", 0, &registry).unwrap()
    };
    // Abramson et al. (2009), Figure 3: two thirds of LTMADS' directions have a zero coordinate.
    let space = clouds(&["ltmads", "orthomads"], 3);
    assert!(space[0].share_with_zero() > 0.6 && space[1].share_with_zero() < 0.3);
    // Van Dyke and Asaki (2013), Figure 2: OrthoMADS clusters at the axes.
    let many = clouds(&["orthomads", "qrmads", "unimads-2n"], 20);
    assert!(many[0].mean_largest_coordinate() > 0.85);
    // Bűrmen and Tuma (2016), Figure 1: QrMADS leans to the diagonals, since it factors a matrix
    // with uniform entries. That gives 0.46, where normal entries give the uniform sphere's 0.49.
    assert!((many[1].mean_largest_coordinate() - 0.46).abs() < 0.01);
    assert!((many[2].mean_largest_coordinate() - 0.49).abs() < 0.01);
}

#[test]
fn directions_are_taken_from_the_centre_of_their_poll() {
    let complete = ["{ preset = 'gps', opportunistic = false }".to_owned(), "gps".to_owned()];
    for cloud in direction_clouds(&complete, &[5], "400", 0, &Registry::discover()).unwrap() {
        assert!(cloud.count() > 200);
        assert_eq!(cloud.mean_largest_coordinate(), 1.0);
    }
}

#[test]
fn a_generator_from_a_library_is_drawn_by_its_name() {
    let sandbox = Sandbox::installed();
    for plugin in ["mads", "ead"] {
        sandbox.copy_into("mine", &plugin_library(plugin));
    }
    sandbox
        .run(&["directions", "EAD", "-n", "2,3", "--plugins", "mine", "--no-linked-in"])
        .exits(0)
        .prints("Picture: directions.svg");
    let picture = sandbox.read("directions.svg");
    assert!([">ead<", "n = 2", "polar angle"].iter().all(|text| picture.contains(text)));
    assert!((2_000..20_000).contains(&picture.len()));
}

#[test]
fn mistakes_are_named_and_nothing_is_written() {
    let cases: [(&[&str], &str); 7] = [
        (&["unimad"], "did you mean `unimads`?"),
        (&["{ directions = 'unimad' }"], "did you mean `unimads`?"),
        (&["gps", "GPS"], "two strategies are called"),
        (&["gps", "-n", "1"], "2 to 2000 variables"),
        (&["gps", "-n", "2,2"], "2 is listed twice"),
        (&["gps", "--budget", "many"], "1000n"),
        (&["gps", "--out", "problem.toml"], ".svg"),
    ];
    let sandbox = Sandbox::installed();
    for (arguments, cause) in cases {
        sandbox.run(&[&["directions"], arguments].concat()).exits(2).says(cause);
    }
    assert!(!sandbox.path("directions.svg").exists() && !sandbox.path("problem.toml").exists());
}
