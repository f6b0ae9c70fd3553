//! Every preset on problems with choices.

use polymads_engine::{Choice, Neighbourhood, Variable};
use polymads_numerics::Random;

use crate::harness::{Case, REGISTRY, best};

/// Each label has its own best place, and is worse than the first at the first's.
fn valleys(x: &[f64]) -> Vec<f64> {
    let (place, floor) = [(0.0, 1.0), (0.1, 2.0), (0.35, 0.95), (-2.0, 3.0)][x[0] as usize];
    vec![floor + (x[1] - place).powi(2) + (x[2] - 1.0).powi(2)]
}

fn case(budget: u64) -> Case {
    let mut case = Case::new(&[0.0, 2.0, -2.0], budget, valleys).within(-3.0, 4.0);
    case.variables[0] = Variable::new("kind").among(["a", "b", "c", "d"]);
    case
}

#[test]
fn every_preset_moves_the_other_variables_before_it_judges_a_choice() {
    for (preset, _) in REGISTRY.presets().filter(|(preset, _)| !preset.name.contains("stomads")) {
        let engine = case(1500).run_strategy(&format!("preset = '{}'", preset.name));
        assert!(best(&engine) < 0.951, "{}: {}", preset.name, best(&engine));
    }
}

#[test]
fn without_a_budget_a_run_ends_where_no_neighbour_is_better() {
    for strategy in ["", "preset = 'orthomads'"] {
        let mut case = case(0);
        case.settings.stops.max_evaluations = None;
        let engine = case.run_strategy(strategy);
        let x = engine.best().unwrap().x;
        assert!((best(&engine) - 0.95).abs() < 1e-9, "{strategy}: {}", best(&engine));
        let near =
            |other: &[f64]| other[1..].iter().zip(&x[1..]).all(|(a, b)| (a - b).abs() < 1e-3);
        assert!(
            (0..4)
                .all(|label| engine.records().any(|it| it.x[0] == f64::from(label) && near(it.x))),
            "{strategy}"
        );
    }
}

#[test]
fn own_neighbours_are_followed_under_noise_and_no_other_label_is_tried() {
    let finds_the_third = |&seed: &u64| {
        let mut case = case(400);
        let next = |x: &[f64]| Ok(vec![vec![(x[0] + 1.0) % 3.0, x[1], x[2]]]);
        (case.settings.neighbourhood, case.settings.seed) = (Some(Neighbourhood::new(next)), seed);
        let (mut engine, mut random) =
            (case.engine(&toml::Table::new()).unwrap(), Random::new(seed));
        while let Some(trial) = engine.ask().unwrap() {
            let (id, &[label, y, z]) = (trial.id, trial.x) else { unreachable!() };
            let mean = (y - label / 2.0).powi(2) + z * z - label;
            engine.tell(id, Some(&[mean + 0.1 * random.normal()])).unwrap();
        }
        assert!(engine.records().all(|it| it.x[0] < 3.0));
        engine.standard_error().is_some() && (best(&engine) + 2.0).abs() < 0.2
    };
    assert!((0..12).filter(finds_the_third).count() >= 11);
}

#[test]
fn properties_lead_to_the_best_of_many_choices() {
    fn size(place: usize) -> f64 {
        (place * 7919 % 2000) as f64 / 2000.0
    }
    let mut case = Case::new(&[0.0, 0.9], 100, |x| {
        vec![(size(x[0] as usize) - 0.6).powi(2) + (x[1] - 0.3).powi(2)]
    })
    .within(0.0, 1.0);
    let parts =
        (0..2000).map(|place| Choice::new(format!("part {place}")).with("size", size(place)));
    case.variables[0] = Variable::new("part").among(parts);
    // Chance would need some 300 evaluations to come so near.
    assert!(best(&case.run_default()) < 3e-6, "{}", best(&case.run_default()));
}
