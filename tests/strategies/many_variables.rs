//! The default with many variables, and with workers.

use polymads::{Optimizer, StopReason};

use crate::harness::REGISTRY;

fn ellipsoid(x: &[f64]) -> f64 {
    let mixed = |i: usize| x[i] - 1.0 + 0.4 * (x[(i + 1) % x.len()] - 1.0);
    (0..x.len()).map(|i| (1 + i % 10) as f64 * mixed(i).powi(2)).sum()
}

fn until(target: f64, n: usize, turns: u64) -> Optimizer<'static> {
    let start: Vec<f64> = (0..n).map(|i| (i % 7) as f64 - 2.5).collect();
    Optimizer::new(&start)
        .bounds(&[-5.0], &[5.0])
        .registry(&REGISTRY)
        .target(target)
        .max_evaluations(turns * (n as u64 + 1))
}

#[test]
fn a_smooth_function_of_120_variables_takes_few_gradients() {
    assert_eq!(until(1e-6, 120, 50).minimize(ellipsoid).unwrap().stop_reason, StopReason::Target);
}

#[test]
fn a_function_of_two_combinations_costs_less_than_its_gradients() {
    let flat = |x: &[f64]| {
        let [a, b] = [1.0, 2.0]
            .map(|k| (0..).zip(x).map(|(i, x)| x * (k * f64::from(i)).sin()).sum::<f64>() / 10.0);
        100.0 * (b - a * a).powi(2) + (a - 2.0).powi(2)
    };
    assert_eq!(until(1e-6, 100, 12).minimize(flat).unwrap().stop_reason, StopReason::Target);
}

#[test]
fn it_meets_many_equalities() {
    let n = 60;
    let function = |x: &[f64]| {
        let links = x.windows(2).skip(1).map(|x| x[0] + 0.1 * x[0].powi(3) - 1.1 * x[1]);
        [ellipsoid(x)].into_iter().chain(links).collect::<Vec<_>>()
    };
    let roles = [vec!["objective"], vec!["equality"; n - 2]].concat();
    let solution = until(1e-6, n, 100).outputs(&roles).minimize(function).unwrap();
    assert!(solution.feasible && solution.stop_reason == StopReason::Target);
}

#[test]
fn as_many_workers_as_variables_are_put_to_use() {
    let cost =
        |workers| until(1e-4, 40, 200).workers(workers).minimize(ellipsoid).unwrap().evaluations;
    let (alone, together) = (cost(1), cost(40));
    assert!(together < 3 * alone, "{together} {alone}");
}
