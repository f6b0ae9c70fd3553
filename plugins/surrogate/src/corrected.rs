//! An approximation, made to agree with the true results near the centre.
//!
//! Each raw output changes from the centre's by a gain times the approximation's change, plus a
//! quadratic. Both are fitted, so one that explains nothing leaves a plain quadratic model.

use std::f64::consts::SQRT_2;

use polymads_models::{Design, Fit, Kriging, Matrix, Prior, Vector};
use polymads_sdk::{Context, Result, State};

use crate::emulator::{Emulator, Row};
use crate::settings::*;

/// Steps are from the centre, in first frames.
pub(crate) struct Corrected<'a> {
    pub state: &'a Context<'a, State<'a>>,
    /// `None` for the surrogate, which is called instead.
    emulator: Option<Emulator>,
    /// The steps to the results that it is fitted to.
    pub samples: Vec<Vector>,
    /// The fit's unit of length.
    scale: f64,
    /// The approximation's raw outputs at the centre.
    rough: Vec<f64>,
    gains: Vec<f64>,
    /// Of the approximation's change in each raw output, and then of each one's error.
    fit: Fit,
}

/// The objective and then each constraint, unless the approximation failed.
pub(crate) type Prediction = Option<Vector>;

impl<'a> Corrected<'a> {
    /// Fits for steps of about `radius`, to these `rows` of the history. `None` if the approximation
    /// fails at the centre.
    pub fn fit(
        state: &'a Context<'a, State<'a>>,
        emulator: Option<Emulator>,
        rows: &[usize],
        radius: f64,
    ) -> Result<Option<Self>> {
        let rough = estimate(state, emulator.as_ref(), &[Vector::zeros(state.dimension())])?;
        if rough.iter().all(|value| value.is_nan()) {
            return Ok(None);
        }
        let (truth, width) = (state.raw_outputs(state.centre), rough.len());
        let steps = Vec::from_iter(rows.iter().map(|&row| step_to(state, row)));
        let mut estimates = estimate(state, emulator.as_ref(), &steps)?;
        // The emulator is a local one.
        let far =
            steps.iter().zip(estimates.chunks_mut(width)).filter(|it| it.0.amax() > NEAR * radius);
        for ((step, estimate), emulator) in far.zip(emulator.iter().cycle()) {
            match emulator.known(step) {
                Some(raw) => estimate.copy_from_slice(raw),
                None if step.amax() > EMULATOR_RANGE => estimate.fill(f64::NAN),
                None => {}
            }
        }
        // An output that the approximation lacks is taken to be level in it.
        let change = |k: usize, j: usize| {
            if rough[j].is_finite() { estimates[k * width + j] - rough[j] } else { 0.0 }
        };
        let is_informed = |&k: &usize| (0..width).all(|j| change(k, j).is_finite());
        let kept = Vec::from_iter((0..rows.len()).filter(is_informed));

        let samples = Vec::from_iter(kept.iter().map(|&k| steps[k].clone()));
        let (count, scale) =
            (kept.len(), ERROR_SCALES[usize::from(emulator.is_some())] * radius.max(1.0));
        let points = Matrix::from_fn(state.dimension(), count, |i, k| samples[k][i] / scale);
        let errors = Vector::from_fn(count, |k, _| ROUGHNESS * points.column(k).norm().powi(3));
        let changes = Matrix::from_fn(count, 2 * width, |k, column| {
            let (k, j) = (kept[k], column % width);
            let error = state.raw_outputs(rows[k])[j] - truth[j] - change(k, j);
            if truth[j].is_finite() { [change(k, j), error][column / width] } else { 0.0 }
        });
        let prior = Prior { offset: 0.0, slope: SQRT_2, length: ERROR_LENGTH };
        let fit = Kriging::new(prior, &Design { errors, ..Design::new(points, 0.0) })
            .and_then(|kriging| kriging.fit(&changes))
            .ok_or("the results admit no correction")?;
        let products = |j: usize| [(j, j), (j, width + j), (width + j, width + j)];
        let gains = (0..width).map(|j| gain(products(j).map(|(a, b)| fit.product(a, b)), count));
        Ok(Some(Self { state, emulator, samples, scale, rough, gains: gains.collect(), fit }))
    }

