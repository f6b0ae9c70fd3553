//! Experiments on the user's own simulators: NOMAD parameter files, starts and rotations.

use crate::support::Sandbox;
use crate::{bench, column, rows};

/// Logs each point, and prints its squared distance from (2, 3).
const BOWL: &str = r#"
awk '{ print $0 >> "points"; print ($1 - 2)^2 + ($2 - 3)^2 }' "$1"
"#;

const PARAMETERS: &str = "DIMENSION 2
BB_EXE '$sh bowl.sh'
BB_OUTPUT_TYPE OBJ
X0 ( 0 0 )
";

fn points(sandbox: &Sandbox) -> Vec<Vec<f64>> {
    let point = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    sandbox.read("points").lines().map(point).collect()
}

#[test]
fn the_parameter_files_below_a_named_folder_are_the_problems() {
    let sandbox = Sandbox::installed();
    let saved_on_windows = format!("\u{feff}{}", PARAMETERS.to_lowercase().replace('\n', "\r\n"));
    sandbox
        .write("simulators/a/param.txt", PARAMETERS)
        .write("simulators/a/param.txt~", PARAMETERS)
        .write("simulators/a/x0.txt", "0 0")
        .write("simulators/b/deep/PARAM.TXT", saved_on_windows)
        .write("simulators/README", format!("For example:\n{PARAMETERS}"))
        .write("simulators/a/bowl.sh", BOWL)
        .write("simulators/b/deep/bowl.sh", BOWL)
        .write("elsewhere/paper.toml", "strategies = 'gps'\nbudget = 20");
    sandbox.run(&["bench", "elsewhere/paper.toml"]).exits(2).says("--problems");
    let run = |folder| {
        sandbox.run(&["bench", "elsewhere/paper.toml", "--problems", folder, "--out", "out"])
    };
    run("bin").exits(2).says("--problems").says("no NOMAD parameter file");
    run("simulators/").exits(0);
    assert_eq!(column(&sandbox, "problem"), ["a/param", "b/deep/PARAM"]);
    assert_eq!(column(&sandbox, "set"), ["simulators"; 2]);
    assert_eq!(column(&sandbox, "first"), ["13.0"; 2]);
    assert_eq!(column(&sandbox, "best"), ["0.0"; 2]);
}

#[test]
fn a_folder_with_problem_files_leaves_its_parameter_files_out() {
    let sandbox = Sandbox::installed();
    sandbox
        .write("mine/param.txt", PARAMETERS)
        .write("mine/ball.toml", "problem.builtin = 'sphere'");
    bench(&sandbox, "strategies = 'gps'\nproblems = 'mine'\nbudget = 3", &[]).exits(0);
    assert_eq!(column(&sandbox, "problem"), ["ball"]);
}

#[test]
fn each_seed_can_take_one_of_the_starts() {
    let experiment = r#"
        strategies = ["gps", "orthomads"]
        problems = "param.txt"
        seeds = 3
        starts = "by-seed"
        budget = 1
        report = { measures = "differences", baseline = "gps" }
    "#;
    let sandbox = Sandbox::installed();
    sandbox.write("bowl.sh", BOWL).write("param.txt", format!("{PARAMETERS}X0 ( 2 1 )"));
    bench(&sandbox, experiment, &[]).exits(0).prints("Runs that end level with gps");
    assert_eq!(column(&sandbox, "first")[..3], ["13.0", "4.0", "13.0"]);
    assert!(sandbox.read("out/pictures/differences-orthomads-against-gps.svg").contains("runs"));
    bench(&sandbox, experiment, &["--set", "starts=together"]).exits(2).says("starts was by-seed");
}

fn rotate(sandbox: &Sandbox, variables: &str, strategy: &str) -> crate::Finished {
    let problem = format!(
        "[problem]\ncommand = 'sh bowl.sh'\nrun_in = 'problem-folder'\nvariables = [{variables}]"
    );
    sandbox.write("bowl.sh", BOWL).write("bowl.toml", problem);
    let experiment = format!(
        "strategies = [{strategy}]\nproblems = {{ file = 'bowl.toml', rotate = [5] }}\nbudget = 60"
    );
    bench(sandbox, &experiment, &[])
}

#[test]
fn a_rotated_simulator_is_polled_off_its_axes_and_in_its_own_scales() {
    let sandbox = Sandbox::installed();
    let variables = "{ name = 'a', start = 9 }, { name = 'b', start = 100, scale = 'log' }, \
                     { name = 'held', start = 7, fixed = true }";
    let compass = "{ preset = 'gps', search = [], opportunistic = false }";
    rotate(&sandbox, variables, compass).exits(0);
    assert_eq!(column(&sandbox, "problem"), ["bowl rotated 5"]);
    let points = points(&sandbox);
    assert_eq!(points[0], [9.0, 100.0, 7.0]);
    assert!(points.iter().all(|x| x[2] == 7.0));
    let steps: Vec<_> = points[1..5].iter().map(|x| (x[0] - 9.0, (x[1] / 100.0).ln())).collect();
    for (a, b) in &steps {
        assert!((a.hypot(*b) - 1.0).abs() < 1e-9 && (a * b).abs() > 0.01, "{steps:?}");
    }
}

#[test]
fn a_rotated_simulator_never_leaves_its_box() {
    let sandbox = Sandbox::installed();
    let variables = "{ name = 'a', start = 0, lower = 0, upper = 1 }, { name = 'b', start = 0, lower = 0, upper = 1 }";
    rotate(&sandbox, variables, "{ preset = 'gps', out_of_bounds = 'reject' }")
        .exits(2)
        .says("out_of_bounds");
    rotate(&sandbox, variables, "'unimads-2n'").exits(0);
    assert!(points(&sandbox).concat().iter().all(|x| (0.0..=1.0).contains(x)));
    assert_eq!(rows(&sandbox, "out/runs.csv")[0]["best"], "5.0");
}

#[test]
fn a_granular_variable_cannot_be_rotated() {
    let variables = "{ name = 'a', start = 0 }, { name = 'teeth', start = 3, granularity = 1 }";
    rotate(&Sandbox::installed(), variables, "'gps'").exits(2).says("`teeth` is not continuous");
}

#[test]
fn a_file_is_rotated_as_a_built_in_problem_is() {
    let experiment = r#"
        strategies = "gps"
        problems = [{ builtin = "rosenbrock", rotate = true }, { file = "valley.toml", rotate = true }]
        budget = 30
    "#;
    let sandbox = Sandbox::installed();
    sandbox.write("valley.toml", "problem.builtin = 'rosenbrock'");
    bench(&sandbox, experiment, &[]).exits(0);
    let best: Vec<f64> = column(&sandbox, "best").iter().map(|f| f.parse().unwrap()).collect();
    assert!((best[0] - best[1]).abs() < 1e-9 && best[0] < 24.0, "{best:?}");
}
