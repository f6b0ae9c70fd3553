//! The default preset on each kind of blackbox that it promises to handle.

use polymads_engine::{Limit, Origin, StopReason};

use crate::harness::{Case, Function, best, bowl};

fn rosenbrock(x: &[f64]) -> Vec<f64> {
    let terms = x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2));
    vec![terms.sum()]
}

/// From −1 to 1, and unrelated between any two points.
fn noise(x: &[f64]) -> f64 {
    let mix = |hash: u64, x: &f64| (hash ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (x.iter().chain(&[1.0]).fold(0_u64, |hash, x| mix(hash.rotate_left(29), x)) >> 11) as f64
        / (1_u64 << 52) as f64
        - 1.0
}

/// Asserts that every seed gets below `target` within the case's budget.
#[track_caller]
fn reaches(case: Case, target: f64) {
    let mut case = case.until(target);
    for seed in 0..3 {
        case.settings.seed = seed;
        let found = best(&case.run_default());
        assert!(found <= target, "seed {seed} ends at {found:e}");
    }
}

#[test]
fn follows_a_curved_valley() {
    reaches(Case::new(&[-1.2, 1.0], 300, rosenbrock), 1e-8);
}

#[test]
fn learns_scales_that_differ_a_thousandfold() {
    let function = |x: &[f64]| {
        vec![(0..).zip(x).map(|(i, x)| (4_f64.powi(i) * (x + x.sin() / 2.0)).powi(2)).sum()]
    };
    reaches(Case::new(&[1.0; 6], 500, function), 1e-6);
}

#[test]
fn follows_kinks_that_lie_across_the_axes() {
    let function = |x: &[f64]| {
        let chain: f64 = x.windows(2).map(|x| 10.0 * (x[1] - x[0]).abs()).sum();
        vec![chain + (x[0] - 2.0).abs()]
    };
    // About one descent in twenty has differences that straddle the kinks, and stalls.
    let mut case = Case::new(&[-1.0, 0.5, -2.0, 1.0, 0.0], 2400, function).until(1e-4);
    let succeeds = |&seed: &u64| {
        case.settings.seed = seed;
        best(&case.run_default()) <= 1e-4
    };
    let count = (0..40).filter(succeeds).count();
    assert!(count >= 36, "{count}");
}

#[test]
fn gets_down_to_the_noise() {
    reaches(Case::new(&[5.0; 5], 400, |x| vec![bowl(x) + 1e-3 * noise(x)]), 1e-3);
}

#[test]
fn ends_on_a_constraint_from_an_infeasible_start() {
    let function =
        |x: &[f64]| vec![x.iter().sum(), 1e4 * (x.iter().map(|x| x * x).sum::<f64>() - 1.0)];
    reaches(
        Case::new(&[3.0, -2.0, 1.0, 4.0], 250, function).subject_to(Limit::NONPOSITIVE),
        -2.0 + 1e-5,
    );
}

#[test]
fn meets_equalities_to_their_tolerance() {
    // The lowest point of a great circle, at a height of −√(2/3).
    let function =
        |x: &[f64]| vec![x[2], x.iter().map(|x| x * x).sum::<f64>() - 1.0, x.iter().sum()];
    let case = Case::new(&[2.0, 1.0, 1.0], 200, function);
    reaches(case.subject_to(Limit::ZERO).subject_to(Limit::ZERO), 1e-5 - (2.0_f64 / 3.0).sqrt());
}

#[test]
fn passes_over_failures() {
    let function = |x: &[f64]| vec![if noise(x) > 0.4 { f64::NAN } else { bowl(x) }];
    reaches(Case::new(&[4.0; 4], 400, function), 1e-6);
}

#[test]
fn slides_along_a_constraint_that_only_says_yes_or_no() {
    // The nearest point to (1, 2)/3 with x₀ + x₁ ≤ 0 is at a squared distance of ½.
    let function = |x: &[f64]| vec![bowl(x), f64::from(x[0] + x[1] > 0.0)];
    reaches(Case::new(&[1.0, -4.0], 400, function).subject_to(Limit::HARD_NONPOSITIVE), 0.501);
}

/// The sum of the variables, and the constraint that they lie in the unit ball.
fn sum_and_ball(x: &[f64]) -> (f64, f64) {
    (x.iter().sum(), x.iter().map(|x| x * x).sum::<f64>() - 1.0)
}

/// Asserts that the least sum over the ball is found, however the simulator reports the two.
#[track_caller]
fn finds_the_lowest_point(simulator: Function, budget: u64, accuracy: f64) {
    let case = Case::new(&[0.3, -0.2, 0.1, 0.4, 0.2], budget, simulator).within(-2.0, 2.0);
    reaches(case.subject_to(Limit::NONPOSITIVE), accuracy - 5_f64.sqrt());
}

#[test]
fn takes_a_huge_number_for_a_failure() {
    let simulator = |x: &[f64]| match sum_and_ball(x) {
        (_, 0.0..) => vec![1e20, 1e20],
        (sum, ball) => vec![sum, ball],
    };
    finds_the_lowest_point(simulator, 800, 2e-2);
}

#[test]
fn follows_a_constraint_beyond_which_the_simulator_gives_up() {
    let simulator = |x: &[f64]| match sum_and_ball(x) {
        (_, ball @ 0.0..) => vec![1e20, ball],
        (sum, ball) => vec![sum, ball],
    };
    finds_the_lowest_point(simulator, 150, 1e-6);
}

#[test]
fn slides_along_the_edge_of_a_penalty() {
    let simulator = |x: &[f64]| match sum_and_ball(x) {
        (sum, 0.0..) => vec![sum + 1e4, -1.0],
        (sum, _) => vec![sum, -1.0],
    };
    finds_the_lowest_point(simulator, 400, 2e-2);
}

#[test]
fn is_not_misled_by_a_constraint_that_saturates() {
    let simulator = |x: &[f64]| match sum_and_ball(x) {
        (sum, 0.05..) => vec![sum, 9.0],
        (sum, ball) => vec![sum, ball],
    };
    finds_the_lowest_point(simulator, 150, 1e-6);
}

#[test]
fn follows_a_constraint_that_is_clipped_at_zero() {
    let simulator = |x: &[f64]| {
        let (sum, ball) = sum_and_ball(x);
        vec![sum, ball.max(0.0)]
    };
    finds_the_lowest_point(simulator, 400, 1e-4);
}

#[test]
fn closes_in_on_a_bound_that_makes_the_simulator_fail() {
    let function = |x: &[f64]| match x[0] == 0.0 {
        true => vec![f64::NAN],
        false => vec![10.0 * x[0] + rosenbrock(&x[1..])[0]],
    };
    reaches(Case::new(&[1.0, 2.0, 0.5, 2.0], 200, function).within(0.0, 3.0), 1e-8);
}

#[test]
fn mixes_integers_and_reals() {
    // The integers end at 0 and 1, a third from the bowl's centre each.
    let case = Case::new(&[7.0, -6.0, 5.0, 5.0], 300, |x| vec![bowl(x)]);
    reaches(case.within(-10.0, 10.0).granular(&[1.0, 1.0, 0.0, 0.0]), 2.0 / 9.0 + 1e-8);
}

#[test]
fn works_with_a_hundred_variables() {
    let case = Case::new(&[10.0; 100], 1000, |x| vec![bowl(x)]).until(1e-4);
    assert!(best(&case.run_default()) <= 1e-4);
}

#[test]
fn eight_workers_need_under_half_the_rounds_of_one() {
    let mut case = Case::new(&[-1.0; 8], 20_000, rosenbrock).until(1e-4);
    let alone = case.run_default();
    case.settings.workers = 8;
    let together = case.run_default();
    assert!(best(&alone) <= 1e-4 && best(&together) <= 1e-4);
    let counts = (alone.records().count(), together.records().count());
    assert!(counts.1 / 8 < counts.0 / 2, "{counts:?} evaluations");
}

#[test]
fn without_a_budget_it_polls_until_the_frame_is_small_and_stops() {
    let mut case = Case::new(&[3.0; 3], 1, |x| vec![bowl(x)]);
    case.settings.stops.max_evaluations = None;
    let engine = case.run_default();
    assert_eq!(engine.stopped(), Some(StopReason::MinFrameSize));
    assert!(engine.records().any(|record| record.origin == Origin::Poll));
    assert!(best(&engine) < 1e-15 && engine.records().count() < 300);
}

#[test]
fn a_restart_leaves_a_local_minimum() {
    // The well at the start has depth 0, and the one at −2 has depth −1.
    let function = |x: &[f64]| {
        vec![
            (x[0] - 4.0)
                .powi(2)
                .min((x[0] + 2.0).powi(2) / 20.0 - 1.0 + 3.0 * f64::from(x[0] > 0.0)),
        ]
    };
    reaches(Case::new(&[4.5], 500, function).within(-5.0, 5.0), -0.999);
}
