//! The default and DMulti-MADS on problems with several goals.

use polymads::Optimizer;
use polymads_engine::{Engine, Kind, Limit};

use crate::harness::{Case, names};

/// Fonseca and Fleming's concave front, from (0, 0.98) to (0.98, 0).
fn concave(x: &[f64]) -> Vec<f64> {
    let side = |sign: f64| {
        1.0 - (-x.iter().map(|x| (x - 0.4 + sign * 0.5f64.sqrt()).powi(2)).sum::<f64>()).exp()
    };
    vec![side(1.0), side(-1.0)]
}

fn case(budget: u64, function: fn(&[f64]) -> Vec<f64>) -> Case {
    Case::new(&[1.0, -0.5], budget, function).within(-2.0, 2.0).goals(2)
}

/// The hypervolume up to (1, 1). That of the concave front is 0.3421.
fn volume(engine: &Engine, unit: f64) -> f64 {
    let front = engine.front();
    let ends = front.iter().skip(1).map(|it| it.outputs[0]).chain([1.0]);
    front
        .iter()
        .zip(ends)
        .map(|(it, end)| (end - it.outputs[0]) * (1.0 - it.outputs[1] / unit))
        .sum()
}

#[test]
fn the_default_fills_a_concave_front_in_any_units() {
    let plain = case(100, concave).run_default();
    let scaled = case(100, |x| vec![concave(x)[0], concave(x)[1] * 1e9]).run_default();
    for found in [volume(&plain, 1.0), volume(&scaled, 1e9)] {
        assert!((0.325..0.3422).contains(&found), "{found}");
    }
}

#[test]
fn the_front_is_exactly_the_undominated_feasible_points() {
    let limited =
        case(150, |x| [concave(x), vec![x[0] - 0.6]].concat()).subject_to(Limit::NONPOSITIVE);
    for strategy in ["", "preset = 'dmulti-mads'"] {
        let engine = limited.run_strategy(strategy);
        let feasible: Vec<_> = engine.records().filter(|it| it.feasible()).collect();
        let covers = |a: &[f64], b: &[f64]| a[0] <= b[0] && a[1] <= b[1];
        let is_beaten = |own: &&polymads_engine::Record| {
            feasible.iter().any(|it| {
                covers(it.outputs, own.outputs)
                    && (it.row < own.row || !covers(own.outputs, it.outputs))
            })
        };
        let mut rows: Vec<usize> = engine.front().iter().map(|it| it.row).collect();
        rows.sort_unstable();
        assert!(rows.len() > 5, "{strategy}");
        assert_eq!(
            rows,
            Vec::from_iter(feasible.iter().filter(|it| !is_beaten(it)).map(|it| it.row))
        );
    }
}

#[test]
fn a_front_on_equalities_is_found() {
    let function = |x: &[f64]| {
        let distance = |to: f64| x.iter().map(|x| (x - to).powi(2)).sum();
        vec![distance(0.0), distance(1.0), x[0] * x[1] - 0.2, x[2] + x[3] * x[3] - 1.0]
    };
    let case = Case::new(&[2.0, -1.0, 3.0, 2.0, -2.0], 300, function).within(-4.0, 5.0).goals(2);
    let mut case = case.subject_to(Limit::ZERO).subject_to(Limit::ZERO);
    let mut sizes = Vec::from_iter((0..7).map(|seed| {
        case.settings.seed = seed;
        case.run_default().front().len()
    }));
    sizes.sort_unstable();
    assert!(sizes[0] > 0 && sizes[3] > 10, "{sizes:?}");
}

#[test]
fn dmulti_mads_works_with_every_generator() {
    for directions in names(Kind::Directions) {
        let engine = case(600, concave)
            .run_strategy(&format!("preset = 'dmulti-mads' \n directions = '{directions}'"));
        assert!(volume(&engine, 1.0) > 0.31, "{directions}: {}", volume(&engine, 1.0));
    }
}

#[test]
fn both_barriers_reach_a_front_from_an_infeasible_start() {
    let limited = case(600, |x| [concave(x), vec![(x[0] - x[1]).abs() - 0.2]].concat())
        .subject_to(Limit::NONPOSITIVE);
    for barrier in ["progressive", "extreme"] {
        let engine = limited.run_strategy(&format!(
            "preset = 'dmulti-mads' \n constraints = {{ name = 'dmulti', barrier = '{barrier}' }}"
        ));
        assert!(volume(&engine, 1.0) > 0.3, "{barrier}: {}", volume(&engine, 1.0));
    }
}

#[test]
fn goals_that_agree_give_one_point_and_a_run_without_a_budget_ends() {
    let mut agreeing =
        case(0, |x| vec![x[0].powi(2) + x[1].powi(2), 2.0 * x[0].powi(2) + 2.0 * x[1].powi(2)]);
    agreeing.settings.stops.max_evaluations = None;
    let front = agreeing.run_default().front();
    assert!(front.len() == 1 && front[0].outputs[0] < 1e-4, "{front:?}");
}

#[test]
fn failures_and_five_goals_leave_every_end_on_the_front() {
    let distances = |x: &[f64]| -> Vec<f64> {
        let to = |k: u8| (x[0] - f64::from(k).cos()).powi(2) + (x[1] - f64::from(k).sin()).powi(2);
        (0..5).map(|k| if x[0] > 1.5 { f64::NAN } else { to(k) }).collect()
    };
    let optimizer = Optimizer::new(&[0.0, 0.0])
        .bounds(&[-3.0; 2], &[2.0; 2])
        .objectives(5)
        .max_evaluations(100);
    let solution = optimizer.minimize(distances).unwrap();
    assert_eq!(solution.objectives.len(), 5);
    for goal in 0..5 {
        assert!(solution.front.iter().any(|it| it.outputs[goal] < 0.03), "goal {goal}");
    }
}
