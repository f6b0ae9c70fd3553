//! Standard errors, correlations and undetermined parameters.

use polymads::{FitStatistics, Optimizer};

use crate::support::{Sandbox, number};

/// NIST's Misra1a (Misra 1978): pressures and volumes, and the certified fit of b1 (1 − exp(−b2 x)).
const PRESSURES: [f64; 14] = [
    77.6, 114.9, 141.1, 190.8, 239.9, 289.0, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760.0,
];
const VOLUMES: [f64; 14] = [
    10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.40, 75.47,
    81.78,
];
const CERTIFIED: [f64; 2] = [2.3894212918e2, 5.5015643181e-4];
const CERTIFIED_ERRORS: [f64; 2] = [2.7070075241, 7.2668688436e-6];
const CERTIFIED_SCATTER: f64 = 1.0187876330e-1;

fn misra(b: &[f64]) -> Vec<f64> {
    let residual = |(x, y): (&f64, f64)| b[0] * (1.0 - (-b[1] * x).exp()) - y;
    PRESSURES.iter().zip(VOLUMES).map(residual).collect()
}

fn fitter(start: &[f64], residuals: usize) -> Optimizer<'static> {
    Optimizer::new(start).residuals(residuals)
}

fn statistics(optimizer: Optimizer, residuals: fn(&[f64]) -> Vec<f64>) -> FitStatistics {
    optimizer.minimize(residuals).unwrap().fit.expect("statistics")
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], share: f64) {
    let is_near =
        |(found, expected): (&f64, &f64)| (found - expected).abs() <= share * expected.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn nists_certified_errors_come_out_from_either_start_and_on_any_scale() {
    for start in [[500.0, 1e-4], [250.0, 5e-4]] {
        for (scale, workers) in [("linear", 1), ("log", 1), ("linear", 4)] {
            let optimizer = fitter(&start, 14).set("problem.scale", scale).workers(workers);
            let solution = optimizer.minimize_parallel(misra).unwrap();
            assert_near(&solution.x, &CERTIFIED, 1e-6);
            assert_near(&solution.fit.unwrap().standard_errors, &CERTIFIED_ERRORS, 1e-3);
        }
    }
}

#[test]
fn a_straight_line_has_the_textbooks_errors_and_correlation() {
    // At t = 0, 1, 2, 3 the inverse of JᵀJ is [[0.7, −0.3], [−0.3, 0.2]], and the misfit is 1.8.
    let line = |x: &[f64]| {
        (0..).zip([1.0, 3.0, 2.0, 4.0]).map(|(t, y)| x[0] + x[1] * f64::from(t) - y).collect()
    };
    let fit = statistics(fitter(&[0.0, 0.0], 4), line);
    assert_near(&fit.standard_errors, &[0.63_f64.sqrt(), 0.18_f64.sqrt()], 1e-6);
    assert_near(&fit.correlations[0], &[1.0, -0.3 / 0.14_f64.sqrt()], 1e-6);
    assert_near(&fit.jacobian[3], &[1.0, 3.0], 1e-6);
}

#[test]
fn parameters_that_trade_off_or_do_nothing_are_named_and_the_others_keep_their_errors() {
    let start = [20.0, 10.0, 5e-4, 1.0];
    let fit = statistics(fitter(&start, 14), |x| misra(&[x[0] * x[1], x[2]]));
    assert_eq!(fit.undetermined, ["x1", "x2", "x4"]);
    assert_eq!(fit.standard_errors[0], f64::INFINITY);
    assert_near(&fit.standard_errors[2..3], &CERTIFIED_ERRORS[1..], 1e-2);
}

#[test]
fn a_fixed_variable_has_no_error_and_too_few_residuals_show_no_scatter() {
    let optimizer = fitter(&[1.0, 2.0], 1).bounds(&[-9.0, 2.0], &[9.0, 2.0]);
    let fit = statistics(optimizer, |x| vec![x[0] - x[1]]);
    assert!(fit.standard_errors[0].is_nan() && fit.standard_errors[1] == 0.0, "{fit:?}");
    assert!(fit.undetermined.is_empty());
}

#[test]
fn there_are_none_without_the_evaluations_to_show_them() {
    assert_eq!(fitter(&[500.0, 1e-4], 14).max_evaluations(4).minimize(misra).unwrap().fit, None);
    assert_eq!(Optimizer::new(&[1.0]).minimize(|x| x[0] * x[0]).unwrap().fit, None);
}

#[test]
fn a_program_that_prints_six_digits_gets_its_errors_from_the_sigmas_and_across_a_resume() {
    let sandbox = Sandbox::new();
    let pressures = PRESSURES.map(|x| x.to_string()).join(" ");
    let curve = format!(
        r#"n = split("{pressures}", x); for (i = 1; i <= n; i++) printf "%.6g\n", $1*(1 - exp(-$2*x[i]))"#
    );
    sandbox.write("sim", format!("awk '{{ print \"v\"; {curve} }}' \"$1\""));
    let problem = format!(
        "[problem]
        command = 'sh sim'
        variables = [{{ name = 'b1', start = 250 }}, {{ name = 'b2', start = 5e-4 }}]
        outputs = [{{ name = 'v', read = {{ column = 'v' }}, fit = {VOLUMES:?}, sigma = {} }}]",
        2.0 * CERTIFIED_SCATTER
    );
    let run = |budget| sandbox.optimize(&problem, &["--out", "out", "--set", budget]);
    assert!(run("stop.max_evaluations=3")["standard_errors"].is_null());
    let result = run("stop.max_evaluations=60");
    let halves = ["b1", "b2"].map(|name| number(&result["standard_errors"][name]) / 2.0);
    assert_near(&halves, &CERTIFIED_ERRORS, 0.05);
    assert!(number(&result["correlations"]["b1"]["b2"]) < -0.99, "{result}");
    let again =
        sandbox.run(&["run", "problem.toml", "--out", "out", "--set", "stop.max_evaluations=60"]);
    again.exits(0).prints("+/- 5.").prints("Strongest correlations");
}
