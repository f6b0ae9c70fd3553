//! What a result claims, against its own history and the truth: ranges, optima and convergence.

use polymads::{Room, Sensitivities};
use polymads_engine::{Engine, StopReason, Variable};
use polymads_numerics::{Random, dot, normalize, squared_distance};

use crate::harness::{Case, Function, REGISTRY, best};

fn runs(case: Case, seeds: u64) -> impl Iterator<Item = Engine> {
    (0..seeds).map(move |seed| {
        let mut case = case.clone();
        case.settings.seed = seed;
        case.run_default()
    })
}

fn boxed(start: &[f64], budget: u64, function: Function) -> Case {
    Case::new(start, budget, function).within(-5.0, 5.0)
}

/// A variable's room downwards and upwards.
fn rooms(found: &Sensitivities, variable: &str) -> [Option<Room>; 2] {
    let range = found.ranges.iter().find(|it| it.variable == variable);
    range.map_or([None, None], |it| [it.down.clone(), it.up.clone()])
}

fn walls(x: &[f64]) -> Vec<f64> {
    vec![1.0 + (x[0] - 1.0).powi(2) + 100.0 * (x[1].abs() - 1.0).max(0.0)]
}

#[test]
fn a_flat_variable_has_room_only_up_to_a_wall_that_the_history_shows() {
    for engine in runs(boxed(&[0.0, 0.0], 200, walls), 10) {
        let (found, y) = (Sensitivities::of(&engine), engine.best().unwrap().x[1]);
        for (room, truth) in rooms(&found, "x1").into_iter().zip([1.0 + y, 1.0 - y]) {
            let room = room.unwrap();
            assert!((room.distance.value - truth).abs() < 0.01 && room.cause() == "f", "{room:?}");
        }
        let is_exact = |room: Option<Room>| (room.unwrap().distance.value - 0.1).abs() < 1e-3;
        assert!(rooms(&found, "x0").into_iter().all(is_exact), "{found:?}");
    }
}

#[test]
fn no_room_is_given_beyond_a_wall_that_the_history_cannot_place() {
    let curved: Function =
        |x| vec![1.0 + (x[0] - 1.0).powi(2) + 100.0 * (x[1].abs() - 1.0).max(0.0).powi(2)];
    let step: Function = |x| vec![1.0 + (x[0] - 1.0).powi(2) + f64::from(x[1].abs() > 1.0)];
    let band: Function = |x| {
        vec![if (1.0..3.0).contains(&x[1].abs()) { f64::NAN } else { 1.0 + (x[0] - 1.0).powi(2) }]
    };
    for (budget, function) in [(40, walls as Function), (200, curved), (200, step), (200, band)] {
        for engine in runs(boxed(&[0.0, 0.0], budget, function), 5) {
            let (found, y) = (Sensitivities::of(&engine), engine.best().unwrap().x[1]);
            for (room, truth) in rooms(&found, "x1").into_iter().zip([1.0 + y, 1.0 - y]) {
                assert!(room.is_none_or(|it| it.distance.value < 1.2 * truth), "{found:?}");
            }
        }
    }
}

#[test]
fn there_is_no_room_into_a_failing_region() {
    let edge = |x: &[f64]| {
        vec![if x[0] > 1.0 { f64::NAN } else { 1.0 + (x[0] - 3.0).powi(2) + (x[1] - 1.0).powi(2) }]
    };
    for engine in runs(boxed(&[0.0, 0.0], 400, edge), 10) {
        let [down, up] = rooms(&Sensitivities::of(&engine), "x0").map(Option::unwrap);
        assert_eq!((up.distance.value, up.cause()), (0.0, "failure"));
        assert!((down.distance.value - 0.01246).abs() < 1e-3, "{down:?}");
    }
}

#[test]
fn no_room_reaches_a_bound_that_has_failed() {
    let function =
        |x: &[f64]| vec![if x[1] == 5.0 { f64::NAN } else { 1.0 + (x[0] - 1.0).powi(2) }];
    let engine = boxed(&[0.0, 0.0], 200, function).run_default();
    assert!(engine.records().any(|it| it.failed()));
    let [down, up] = rooms(&Sensitivities::of(&engine), "x1");
    assert_eq!(down.unwrap().cause(), "bound");
    assert!(up.as_ref().is_none_or(|it| it.fails), "{up:?}");
}

