use polymads_engine::Loss;
use polymads_numerics::Random;

use crate::support::*;

#[test]
fn a_linear_fit_is_solved_by_the_first_step() {
    let residuals = |x: &[f64]| vec![x[0] + x[1] - 2.1, 30.0 * (x[0] - x[1] - 0.3), x[2] - 1.1];
    assert_best(&Job::new(&[1.0; 3], 3, 5).fit().run(residuals), &[1.2, 0.9, 1.1], 1e-9);
}

#[test]
fn a_curve_of_thousands_of_points_takes_as_few_evaluations_as_a_short_one() {
    for count in [12, 3000] {
        assert_best(&Job::new(&GUESS, count, 20).fit().run(|x| decay(x, count)), &DECAY, 1e-6);
    }
}

#[test]
fn a_fit_that_leaves_large_residuals_still_converges_fast() {
    // Gauss-Newton steps alone diverge from this minimum (Dennis and Schnabel 1983).
    let residuals = |x: &[f64]| vec![x[0] - 1.0, -2.0 * (x[0] - 2.0).powi(2) + x[0] - 3.0];
    assert_best(&Job::new(&[3.0], 2, 12).fit().run(residuals), &[2.0], 1e-6);
}

#[test]
fn a_robust_loss_passes_over_an_outlier() {
    for loss in [Loss::SoftL1, Loss::Huber, Loss::Cauchy, Loss::Arctan] {
        let mut job = Job::new(&[2.5, 1.0, 0.5], 30, 40).fit();
        (job.extras.loss, job.extras.loss_scale) = (loss, 0.01);
        let engine = job.run(|x| {
            let mut residuals = decay(x, 30);
            residuals[9] += 5.0;
            residuals
        });
        assert_best(&engine, &DECAY, 0.01);
    }
}

#[test]
fn bounds_are_met_exactly_and_log_scales_span_decades() {
    let mut job = Job::new(&[1e-3, 1.0], 2, 20).minimize("r0^2 + r1^2 + (log10(x0) - 4)^2");
    job.variables[0].log_scale = true;
    job.variables[1].upper = 1.5;
    let engine = job.run(|x| vec![x[0].log10() - 2.0, x[1] * x[1] - 9.0]);
    assert_best(&engine, &[1e3, 1.5], 1e-2);
    assert_eq!(engine.best().unwrap().x[1], 1.5);
}

#[test]
fn the_other_variables_make_up_for_a_granular_one() {
    let mut job = Job::new(&[20.0, 1.0, 9.0], 3, 30).fit();
    job.searches = &ALL[..1];
    (job.variables[0].granularity, job.variables[2].granularity) = (1.0, 0.5);
    let engine = job.run(|x| vec![50.0 * (x[0] * x[1] - 10.0), x[0] - 7.3, x[2] * x[2] - 6.0]);
    assert_best(&engine, &[7.0, 10.0 / 7.0, 2.5], 1e-6);
}

#[test]
fn failed_simulations_are_stepped_around() {
    let (mut calls, failure) = (0, || vec![f64::NAN; 12]);
    let now_and_then = |x: &[f64]| {
        calls += 1;
        if calls % 4 == 2 { failure() } else { decay(x, 12) }
    };
    assert_best(&Job::new(&GUESS, 12, 50).fit().run(now_and_then), &DECAY, 1e-6);
    for bad in [f64::NAN, 1e20] {
        let beyond_a_plane =
            |x: &[f64]| if x[2] > 1.01 || x[0] > 3.05 { vec![bad; 12] } else { decay(x, 12) };
        assert_best(&Job::new(&GUESS, 12, 60).fit().run(beyond_a_plane), &DECAY, 1e-6);
    }
}

#[test]
fn workers_shorten_the_run_and_the_seed_fixes_it() {
    let run = |workers, rounds| {
        let mut job = Job::new(&GUESS, 12, rounds * workers as u64).fit();
        job.settings.workers = workers;
        job.run(|x| decay(x, 12))
    };
    let error = |workers| run(workers, 9).best().unwrap().objective;
    assert!(error(4) < 1e-3 * error(1), "{} and {}", error(4), error(1));
    assert_eq!(points(&run(4, 12)), points(&run(4, 12)));
}

#[test]
fn noise_is_fitted_down_to_its_level_and_then_left_to_the_others() {
    for seed in 0..3 {
        let mut random = Random::new(seed);
        let noisy = |x: &[f64]| decay(x, 30).iter().map(|r| r + 1e-3 * random.normal()).collect();
        let engine = Job::new(&GUESS, 30, 200).fit().run(noisy);
        assert_best(&engine, &DECAY, 5e-3);
        assert!(proposed_by(&engine, 0) < 120, "{}", proposed_by(&engine, 0));
    }
}
