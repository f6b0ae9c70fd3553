//! DMulti-MADS against the rules of its authors' program.

use polymads_engine::{Engine, Limit, Origin, StopReason};
use polymads_numerics::max_norm;

use crate::harness::{Case, Function};

const PRESET: &str = "preset = 'dmulti-mads'";

/// Its first frame is 1.
fn case(n: usize, budget: u64, seed: u64, function: Function) -> Case {
    let mut case = Case::new(&vec![0.0; n], budget, function).within(-5.0, 5.0).goals(2);
    case.settings.seed = seed;
    case
}

fn points(engine: &Engine) -> Vec<&[f64]> {
    engine.records().map(|it| it.x).collect()
}

#[test]
fn without_a_last_success_it_polls_2n_points_on_the_edge_of_a_decimal_frame() {
    for seed in 0..10 {
        let engine = case(3, 25, seed, |x| vec![max_norm(x); 2]).run_strategy(PRESET);
        for (poll, frame) in points(&engine)[1..].chunks(6).zip([1.0, 0.5, 0.2, 0.1]) {
            assert!(poll.iter().all(|x| (max_norm(x) - frame).abs() < 1e-12), "{poll:?}");
        }
    }
}

/// Only the start and 1 are on the front, and neither has a success around it.
fn two_points(x: &[f64]) -> Vec<f64> {
    if x[0] == 0.0 || x[0] == 1.0 { vec![x[0], -x[0]] } else { vec![9.0; 2] }
}

#[test]
fn a_centre_may_have_a_frame_w_factors_of_ten_below_the_largest() {
    for (w, finest) in [(0, 1.0), (1, 0.2), (2, 0.02)] {
        let strategy = format!("{PRESET} \n constraints = {{ name = 'dmulti', w = {w} }}");
        let engine = case(1, 40, 0, two_points).run_strategy(&strategy);
        // The start is the centre for as long as it may be. Then 1 is, and steps by its frame of 2.
        let before = points(&engine).into_iter().skip(1).take_while(|x| x[0] != 3.0);
        let least = before.map(|x| x[0].abs()).fold(f64::MAX, f64::min);
        assert!((least - finest).abs() < 1e-12, "{w}: {:?}", points(&engine));
    }
}

#[test]
fn each_point_keeps_the_direction_from_its_parent_until_it_fails() {
    // The point 1 does not dominate the start, so no iteration has ever succeeded.
    let engine = case(1, 60, 0, two_points).run_strategy(PRESET);
    let searched = engine.records().filter(|it| matches!(it.origin, Origin::Search(_)));
    assert_eq!(Vec::from_iter(searched.map(|it| it.x[0])), [3.0]);
}

#[test]
fn integers_come_down_to_their_granularity_whatever_the_order_of_the_frames() {
    let function = |x: &[f64]| vec![x[0].abs() + x[1].abs(), (x[0] - 3.0).abs() + x[1].abs()];
    let engine = case(2, 100_000, 0, function).granular(&[1.0, 0.0]).run_strategy(PRESET);
    assert_eq!((engine.stopped(), engine.front().len()), (Some(StopReason::MinFrameSize), 4));
}

#[test]
fn it_fills_a_limited_front_from_any_seed() {
    // The front is f₁ = (2 − √f₀)² for f₀ from 0.25 to 4. Its hypervolume up to (4, 4) is 13.03.
    let function = |x: &[f64]| {
        let off = (x[1] - 0.7).powi(2) + (x[2] + 1.3).powi(2);
        vec![x[0].powi(2) + off, (x[0] - 2.0).powi(2) + off, 0.5 - x[0]]
    };
    for seed in 0..20 {
        let front = case(3, 1000, seed, function)
            .subject_to(Limit::NONPOSITIVE)
            .run_strategy(PRESET)
            .front();
        let inside = Vec::from_iter(front.iter().map(|it| &it.outputs).filter(|it| it[0] < 4.0));
        let ends = inside.iter().skip(1).map(|it| it[0]).chain([4.0]);
        let volume: f64 =
            inside.iter().zip(ends).map(|(it, end)| (end - it[0]) * (4.0 - it[1])).sum();
        assert!(volume > 12.8, "{seed}: {volume}");
    }
}
