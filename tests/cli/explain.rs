//! `polymads explain`, and the same from Rust.

use std::f64::consts::PI;
use std::sync::Mutex;

use polymads::{Draft, Effort, Explanation, Optimizer, Registry, Unsupported};
use polymads_numerics::Random;

use crate::support::{Sandbox, number};

const SQUARE: &str =
    "variables = [{ name = 'a', lower = 0, upper = 1 }, { name = 'b', lower = 0, upper = 1 }]";

/// Samples the problem with these keys into `out`, and explains it.
fn explained<const N: usize>(
    sandbox: &Sandbox,
    (keys, count): (&str, usize),
    function: impl FnMut(&[f64], f64) -> [f64; N] + Send,
) -> Explanation {
    let draft = Draft::parse("inline", &format!("[problem]\n{keys}"), ".").unwrap();
    let sample = Optimizer::from(draft).journal(sandbox.path("out")).sample(count);
    let shared = Mutex::new(function);
    let function = |x: &[f64], load| shared.lock().unwrap()(x, load);
    match keys.contains("cases") {
        true => sample.minimize_cases(|x, case| function(x, case.constant("load").unwrap())),
        false => sample.minimize(|x| function(x, 0.0)),
    }
    .unwrap();
    polymads::explain(sandbox.path("out"), None, &Registry::discover()).unwrap()
}

#[track_caller]
fn assert_totals(explanation: &Explanation, place: usize, expected: &[f64], tolerance: f64) {
    let found = &explanation.outputs[place];
    let totals = Vec::from_iter(found.influences.iter().map(|it| it.total.value));
    assert_eq!(totals.len(), expected.len(), "{found:?}");
    assert!(totals.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{totals:?}");
}

#[test]
fn ishigamis_indices_are_found_and_their_intervals_hold() {
    for seed in 0..4 {
        let keys = format!("lower = {}\nupper = {PI}\ndimension = 3\n[run]\nseed = {seed}", -PI);
        let found = explained(&Sandbox::new(), (&keys, 150), |x, _| {
            [x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2)]
        });
        let (firsts, totals) = ([0.3139, 0.4424, 0.0], [0.5576, 0.4424, 0.2437]);
        assert_totals(&found, 0, &totals, 0.05);
        for (place, it) in found.outputs[0].influences.iter().enumerate() {
            for (index, truth) in [(it.first, firsts[place]), (it.total, totals[place])] {
                let [least, most] = index.interval;
                assert!(least <= truth && truth <= most && most - least < 0.4, "{seed}: {it:?}");
            }
        }
    }
}

#[test]
fn formulas_and_the_worst_case_apply_after_the_models() {
    let keys = format!(
        "{SQUARE}\ncases = [{{ name = 'push', load = 1 }}, {{ name = 'pull', load = -1 }}]
        outputs = [{{ name = 'bend', goal = 'minimize' }}, {{ name = 'mass', goal = 'minimize' }},
            {{ name = 'steps', expression = 'abs(mass - 0.5) + 2 * a' }}, {{ name = 'fixed' }}]"
    );
    let mut found =
        explained(&Sandbox::new(), (&keys, 20), |x, load| [load * (x[0] - 0.5), x[1], 7.0]);
    assert_totals(&found, 0, &[1.0, 0.0], 0.02);
    assert_totals(&found, 1, &[0.0, 1.0], 0.02);
    assert_totals(&found, 2, &[16.0 / 17.0, 1.0 / 17.0], 0.02);
    assert_eq!(found.outputs[3].unsupported, Some(Unsupported::Constant));
    let effect = &found.outputs[0].influences[0].effect;
    assert!(effect.iter().all(|(a, mean)| (mean - (a - 0.5).abs()).abs() < 0.01), "{effect:?}");
    assert!((found.predict(&[vec![0.1, 0.5]]).unwrap()[0].outputs[0] - 0.4).abs() < 1e-3);
}

#[test]
fn the_misfit_follows_from_the_points_of_a_curve() {
    let keys = format!("{SQUARE}\noutputs = [{{ name = 'y', fit = [0, 0, 0] }}]");
    let found = explained(&Sandbox::new(), (&keys, 20), |x, _| [x[0], x[0], x[1]]);
    assert_totals(&found, 0, &[0.8, 0.2], 0.01);
}

#[test]
fn only_points_that_keep_the_rules_count() {
    let rule = |limits| {
        format!(
            "{SQUARE}\noutputs = ['objective', {{ expression = 'a + b', hard = true, {limits} }}]"
        )
    };
    // In the triangle, `a` has a variance of 1/18, and of 1/24 for a given `b`.
    let found = explained(&Sandbox::new(), (&rule("max = 1"), 20), |x, _| [x[0]]);
    assert_totals(&found, 0, &[0.75, 0.0], 0.02);
    let found = explained(&Sandbox::new(), (&rule("min = 1, max = 1.00001"), 20), |x, _| [x[0]]);
    assert_eq!(found.unsupported, Some(Unsupported::NoRoom));
    assert!(found.outputs[0].influences.is_empty() && found.outputs[0].error.unwrap() < 0.01);
}

