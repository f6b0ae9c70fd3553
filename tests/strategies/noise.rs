//! The default and StoMADS on noisy functions.

use std::collections::HashSet;

use polymads::{Optimizer, Solution, StopReason};
use polymads_numerics::Random;

use crate::harness::REGISTRY;

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

fn boxed(seed: u64) -> Optimizer<'static> {
    let optimizer = Optimizer::new(&[-3.0, 4.0, -2.0]).bounds(&[-5.0; 3], &[5.0; 3]);
    optimizer.registry(&REGISTRY).max_evaluations(300).seed(seed)
}

fn noisy_bowl(optimizer: Optimizer, seed: u64) -> Solution {
    let mut random = Random::new(seed);
    optimizer.minimize(|x| bowl(x) + 0.3 * random.normal()).unwrap()
}

#[test]
fn it_sees_through_noise_whether_told_or_not() {
    let mean = |change: fn(Optimizer<'static>) -> Optimizer<'static>| -> f64 {
        (0..12).map(|seed| bowl(&noisy_bowl(change(boxed(seed)), seed).x) / 12.0).sum()
    };
    let told = mean(|it| it.noise(true));
    let untold = mean(|it| it);
    let crowd = mean(|it| it.noise(true).workers(4).set("run.asynchronous", true));
    // A fiftieth of one draw's deviation.
    assert!(told.max(untold).max(crowd) < 0.006, "{told} {untold} {crowd}");
}

#[test]
fn its_interval_and_its_word_on_a_limit_hold() {
    let (mut covered, mut feasible) = (0, 0);
    for seed in 0..20 {
        let mut random = Random::new(seed);
        let draw = |x: &[f64]| [bowl(x), x.iter().sum()].map(|it| it + 0.3 * random.normal());
        let it = boxed(seed).noise(true).constraints(1).minimize(draw).unwrap();
        covered += u32::from((it.f - bowl(&it.x)).abs() <= 1.96 * it.standard_error.unwrap());
        feasible += u32::from(it.feasible && it.x.iter().sum::<f64>() <= 0.0 && bowl(&it.x) < 4.0);
    }
    assert!(covered >= 17 && feasible >= 17, "{covered} {feasible}");
}

#[test]
fn an_exact_function_has_no_estimate_and_no_repeat() {
    let mut seen = HashSet::new();
    let function = |x: &[f64]| {
        assert!(seen.insert(x.iter().map(|it| it.to_bits()).collect::<Vec<_>>()));
        bowl(x).sqrt().round() + x[0].abs()
    };
    assert_eq!(boxed(0).minimize(function).unwrap().standard_error, None);
}

#[test]
fn integers_stay_whole() {
    let it = noisy_bowl(boxed(0).noise(true).granularity(&[1.0, 1.0, 0.0]), 0);
    assert!(it.x[..2] == [1.0, 1.0] && bowl(&it.x) < 0.05, "{:?}", it.x);
}

#[test]
fn stomads_descends_and_estimates() {
    let it = noisy_bowl(boxed(0).noise(true).preset("stomads").max_evaluations(2000), 0);
    assert!(bowl(&it.x) < 0.5 && (it.f - bowl(&it.x)).abs() < 3.0 * it.standard_error.unwrap());
}

#[test]
fn what_cannot_serve_noise_is_refused() {
    let refusal = |it: Optimizer| it.noise(true).session().err().unwrap().to_string();
    assert!(refusal(boxed(0).preset("orthomads")).contains("nois"));
    assert!(refusal(boxed(0).outputs(&["objective", "equality"])).contains("equalit"));
}

#[test]
fn a_tolerance_ends_a_run_whose_gains_are_negligible() {
    let it = boxed(0).set("stop.tolerance", 1e-3).minimize(bowl).unwrap();
    assert!(it.stop_reason == StopReason::Stall && it.f < 1e-3, "{it:?}");
}
