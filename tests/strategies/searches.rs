//! Each search does its job, and all of them stand up to awkward problems.

use std::f64::consts::TAU;

use polymads_engine::{Kind, Limit, Origin};

use crate::harness::{Case, best, bowl, names, searched};

/// A quadratic whose valley lies along no axis. Its minimum is 0.
fn valley(x: &[f64]) -> Vec<f64> {
    let bends = x.windows(2).map(|pair| (pair[1] - pair[0] - 1.0 / 3.0).powi(2));
    vec![bowl(x) + 100.0 * bends.sum::<f64>()]
}

/// Rastrigin's function: a local minimum near each integer point, and 0 at the origin.
fn egg_box(x: &[f64]) -> Vec<f64> {
    vec![x.iter().map(|x| x * x + 10.0 * (1.0 - (TAU * x).cos())).sum()]
}

/// How many times fewer evaluations `case` needs to reach its target with `changes`.
fn saving(case: &Case, changes: &str) -> f64 {
    let engine = case.run(changes);
    assert!(Some(best(&engine)) <= case.settings.stops.target, "{changes}: {}", best(&engine));
    case.run("").evaluations() as f64 / engine.evaluations() as f64
}

#[test]
fn quadratic_models_solve_a_quadratic_in_few_evaluations() {
    let case = Case::new(&[4.0, -3.0, 2.0, 5.0], 20_000, valley).until(1e-8);
    let saving = saving(&case, "search = ['quadratic']");
    assert!(saving > 5.0, "{saving}");
}

#[test]
fn quadratic_models_follow_a_constraint() {
    let ball = |x: &[f64]| vec![x.iter().sum(), x.iter().map(|x| x * x).sum::<f64>() - 5.0];
    let case = Case::new(&[0.3, 0.1, 0.0, -0.4, 0.7], 20_000, ball).subject_to(Limit::NONPOSITIVE);
    let saving = saving(&case.until(-5.0 + 1e-4), "search = ['quadratic']");
    assert!(saving > 3.0, "{saving}");
}

#[test]
fn the_quadratic_ordering_saves_evaluations() {
    let case = Case::new(&[4.0, -3.0, 2.0, 5.0], 20_000, valley).until(1e-4);
    let saving = saving(&case, "ordering = 'quadratic'");
    assert!(saving > 1.2, "{saving}");
}

#[test]
fn quadratic_models_stay_on_with_sixty_variables() {
    let case = Case::new(&[5.0; 60], 1_500, |x| vec![bowl(x)]);
    let engine = case.run("opportunistic = false\nsearch = ['quadratic']");
    assert!(engine.skipped().is_empty());
    assert!(best(&engine) < 0.01 * best(&case.run("opportunistic = false")), "{}", best(&engine));
}

#[test]
fn nelder_mead_runs_down_a_curved_valley() {
    let rosenbrock = |x: &[f64]| vec![100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)];
    let case = Case::new(&[-1.2, 1.1], 20_000, rosenbrock).until(1e-8);
    let saving = saving(&case, "search = ['nelder-mead']");
    assert!(saving > 5.0, "{saving}");
}

#[test]
fn vns_leaves_a_local_minimum() {
    let mut case = Case::new(&[3.0, -4.0], 3_000, egg_box).within(-5.12, 5.12);
    let trapped = best(&case.run(""));
    assert!(trapped > 20.0, "{trapped}");
    for (seed, workers) in [(0, 1), (1, 1), (2, 4)] {
        (case.settings.seed, case.settings.workers) = (seed, workers);
        let reached = best(&case.run("search = ['vns']"));
        assert!(reached < trapped / 4.0, "seed {seed}: {reached}");
    }
}

#[test]
fn vns_keeps_to_its_share() {
    let engine =
        Case::new(&[4.0, -3.0], 3_000, valley).run("search = [{ name = 'vns', share = 0.2 }]");
    let (spent, one_descent) = (searched(&engine).len() as u64, 60);
    assert!((1..=engine.evaluations() / 5 + one_descent).contains(&spent), "{spent}");
}

#[test]
fn a_latin_hypercube_finds_a_distant_basin() {
    let function = |x: &[f64]| vec![(1.0 + bowl(x)).min((x[0] - 80.0).abs() - 10.0)];
    let case = Case::new(&[1.0, 1.0], 500, function).within(0.0, 100.0);
    assert!(best(&case.run("")) >= 1.0);
    assert!(best(&case.run("search = ['latin-hypercube']")) < -9.99);
    let later = "search = [{ name = 'latin-hypercube', initial = 0, per_iteration = 5 }]";
    assert!(best(&case.run(later)) < -9.99);
}

