//! The default preset in valleys that run across an integer and the other variables.

use polymads_engine::Limit;

use crate::crowds::converges;
use crate::harness::{Case, Function};

/// The first `integers` variables are integers. All lie from 0 to 40, and the minimum is 0.
fn mixed(start: &[f64], integers: usize, function: Function) -> Case {
    Case::new(start, 0, function).within(0.0, 40.0).granular(&vec![1.0; integers])
}

fn valley(k: f64, y: f64) -> f64 {
    100.0 * (y - 0.37 * k).powi(2) + 0.1 * (k - 12.0).powi(2)
}

#[test]
fn a_neighbouring_integer_is_judged_after_the_real_has_moved_to_suit_it() {
    for (workers, asynchronous) in [(1, false), (4, false), (4, true)] {
        let mut case = mixed(&[2.0, 1.0], 1, |x| vec![valley(x[0], x[1])]);
        case.variables[1] = case.variables[1].clone().within(0.0, 20.0);
        (case.settings.workers, case.settings.asynchronous) = (workers, asynchronous);
        converges(case, 0.0, 1e-9);
    }
}

#[test]
fn the_valley_may_be_kinked_or_curved() {
    let kinked = |x: &[f64]| vec![10.0 * (x[1] - 0.37 * x[0]).abs() + 0.1 * (x[0] - 12.0).abs()];
    converges(mixed(&[2.0, 1.0], 1, kinked), 0.0, 1e-6);
    let curved = |x: &[f64]| {
        let misses = (x[1] - x[0].sqrt()).powi(2) + (x[2] - 2.0 - x[1].sin()).powi(2);
        vec![100.0 * misses + 0.01 * (x[0] - 12.0).powi(2)]
    };
    converges(mixed(&[2.0, 1.0, 2.0], 1, curved), 0.0, 1e-9);
}

#[test]
fn the_valley_may_be_the_edge_of_a_constraint() {
    let function = |x: &[f64]| {
        vec![x[1] + x[2] - 2.0 * x[0] + 0.01 * (x[0] - 12.0).powi(2), x[0] * x[0] - x[1] * x[2]]
    };
    converges(mixed(&[2.0, 5.0, 3.0], 1, function).subject_to(Limit::NONPOSITIVE), 0.0, 1e-6);
}

#[test]
fn several_integers_each_have_their_valley() {
    let function = |x: &[f64]| {
        let shifted = valley(x[1] + 5.0, x[4] - 0.2 * x[0]) + valley(x[2] - 9.0, x[5]);
        vec![valley(x[0], x[3]) + shifted]
    };
    converges(mixed(&[2.0, 2.0, 30.0, 1.0, 1.0, 1.0], 3, function), 0.0, 1e-9);
}

#[test]
fn other_integers_move_to_suit_a_neighbour_too() {
    let function = |x: &[f64]| {
        let misses = (x[0] - x[1]).powi(2) + (x[1] - x[2]).powi(2);
        vec![100.0 * misses + 0.1 * (x[0] - 12.0).powi(2)]
    };
    converges(mixed(&[2.0, 1.0, 5.0], 3, function), 0.0, 0.0);
}
