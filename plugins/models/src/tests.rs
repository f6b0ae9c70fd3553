//! What the models must do, over several seeds.

use polymads_numerics::Random;
use polymads_sdk::{Context, Model, TrainingSet};

use crate::process::Process;
use crate::radial::RadialBasis;
use crate::selection::KernelSelection;

/// Rows of two features, of which the last `labels` are labels.
#[derive(Default)]
struct Data {
    labels: usize,
    known: usize,
    inputs: Vec<f64>,
    values: Vec<f64>,
    errors: Vec<f64>,
    pending: Vec<f64>,
}

impl Data {
    fn of(seed: u64, rows: usize, output: impl Fn(f64, f64) -> f64) -> Self {
        let mut random = Random::new(seed);
        let inputs: Vec<f64> = (0..2 * rows).map(|_| 2.0 * random.uniform() - 1.0).collect();
        let values = inputs.chunks(2).map(|it| output(it[0], it[1])).collect();
        Self { inputs, values, errors: vec![0.0; rows], ..Self::default() }
    }

    fn fit(&self, model: &mut dyn Model) {
        let data = TrainingSet {
            features: 2,
            labels: self.labels,
            outputs: 2 * self.values.len() / self.inputs.len(),
            known: self.known,
            inputs: (&self.inputs).into(),
            values: (&self.values).into(),
            errors: (&self.errors).into(),
            pending: (&self.pending).into(),
        };
        model.fit(&Context::alone(&data)).unwrap();
    }
}

fn for_each_model(test: impl Fn(&mut dyn Model, u64)) {
    for seed in 0..8 {
        test(&mut Process::default(), seed);
        test(&mut KernelSelection::default(), seed);
        test(&mut RadialBasis::default(), seed);
    }
}

/// The first output's median, and its deviation on the model's scale.
fn at(model: &mut dyn Model, input: [f64; 2]) -> (f64, f64) {
    let (mut mean, mut deviation) = ([0.0], [0.0]);
    model.predict(&input, &mut mean, &mut deviation).unwrap();
    (model.warp(0).undo(mean[0]), deviation[0])
}

fn wave(x: f64, y: f64) -> f64 {
    (2.0 * x).sin() + y * y
}

#[test]
fn it_predicts_between_its_rows_and_is_less_sure_beyond_them() {
    for_each_model(|model, seed| {
        Data::of(seed, 50, wave).fit(model);
        let ((value, near), (_, far)) = (at(model, [0.2, -0.3]), at(model, [3.0, 3.0]));
        assert!(
            (value - wave(0.2, -0.3)).abs() < 0.03 && far > 10.0 * near,
            "{value} {near} {far}"
        );
    });
}

#[test]
fn an_output_that_spans_many_magnitudes_is_warped() {
    for_each_model(|model, seed| {
        Data::of(seed, 50, |x, y| (8.0 * (x + y)).exp()).fit(model);
        assert!((at(model, [0.1, 0.1]).0.ln() - 1.6).abs() < 0.7);
    });
}

#[test]
fn a_row_with_a_large_error_counts_for_little() {
    for_each_model(|model, seed| {
        let mut data = Data::of(seed, 50, wave);
        data.inputs[..2].fill(0.0);
        (data.values[0], data.errors[0]) = (1.0, 10.0);
        data.fit(model);
        assert!(at(model, [0.0, 0.0]).0.abs() < 0.05);
    });
}

#[test]
fn a_pending_point_lessens_the_deviation_and_an_added_row_moves_the_mean() {
    for_each_model(|model, seed| {
        let mut data = Data::of(seed, 12, wave);
        data.fit(model);
        let (mean, deviation) = at(model, [2.0, 2.0]);
        (data.known, data.pending) = (12, vec![2.0, 2.0]);
        data.fit(model);
        let (same, less) = at(model, [2.0, 2.0]);
        assert!((same - mean).abs() < 1e-6 * mean.abs() && less < 0.1 * deviation);
        data.inputs.append(&mut data.pending);
        data.values.push(wave(2.0, 2.0));
        data.errors.push(0.0);
        data.fit(model);
        assert!((at(model, [2.0, 2.0]).0 - wave(2.0, 2.0)).abs() < 0.05);
    });
}

#[test]
fn a_shape_carries_over_to_a_label_that_was_seen_once() {
    for_each_model(|model, seed| {
        let mut data = Data { labels: 1, ..Data::of(seed, 31, wave) };
        for (row, (input, value)) in data.inputs.chunks_mut(2).zip(&mut data.values).enumerate() {
            input[1] = (row / 15) as f64;
            input[0] *= if row == 30 { 0.0 } else { 1.0 };
            *value = (2.0 * input[0]).sin() + 3.0 * input[1];
        }
        data.fit(model);
        let rise = at(model, [0.4, 2.0]).0 - at(model, [-0.4, 2.0]).0;
        assert!((0.7..2.5).contains(&rise), "{rise}");
    });
}

#[test]
fn one_row_twin_rows_and_several_outputs_are_fitted() {
    for_each_model(|model, seed| {
        for rows in [1, 3] {
            let inputs = Data::of(seed, 1, wave).inputs.repeat(rows);
            let (values, errors) = ([7.0, -1e100].repeat(rows), vec![0.0; 2 * rows]);
            Data { inputs: inputs.clone(), values, errors, ..Data::default() }.fit(model);
            let (mut means, mut deviations) = ([0.0; 2], [0.0; 2]);
            model.predict(&inputs[..2], &mut means, &mut deviations).unwrap();
            assert!((means[0] - 7.0).abs() < 1e-9 && (means[1] / -1e100 - 1.0).abs() < 1e-9);
            assert!(deviations.iter().all(|it| it.is_finite()));
        }
    });
}

#[test]
fn the_selected_kernel_gains_on_a_smooth_output_and_loses_little_on_a_kink() {
    let error = |model: &mut dyn Model, seed, output: fn(f64, f64) -> f64| {
        Data::of(seed, 60, output).fit(model);
        let tried = Data::of(seed + 100, 200, output);
        let misses = tried.inputs.chunks(2).zip(&tried.values).map(|(input, value)| {
            let (mut mean, mut deviation) = ([0.0], [0.0]);
            model.predict(input, &mut mean, &mut deviation).unwrap();
            (model.warp(0).undo(mean[0]) - value).abs()
        });
        misses.sum::<f64>()
    };
    let ratio = |output| {
        let selected = (0..8).map(|seed| error(&mut KernelSelection::default(), seed, output));
        let matern = (0..8).map(|seed| error(&mut Process::default(), seed, output));
        selected.sum::<f64>() / matern.sum::<f64>()
    };
    let ratios = [ratio(|x, y| (3.0 * x).sin() * (2.0 * y).cos()), ratio(|x, y| (x - y).abs())];
    assert!(ratios[0] < 0.5 && ratios[1] < 1.1, "{ratios:?}");
}
