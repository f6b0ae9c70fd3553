//! The default claims convergence only at a minimum, whatever the scales of start and variables.

use polymads::{Optimizer, Solution, StopReason};

use crate::support::{Sandbox, number};

fn six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap()
}

fn bowl(x: &[f64]) -> f64 {
    (x[0] + 2.0).powi(2) + (x[1] - 5.0).powi(2)
}

/// Runs without a budget, serially and with workers, and asserts that each ends at most at `least`.
#[track_caller]
fn reaches(
    least: f64,
    optimizer: impl Fn() -> Optimizer<'static>,
    function: impl Fn(&[f64]) -> Vec<f64>,
) {
    for (seed, workers) in [(0, 1), (1, 1), (2, 4)] {
        let solution: Solution =
            optimizer().seed(seed).workers(workers).minimize(&function).unwrap();
        assert!(solution.feasible && solution.f <= least, "seed {seed}: {solution:?}");
        assert!(solution.evaluations < 3_000, "seed {seed}: {solution:?}");
    }
}

#[test]
fn a_tiny_start_is_left() {
    for tiny in [0.1 + 0.2 - 0.3, -1e-300] {
        reaches(1e-9, || Optimizer::new(&[tiny, 1.0]), |x| vec![bowl(x)]);
    }
    reaches(1e-9, || Optimizer::new(&[1e-8, 1.0]), |x| vec![six_digits(bowl(x))]);
    reaches(1e-9, || Optimizer::new(&[1e-12, 1e-12]), |x| vec![six_digits(bowl(x))]);
}

#[test]
fn so_is_one_whose_outputs_awk_prints() {
    let problem = "[problem]\ncommand = ['awk', '{ print ($1-1)^2 + ($2-1)^2 }']\nx0 = [3, 1e-6]";
    assert!(number(&Sandbox::new().optimize(problem, &["--set", "stop.target=1e-9"])["f"]) <= 1e-9);
}

#[test]
fn a_huge_start_is_refined() {
    let distance = |x: &[f64], to: f64| vec![x.iter().map(|x| (x - to).powi(2)).sum()];
    reaches(1e-6, || Optimizer::new(&[1e9 + 3.0; 3]), |x| distance(x, 1e9));
    reaches(1e-9, || Optimizer::new(&[1e12; 2]), |x| distance(x, 1.0));
    reaches(1e-9, || Optimizer::new(&[1e30, -1e20]), |x| distance(x, 1.0));
    reaches(1e-5, || Optimizer::new(&[1e12; 2]), |x| vec![(x[0] - 1.0).abs() + (x[1] + 2.0).abs()]);
}

#[test]
fn variables_of_wildly_different_scales_are_all_optimized() {
    let scaled = |x: &[f64]| (x[0] / 1e-12 - 1.0).powi(2) + (x[1] / 1e12 - 1.0).powi(2);
    for factor in [1.0, 1e-20, 1e20] {
        reaches(1e-6 * factor, || Optimizer::new(&[0.0, 0.0]), |x| vec![factor * scaled(x)]);
    }
    let limited = |x: &[f64]| vec![scaled(x), x[1] / 1e12 - 0.5];
    reaches(0.25 + 1e-6, || Optimizer::new(&[0.0, 0.0]).constraints(1), limited);
}

#[test]
fn a_variable_that_only_a_constraint_feels_is_found_too() {
    // Feasible from x[1] = 1e9 on.
    let outputs = |x: &[f64]| vec![(x[0] - 1.0).powi(2), six_digits(1.0 - x[1] / 1e9)];
    reaches(1e-9, || Optimizer::new(&[3.0, 1.0]).constraints(1), outputs);
}

#[test]
fn a_plateau_is_left() {
    let capped = |x: &[f64]| {
        vec![x.iter().zip([3.0, -3.0, 2.0]).map(|(x, c)| (x - c).powi(2)).sum::<f64>().min(9.0)]
    };
    reaches(1e-9, || Optimizer::new(&[-3.0, 3.0, -3.0]).bounds(&[-5.0], &[5.0]), capped);
    reaches(
        0.0,
        || Optimizer::new(&[0.1, 0.1]),
        |x| vec![(bowl(&[x[0] / 50.0, x[1] / 50.0])).floor()],
    );
}

#[test]
fn one_that_never_ends_is_named() {
    let solution = polymads::minimize(|_| 9.0, &[1.0, 2.0]).unwrap();
    assert_eq!(solution.stop_reason, StopReason::Flat);
}

#[test]
fn the_check_of_a_true_minimum_costs_three_points_a_variable() {
    let evaluations = |sampler| {
        let optimizer = Optimizer::new(&[1.0, 1.0]).set("strategy.sampler", sampler);
        optimizer.minimize(|x| bowl(x) + 1.0).unwrap().evaluations
    };
    assert_eq!(evaluations("confirm"), evaluations("scatter") + 6);
}
