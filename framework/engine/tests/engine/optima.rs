use polymads_engine::{Engine, Goal, Output, Problem, Variable};
use polymads_sdk::{Move, Occasion, ids};

use crate::policies::sampler;
use crate::support::*;

/// Each optimum's coordinate, and whether it converged.
fn listed(engine: &Engine) -> Vec<(f64, bool)> {
    engine.optima().iter().map(|optimum| (optimum.record.x[0], optimum.converged)).collect()
}

/// Maximizes the first output from 0 in a first frame of 1, and reports each of the `points`.
fn reporting(points: Vec<f64>, function: fn(&[f64]) -> Vec<f64>) -> Engine {
    let (mut strategy, mut points) = (compass(), points.into_iter());
    strategy.sampler = sampler(move |survey| {
        for arrival in survey.arrivals() {
            survey.report_optimum(arrival.row.unwrap()).unwrap();
        }
        points.next().map_or(Move::Stop, |x| Move::Sample(vec![x].into()))
    });
    let outputs =
        vec![Output::objective("f", Goal::Maximize), at_most(Output::new("c"), 0.0, false)];
    let problem = Problem::new(vec![Variable::new("x")], outputs, vec![vec![0.0]]).unwrap();
    solve(problem, strategy, budget(100), function)
}

#[test]
fn each_descent_that_converges_is_listed_once_and_the_best_first() {
    let wells = |x: &[f64]| vec![((x[0] + 4.25).powi(2) + 1.0).min((x[0] - 7.75).powi(2))];
    let (mut strategy, mut starts) = (compass(), [-3.1, 9.0].into_iter());
    strategy.sampler = sampler(move |survey| match survey.occasion {
        Occasion::Opened => Move::Offer(vec![starts.next().unwrap()].into()),
        Occasion::Converged if starts.len() == 0 => Move::Stop,
        Occasion::Converged => Move::Open { first_frame: vec![].into() },
        _ => Move::Serve { descent: 0, points: u64::MAX },
    });
    let engine = solve(problem(free(1), &[-5.0]), strategy, budget(2_000), wells);
    assert_eq!((engine.restarts(), listed(&engine)), (2, vec![(7.75, true), (-4.25, true)]));
}

#[test]
fn a_run_that_ends_early_lists_its_best_point_as_rough() {
    let engine = solve(problem(free(1), &[5.0]), compass(), budget(4), bowl);
    assert_eq!(listed(&engine), [(engine.best().unwrap().x[0], false)]);
    let failing = solve(problem(free(1), &[5.0]), compass(), budget(4), |_| vec![f64::NAN]);
    assert_eq!(listed(&failing), []);
}

#[test]
fn a_point_near_a_better_one_is_that_one_whichever_came_first() {
    let engine = reporting(vec![1.0, 1.09, 2.09, 2.0, 2.2], |x| vec![x[0], 0.0]);
    assert_eq!(listed(&engine), [(2.2, false), (2.09, false), (1.09, false)]);
}

#[test]
fn a_point_is_not_listed_if_any_row_near_it_is_better() {
    let (mut strategy, mut points) = (compass(), [3.0, 5.0, 3.05].into_iter());
    strategy.sampler = sampler(move |survey| {
        for arrival in survey.arrivals().filter(|it| it.number < 2) {
            survey.report_optimum(arrival.row.unwrap()).unwrap();
        }
        points.next().map_or(Move::Stop, |x| Move::Sample(vec![x].into()))
    });
    let engine = solve(problem(free(1), &[0.0]), strategy, budget(9), |x| vec![-x[0]]);
    assert_eq!(listed(&engine), [(5.0, false)]);
}

#[test]
fn of_equals_the_runs_best_point_is_first() {
    let engine = reporting(vec![3.0, 0.05], |_| vec![1.0, 0.0]);
    assert_eq!(listed(&engine), [(0.0, false), (3.0, false)]);
}

#[test]
fn infeasible_points_are_listed_only_if_nothing_is_feasible_and_failures_never() {
    let some = |x: &[f64]| vec![if x[0] == 2.0 { f64::NAN } else { x[0] }, x[0] - 3.5];
    assert_eq!(listed(&reporting(vec![1.0, 2.0, 3.0, 4.0], some)), [(3.0, false), (1.0, false)]);
    let none = |x: &[f64]| vec![x[0], 9.0 - x[0]];
    assert_eq!(listed(&reporting(vec![1.0, 2.0], none)), [(2.0, false), (1.0, false)]);
}

#[test]
fn the_best_twenty_are_kept() {
    let engine = reporting((1..=50).map(f64::from).collect(), |x| vec![x[0], 0.0]);
    let expected: Vec<_> = (31..=50).rev().map(|x| (f64::from(x), false)).collect();
    assert_eq!(listed(&engine), expected);
}

#[test]
fn what_is_no_row_is_refused() {
    let mut strategy = compass();
    strategy.sampler = sampler(|survey| {
        for input in [&[1.0][..], &[-1.0], &[0.5], &[f64::NAN], &[], &[0.0, 0.0]] {
            let error = survey.call(ids::OPTIMUM, input).unwrap_err().to_string();
            assert!(error.contains("takes one of the history's 1 rows"), "{error}");
        }
        Move::Stop
    });
    assert_eq!(solve(problem(free(1), &[5.0]), strategy, budget(9), bowl).rows(), 1);
}
