//! Mistakes in an experiment file get their line and a remedy, before anything runs.

use crate::bench;
use crate::support::Sandbox;

const VALID: [&str; 3] = ["strategies = ['gps']", "problems = ['sphere']", "budget = 10"];

#[test]
fn each_mistake_is_located_and_explained() {
    let cases = [
        ("strategies = ['orthomad']", "did you mean `orthomads`?"),
        ("strategies = [{ directions = 'unimad' }]", "did you mean `unimads`?"),
        ("strategies = [{ preset = 'gps', seed = 3 }]", "did you mean `seeds`?"),
        ("strategies = ['gps', 'GPS']", "two strategies are called"),
        ("problems = ['more-wilde']", "did you mean `more-wild`?"),
        ("problems = ['absent.toml']", "absent.toml"),
        ("problems = []", "the list is empty"),
        ("problems = ['sphere', 'sphere']", "twice"),
        (
            "problems = [{ set = 'simple', min_dimension = 11 }]",
            "no problem has a dimension in this range",
        ),
        ("problems = [{ builtin = 'rosenbrok' }]", "did you mean `rosenbrock`?"),
        ("problems = [{ builtin = 'sphere', set = 'simple' }]", "exactly one of"),
        ("problems = [{ file = 'mine.toml', bad_scaling = true }]", "only to built-in problems"),
        ("budget = '10m'", "\"400(n+1)\""),
        ("starts = 'by-seeds'", "did you mean `by-seed`?"),
        ("report.measures = ['differences']", "needs `baseline`"),
        ("seeds = 0", "a count from 1"),
        ("seeds = [1, 1]", "1 is listed twice"),
        ("matrix = { mesh = ['isotropic', 'anisotropc'] }", "did you mean `anisotropic`?"),
        ("stop.max_evaluations = 5", "`budget`"),
        ("stop.min_frame_size = [1, 1, 1, 1, 1]", "for sphere("),
        ("report.seeds = 5", "belongs above the first table"),
        ("report.measures = ['data-profiles']", "did you mean `data-profile`?"),
        ("report.measures = ['qrmads-scores']", "needs `baseline`"),
        ("report.baseline = 'compass'", "expected one of: gps"),
        ("report.tolerances = [1]", "from 0 to below 1"),
        ("directions.dimension = 1", "from 2 to"),
    ];
    let sandbox = Sandbox::installed();
    for (mistake, remedy) in cases {
        let others =
            VALID.into_iter().filter(|line| line.split(' ').next() != mistake.split(' ').next());
        let lines: Vec<&str> = others.chain([mistake]).collect();
        bench(&sandbox, &lines.join("\n"), &[])
            .exits(2)
            .says(&format!("experiment.toml:{}: ", lines.len()))
            .says(remedy);
    }
    assert!(!sandbox.path("out").exists());
}

#[test]
fn each_required_key_is_asked_for() {
    let sandbox = Sandbox::installed();
    for (left_out, key) in VALID.into_iter().zip(["`strategies`", "`problems`", "`budget`"]) {
        bench(&sandbox, &VALID.join("\n").replace(left_out, ""), &[]).exits(2).says(key);
    }
}

#[test]
fn a_folder_without_results_is_bad_input() {
    Sandbox::installed().run(&["report", "."]).exits(2).says("holds no results");
}
