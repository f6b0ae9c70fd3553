//! The surrogate, made to agree with the true results near the incumbent.
//!
//! Each raw output changes from the incumbent's by a gain times the surrogate's change, plus a
//! quadratic. Both are fitted, so a surrogate that explains nothing leaves a plain quadratic model.

use std::f64::consts::SQRT_2;

use polymads_models::{Design, Fit, Kriging, Matrix, Prior, Vector};
use polymads_sdk::{Context, Result, State};

use crate::settings::{ERROR_SCALE, MOST_SAMPLES, ROUGHNESS, ROWS_PER_SAMPLE, TOO_NEAR};

/// Steps are from the incumbent, in first frames.
pub(crate) struct Corrected<'a> {
    pub state: &'a Context<'a, State<'a>>,
    /// The steps to the results that it is fitted to.
    pub samples: Vec<Vector>,
    /// The fit's unit of length.
    scale: f64,
    /// The surrogate's raw outputs at the incumbent.
    rough: Vec<f64>,
    gains: Vec<f64>,
    /// Of the surrogate's change in each raw output, and then of each one's error.
    fit: Fit,
}

/// The objective and then each constraint, unless the surrogate failed.
pub(crate) type Prediction = Option<Vector>;

impl<'a> Corrected<'a> {
    /// Fits for steps of about `radius`, to the nearest results and the row `wanted`.
    /// `None` if the surrogate fails at the incumbent.
    pub fn fit(
        state: &'a Context<'a, State<'a>>,
        radius: f64,
        wanted: Option<usize>,
    ) -> Result<Option<Self>> {
        let rough = state.surrogate(state.incumbent())?.unwrap_or_default();
        if rough.iter().all(|value| value.is_nan()) {
            return Ok(None);
        }
        let (truth, width) = (state.raw_outputs(state.centre), rough.len());
        let is_known = |output: usize| (truth[output] - rough[output]).is_finite();
        let is_whole = |raw: &[f64]| (0..width).all(|j| raw[j].is_finite() || !is_known(j));
        let rows = nearest(state, radius, wanted, |row| is_whole(state.raw_outputs(row)));
        let points: Vec<f64> =
            rows.iter().flat_map(|&row| state.history.point(row)).copied().collect();
        let estimates = state.surrogate(&points)?.unwrap_or_default();
        let pairs = rows.into_iter().zip(estimates.chunks(width));
        let (rows, estimates): (Vec<_>, Vec<_>) = pairs.filter(|(_, raw)| is_whole(raw)).unzip();

        let samples: Vec<Vector> = rows.iter().map(|&row| step_to(state, row)).collect();
        let (count, scale) = (rows.len(), ERROR_SCALE * radius.max(1.0));
        let points = Matrix::from_fn(state.dimension(), count, |i, k| samples[k][i] / scale);
        let errors = Vector::from_fn(count, |k, _| ROUGHNESS * points.column(k).norm().powi(3));
        let changes = Matrix::from_fn(count, 2 * width, |k, column| {
            let j = column % width;
            let change = estimates[k][j] - rough[j];
            let error = state.raw_outputs(rows[k])[j] - truth[j] - change;
            if is_known(j) { [change, error][column / width] } else { 0.0 }
        });
        let prior = Prior { offset: 0.0, slope: SQRT_2, length: ERROR_SCALE };
        let fit = Kriging::new(prior, &Design { errors, ..Design::new(points, 0.0) })
            .and_then(|kriging| kriging.fit(&changes))
            .ok_or("the results admit no correction")?;
        let products = |j: usize| [(j, j), (j, width + j), (width + j, width + j)];
        let gains = (0..width).map(|j| gain(products(j).map(|(a, b)| fit.product(a, b)), count));
        Ok(Some(Self { state, samples, scale, rough, gains: gains.collect(), fit }))
    }

    /// Calls the surrogate once for all the `steps`.
    pub fn predict(&self, steps: &[Vector]) -> Result<Vec<Prediction>> {
        let points: Vec<f64> = steps.iter().flat_map(|step| point_at(self.state, step)).collect();
        let estimates = self.state.surrogate(&points)?.unwrap_or_default();
        let truth = self.state.raw_outputs(self.state.centre);
        let predict = |((step, point), estimate): ((&Vector, &[f64]), &[f64])| {
            let fitted = self.fit.changes(&(step / self.scale));
            let (changes, errors) = fitted.as_slice().split_at(self.rough.len());
            // What the gain explains of the error is left out of the quadratic.
            let rest = |j: usize| errors[j] - (self.gains[j] - 1.0) * changes[j];
            let correct = |j: usize| match (truth[j] - self.rough[j]).is_finite() {
                true => truth[j] + self.gains[j] * (estimate[j] - self.rough[j]) + rest(j),
                false => estimate[j],
            };
            let raw: Vec<f64> = (0..estimate.len()).map(correct).collect();
            let outputs = self.state.apply(point, &raw)?;
            Ok(outputs.iter().all(|value| value.is_finite()).then(|| outputs.into()))
        };
        let points = steps.iter().zip(points.chunks(self.state.dimension()));
        points.zip(estimates.chunks(self.rough.len())).map(predict).collect()
    }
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

/// The row `wanted` and the nearest others, among the usable ones that are `whole`.
fn nearest(
    state: &State,
    radius: f64,
    wanted: Option<usize>,
    is_whole: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let (n, end) = (state.dimension(), state.history.len());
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
