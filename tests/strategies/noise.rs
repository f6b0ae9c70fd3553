//! The default and StoMADS on noisy functions.

use std::collections::HashSet;

use polymads::{Optimizer, Solution, StopReason};
use polymads_numerics::{Random, bits, median};

use crate::harness::REGISTRY;

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.0).powi(2)).sum()
}

fn boxed(seed: u64) -> Optimizer<'static> {
    let optimizer = Optimizer::new(&[-3.0, 4.0, -2.0]).bounds(&[-5.0; 3], &[5.0; 3]);
    optimizer.registry(&REGISTRY).max_evaluations(300).seed(seed)
}

fn noisy_bowl(optimizer: Optimizer, seed: u64) -> Solution {
    let mut random = Random::new(seed);
    optimizer.minimize(|x| bowl(x) + 0.3 * random.normal()).unwrap()
}

#[test]
fn it_sees_through_noise_whether_told_or_not() {
    let mean = |change: fn(Optimizer<'static>) -> Optimizer<'static>| -> f64 {
        (0..12).map(|seed| bowl(&noisy_bowl(change(boxed(seed)), seed).x) / 12.0).sum()
    };
    let told = mean(|it| it.noise(true));
    let untold = mean(|it| it);
    let crowd = mean(|it| it.noise(true).workers(4).set("run.asynchronous", true));
    // A fiftieth of one draw's deviation.
    assert!(told.max(untold).max(crowd) < 0.006, "{told} {untold} {crowd}");
}

#[test]
fn its_interval_and_its_word_on_a_limit_hold() {
    let (mut covered, mut feasible) = (0, 0);
    for seed in 0..20 {
        let mut random = Random::new(seed);
        let draw = |x: &[f64]| [bowl(x), x.iter().sum()].map(|it| it + 0.3 * random.normal());
        let it = boxed(seed).noise(true).constraints(1).minimize(draw).unwrap();
        covered += u32::from((it.f - bowl(&it.x)).abs() <= 1.96 * it.standard_error.unwrap());
        feasible += u32::from(it.feasible && it.x.iter().sum::<f64>() <= 0.0 && bowl(&it.x) < 4.0);
    }
    assert!(covered >= 17 && feasible >= 17, "{covered} {feasible}");
}

/// Of 20 runs with noise on the objective: how many have an interval that holds, and how many end
/// feasible and below `bar`. `limit` gives the other outputs, with any noise that it is given.
fn covered_and_good(
    change: impl Fn(Optimizer<'static>) -> Optimizer<'static>,
    others: fn(&[f64], f64) -> Vec<f64>,
    bar: f64,
) -> [usize; 2] {
    let verdicts = |seed: u64| {
        let mut random = Random::new(seed);
        let draw = |x: &[f64]| {
            let [own, other] = [(); 2].map(|()| 0.3 * random.normal());
            [vec![bowl(x) + own], others(x, other)].concat()
        };
        let it = change(boxed(seed)).minimize(draw).unwrap();
        let is_covered =
            it.standard_error.is_some_and(|by| (it.f - bowl(&it.x)).abs() <= 1.96 * by);
        [is_covered, it.feasible && bowl(&it.x) < bar]
    };
    let all = Vec::from_iter((0..20).map(verdicts));
    [0, 1].map(|which| all.iter().filter(|it| it[which]).count())
}

fn mostly([covered, good]: [usize; 2]) {
    assert!(covered >= 16 && good >= 18, "{covered} {good}");
}

#[test]
fn it_is_found_out_on_a_grid() {
    mostly(covered_and_good(|it| it.granularity(&[1e-4; 3]), |_, _| Vec::new(), 0.05));
}

#[test]
fn it_is_found_out_beside_an_equality_which_is_met() {
    let sphere = |x: &[f64], _| vec![x.iter().map(|x| x * x).sum::<f64>() - 12.0];
    mostly(covered_and_good(|it| it.outputs(&["objective", "equality"]), sphere, 3.1));
    mostly(covered_and_good(|it| it.outputs(&["objective", "equality"]).noise(true), sphere, 3.1));
}

#[test]
fn it_is_found_out_with_two_goals() {
    let second = |x: &[f64], noise| vec![x.iter().map(|x| x * x).sum::<f64>() + noise];
    mostly(covered_and_good(|it| it.objectives(2).max_evaluations(100), second, 3.0));
}

#[test]
fn it_is_found_out_with_a_choice() {
    let with_label = |_| {
        let real = |name| toml::toml! { name = name lower = -5 upper = 5 };
        let label = toml::toml! { name = "label" choices = ["a", "b", "c"] };
        let optimizer = Optimizer::over([real("x"), real("y"), label]).registry(&REGISTRY);
        optimizer.max_evaluations(120)
    };
    mostly(covered_and_good(with_label, |_, _| Vec::new(), 0.2));
}

#[test]
fn the_interval_holds_at_small_budgets_and_on_many_workers() {
    for (workers, budget, noise) in
        [(1, 30, true), (16, 40, true), (16, 100, true), (16, 32, false)]
    {
        let change = |it: Optimizer<'static>| {
            let it = it.workers(workers).max_evaluations(budget);
            if noise { it.noise(true) } else { it }
        };
        mostly(covered_and_good(change, |_, _| Vec::new(), f64::INFINITY));
    }
}

#[test]
fn a_target_below_every_mean_is_not_reached_and_one_above_is() {
    let reached = |target| {
        let stop = |seed| noisy_bowl(boxed(seed).noise(true).target(target), seed).stop_reason;
        (0..12).filter(|&seed| stop(seed) == StopReason::Target).count()
    };
    assert_eq!([reached(-0.2), reached(1.0)], [0, 12]);
}

#[test]
fn outcomes_of_zero_or_one_are_found_out() {
    let chance =
        |x: &[f64]| 0.8 - 0.6 * (-2.0 * ((x[0] - 0.3).powi(2) + (x[1] + 0.4).powi(2))).exp();
    let mut chances = Vec::from_iter((0..20).filter_map(|seed| {
        let mut random = Random::new(seed);
        let optimizer = Optimizer::new(&[0.0; 2]).bounds(&[-1.0; 2], &[1.0; 2]).registry(&REGISTRY);
        let game = |x: &[f64]| f64::from(random.uniform() < chance(x));
        let it = optimizer.max_evaluations(1000).seed(seed).minimize(game).unwrap();
        it.standard_error.map(|_| chance(&it.x))
    }));
    // The start has 0.44, and the best design 0.2.
    assert!(chances.len() >= 17 && median(&mut chances) < Some(0.35), "{chances:?}");
}

#[test]
fn a_noisy_limit_alone_leaves_a_feasible_answer() {
    let mut ends = Vec::from_iter((0..20).map(|seed| {
        let (mut random, sum) = (Random::new(seed), |x: &[f64]| x.iter().sum::<f64>());
        let draw = |x: &[f64]| [bowl(x), sum(x) - 1.0 + 0.3 * random.normal()];
        let it = boxed(seed).max_evaluations(200).constraints(1).minimize(draw).unwrap();
        assert!(it.feasible && sum(&it.x) < 1.1 && it.f == bowl(&it.x), "{it:?}");
        it.f
    }));
    // The least is 4/3 on the limit, and 1.76 one deviation inside it.
    assert!(median(&mut ends) < Some(2.1), "{ends:?}");
}

#[test]
fn an_amplifier_whose_resistors_scatter_ends_feasible() {
    // The supply current, and then the shortfalls of gain, bandwidth, impedance and both swings.
    fn amplifier([top, bottom, collector, emitter, bypassed, follower]: [f64; 6]) -> [f64; 7] {
        let (base, chain) = (top * bottom / (top + bottom), collector + emitter + bypassed);
        let wanted = (9.0 * bottom / (top + bottom) - 0.65) / (emitter + bypassed + base / 150.0);
        let current = wanted.clamp(1e-7, 8.8 / chain);
        let (inner, drop) = (emitter + 0.026 / current, current * collector);
        let gain = 20.0 * (collector / inner).log10() - if current < wanted { 60.0 } else { 0.0 };
        let supply = current + 9.0 / (top + bottom) + (8.35 - drop).max(0.0) / follower;
        let impedance = (base.recip() + (150.0 * inner).recip()).recip();
        let (slowness, low_swing) = (1.5e6 - 2.5e10 / collector, current * chain - 6.7);
        [1e3 * supply, 25.0 - gain, gain - 27.0, slowness, 1e4 - impedance, 2.0 - drop, low_swing]
    }
    let ends_feasible = |&seed: &u64| {
        let mut random = Random::new(seed);
        let draw =
            |x: &[f64]| amplifier(std::array::from_fn(|i| x[i] * (1.0 + 0.01 * random.normal())));
        let optimizer = Optimizer::new(&[100e3, 22e3, 4.7e3, 150.0, 1e3, 4.7e3])
            .bounds(&[10e3, 3e3, 1e3, 20.0, 100.0, 1e3], &[1e6, 300e3, 100e3, 5e3, 50e3, 100e3])
            .set("problem.scale", "log");
        let optimizer = optimizer.registry(&REGISTRY).constraints(6).max_evaluations(400);
        optimizer.seed(seed).minimize(draw).unwrap().feasible
    };
    assert!((0..12).filter(ends_feasible).count() >= 10);
}

#[test]
fn a_finished_run_gives_its_estimate_again_under_other_settings() {
    for seed in 0..4 {
        let folder = tempfile::tempdir().unwrap();
        let stated = |it: Optimizer<'static>| if seed % 2 == 0 { it.noise(true) } else { it };
        let run =
            |workers| noisy_bowl(stated(boxed(seed)).journal(folder.path()).workers(workers), seed);
        let [first, again] = [1, 2].map(run);
        assert!(first.standard_error.is_some());
        assert_eq!(
            (first.x, first.f, first.standard_error),
            (again.x, again.f, again.standard_error)
        );
    }
}

#[test]
fn the_users_word_against_noise_forbids_repeats() {
    let (mut seen, mut random) = (HashSet::new(), Random::new(0));
    let draw = |x: &[f64]| {
        assert!(seen.insert(bits(x)));
        bowl(x) + random.normal()
    };
    assert_eq!(boxed(0).noise(false).minimize(draw).unwrap().standard_error, None);
}

#[test]
fn an_exact_function_has_no_estimate_and_no_repeat() {
    let mut seen = HashSet::new();
    let function = |x: &[f64]| {
        assert!(seen.insert(bits(x)));
        bowl(x).sqrt().round() + x[0].abs()
    };
    assert_eq!(boxed(0).minimize(function).unwrap().standard_error, None);
}

#[test]
fn integers_stay_whole() {
    let mut gaps = Vec::from_iter((0..20).map(|seed| {
        let it = noisy_bowl(boxed(seed).noise(true).granularity(&[1.0, 1.0, 0.0]), seed);
        assert_eq!(it.x[..2], [1.0, 1.0]);
        bowl(&it.x)
    }));
    assert!(median(&mut gaps) < Some(0.01), "{gaps:?}");
}

#[test]
fn a_budget_that_outlasts_a_grid_tells_its_best_designs_apart() {
    let is_right = |&seed: &u64| {
        let mut random = Random::new(seed);
        let optimizer = Optimizer::new(&[-2.0]).bounds(&[-3.0], &[3.0]).granularity(&[1.0]);
        let optimizer = optimizer.registry(&REGISTRY).noise(true).max_evaluations(200).seed(seed);
        let it = optimizer.minimize(|x| bowl(x) + random.normal()).unwrap();
        assert_eq!(it.evaluations, 200);
        it.x == [1.0]
    };
    assert!((0..40).filter(is_right).count() >= 38);
}

#[test]
fn stomads_descends_and_estimates() {
    let it = noisy_bowl(boxed(0).noise(true).preset("stomads").max_evaluations(2000), 0);
    assert!(bowl(&it.x) < 0.5 && (it.f - bowl(&it.x)).abs() < 3.0 * it.standard_error.unwrap());
}

#[test]
fn what_cannot_serve_noise_is_refused() {
    let refusal = |it: Optimizer| it.noise(true).session().err().unwrap().to_string();
    assert!(refusal(boxed(0).preset("orthomads")).contains("nois"));
}

#[test]
fn a_tolerance_ends_a_run_whose_gains_are_negligible() {
    let it = boxed(0).set("stop.tolerance", 1e-3).minimize(bowl).unwrap();
    assert!(it.stop_reason == StopReason::Stall && it.f < 1e-3, "{it:?}");
}
