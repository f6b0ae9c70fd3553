//! Hard equalities, and rules that count: they hold at every trial, and the optimum is still found.

use std::collections::VecDeque;

use polymads::{Draft, Problem};
use polymads_engine::{Engine, FitStatistics, Settings};
use polymads_numerics::{Random, dot};

use crate::harness::{REGISTRY, best};

fn problem(keys: &str) -> Problem {
    let table = format!("[problem]\n{keys}").parse().unwrap();
    Draft::from_table(table, "").plan(&REGISTRY).unwrap_or_else(|it| panic!("{it}\n{keys}")).problem
}

/// A run's budget, its workers and its seed.
type Effort = (u64, usize, u64);

/// The finished run, and every point that it asked for.
fn run(
    problem: &Problem,
    strategy: &str,
    (budget, workers, seed): Effort,
    mut function: impl FnMut(&[f64]) -> Vec<f64>,
) -> (Engine, Vec<Vec<f64>>) {
    let mut settings = Settings::default();
    (settings.stops.max_evaluations, settings.workers, settings.seed) =
        (Some(budget), workers, seed);
    let strategy = REGISTRY.strategy(&strategy.parse().unwrap()).unwrap();
    let mut engine = Engine::new(problem.clone(), strategy, settings).unwrap();
    let (mut running, mut trials) = (VecDeque::new(), Vec::new());
    loop {
        while let Some(trial) = engine.ask().unwrap() {
            running.push_back((trial.id, function(trial.x)));
            trials.push(trial.x.to_vec());
        }
        let Some((id, outputs)) = running.pop_front() else { return (engine, trials) };
        engine.tell(id, Some(&outputs)).unwrap();
    }
}

fn distance(x: &[f64], wanted: &[f64]) -> Vec<f64> {
    vec![x.iter().zip(wanted).map(|(x, wanted)| (x - wanted).powi(2)).sum()]
}

fn mixture(size: usize, own: &str, outputs: &str) -> String {
    format!(
        "variables = [{{ name = 'p', size = {size}, lower = 0, upper = 1 {own} }}]
         outputs = [{outputs}, {{ name = 'all', expression = 'sum(p)', equals = 1, hard = true }}]\n"
    )
}

const POLYTOPES: u64 = 24;
const GOAL: &str = "{ name = 'f', goal = 'minimize' }";

#[track_caller]
fn assert_mixed(trials: &[Vec<f64>], size: usize) {
    assert!(!trials.is_empty());
    for x in trials {
        assert!((x[..size].iter().sum::<f64>() - 1.0).abs() <= 1e-9, "{x:?}");
    }
}

/// Random equalities through a random point of a box, whose variables may have a grid or a log scale.
struct Polytope {
    rows: Vec<(Vec<f64>, f64)>,
    /// Each variable's bounds and granularity.
    variables: Vec<[f64; 3]>,
    keys: String,
}

