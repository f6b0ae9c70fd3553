use polymads_engine::{Case, Limit};

use crate::support::*;

fn joined(pattern: &str, count: usize, separator: &str) -> String {
    let terms = (0..count).map(|index| pattern.replace('#', &format!("r{index}")));
    terms.collect::<Vec<_>>().join(separator)
}

#[test]
fn the_best_line_in_the_largest_error_is_chebyshevs() {
    // The line nearest to t² on [0, 1] is t − 1/8.
    let errors = |x: &[f64]| {
        (0..=20).map(|i| f64::from(i) / 20.0).map(|t| x[0] * t + x[1] - t * t).collect()
    };
    let job =
        Job::new(&[3.0, 2.0], 21, 10).minimize(&format!("max({})", joined("abs(#)", 21, ",")));
    assert_best(&job.run(errors), &[1.0, -0.125], 1e-6);
}

#[test]
fn a_sum_of_absolute_values_ignores_outliers_exactly() {
    let engine = Job::new(&GUESS, 200, 24).minimize(&joined("abs(#)", 200, "+")).run(|x| {
        let mut residuals = decay(x, 200);
        residuals.iter_mut().step_by(7).for_each(|residual| *residual += 2.0);
        residuals
    });
    assert_best(&engine, &DECAY, 1e-6);
}

#[test]
fn kinks_may_nest_be_concave_and_stand_in_branches() {
    let simulate = |x: &[f64]| vec![x[0].exp() - 2.0, x[1] * x[1] + x[0] - 3.0];
    for formula in [
        "max(abs(r0) + abs(r1), r0 - 5, 2*abs(r0))",
        "min(abs(r0), abs(r0 - 9) + 1) - min(r1, -r1)",
        "if(r0 > 50, log(-1), max(r0, 0)^2 + max(-r0, 0) + abs(r1))",
        "sqrt(r0^2 + r1^2)",
    ] {
        let engine = Job::new(&[1.5, 1.0], 2, 30).minimize(formula).run(simulate);
        assert_best(&engine, &[2.0_f64.ln(), (3.0 - 2.0_f64.ln()).sqrt()], 1e-4);
    }
}

#[test]
fn the_worst_of_several_cases_has_no_kink_for_it() {
    // The worst squared distance is least at the centre of the circle through the first three.
    let corners = [[1.0, 2.0], [5.0, 2.0], [3.0, 6.0], [3.0, 3.0], [2.0, 4.0]];
    let distance = |x: &[f64], case: usize| {
        (x[0] - corners[case][0]).powi(2) + (x[1] - corners[case][1]).powi(2)
    };
    let mut job = Job::new(&[7.0, 9.0], 2, 100).minimize("r0");
    job.extras.cases = (0..corners.len()).map(|index| Case::new(format!("case{index}"))).collect();
    let simulate = |x: &[f64], case| vec![distance(x, case), (x[1] - 0.1 * case as f64).exp()];
    assert_best(&job.clone().run_cases(simulate), &[3.0, 3.5], 1e-6);
    assert_best(
        &job.limit("r1 - exp(3)", Limit::NONPOSITIVE).run_cases(simulate),
        &[3.0, 3.0],
        1e-2,
    );
}
