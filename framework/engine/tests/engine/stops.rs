use polymads_engine::{Engine, Origin, Settings, StopReason};

use crate::support::*;

fn run(settings: Settings) -> Engine {
    solve(problem(free(2), &[5.0, 5.0]), compass(), settings, bowl)
}

#[test]
fn each_stop_ends_the_run_where_it_says() {
    let engine = run(budget(17));
    assert_eq!((engine.stopped(), engine.rows()), (Some(StopReason::MaxEvaluations), 17));

    let engine = run(settings(|s| s.stops.max_iterations = Some(4)));
    assert_eq!((engine.stopped(), engine.iterations()), (Some(StopReason::MaxIterations), 4));

    let engine = run(settings(|s| s.stops.target = Some(0.01)));
    assert_eq!(engine.stopped(), Some(StopReason::Target));
    assert_eq!(
        engine.records().position(|record| record.objective <= 0.01),
        Some(engine.rows() - 1)
    );

    let engine = run(settings(|s| s.stops.stall = Some(6)));
    assert_eq!(engine.stopped(), Some(StopReason::Stall));
    assert_eq!(engine.rows() - 1 - engine.best().unwrap().row, 6);

    let engine = run(settings(|s| s.stops.min_frame_size = vec![0.01]));
    assert_eq!((engine.stopped(), engine.frame()), (Some(StopReason::MinFrameSize), 1.0 / 128.0));
}

#[test]
fn a_run_without_any_limit_still_ends() {
    assert_eq!(run(Settings::default()).stopped(), Some(StopReason::MinFrameSize));
    let engine = run(settings(|s| s.stops.min_frame_size = vec![0.0]));
    assert_eq!(engine.stopped(), Some(StopReason::NoNewPoint));
    let slope = solve(problem(free(1), &[0.0]), compass(), Settings::default(), |x| vec![x[0]]);
    assert_eq!(slope.stopped(), Some(StopReason::Unbounded));
    let broken =
        solve(problem(free(1), &[0.0]), compass(), Settings::default(), |_| vec![f64::NAN]);
    assert_eq!((broken.stopped(), broken.best()), (Some(StopReason::NoWorkingPoint), None));
}

#[test]
fn a_small_grid_is_exhausted_whatever_the_budget() {
    for (workers, blackbox) in [(1, bowl as fn(&[f64]) -> _), (16, bowl), (4, |_| vec![f64::NAN])] {
        let mut variables = free(2);
        variables.iter_mut().for_each(|v| (v.lower, v.upper, v.granularity) = (0.0, 2.0, 1.0));
        let (mut strategy, mut settings) = (compass(), budget(1_000));
        (strategy.restarts, settings.workers) = (true, workers);
        let engine = solve(problem(variables, &[2.0, 2.0]), strategy, settings, blackbox);
        assert_eq!(engine.rows(), 9);
        match engine.best() {
            Some(best) => assert_eq!(
                (best.x, engine.stopped()),
                (&[0.0, 1.0][..], Some(StopReason::NoNewPoint))
            ),
            None => assert_eq!(engine.stopped(), Some(StopReason::NoWorkingPoint)),
        }
    }
}

#[test]
fn a_failed_start_is_rescued() {
    let blackbox = |x: &[f64]| if x[0] > 2.0 { vec![f64::NAN] } else { bowl(x) };
    let engine = solve(problem(free(2), &[5.0, 5.0]), compass(), budget(400), blackbox);
    assert_eq!(engine.record(1).unwrap().origin, Origin::Rescue);
    assert!(engine.best().unwrap().objective < 1e-8);
}

#[test]
fn restarts_leave_a_local_minimum() {
    let two_wells = |x: &[f64]| vec![(x[0] * x[0] + 1.0).min(0.1 * (x[0] - 7.7).powi(2))];
    let best = |restarts| {
        let mut strategy = compass();
        strategy.restarts = restarts;
        solve(problem(free(1), &[0.0]), strategy, budget(1_000), two_wells)
            .best()
            .unwrap()
            .objective
    };
    assert_eq!(best(false), 1.0);
    assert!(best(true) < 1e-9);
}

#[test]
fn a_warm_start_is_used_counted_and_never_repeated() {
    let earlier = run(budget(30));
    let mut engine = Engine::new(earlier.problem().clone(), compass(), budget(50)).unwrap();
    for record in earlier.records() {
        engine.remember(&earlier.design(&record)).unwrap();
    }
    let first = engine.ask().unwrap().unwrap();
    assert_eq!((first.x[0] - earlier.best().unwrap().x[0]).abs(), 1.0);
    let (id, outputs) = (first.id, bowl(first.x));
    engine.tell(id, Some(&outputs)).unwrap();
    drive(&mut engine, bowl, |_| 0);
    assert_eq!((engine.rows(), engine.evaluations()), (50, 50));
    assert_distinct(&engine);
}
