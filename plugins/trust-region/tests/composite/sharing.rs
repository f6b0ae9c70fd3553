use polymads_engine::{Goal, Limit, StopReason};

use crate::support::*;

fn valley(x: &[f64]) -> Vec<f64> {
    x.windows(2).flat_map(|x| [10.0 * (x[1] - x[0].powi(3)), 1.0 - x[0]]).collect()
}

#[test]
fn without_a_formula_to_exploit_it_changes_no_point() {
    let mut plain = Job::new(&[-1.2, 1.0], 1, 1000);
    let limited = plain.clone().minimize("2*r0 + x0").limit("x0^2 - x1", Limit::HARD_NONPOSITIVE);
    plain.outputs[0].goal = Some(Goal::Minimize);
    for job in [plain, limited] {
        let run = |searches| {
            let squares = |x: &[f64]| vec![valley(x).iter().map(|r| r * r).sum()];
            points(&Job { searches, ..job.clone() }.run(squares))
        };
        assert_eq!(run(ALL), run(&ALL[1..]));
    }
}

#[test]
fn the_other_searches_wait_while_it_gains_and_accept_its_minimum() {
    let engine = Job::new(&[-1.2, 1.0, -0.5, 2.0, 0.3, -1.0], 10, 1000).fit().run(valley);
    assert_best(&engine, &[1.0; 6], 1e-8);
    assert_ne!(engine.stopped(), Some(StopReason::MaxEvaluations));
    assert_eq!([1, 2, 3].map(|place| proposed_by(&engine, place)), [0; 3]);
}

#[test]
fn the_other_searches_take_over_where_the_raw_outputs_have_kinks() {
    let kinked = |x: &[f64]| vec![1.0 + valley(x).iter().map(|r| r.abs()).sum::<f64>()];
    let runs = (0..9)
        .map(|it| Job::new(&[0.3 + 0.02 * f64::from(it), 0.8, 0.5], 1, 1500).fit().run(kinked));
    let engines = Vec::from_iter(runs);
    engines.iter().for_each(|engine| assert_best(engine, &[1.0; 3], 1e-3));
    let shares =
        Vec::from_iter(engines.iter().map(|it| proposed_by(it, 0) as f64 / it.rows() as f64));
    assert!(shares.iter().sum::<f64>() / 9.0 < 1.0 / 3.0, "{shares:?}");
}
