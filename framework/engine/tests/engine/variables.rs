use polymads_engine::{Goal, Limit, OutOfBounds, Output, Problem, Variable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

fn variable(change: impl FnOnce(&mut Variable)) -> Variable {
    let mut variable = Variable::new("v");
    change(&mut variable);
    variable
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn points_are_distinct_and_admitted(
        kinds in prop::collection::vec((0.01..3.0, 0.0..5.0, any::<bool>(), 0..4usize), 1..5),
        workers in 1..6usize,
        asynchronous: bool,
    ) {
        let mut variables = free(kinds.len() + 1);
        for (variable, (lower, width, log_scale, grid)) in variables.iter_mut().zip(kinds) {
            let (lower, width): (f64, f64) = (lower, width);
            variable.granularity = [0.0, 0.0, 0.1, 1.0][grid];
            (variable.lower, variable.upper) = (lower, lower + width.floor() + variable.granularity);
            variable.log_scale = log_scale;
        }
        let start: Vec<f64> = variables.iter().map(|variable| variable.nearest_value(2.0)).collect();
        let mut settings = budget(300);
        (settings.workers, settings.asynchronous) = (workers, asynchronous);
        let engine = solve(problem(variables, &start), compass(), settings, bowl);
        assert_distinct(&engine);
        prop_assert_eq!(engine.record(0).unwrap().x, &start[..]);
        for record in engine.records() {
            prop_assert!(engine.problem().admits(record.x), "{:?}", record.x);
        }
    }
}

#[test]
fn granular_values_are_short_decimals_and_reach_the_nearest_multiple() {
    let mut variables = free(2);
    variables[0].granularity = 0.1;
    let engine = solve(problem(variables, &[2.0, 0.0]), compass(), budget(500), bowl);
    assert!(
        engine
            .records()
            .all(|record| record.x[0] == format!("{:.1}", record.x[0]).parse().unwrap())
    );
    let best = engine.best().unwrap().x;
    assert_eq!(best[0], 0.4);
    assert!((best[1] - 0.74).abs() < 1e-6);
}

#[test]
fn a_log_scale_crosses_decades_and_reaches_its_bound_exactly() {
    let width = variable(|v| (v.lower, v.upper, v.log_scale) = (1e-12, 3.0, true));
    let engine = solve(problem(vec![width], &[2.0]), compass(), budget(12), |x| vec![x[0]]);
    assert_eq!(engine.best().unwrap().x, [1e-12]);
}

#[test]
fn a_step_back_is_not_paid_for_twice() {
    let engine =
        solve(problem(free(1), &[0.1]), compass(), budget(60), |x| vec![(x[0] - 1.1).abs()]);
    let mut values: Vec<f64> = points(&engine).concat();
    values.sort_by(f64::total_cmp);
    assert!(values.windows(2).all(|pair| pair[1] - pair[0] > 1e-12));
}

#[test]
fn maximizes_under_named_limits_from_an_infeasible_start() {
    let limit = Limit::Range { min: 2.0, max: 3.0, hard: false };
    let outputs = vec![
        Output::new("ignored"),
        Output::objective("gain", Goal::Maximize),
        Output::constraint("power", limit),
    ];
    let problem = Problem::new(free(1), outputs, vec![vec![-40.0]]).unwrap();
    let engine = solve(problem, compass(), budget(300), |x| vec![f64::NAN, 2.0 * x[0], x[0]]);
    let best = engine.best().unwrap();
    assert!(best.feasible());
    assert_eq!((best.objective, limit.margin(best.outputs[2])), (6.0, 0.0));
}

#[test]
fn a_violation_too_small_to_square_is_still_a_violation() {
    let outputs =
        vec![Output::objective("f", Goal::Minimize), Output::constraint("c", Limit::NONPOSITIVE)];
    let problem = Problem::new(free(1), outputs, vec![vec![0.0]]).unwrap();
    let engine = solve(problem, compass(), budget(5), |_| vec![0.0, 1e-200]);
    assert!(!engine.best().unwrap().feasible());
}

#[test]
fn contradictions_are_named() {
    let cases = [
        (variable(|v| (v.lower, v.upper) = (2.0, 1.0)), 1.0, "above the upper bound"),
        (variable(|v| v.lower = f64::NAN), 1.0, "cannot be NaN"),
        (variable(|v| v.lower = 2.0), 1.0, "below its lower bound"),
        (variable(|v| v.granularity = 0.4), 1.0, "not a multiple"),
        (variable(|v| (v.lower, v.upper, v.granularity) = (0.2, 0.8, 1.0)), 0.5, "no multiple"),
        (variable(|v| v.log_scale = true), 0.0, "not positive"),
        (variable(|v| (v.lower, v.upper) = (1.0, 1.0)), 1.0, "every variable is fixed"),
    ];
    for (variable, start, cause) in cases {
        let outputs = vec![Output::objective("f", Goal::Minimize)];
        let error = Problem::new(vec![variable], outputs, vec![vec![start]]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_point_outside_the_bounds_is_projected_or_rejected() {
    let evaluated = |rule| {
        let mut strategy = compass();
        strategy.out_of_bounds = rule;
        let variable = variable(|v| (v.lower, v.upper, v.initial_step) = (0.0, 9.0, 1.0));
        points(&solve(problem(vec![variable], &[0.75]), strategy, budget(20), |x| vec![x[0]]))
    };
    assert_eq!(evaluated(OutOfBounds::Project)[..3], [[0.75], [1.75], [0.0]]);
    assert_eq!(evaluated(OutOfBounds::Reject)[..4], [[0.75], [1.75], [1.25], [0.25]]);
}

#[test]
fn a_limit_holds_within_its_tolerance() {
    let mut limited = Output::constraint("c", Limit::NONPOSITIVE);
    limited.tolerance = 0.25;
    let outputs = vec![Output::objective("f", Goal::Minimize), limited];
    let problem = Problem::new(free(1), outputs, vec![vec![-1.0]]).unwrap();
    let engine = solve(problem, compass(), budget(100), |x| vec![-x[0], x[0]]);
    assert_eq!(engine.best().map(|best| (best.x[0], best.feasible())), Some((0.25, true)));
}