impl Polytope {
    fn new(random: &mut Random) -> Self {
        let (count, kind) = (3 + random.below(5), random.below(4));
        let (mut variables, mut point, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        for place in 0..count {
            let is_granular = kind == 0 || (kind == 1 && random.below(2) == 0);
            let grain =
                if is_granular { [1.0, 0.01, 0.25][random.below(1 + 2 * kind)] } else { 0.0 };
            let unit = if is_granular { grain } else { 10_f64.powi(random.below(5) as i32 - 2) };
            let [lower, width] = [random.below(9) as f64 - 4.0, 4.0 + random.below(20) as f64];
            // A third of the coordinates are at a bound, so that many polytopes are degenerate.
            let share = [0.0, random.uniform(), random.uniform()][random.below(3)];
            point.push(unit * (lower + (share * width).round()));
            let scale = if lower > 0.0 && !is_granular { "log" } else { "linear" };
            let [lower, upper] = [lower, lower + width].map(|it| it * unit);
            variables.push([lower, upper, grain]);
            tables.push(format!(
                "{{ name = 'x.{}', lower = {lower:?}, upper = {upper:?}, granularity = {grain:?}, scale = '{scale}' }}",
                place + 1
            ));
        }
        let weight = |random: &mut Random| match kind {
            0 | 1 => random.below(6) as f64 - 2.0,
            _ => random.normal(),
        };
        let mut weights = Vec::from_iter(
            (0..=random.below(count - 2))
                .map(|_| Vec::from_iter((0..count).map(|_| weight(random)))),
        );
        // One that is redundant.
        weights.push(
            weights[0].iter().zip(&weights[weights.len() - 1]).map(|(a, b)| a + 2.0 * b).collect(),
        );
        let rows = Vec::from_iter(weights.into_iter().map(|row| (row.clone(), dot(&row, &point))));
        let output = |(row, total): &(Vec<f64>, f64)| {
            format!("{{ expression = 'dot({row:?}, x)', equals = {total:?}, hard = true }}")
        };
        let outputs = Vec::from_iter(rows.iter().map(output)).join(", ");
        let keys = format!("variables = [{}]\noutputs = [{GOAL}, {outputs}]", tables.join(", "));
        Self { rows, variables, keys }
    }

    fn has(&self, x: &[f64]) -> bool {
        let is_value = |(&x, &[lower, upper, grain]): (&f64, &[f64; 3])| {
            (lower..=upper).contains(&x)
                && (grain == 0.0 || (x / grain - (x / grain).round()).abs() < 1e-9)
        };
        let holds = |(row, total): &(Vec<f64>, f64)| {
            let size: f64 = row.iter().zip(x).map(|(a, x)| (a * x).abs()).sum();
            (dot(row, x) - total).abs() <= 1e-9 * size.max(total.abs())
        };
        x.iter().zip(&self.variables).all(is_value) && self.rows.iter().all(holds)
    }
}

#[test]
fn no_trial_of_any_preset_leaves_a_random_polytope() {
    let (mut random, mut count) = (Random::new(31), 0);
    let presets = Vec::from_iter(REGISTRY.presets().map(|(preset, _)| preset.name.to_string()));
    for seed in 0..POLYTOPES {
        let polytope = Polytope::new(&mut random);
        let wanted = Vec::from_iter(
            polytope.variables.iter().map(|it| it[0] + (it[1] - it[0]) * random.uniform()),
        );
        for preset in &presets {
            let (problem, strategy) = (
                problem(&format!("{}\nnoise = {}", polytope.keys, preset == "stomads")),
                format!("preset = '{preset}'"),
            );
            let (_, trials) = run(&problem, &strategy, (40, 1 + seed as usize % 3, seed), |x| {
                distance(x, &wanted)
            });
            let stray = trials.iter().find(|x| !polytope.has(x));
            assert!(
                !trials.is_empty() && stray.is_none(),
                "{preset} tried {stray:?} on\n{}",
                polytope.keys
            );
            count += trials.len();
        }
    }
    assert!(count > 20 * POLYTOPES as usize * presets.len(), "only {count} trials");
}

#[test]
fn a_poll_alone_follows_the_faces_to_an_optimum_where_several_meet() {
    // The last fraction, which the equality is solved for, is among those that end at zero.
    let (problem, wanted) = (problem(&mixture(5, "", GOAL)), [0.9, -0.3, 0.5, -0.2, -0.4]);
    for directions in ["gps", "orthomads"] {
        for seed in 0..5 {
            let strategy =
                format!("preset = 'orthomads'\nsearch = []\ndirections = '{directions}'");
            let (engine, _) = run(&problem, &strategy, (3000, 1, seed), |x| distance(x, &wanted));
            assert!((best(&engine) - 0.37).abs() < 1e-6, "{directions}: {:?}", engine.best());
        }
    }
}

#[test]
fn whole_percents_and_integers_reach_their_best_combination() {
    let percents = problem(&mixture(6, ", granularity = 0.01", GOAL));
    let coins = problem(&format!(
        "variables = [{{ name = 'k', size = 4, lower = 0, upper = 20, granularity = 1 }}]
         outputs = [{GOAL}, {{ expression = 'dot([2, 3, 5, 7], k)', equals = 60, hard = true }}]"
    ));
    for seed in 0..5 {
        let wanted = [0.41, 0.29, 0.2, 0.1, -0.1, -0.2];
        let (engine, trials) = run(&percents, "", (200, 1, seed), |x| distance(x, &wanted));
        assert_mixed(&trials, 6);
        assert_eq!(engine.best().unwrap().x, [0.41, 0.29, 0.2, 0.1, 0.0, 0.0]);
        let (engine, trials) =
            run(&coins, "", (200, 1, seed), |x| distance(x, &[9.0, 1.0, 5.0, 2.0]));
        assert!(trials.iter().all(|x| dot(x, &[2.0, 3.0, 5.0, 7.0]) == 60.0));
        assert_eq!(best(&engine), 0.0);
    }
}

#[test]
fn a_curved_equality_is_met_by_projection() {
    let problem = problem(&format!(
        "variables = [{{ name = 'x', size = 4, lower = -2, upper = 2, start = 1 }}]
         outputs = [{GOAL}, {{ expression = 'norm(x)', equals = 1, hard = true }},
                    {{ expression = 'x.1 - x.2', equals = 0, hard = true }}]"
    ));
    for (strategy, budget) in [("", 60), ("", 400), ("preset = 'orthomads'", 1000)] {
        for seed in 0..5 {
            let (engine, trials) = run(&problem, strategy, (budget, 1, seed), |x| {
                vec![dot(x, &[1.0, 3.0, -4.0, 1.0])]
            });
            assert!(
                trials.iter().all(|x| (dot(x, x) - 1.0).abs() < 1e-9 && (x[0] - x[1]).abs() < 1e-9)
            );
            assert_eq!(engine.optima().iter().filter(|it| it.record.objective < -4.999).count(), 1);
            assert!((best(&engine) + 5.0).abs() < 1e-5, "{strategy}: {:?}", engine.best());
        }
    }
}

#[test]
fn the_best_few_ingredients_are_found_from_a_start_that_has_all() {
    let few = "{ name = 'used', expression = 'sum(p > 0)', max = 3, hard = true }";
    let problem = problem(&mixture(8, "", &format!("{GOAL}, {few}")));
    let wanted = [0.3, 0.05, 0.1, 0.4, 0.0, 0.15, 0.1, 0.3];
    for (seed, workers) in [1, 1, 1, 4, 4].into_iter().enumerate() {
        let (engine, trials) =
            run(&problem, "", (250, workers, seed as u64), |x| distance(x, &wanted));
        assert_mixed(&trials, 8);
        assert!(trials.iter().all(|x| x.iter().filter(|&&it| it > 0.0).count() <= 3));
        assert!((best(&engine) - 0.045).abs() < 1e-6, "{:?}", engine.best());
    }
}

#[test]
fn a_rule_on_labels_moves_the_start_to_other_labels() {
    let problem = problem(&format!(
        "variables = [{{ name = 'ply', size = 3, choices = ['a', 'b', 'c'] }}, {{ name = 't', lower = 0, upper = 1 }}]
         outputs = [{GOAL}, {{ expression = \"sum(ply == 'a')\", max = 1, hard = true }}]"
    ));
    let (engine, trials) = run(&problem, "", (150, 1, 0), |x| distance(x, &[0.2, 0.0, 0.3, 0.7]));
    assert!(trials.iter().all(|x| x[..3].iter().filter(|&&it| it == 0.0).count() <= 1));
    assert!((best(&engine) - 1.13).abs() < 1e-6, "{:?}", engine.best());
}

#[test]
fn a_mixture_goes_with_choices_and_with_noise() {
    let keys = mixture(4, "}, { name = 'k', choices = ['a', 'b', 'c']", GOAL);
    let wanted = [0.5, 0.3, 0.2, 0.0, 1.0];
    for seed in 0..5 {
        let (engine, trials) = run(&problem(&keys), "", (150, 2, seed), |x| distance(x, &wanted));
        assert_mixed(&trials, 4);
        assert!(best(&engine) < 1e-6, "{:?}", engine.best());

        let mut random = Random::new(seed);
        let noisy = |x: &[f64]| vec![distance(x, &wanted)[0] + 0.003 * random.normal()];
        let (engine, trials) =
            run(&problem(&(mixture(4, "", GOAL) + "noise = true")), "", (200, 1, seed), noisy);
        assert_mixed(&trials, 4);
        assert!(distance(engine.best().unwrap().x, &wanted)[0] < 0.005, "{:?}", engine.best());
    }
}

#[test]
fn a_mixture_is_still_one_as_it_is_built() {
    let outputs = format!("{GOAL}, {{ name = 'strength', min = 5 }}");
    let keys = mixture(3, ", deviation = '3%'", &outputs).replace("lower = 0", "lower = 0.02");
    let problem = problem(&(keys + "reliability = 0.99"));
    let outputs = |x: &[f64]| vec![dot(x, &[1.0, 4.0, 9.0]) + dot(x, x), dot(x, &[2.0, 7.0, 8.0])];
    for seed in 0..3 {
        let (engine, trials) = run(&problem, "", (400, 1, seed), outputs);
        assert_mixed(&trials, 3);
        let (design, mut random) =
            (engine.best().filter(|it| it.feasible()).unwrap().x, Random::new(1));
        let holds = |_: &u32| {
            let weighed =
                Vec::from_iter(design.iter().map(|it| it * (1.0 + 0.03 * random.normal())));
            outputs(&weighed)[1] >= 5.0 * weighed.iter().sum::<f64>()
        };
        let good = (0..20_000).filter(holds).count();
        assert!((19_750..19_960).contains(&good), "{good} of 20,000 at {design:?}");
    }
}

#[test]
fn a_fitted_mixture_has_the_standard_errors_of_its_plane() {
    let outputs = "{ name = 'y', size = 3, fit = [0.5, 0.3, 0.26], sigma = 0.01 }";
    let (engine, _) = run(&problem(&mixture(3, "", outputs)), "", (80, 1, 0), <[f64]>::to_vec);
    let fit = FitStatistics::of(&engine).unwrap();
    for (place, error) in fit.standard_errors.iter().enumerate() {
        assert!((error / 0.01 - (2.0_f64 / 3.0).sqrt()).abs() < 1e-3, "{fit:?}");
        assert!((fit.correlations[place][(place + 1) % 3] + 0.5).abs() < 1e-3, "{fit:?}");
    }
}
