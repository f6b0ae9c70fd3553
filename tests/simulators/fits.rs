//! Fitting outputs to measurements.

use crate::support::{Sandbox, number};
use crate::{check, example, shown, simulator};

/// Writes the table v = x·t² for t = 0, 1, ... 4.
const PARABOLA: &str = r#"awk '{ print "t,v"; for (t = 0; t <= 4; t++) printf "%d,%.17g\n", t, $1*t*t }' "$1" > out.csv"#;

fn curve(fit: &str) -> Sandbox {
    let outputs =
        format!("outputs = [{{ name = 'v', read = {{ file = 'out.csv', column = 'v' }}, {fit} }}]");
    simulator(PARABOLA, &outputs)
}

#[test]
fn the_misfit_sums_residuals_values_with_sigmas_and_formulas() {
    let outputs =
        "outputs = ['residual', { fit = 1, sigma = 0.5 }, { expression = 'r1 + x', fit = 1 }]";
    assert_eq!(shown(&check(&simulator("echo 3 2", outputs)), ["misfit"]), [9.0 + 4.0 + 9.0]);
    let robust = format!("{outputs}\nloss = 'huber'\nloss_scale = 2");
    assert_eq!(shown(&check(&simulator("echo 3 2", &robust)), ["misfit"]), [8.0 + 4.0 + 8.0]);
}

#[test]
fn a_curve_is_compared_row_by_row_or_along_a_column() {
    assert_eq!(
        shown(&check(&curve("fit = [0, 1, 4, 9, 18], sigma = [1, 1, 1, 1, 4]")), ["misfit"]),
        [0.25]
    );

    let sandbox = curve("fit = { file = 'measured.csv', along = 't' }, sigma = 'error'");
    for measured in [
        "t,v,error\n3.5,25,2\n0.5,1,1\n",
        "\u{feff}Run 7;;\r\n\r\nERROR;T;V\r\n2;3,5;25\r\n1;0,5;1\r\n",
    ] {
        sandbox.write("measured.csv", measured);
        assert_eq!(shown(&check(&sandbox), ["misfit"]), [6.25 * 6.25 + 0.25]);
    }
    let result = sandbox
        .run(&["run", "problem.toml", "--json", "--set", "stop.target=1e-12"])
        .exits(0)
        .json();
    assert!((number(&result["variables"]["x"]) - 2.0).abs() < 1e-6, "{result}");
}

#[test]
fn a_fit_that_cannot_work_is_refused_with_its_cause() {
    let refusals = [
        ("fit = { file = 'absent.csv' }", "absent.csv"),
        ("fit = { file = 'measured.csv', column = 'w' }", "`w`"),
        ("fit = [1, 2], sigma = [1]", "a list of 2"),
        ("fit = 1, sigma = 0", "sigma must be above 0"),
        ("fit = []", "the list is empty"),
        ("sigma = 1, goal = 'minimize'", "needs `fit`"),
        ("fit = 1, goal = 'minimize'", "no other goal"),
    ];
    for (fit, cause) in refusals {
        check(curve(fit).write("measured.csv", "t,v\n1,1\n"))
            .exits(2)
            .says(cause)
            .says("problem.toml:4");
    }
}

#[test]
#[ignore = "needs ngspice"]
fn the_solar_cell_is_fitted_as_well_as_its_model_allows() {
    let sandbox = example("solar-cell");
    let result = sandbox.optimize(&sandbox.read("problem.toml"), &[]);
    // The least root mean square error of this model on these 26 points is 7.73e-4 A.
    let error = (number(&result["f"]) / 26.0).sqrt();
    assert!((7.7e-4..7.8e-4).contains(&error), "{error}: {result}");
}
