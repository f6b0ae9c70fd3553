//! Integer and granular variables work with every mesh and every search.

use polymads_engine::{Engine, Kind, Limit, StopReason};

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

#[test]
fn stock_sizes_are_traded_against_each_other_under_a_limit() {
    // Twenty pipes' insulation. The least cost is 992, by an integer programme.
    fn pipes(thicknesses: &[f64]) -> Vec<f64> {
        let loss =
            |(pipe, it): (i32, &f64)| (1.0 + f64::from(7 * pipe) / 19.0) / (it / 50.0).ln_1p();
        let cost = thicknesses.iter().map(|it| it + it * it / 100.0).sum();
        vec![cost, (0..).zip(thicknesses).map(loss).sum::<f64>() - 160.0]
    }
    for (seed, workers) in [(0, 1), (1, 1), (2, 4), (3, 16)] {
        let mut case = Case::new(&[120.0; 20], 630, pipes).subject_to(Limit::NONPOSITIVE);
        let sizes = [10.0, 20.0, 30.0, 40.0, 60.0, 80.0, 120.0];
        case.variables.iter_mut().for_each(|it| *it = it.clone().listed(sizes));
        (case.settings.seed, case.settings.workers) = (seed, workers);
        case.settings.asynchronous = workers == 4;
        let found = best(&case.until(992.5).run_default());
        assert!(found < 995.0, "{workers}: {found}");
    }
}
