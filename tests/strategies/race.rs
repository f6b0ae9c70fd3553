//! The default among several optima, beside the sampler that only restarts.

use std::collections::HashSet;
use std::f64::consts::TAU;

use polymads_engine::{Engine, Limit, StopReason};

use crate::harness::{Case, best, bowl};

/// Rastrigin's ripple on a bowl around (1, 2, …)/3: a sum over the variables.
fn ripples(x: &[f64]) -> Vec<f64> {
    let shifted = (1..).zip(x).map(|(i, x)| x - f64::from(i) / 3.0);
    vec![shifted.map(|x| x * x + 10.0 * (1.0 - (TAU * x).cos())).sum()]
}

/// The same, turned so that it is no such sum.
fn turned_ripples(x: &[f64]) -> Vec<f64> {
    ripples(&[0.8 * x[0] + 0.6 * x[1], 0.8 * x[1] - 0.6 * x[0]])
}

/// Three bowls, with floors of 2, 1 and 0.
fn wells(x: &[f64]) -> Vec<f64> {
    let floors = [(-3.0, -3.0, 2.0), (-2.0, 3.0, 1.0), (3.5, -1.0, 0.0)];
    let heights = floors.map(|(a, b, floor)| floor + (x[0] - a).powi(2) + (x[1] - b).powi(2));
    vec![heights.into_iter().fold(f64::INFINITY, f64::min)]
}

fn with(sampler: &str, case: &Case) -> Engine {
    case.run_strategy(&format!("preset = 'default' \n sampler = {sampler}"))
}

/// Of so many seeds, those that reach the target.
fn successes(sampler: &str, case: &Case, target: f64, seeds: u64) -> usize {
    let mut case = case.clone().until(target);
    let succeeds = |&seed: &u64| {
        case.settings.seed = seed;
        best(&with(sampler, &case)) <= target
    };
    (0..seeds).filter(succeeds).count()
}

#[track_caller]
fn the_race_reaches(case: &Case, target: f64) {
    let count = successes("'race'", case, target, 30);
    assert!(count >= 24, "{count}");
}

#[test]
fn a_sum_over_the_variables_is_searched_along_them() {
    let case = Case::new(&[-3.0; 5], 600, ripples).within(-5.0, 5.0);
    the_race_reaches(&case, 1e-6);
}

#[test]
fn the_model_finds_the_funnel_under_a_ripple() {
    the_race_reaches(&Case::new(&[-4.0; 2], 150, turned_ripples).within(-5.0, 5.0), 2.0);
}

#[test]
fn it_needs_no_bounds() {
    the_race_reaches(&Case::new(&[-4.0; 3], 600, ripples), 1.0);
}

#[test]
fn it_finds_the_better_of_two_feasible_islands() {
    let islands = |x: &[f64]| {
        let outside = |a: f64, b: f64| (x[0] - a).hypot(x[1] - b) - 1.0;
        vec![x[1], outside(-3.0, 2.0).min(outside(3.0, -2.0))]
    };
    let case = Case::new(&[-3.0, 2.0], 300, islands).within(-5.0, 5.0);
    assert_eq!(successes("'race'", &case.subject_to(Limit::NONPOSITIVE), -2.999, 5), 5);
}

#[test]
fn the_best_is_polished_and_the_others_are_listed() {
    let engine = Case::new(&[-4.0, -4.0], 600, wells).within(-5.0, 5.0).run_default();
    let floors: Vec<f64> = engine.optima().iter().map(|it| it.record.objective).collect();
    let [first, second, third] = floors[..] else { panic!("{floors:?}") };
    assert!(first < 1e-12 && (second - 1.0).abs() < 0.01 && (third - 2.0).abs() < 0.01);
}

#[test]
fn one_smooth_minimum_costs_no_more() {
    let case = Case::new(&[4.0; 6], 700, |x| vec![bowl(x) + bowl(x).powi(2)]).within(-5.0, 5.0);
    let cost = |sampler| with(sampler, &case.clone().until(1e-9)).evaluations();
    assert!(10 * cost("'race'") <= 11 * cost("'confirm'"));
}

#[test]
fn without_restarts_it_stays_in_the_first_basin() {
    let case = Case::new(&[-4.0, -4.0], 5000, wells).within(-5.0, 5.0);
    let engine = case.run_strategy("preset = 'default' \n restarts = false");
    assert_eq!(engine.stopped(), Some(StopReason::MinFrameSize));
    assert!((best(&engine) - 2.0).abs() < 1e-9);
}

#[test]
fn a_larger_budget_continues_a_smaller_one() {
    let points = |budget| {
        let engine = Case::new(&[-4.0; 2], budget, turned_ripples).within(-5.0, 5.0).run_default();
        engine.records().map(|record| record.x.to_vec()).collect::<Vec<_>>()
    };
    assert_eq!(points(130), points(400)[..130]);
}

#[test]
fn workers_find_it_too_and_no_point_is_repeated() {
    for (workers, asynchronous) in [(4, false), (4, true), (32, true)] {
        let mut case = Case::new(&[-4.0, -4.0], 1500, wells).within(-5.0, 5.0);
        (case.settings.workers, case.settings.asynchronous) = (workers, asynchronous);
        let engine = case.run_default();
        let bits = engine.records().map(|it| it.x.iter().map(|x| x.to_bits()).collect::<Vec<_>>());
        assert_eq!(bits.collect::<HashSet<_>>().len(), 1500);
        assert!(best(&engine) < 1e-6, "{workers} workers end at {}", best(&engine));
    }
}

#[test]
fn a_small_grid_ends_before_its_budget_at_the_best_point() {
    let case = Case::new(&[-4.0, -4.0], 10_000, wells).within(-5.0, 5.0).granular(&[1.0, 0.5]);
    let engine = case.run_default();
    // A test for noise repeats a point whenever the history has grown fourfold.
    assert!(engine.evaluations() <= 11 * 21 + 3 && engine.stopped().is_some());
    assert_eq!(best(&engine), 0.25);
}

#[test]
fn it_explores_around_a_region_that_fails() {
    let fragile = |x: &[f64]| if x[0].abs() < 1.0 { vec![f64::NAN] } else { wells(x) };
    let case = Case::new(&[-4.0, -4.0], 400, fragile).within(-5.0, 5.0);
    assert_eq!(successes("'race'", &case, 1e-6, 5), 5);
}
