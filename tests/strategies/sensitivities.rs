//! The figures on what an answer rests on, against known multipliers and gradients.

use polymads::{Figure, Optimizer};
use polymads_numerics::Random;

use crate::harness::REGISTRY;

fn is_near(figure: Option<Figure>, truth: f64) -> bool {
    figure.is_some_and(|it| (it.value - truth).abs() <= 0.1 * truth.abs())
}

/// Each problem is built around its optimum, where a curved limit binds with a chosen multiplier.
#[test]
fn multipliers_and_slopes_are_within_a_tenth() {
    let (mut multipliers, mut slopes, mut reported) = (0, 0, 0);
    for seed in 0..20 {
        let (mut random, n) = (Random::new(seed), 2 + seed as usize % 5);
        let multiplier = random.normal().exp();
        let [best, normal] = [0, 1].map(|_| (0..n).map(|_| random.normal()).collect::<Vec<_>>());
        let function = |x: &[f64]| {
            let steps = || x.iter().zip(&best).map(|(x, best)| x - best);
            let along: f64 = steps().zip(&normal).map(|(step, normal)| step * normal).sum();
            let bend: f64 = steps().map(|step| step.exp() - 1.0 - step).sum();
            [10.0 - multiplier * along + bend, along + steps().map(|it| it * it).sum::<f64>() / 2.0]
        };
        let optimizer = Optimizer::new(&vec![0.0; n]).registry(&REGISTRY).constraints(1);
        let found =
            optimizer.max_evaluations(50 * n as u64).minimize(function).unwrap().sensitivities;
        multipliers +=
            u32::from(is_near(found.binding.first().and_then(|it| it.multiplier), multiplier));
        for slope in found.slopes.iter().filter(|it| it.output == "f") {
            let variable = slope.variable[1..].parse::<usize>().unwrap() - 1;
            slopes += u32::from(is_near(Some(slope.figure), -multiplier * normal[variable]));
            reported += 1;
        }
    }
    assert!(
        multipliers >= 18 && reported >= 70 && 10 * slopes >= 9 * reported,
        "{multipliers} {slopes} {reported}"
    );
}

#[test]
fn it_finds_a_bound_the_room_and_an_idle_variable() {
    let optimizer =
        Optimizer::new(&[3.0; 3]).bounds(&[2.0, -5.0, -5.0], &[5.0; 3]).registry(&REGISTRY);
    let solution =
        optimizer.max_evaluations(200).minimize(|x| x[0] * x[0] + (x[1] - 1.0).powi(2)).unwrap();
    let found = solution.sensitivities;
    let bound = found.binding.iter().find(|it| it.name == "x1").unwrap();
    assert!(bound.key == "lower" && is_near(bound.gain, 0.08), "{found:?}");
    let room = found.ranges.iter().find(|it| it.variable == "x2").unwrap().up.as_ref();
    assert!(is_near(room.map(|it| it.distance), 0.2), "{found:?}");
    assert_eq!(found.unimportant, ["x3"]);
}

#[test]
fn a_short_history_supports_no_slope() {
    let optimizer = Optimizer::new(&[3.0; 4]).registry(&REGISTRY).max_evaluations(4);
    let found = optimizer.minimize(|x| x.iter().product::<f64>()).unwrap().sensitivities;
    assert!(found.slopes.is_empty() && found.ranges.is_empty(), "{found:?}");
}
