//! The default on outputs that round, ripple and fail, and give the same again at the same point.

use std::hash::{DefaultHasher, Hash, Hasher};

use polymads_engine::{Engine, Limit};
use polymads_numerics::{Random, bits, median};

use crate::harness::{Case, Function, bowl};

/// A number from -1 to 1 that depends on the point alone.
fn chaos(x: &[f64]) -> f64 {
    let mut hasher = DefaultHasher::new();
    bits(x).hash(&mut hasher);
    2.0 * Random::new(hasher.finish()).uniform() - 1.0
}

/// A curved valley across the axes, whose least value is 10.
fn valley(x: &[f64]) -> f64 {
    let across: f64 = x.windows(2).map(|x| (x[1] - x[0] - 0.1 * x[0].sin()).powi(2)).sum();
    10.0 + 300.0 * across + (x[0] - 1.0).powi(2)
}

fn runs(dimension: usize, budget: u64, function: Function) -> impl Iterator<Item = Engine> {
    (0..9).map(move |seed| {
        let mut random = Random::new(seed);
        let start = Vec::from_iter((0..dimension).map(|_| -4.0 * random.uniform()));
        let mut case = Case::new(&start, budget, function).within(-5.0, 5.0);
        case.settings.seed = seed;
        case.run_default()
    })
}

/// The median over the starts of how far the best point truly is from the valley's least value.
fn gap(dimension: usize, budget: u64, function: Function) -> f64 {
    let gap = |engine: Engine| valley(engine.best().unwrap().x) - 10.0;
    median(&mut Vec::from_iter(runs(dimension, budget, function).map(gap))).unwrap()
}

fn rounded(x: &[f64]) -> Vec<f64> {
    vec![format!("{:.3e}", valley(x)).parse().unwrap()]
}

fn rough(x: &[f64]) -> Vec<f64> {
    vec![valley(x) * (1.0 + 1e-3 * chaos(x))]
}

fn remeshed(x: &[f64]) -> Vec<f64> {
    let mesh = Vec::from_iter(x.iter().map(|x| (200.0 * x).floor()));
    vec![valley(x) * (1.0 + 1e-3 * chaos(&mesh))]
}

fn failing(x: &[f64]) -> Vec<f64> {
    vec![if chaos(x) > 0.7 { f64::NAN } else { valley(x) }]
}

#[test]
fn it_comes_as_near_as_the_error_allows() {
    let gaps = [rounded, rough, remeshed].map(|function| gap(6, 400, function));
    assert!(gaps.iter().all(|&gap| gap < 0.01), "{gaps:?}");
}

#[test]
fn differences_stand_out_from_the_error() {
    // The start is some 20,000 above the least value. Steps of the exact size end at about 40.
    let gaps = [rounded, rough].map(|function| gap(24, 2000, function));
    assert!(gaps.iter().all(|&gap| gap < 6.0), "{gaps:?}");
}

#[test]
fn scattered_failures_stop_no_descent() {
    let gaps = [gap(6, 300, failing), gap(24, 2000, failing)];
    assert!(gaps[0] < 1e-6 && gaps[1] < 1.0, "{gaps:?}");
}

#[test]
fn steps_by_gradients_slide_along_a_failing_region() {
    // The straight way to the minimum crosses the plane, and the minimum lies just short of it.
    let walled: Function = |x| {
        let squares = x.iter().zip(0..).map(|(x, i)| (x - 1.0).powi(2) * 1.4_f64.powi(i));
        let across: f64 =
            x.iter().zip([1.0, -1.0].iter().cycle()).map(|(x, by)| by * (x - 1.0)).sum();
        vec![if across > 0.05 && x[0] > -1.0 { f64::NAN } else { squares.sum() }]
    };
    let mut ends = Vec::from_iter(runs(24, 1500, walled).map(|it| it.best().unwrap().objective));
    assert!(median(&mut ends) < Some(1e-3), "{ends:?}");
}

#[test]
fn a_chaotic_output_is_reported_at_its_own_value_after_one_repeat() {
    let chaotic: Function = |x| vec![bowl(x) + 0.5 * chaos(x)];
    for engine in runs(2, 500, chaotic) {
        let (best, points) = (engine.best().unwrap(), engine.records().map(|it| bits(it.x)));
        assert_eq!((best.objective, engine.standard_error()), (chaotic(best.x)[0], None));
        assert!(engine.records().all(|it| it.objective >= best.objective));
        assert_eq!(std::collections::HashSet::<_>::from_iter(points).len(), engine.rows() - 1);
    }
}

#[test]
fn a_rough_limit_is_met_by_its_own_value() {
    let function: Function = |x| vec![bowl(x), x.iter().sum::<f64>() - 1.0 + 0.3 * chaos(x)];
    for seed in 0..10 {
        let mut case = Case::new(&[-2.0; 3], 300, function).within(-5.0, 5.0);
        case.settings.seed = seed;
        let engine = case.subject_to(Limit::NONPOSITIVE).run_default();
        let best = engine.best().unwrap();
        assert!(best.feasible() && function(best.x)[1] <= 0.0 && best.objective < 0.5, "{best:?}");
    }
}
