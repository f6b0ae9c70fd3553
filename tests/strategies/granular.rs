//! Integer and granular variables work with every mesh and every search.

use polymads_engine::{Engine, Kind, StopReason};

use crate::harness::{Case, best, names};

/// An integer, a multiple of 0.1, a multiple of 0.25 and a continuous variable.
fn mixed() -> Case {
    let function = |x: &[f64]| {
        vec![x.iter().zip([6.8, 0.31, -1.7, 0.123]).map(|(x, aim)| (x - aim).powi(2)).sum()]
    };
    Case::new(&[0.0, 2.1, 3.0, 4.0], 4_000, function)
        .within(-10.0, 10.0)
        .granular(&[1.0, 0.1, 0.25])
}

fn assert_solved_in_short_decimals(engine: &Engine, strategy: &str) {
    for record in engine.records() {
        let decimals = |i: usize| record.x[i].to_string().split('.').nth(1).map_or(0, str::len);
        let exact = decimals(0) == 0 && decimals(1) <= 1 && (4.0 * record.x[2]).fract() == 0.0;
        assert!(exact, "{strategy}: the blackbox got {:?}", record.x);
    }
    let x = engine.best().unwrap().x;
    assert!(x[..3] == [7.0, 0.3, -1.75] && (x[3] - 0.123).abs() < 1e-3, "{strategy}: {x:?}");
}

#[test]
fn every_mesh_and_generator_solves_a_mixed_problem_in_short_decimals() {
    for mesh in names(Kind::Mesh) {
        for directions in names(Kind::Directions) {
            let strategy = format!("mesh = '{mesh}'\ndirections = '{directions}'");
            assert_solved_in_short_decimals(&mixed().run(&strategy), &strategy);
        }
    }
}

#[test]
fn every_search_keeps_to_the_granularity_under_every_mesh() {
    for mesh in names(Kind::Mesh) {
        for search in names(Kind::Search) {
            let strategy = format!("mesh = '{mesh}'\nsearch = ['{search}']");
            assert_solved_in_short_decimals(&mixed().run(&strategy), &strategy);
        }
    }
}

#[test]
fn a_small_grid_runs_out_and_no_search_holds_the_run_up() {
    let function = |x: &[f64]| vec![(x[0] - 2.0).abs() + (x[1] - 1.0).abs()];
    let case = Case::new(&[0.0, 3.0], 1_000, function).within(0.0, 3.0).granular(&[1.0, 1.0]);
    for mesh in names(Kind::Mesh) {
        for search in names(Kind::Search) {
            let engine = case.run(&format!("mesh = '{mesh}'\nsearch = ['{search}']"));
            let ending = (best(&engine), engine.stopped(), engine.skipped());
            assert_eq!(ending, (0.0, Some(StopReason::NoNewPoint), vec![]), "{mesh}, {search}");
            assert!(engine.evaluations() <= 16);
        }
    }
}