#[test]
fn noise_widens_the_intervals_and_noise_alone_gets_no_indices() {
    let keys = format!("{SQUARE}\nnoise = true\noutputs = ['objective', 'ignore']");
    for seed in 0..5 {
        let mut random = Random::new(seed);
        let found = explained(&Sandbox::new(), (&keys, 40), |x, _| {
            [2.0 * x[0] + x[1] + 0.15 * random.normal(), random.normal()]
        });
        let [least, most] = found.outputs[0].influences[0].total.interval;
        assert!(least < 0.78 && 0.82 < most, "{seed}: {least} to {most}");
        assert!((0.1..0.25).contains(&found.outputs[0].error.unwrap()));
        assert_eq!(found.outputs[1].unsupported, Some(Unsupported::Inaccurate));
    }
}

#[test]
fn a_failing_region_is_named_and_left_out() {
    let sandbox = Sandbox::new();
    let found =
        explained(&sandbox, (SQUARE, 64), |x, _| [if x[0] > 0.5 { f64::NAN } else { x[0] + x[1] }]);
    assert_totals(&found, 0, &[0.2, 0.8], 0.02);
    let printed = sandbox.run(&["explain", "out"]);
    printed.exits(0).prints("a > 0.5    32 of 32 failed").prints("elsewhere  0 of 32 failed");
    printed.prints("cross-validated error").prints("▁▁");
}

#[test]
fn failures_by_chance_make_no_region() {
    for seed in 0..5 {
        let mut random = Random::new(seed);
        let flaky = |x: &[f64], _| [if random.uniform() < 0.2 { f64::NAN } else { x[0] }];
        assert_eq!(explained(&Sandbox::new(), (SQUARE, 40), flaky).failures.regions, []);
    }
}

#[test]
fn a_descent_gets_no_indices_until_a_sample_is_added() {
    let sandbox = Sandbox::new();
    let problem = "problem = { builtin = 'sphere', x0 = [1, 1, 1], lower = -9, upper = 9 }
        strategy = { preset = 'orthomads' }\nstop.max_evaluations = 300";
    sandbox.optimize(problem, &["--out", "out"]);
    sandbox
        .run(&["explain", "out"])
        .exits(0)
        .prints("There are no indices")
        .prints("polymads sample");
    assert!(sandbox.run(&["explain", "out", "--json"]).json()["influence"]["f"].is_null());
    sandbox.run(&["sample", "problem.toml", "--out", "out", "-n", "50"]).exits(0);
    let found = sandbox.run(&["explain", "out", "--json", "--model", "radial-basis"]).json();
    assert_eq!(found["model"], "radial-basis");
    assert!((number(&found["influence"]["f"]["x2"]["total"]) - 1.0 / 3.0).abs() < 0.06, "{found}");
}

#[test]
fn a_long_sample_is_thinned_evenly() {
    let (sandbox, registry) = (Sandbox::new(), Registry::discover());
    let sample = Optimizer::new(&[0.0; 3]).bounds(&[0.0], &[1.0]).sample(24_000);
    sample.journal(sandbox.path("out")).minimize(|x| x[0] + 2.0 * x[1]).unwrap();
    let findings = polymads_run::Journal::read(sandbox.path("out")).unwrap().findings().unwrap();
    let model = registry.model(&"gaussian-process".into()).unwrap();
    let found = Explanation::of(&findings, &model, Effort::Brief).unwrap();
    assert_totals(&found, 0, &[0.2, 0.8, 0.0], 0.01);
}

#[test]
fn a_whole_grid_is_enough_however_small() {
    let keys =
        "variables = [{ name = 'a', choices = ['x', 'y'] }, { name = 'b', values = [1, 2, 3] }]";
    let found = explained(&Sandbox::new(), (keys, 50), |x, _| [2.0 * x[0] + x[1]]);
    assert_totals(&found, 0, &[0.6, 0.4], 0.02);
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::new();
    sandbox.run(&["explain", "out"]).exits(2).says("holds no run");
    sandbox.optimize(&crate::SPHERE.replace("200", "4"), &["--out", "out"]);
    let short = sandbox.run(&["explain", "out"]);
    short.exits(2).says("10 evaluations that worked are needed, and the history has 4");
    sandbox.run(&["explain", "out", "--model", "radial"]).exits(2).says("radial-basis");
}