    /// Whether the approximation knows nothing of some output or variable.
    pub fn has_gaps(&self) -> bool {
        let mut outputs = self.state.raw_outputs(self.state.centre).iter().zip(&self.rough);
        let never_moves =
            |rows: &[Row], i: usize| rows.iter().all(|row| row.step[i] == rows[0].step[i]);
        let has_idle =
            |it: &Emulator| (0..self.state.dimension()).any(|i| never_moves(&it.rows, i));
        outputs.any(|(truth, rough)| truth.is_finite() && !rough.is_finite())
            || self.emulator.as_ref().is_some_and(has_idle)
    }

    /// Calls the surrogate once for all the `steps`.
    pub fn predict(&self, steps: &[Vector]) -> Result<Vec<Prediction>> {
        let estimates = estimate(self.state, self.emulator.as_ref(), steps)?;
        let truth = self.state.raw_outputs(self.state.centre);
        let predict = |(step, estimate): (&Vector, &[f64])| {
            let fitted = self.fit.changes(&(step / self.scale));
            let (changes, errors) = fitted.as_slice().split_at(self.rough.len());
            // What the gain explains of the error is left out of the quadratic.
            let rest = |j: usize| errors[j] - (self.gains[j] - 1.0) * changes[j];
            let correct = |j: usize| match (truth[j].is_finite(), self.rough[j].is_finite()) {
                (true, true) => truth[j] + self.gains[j] * (estimate[j] - self.rough[j]) + rest(j),
                (true, false) => truth[j] + rest(j),
                (false, _) => estimate[j],
            };
            let raw: Vec<f64> = (0..estimate.len()).map(correct).collect();
            let outputs = self.state.apply(&point_at(self.state, step), &raw)?;
            Ok(outputs.iter().all(|value| value.is_finite()).then(|| outputs.into()))
        };
        steps.iter().zip(estimates.chunks(self.rough.len())).map(predict).collect()
    }
}

/// The approximation's raw outputs after each of the `steps`.
fn estimate(
    state: &Context<State>,
    emulator: Option<&Emulator>,
    steps: &[Vector],
) -> Result<Vec<f64>> {
    if let Some(emulator) = emulator {
        return Ok(steps.iter().flat_map(|step| emulator.predict(step)).collect());
    }
    let points = Vec::from_iter(steps.iter().flat_map(|step| point_at(state, step)));
    Ok(state.surrogate(&points)?.unwrap_or_default())
}

/// The violation and the objective, by which outputs are compared in that order.
pub(crate) fn standing(state: &State, outputs: &Vector) -> (f64, f64) {
    let limits = state.space.constraints.iter().zip(outputs.iter().skip(1));
    (limits.map(|(limit, &value)| limit.excess(value).powi(2)).sum(), outputs[0])
}

pub(crate) fn step_to(state: &State, row: usize) -> Vector {
    let (to, from) = (state.history.point(row), state.incumbent());
    Vector::from_fn(to.len(), |i, _| (to[i] - from[i]) / state.unit[i])
}

pub(crate) fn point_at(state: &State, step: &Vector) -> Vec<f64> {
    (0..step.len()).map(|i| state.incumbent()[i] + step[i] * state.unit[i]).collect()
}

/// The regression of the error on the surrogate's change, from their weighted products. It is drawn
/// towards a gain of 1 as far as `count` results leave it in doubt.
fn gain([changes, both, errors]: [f64; 3], count: usize) -> f64 {
    let count = count as f64;
    let doubt = (errors - (1.0 - count.recip()) * both * both / changes) / count;
    let gain = 1.0 + both / (changes + doubt);
    if gain.is_finite() { gain.max(0.0) } else { 1.0 }
}

/// The row `wanted` and the nearest others, among the usable ones that have the centre's outputs.
pub(crate) fn nearest(state: &Context<State>, radius: f64, wanted: Option<usize>) -> Vec<usize> {
    let (n, end, truth) = (state.dimension(), state.history.len(), state.raw_outputs(state.centre));
    let is_whole = |row| {
        state.raw_outputs(row).iter().zip(truth).all(|(own, it)| own.is_finite() || !it.is_finite())
    };
    let most = ((n + 1) * (n + 2) / 2).min(4 * (n + 1)).min(MOST_SAMPLES);
    let mut rows: Vec<(f64, usize)> = (end.saturating_sub(ROWS_PER_SAMPLE * most)..end)
        .filter(|&row| state.is_usable(row) && is_whole(row))
        .map(|row| (step_to(state, row).norm(), row))
        .filter(|&(distance, _)| distance > TOO_NEAR * radius)
        .map(|(distance, row)| (if Some(row) == wanted { 0.0 } else { distance }, row))
        .collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.into_iter().take(most).map(|(_, row)| row).collect()
}