#[test]
fn no_room_crosses_an_oblique_edge_of_failures() {
    let mut zeros = 0;
    for seed in 0..12 {
        let (mut random, n) = (Random::new(seed), 2 + seed as usize % 4);
        let mut normal: Vec<f64> = (0..n).map(|_| random.normal()).collect();
        normalize(&mut normal);
        let function = |x: &[f64]| {
            if dot(x, &normal) > 0.5 { f64::NAN } else { 1.0 + squared_distance(x, &normal) }
        };
        let optimizer = polymads::Optimizer::new(&vec![0.0; n]).registry(&REGISTRY);
        let optimizer = optimizer.bounds(&vec![-5.0; n], &vec![5.0; n]).seed(seed);
        let found = optimizer.max_evaluations(100 * n as u64).minimize(function).unwrap();
        for (i, share) in normal.iter().enumerate() {
            let outwards =
                &rooms(&found.sensitivities, &format!("x{}", i + 1))[usize::from(*share > 0.0)];
            let truth = (0.5 - dot(&found.x, &normal)) / share.abs();
            assert!(outwards.as_ref().is_none_or(|it| it.distance.value <= truth), "{seed} {i}");
            zeros += u32::from(outwards.is_some());
        }
    }
    assert!(zeros >= 21, "{zeros} of 42");
}

#[test]
fn a_variable_that_only_causes_failures_is_not_called_unimportant() {
    let function = |x: &[f64]| vec![if x[1] > 2.0 { f64::NAN } else { 1.0 + (x[0] - 1.0).powi(2) }];
    let found = Sensitivities::of(&boxed(&[0.0; 3], 200, function).run_default());
    assert_eq!(found.unimportant, ["x2"]);
    assert!(rooms(&found, "x1")[1].as_ref().is_none_or(|it| it.distance.value <= 2.0), "{found:?}");
}

fn rosenbrock(x: &[f64]) -> Vec<f64> {
    let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    vec![x.windows(2).map(term).sum()]
}

#[test]
fn one_curved_valley_is_one_optimum() {
    let unbounded = Case::new(&[-1.2, 1.0], 600, rosenbrock);
    let cases =
        [unbounded, boxed(&[-1.2, 1.0], 600, rosenbrock), boxed(&[-1.0; 3], 800, rosenbrock)];
    for engine in cases.into_iter().flat_map(|case| runs(case, 15)) {
        assert_eq!(engine.optima().len(), 1, "{:?}", engine.optima());
    }
}

#[test]
fn true_optima_are_listed_and_no_others() {
    let himmelblau =
        |x: &[f64]| vec![(x[0] * x[0] + x[1] - 11.0).powi(2) + (x[0] + x[1] * x[1] - 7.0).powi(2)];
    let mut listed = 0;
    for engine in runs(boxed(&[0.0, 0.0], 600, himmelblau), 15) {
        let optima = engine.optima();
        assert!(
            optima.len() <= 4 && optima.iter().all(|it| it.record.objective < 1e-4),
            "{optima:?}"
        );
        listed += optima.len();
    }
    assert!(listed >= 55, "{listed} of 60");
}

/// The labels' order and a common variable's best place tell nothing of which is best.
fn labelled(count: usize, seed: u64) -> Case {
    let function = |x: &[f64]| vec![((x[0] + 1.0) * 61.0 % 101.0) + (x[1] - 1.0).powi(2)];
    let mut case = boxed(&[0.0, 0.0], 0, function);
    case.variables[0] = Variable::new("part").among((0..count).map(|it| format!("part {it}")));
    (case.settings.stops.max_evaluations, case.settings.seed) = (None, seed);
    case
}

fn untried(engine: &Engine, count: usize) -> usize {
    (0..count).filter(|&label| engine.records().all(|it| it.x[0] != label as f64)).count()
}

#[test]
fn without_a_budget_the_default_tries_each_of_a_hundred_labels() {
    for seed in 0..10 {
        let engine = labelled(100, seed).run_default();
        assert_eq!((untried(&engine, 100), engine.stopped()), (0, Some(StopReason::MinFrameSize)));
        assert!(best(&engine) < 1.0 + 1e-9, "{seed}: {}", best(&engine));
    }
}

#[test]
fn a_fit_or_a_front_that_ends_with_labels_untried_says_so() {
    let mut fit = labelled(2000, 0).fitted();
    fit.settings.stops.gtol = 1.0;
    let mut front =
        boxed(&[0.0], 0, |x| vec![f64::from(x[0] > 0.0), f64::from(x[0] == 0.0)]).goals(2);
    front.variables[0] = labelled(2000, 0).variables.swap_remove(0);
    front.settings.stops.max_evaluations = None;
    let reasons = [fit, front].map(|case| case.run_default().stopped());
    assert_eq!(reasons, [Some(StopReason::UntriedLabels); 2]);
}

#[test]
fn a_run_that_leaves_labels_untried_says_so() {
    let presets = ["preset = 'orthomads'", "preset = 'gps'", "preset = 'unimads-n+1'"];
    for (count, strategy) in presets.map(|it| (100, it)).into_iter().chain([(2000, "")]) {
        let engine = labelled(count, 0).run_strategy(strategy);
        assert!(untried(&engine, count) > 0, "{strategy}");
        assert_eq!(engine.stopped(), Some(StopReason::UntriedLabels), "{strategy}");
    }
    let engine = labelled(100, 0)
        .run_strategy("preset = 'gps' \n neighbours = { name = 'alike', count = 100 }");
    assert_eq!((untried(&engine, 100), engine.stopped()), (0, Some(StopReason::MinFrameSize)));
}