#[test]
fn a_latin_hypercube_spreads_over_integers_and_unbounded_variables() {
    let mut case = Case::new(&[0.0, 100.0], 6, |x| vec![bowl(x)]).granular(&[1.0]);
    case.variables[0] = case.variables[0].clone().within(0.0, 4.0);
    let engine = case.run("mesh = 'gss'\nsearch = [{ name = 'latin-hypercube', initial = 5 }]");
    let slices = |slice: fn(&[f64]) -> f64| {
        let mut slices: Vec<f64> = searched(&engine).into_iter().map(slice).collect();
        slices.sort_by(f64::total_cmp);
        slices
    };
    assert_eq!(slices(|x| x[0]), [0.0, 1.0, 2.0, 3.0, 4.0]);
    assert_eq!(slices(|x| ((x[1] - 90.0) / 4.0).floor()), [0.0, 1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn every_search_copes_with_awkward_problems_on_any_number_of_workers() {
    let failing = |x: &[f64]| vec![if x[0] < 0.3 || x[1] > 3.5 { f64::NAN } else { bowl(x) }];
    let cliff = |x: &[f64]| vec![if x[0] < 0.3 { 1e300 } else { bowl(x) }];
    let cases = [
        ("one variable", Case::new(&[5.0], 2_000, |x| vec![bowl(x)])),
        ("failures", Case::new(&[3.0, 3.0], 2_000, failing)),
        ("a cliff", Case::new(&[3.0, 3.0], 2_000, cliff)),
        ("a plateau", Case::new(&[3.0, 3.0], 2_000, |_| vec![0.0])),
        ("a corner", Case::new(&[3.0, 3.0], 2_000, |x| vec![x[0] + x[1]]).within(0.0, 3.0)),
    ];
    for (name, mut case) in cases {
        for search in names(Kind::Search) {
            for mode in [(1, false), (5, false), (5, true)] {
                (case.settings.workers, case.settings.asynchronous) = mode;
                let engine = case.run(&format!("search = ['{search}']\nordering = 'quadratic'"));
                assert!(best(&engine) < 1e-6, "{search}, {name}, {mode:?}: {}", best(&engine));
                assert_eq!(engine.skipped(), [], "{search}, {name}, {mode:?}");
            }
        }
    }
}

#[test]
fn the_bundle_search_waits_for_a_mesh_that_can_hold_its_differences() {
    let function = |x: &[f64]| vec![10.0 * (x[1] - x[0]).abs() + (x[0] - 0.7).abs()];
    let case = Case::new(&[4.0, -3.0], 2_000, function);
    // The axes alone stop anywhere on the kink.
    assert!(best(&case.run("directions = 'gps'")) > 0.1);
    let found = best(&case.run("directions = 'gps'\nmesh = 'anisotropic'\nsearch = ['bundle']"));
    assert!(found < 1e-4, "{found}");
}

#[test]
fn the_bundle_search_calls_the_outputs_exact_only_after_a_probe() {
    // CMA hands its first turn back if it hears that they are. This mesh is too coarse for a probe.
    let engine = Case::new(&[4.0, -3.0], 10, valley).run("search = ['bundle', 'cma']");
    assert_eq!(engine.records().nth(1).unwrap().origin, Origin::Search(1));
}

#[test]
fn a_search_depends_on_its_inputs_and_seed_alone() {
    let plain = Case::new(&[4.0, -3.0, 2.0], 300, valley);
    for search in names(Kind::Search) {
        // Two stand down without a formula, or without many variables on grids.
        let mut case = match search {
            "composite" => plain.clone().fitted(),
            "exchange" => Case::new(&[4.0; 6], 300, valley).within(-9.0, 9.0).granular(&[1.0; 6]),
            _ => plain.clone(),
        };
        let rough = |jobs: &[(&[f64], usize)]| jobs.iter().map(|job| Some(valley(job.0))).collect();
        case.settings.surrogate = Some(polymads_engine::Estimator::new(rough));
        let mut run = |seed| {
            case.settings.seed = seed;
            let options = if search == "quasi-newton" { ", min_variables = 1" } else { "" };
            case.run(&format!("search = [{{ name = '{search}'{options} }}]\nmesh = 'fine'"))
        };
        let (first, again, other) = (run(1), run(1), run(2));
        assert!(!searched(&first).is_empty(), "{search} proposed nothing");
        assert!(first.records().eq(again.records()), "{search}");
        if ["vns", "latin-hypercube"].contains(&search) {
            assert_ne!(searched(&first), searched(&other), "{search}");
        }
    }
}
