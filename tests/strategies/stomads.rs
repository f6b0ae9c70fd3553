//! StoMADS against the rules of its authors' program. Exact functions show each decision.

use polymads::Optimizer;
use polymads_numerics::{Random, dot, max_norm, norm};

use crate::harness::{REGISTRY, bowl};

const DRAWS: usize = 5;

fn stomads(n: usize, seed: u64) -> Optimizer<'static> {
    let optimizer = Optimizer::new(&vec![0.0; n]).bounds(&vec![-20.0; n], &vec![20.0; n]);
    optimizer.registry(&REGISTRY).noise(true).preset("stomads").seed(seed)
}

/// The point of each estimate after the start, which must all be of five draws.
fn estimated(n: usize, seed: u64, function: impl Fn(&[f64]) -> f64) -> Vec<Vec<f64>> {
    let mut points = Vec::new();
    let record = |x: &[f64]| {
        points.push(x.to_vec());
        function(x)
    };
    stomads(n, seed).max_evaluations(1 + 20 * DRAWS as u64).minimize(record).unwrap();
    let estimates = points[1..].chunks(DRAWS);
    estimates
        .inspect(|draws| assert!(draws.iter().all(|x| *x == draws[0])))
        .map(|it| it[0].clone())
        .collect()
}

#[test]
fn until_a_success_it_polls_2n_points_and_each_failure_divides_the_frame_by_four() {
    for seed in 0..10 {
        let points = estimated(3, seed, |_| 0.0);
        let polls: Vec<_> = points.split(|x| max_norm(x) == 0.0).skip(1).collect();
        for (poll, frame) in polls.into_iter().zip([1.0, 0.25]) {
            assert!(poll.len() == 6 && poll.iter().all(|x| max_norm(x) == frame), "{poll:?}");
        }
    }
}

#[test]
fn a_success_gains_the_square_of_the_frame() {
    // The second iteration begins by drawing its incumbent again.
    let moves = |gain: f64| {
        let points = estimated(2, 0, |x| if max_norm(x) > 0.0 { -gain } else { 0.0 });
        points[2] == points[1]
    };
    assert!(moves(1.0) && !moves(0.99));
}

#[test]
fn after_a_success_it_polls_n_points_by_their_angle_to_it_and_their_negative_sum() {
    for seed in 0..10 {
        let points = estimated(3, seed, |x| if max_norm(x) > 0.0 { -1.0 } else { 0.0 });
        let centre = &points[1];
        assert!(points[2] == *centre && points[7] == *centre, "{points:?}");
        let step = |x: &Vec<f64>| Vec::from_iter(x.iter().zip(centre).map(|(to, from)| to - from));
        let steps: Vec<Vec<f64>> = points[3..7].iter().map(step).collect();
        let cosines = Vec::from_iter(steps[..3].iter().map(|it| dot(it, centre) / norm(it)));
        assert!(cosines.is_sorted_by(|a, b| a >= b) && cosines[2] >= 0.0, "{cosines:?}");
        assert!(steps[..3].iter().all(|it| max_norm(it) == 4.0), "{steps:?}");
        assert!((0..3).all(|i| steps.iter().map(|it| it[i]).sum::<f64>() == 0.0), "{steps:?}");
    }
}

#[test]
fn it_descends_through_noise_on_one_worker_and_on_many() {
    for workers in [1, 12] {
        let reaches = |&seed: &u64| {
            let mut random = Random::new(seed);
            let optimizer = stomads(3, seed).workers(workers).max_evaluations(3000);
            let shifted = |x: &[f64]| bowl(&Vec::from_iter(x.iter().map(|x| x - 5.0)));
            shifted(&optimizer.minimize(|x| shifted(x) + 0.3 * random.normal()).unwrap().x) < 0.5
        };
        let count = (0..30).filter(reaches).count();
        assert!(count >= 27, "{workers}: {count}");
    }
}
