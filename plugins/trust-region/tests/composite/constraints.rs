use polymads_engine::Limit;

use crate::support::*;

/// The distance to (3, 4), and the squared distance from the origin.
fn simulate(x: &[f64]) -> Vec<f64> {
    vec![x[0] - 3.0, x[1] - 4.0, x[0] * x[0] + x[1] * x[1]]
}

fn job(start: [f64; 2]) -> Job {
    Job::new(&start, 3, 30).minimize("r0^2 + r1^2")
}

#[test]
fn simulated_constraints_are_met_from_either_side() {
    for limit in [Limit::NONPOSITIVE, Limit::ZERO, Limit::HARD_NONPOSITIVE] {
        for start in [[0.3, -0.5], [-6.0, 9.0]] {
            assert_best(&job(start).limit("1e4*(r2 - 1)", limit).run(simulate), &[0.6, 0.8], 1e-4);
        }
    }
}

#[test]
fn outputs_beyond_a_hard_constraint_are_not_believed() {
    let engine = job([0.3, -0.5]).limit("r2 - 1", Limit::HARD_NONPOSITIVE).run(|x| {
        let mut outputs = simulate(x);
        if outputs[2] > 1.0 {
            outputs[..2].fill(0.0);
        }
        outputs
    });
    assert_best(&engine, &[0.6, 0.8], 1e-4);
}

#[test]
fn limits_on_the_variables_need_no_model_even_from_a_narrow_corner() {
    let rules = ["x1 - 1.1*x0", "0.9*x0 - x1", "x0^2 + x1^2 - 2.21"];
    let mut job =
        rules.iter().fold(job([0.0, 0.0]), |job, rule| job.limit(rule, Limit::HARD_NONPOSITIVE));
    job.settings.stops.max_evaluations = Some(7);
    assert_best(&job.run(simulate), &[1.0, 1.1], 1e-3);
}

#[test]
fn constraints_that_contradict_each_other_end_the_search_between_them() {
    let mut job =
        job([5.0, 5.0]).limit("r2 - 1", Limit::NONPOSITIVE).limit("4 - r2", Limit::NONPOSITIVE);
    job.settings.stops.max_evaluations = Some(300);
    let engine = job.run(simulate);
    assert!((simulate(engine.best().unwrap().x)[2] - 2.5).abs() < 0.1);
    assert!(proposed_by(&engine, 0) < 150, "{}", proposed_by(&engine, 0));
}
