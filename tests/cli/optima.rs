//! The list of local optima, in each form of a result.

use polymads::Optimizer;

use crate::support::{Sandbox, number};

/// Its minima are 1 at −2 and 0 at 3.
const WELLS: &str = "
    [problem]
    builtin = 'sphere'
    variables = [{ name = 'a', start = -3, lower = -5, upper = 5 }, { name = 'b', start = 0, fixed = true }]
    outputs = [
        { name = 'square' },
        { name = 'cost', expression = 'min((a + 2)^2 + 1, (a - 3)^2)', goal = 'minimize' },
    ]
    [strategy]
    preset = 'gps'
    restarts = true
    [stop]
    max_evaluations = 1500";

#[test]
fn json_lists_them_best_first_and_a_resume_keeps_them() {
    let sandbox = Sandbox::new();
    let result = sandbox.optimize(WELLS, &["--out", "out"]);
    let [best, second] = &result["optima"].as_array().unwrap()[..] else { panic!("{result}") };
    for key in ["x", "f", "variables", "outputs"] {
        assert_eq!(best[key], result[key], "{key}");
    }
    assert!((number(&best["x"][0]) - 3.0).abs() < 1e-6, "{best}");
    assert!((number(&second["variables"]["a"]) + 2.0).abs() < 1e-6, "{second}");
    assert!((number(&second["outputs"]["cost"]) - 1.0).abs() < 1e-9, "{second}");
    assert!(best["converged"] == true && second["converged"] == true);
    assert_eq!(sandbox.optimize(WELLS, &["--out", "out"])["optima"], result["optima"]);
}

#[test]
fn the_summary_shows_them_only_if_there_are_several() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", WELLS);
    let finished = sandbox.run(&["run", "problem.toml"]);
    finished.exits(0).prints("Local optima\n  evaluation  cost").prints("-2  converged");
    let alone = sandbox.run(&["run", "problem.toml", "--set", "strategy.restarts=false"]);
    assert!(!alone.exits(0).stdout.contains("Local optima"));
}

#[test]
fn a_solution_lists_them() {
    let optimizer = Optimizer::new(&[-3.0]).bounds(&[-5.0], &[5.0]).max_evaluations(1500);
    let wells = |x: &[f64]| ((x[0] + 2.0).powi(2) + 1.0).min((x[0] - 3.0).powi(2));
    let solution = optimizer.preset("gps").set("strategy.restarts", true).minimize(wells).unwrap();
    let [best, second] = &solution.optima[..] else { panic!("{:?}", solution.optima) };
    assert_eq!((&best.x, best.f, &best.outputs), (&solution.x, solution.f, &solution.outputs));
    assert_eq!(second.variables, [("x1".to_owned(), second.x[0])]);
    assert!((second.x[0] + 2.0).abs() < 1e-6 && second.converged);
}
