//! What a surrogate saves, and what it may cost.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use polymads::toml::toml;
use polymads::{Optimizer, Outputs, StopReason};

use crate::harness::{Function, REGISTRY};

fn valley(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

/// In other units, and tilted.
fn rough_valley(x: &[f64]) -> f64 {
    3.0 * valley(x) + 2.0 * x[0] - x[2] + 40.0
}

fn until(target: f64) -> Optimizer<'static> {
    let optimizer = Optimizer::new(&[-1.2, 1.0, -1.2, 1.0]).registry(&REGISTRY);
    optimizer.target(target).max_evaluations(5000)
}

#[track_caller]
fn cost<R: Outputs>(optimizer: Optimizer, function: impl FnMut(&[f64]) -> R) -> u64 {
    let solution = optimizer.minimize(function).unwrap();
    assert_eq!(solution.stop_reason, StopReason::Target);
    solution.evaluations
}

#[test]
fn a_biased_one_saves_evaluations_and_a_misleading_one_costs_few() {
    // The costs have a long tail, since some starts lead past a local minimum.
    let median = |surrogate: Option<fn(&[f64]) -> f64>| -> u64 {
        let started = (0..45).map(|seed| {
            let optimizer = Optimizer::new(&[-1.2 + 0.025 * seed as f64, 1.0, -1.2, 1.0]);
            optimizer.registry(&REGISTRY).target(1e-6).max_evaluations(5000).seed(seed)
        });
        let helped = started.map(|it| match surrogate {
            Some(surrogate) => it.surrogate(surrogate),
            None => it,
        });
        let mut costs: Vec<u64> = helped.map(|optimizer| cost(optimizer, valley)).collect();
        *costs.select_nth_unstable(22).1
    };
    let [alone, biased, misled] =
        [None, Some(rough_valley as _), Some((|x| -valley(x)) as fn(&[f64]) -> f64)].map(median);
    assert!(2 * biased < alone && 2 * misled < 3 * alone, "{alone} {biased} {misled}");
}

#[test]
fn its_constraints_are_corrected_too() {
    let ball = |radius: f64| {
        move |x: &[f64]| [x.iter().sum(), x.iter().map(|x| x * x).sum::<f64>() - radius * radius]
    };
    let alone = cost(until(-5.9999).constraints(1), ball(3.0));
    let helped = cost(until(-5.9999).constraints(1).surrogate(ball(3.5)), ball(3.0));
    assert!(2 * helped < alone, "{helped} {alone}");
}

#[test]
fn the_ordering_alone_saves_evaluations() {
    let bowl = |x: &[f64]| x.iter().map(|x| (x - 3.0).powi(2)).sum::<f64>();
    let polling = || until(1e-6).preset("orthomads").set("strategy.search", Vec::<&str>::new());
    let (alone, sorted) =
        (cost(polling(), bowl), cost(polling().surrogate(move |x| bowl(x) + x[0]), bowl));
    assert!(6 * sorted < 5 * alone, "{sorted} {alone}");
}

#[test]
fn its_calls_are_bounded_by_the_evaluations() {
    let calls = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&calls);
    let counted = move |x: &[f64]| {
        counter.fetch_add(1, Ordering::Relaxed);
        rough_valley(x)
    };
    let watch = |record: polymads::Record, _: &_| {
        let most = (record.row as u64 + 1) * (4 + 3) * 5;
        assert!(calls.load(Ordering::Relaxed) <= most);
        ControlFlow::Continue(())
    };
    let thrifty = until(1e-6).set("strategy.search.surrogate.calls", 4).surrogate(counted);
    cost(thrifty.callback(watch), valley);
    assert!(calls.load(Ordering::Relaxed) > 0);
}

#[test]
fn it_serves_formulas_rules_and_cases() {
    let problem = |x: &[f64], shift: f64| valley(&x.iter().map(|x| x - shift).collect::<Vec<_>>());
    let outputs = vec![
        toml! { name = "raw" },
        toml! { name = "cost" expression = "2 * raw + 1" goal = "minimize" },
        toml! { name = "rule" expression = "x1 + x2" max = 2.5 hard = true },
    ];
    let cases = vec![toml! { name = "up" shift = 0.0 }, toml! { name = "down" shift = 0.01 }];
    let broken = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&broken);
    let rough = move |x: &[f64], case: usize| {
        counter.fetch_add(u64::from(x[0] + x[1] > 2.5), Ordering::Relaxed);
        1.2 * problem(x, [0.0, 0.01][case]) + 0.3 * x[0]
    };
    let cost = |optimizer: Optimizer| {
        let optimizer =
            optimizer.set("problem.outputs", outputs.clone()).set("problem.cases", cases.clone());
        let solution =
            optimizer.minimize_cases(|x, case| case.constant("shift").map(|by| problem(x, by)));
        solution.unwrap().evaluations
    };
    let (alone, helped) = (cost(until(1.05)), cost(until(1.05).surrogate_cases(rough)));
    assert!(2 * helped < alone, "{helped} {alone}");
    assert_eq!(broken.load(Ordering::Relaxed), 0);
}

#[test]
fn a_panic_or_a_wrong_count_is_only_a_notice() {
    let broken: [(Function, _); 2] =
        [(|_| panic!("on purpose"), "it panicked"), (|x| x.to_vec(), "4 value(s) for 1 output")];
    for (surrogate, cause) in broken {
        let solution = until(1e-6).surrogate(surrogate).minimize(valley).unwrap();
        assert!(solution.f <= 1e-6 && solution.failures == 0);
        assert!(matches!(&solution.notices[..], [only] if only.contains(cause)), "{solution:?}");
    }
}
