//! The default preset where many kinks or constraints are active at once.

use polymads_engine::Limit;

use crate::harness::{Case, Function, best};

/// Asserts that every seed converges to within `accuracy` of the `optimum`, and not before.
#[track_caller]
pub fn converges(mut case: Case, optimum: f64, accuracy: f64) {
    case.settings.stops.max_evaluations = None;
    let mut case = case.until(optimum + accuracy);
    for seed in 0..2 {
        case.settings.seed = seed;
        let engine = case.run_default();
        assert!(best(&engine) <= optimum + accuracy, "seed {seed} ends at {}", best(&engine));
        assert_eq!(engine.skipped(), []);
    }
}

/// The sum of the variables, and the constraint that the least is at least −20.
fn sum_and_least(x: &[f64]) -> Vec<f64> {
    vec![x.iter().sum(), -20.0 - x.iter().copied().fold(f64::INFINITY, f64::min)]
}

fn from_zero(dimension: usize, function: Function) -> Case {
    Case::new(&vec![0.0; dimension], 0, function)
}

#[test]
fn reaches_the_corner_where_every_piece_of_a_constraint_is_active() {
    for dimension in [15, 20] {
        let case = from_zero(dimension, sum_and_least).subject_to(Limit::NONPOSITIVE);
        converges(case, -20.0 * dimension as f64, 1e-3);
    }
}

#[test]
fn reaches_that_corner_when_the_constraint_is_hard() {
    // About one seed in six meets a piece that stops even the shortest step, and one in 30 stays there.
    let mut case = from_zero(15, sum_and_least).subject_to(Limit::HARD_NONPOSITIVE).until(-299.999);
    case.settings.stops.max_evaluations = None;
    let ends = Vec::from_iter((0..20).map(|seed| {
        case.settings.seed = seed;
        best(&case.run_default())
    }));
    assert!(ends.iter().filter(|&&end| end > -299.999).count() <= 1, "{ends:?}");
}

#[test]
fn reaches_that_corner_when_each_piece_is_a_constraint() {
    let function =
        |x: &[f64]| [x.iter().sum()].into_iter().chain(x.iter().map(|x| -20.0 - x)).collect();
    let case = (0..15).fold(from_zero(15, function), |case, _| case.subject_to(Limit::NONPOSITIVE));
    converges(case, -300.0, 1e-6);
}

#[test]
fn finds_the_few_constraints_that_matter_among_hundreds_that_are_violated() {
    // 400 tangents to the unit circle, one of which passes through the optimum, (−1, 0).
    let function = |x: &[f64]| {
        let angles = (0..400).map(|side| f64::from(side) * std::f64::consts::TAU / 400.0);
        let sides = angles.map(|angle| x[0] * angle.cos() + x[1] * angle.sin() - 1.0);
        [x[0]].into_iter().chain(sides).collect()
    };
    let case = Case::new(&[30.0, 40.0], 0, function);
    converges((0..400).fold(case, |case, _| case.subject_to(Limit::NONPOSITIVE)), -1.0, 1e-6);
}
