//! The surrogate, made to agree with the true results near the incumbent.
//!
//! Each raw output changes from the incumbent's by a gain times the surrogate's change, plus a
//! quadratic. Both are fitted, so a surrogate that explains nothing leaves a plain quadratic model.

use polymads_sdk::{Context, Result, State};

use crate::{Matrix, Vector};

/// The most results in a fit, whose cost grows with their cube.
const MOST_SAMPLES: usize = 200;
/// How many of the latest rows are looked at for each of them.
const ROWS_PER_SAMPLE: usize = 10;
/// A result nearer than this share of the radius shows little but the surrogate's rounding.
const TOO_NEAR: f64 = 1e-3;
/// Over this many first frames, or radii, the error's curvature may matter as much as its slope.
/// It is long, so that a few results are explained by a slope first.
const ERROR_SCALE: f64 = 20.0;
/// The variance of the error's cubic part at that distance. It makes far results count for less.
const CUBIC_VARIANCE: f64 = 0.01;
/// Keeps the fit's matrix positive through rounding.
const JITTER: f64 = 1e-12;

/// Steps are from the incumbent, in first frames.
pub(crate) struct Corrected<'a> {
    pub state: &'a Context<'a, State<'a>>,
    /// The steps to the results that it is fitted to.
    pub samples: Vec<Vector>,
    scale: f64,
    /// The surrogate's raw outputs at the incumbent.
    rough: Vec<f64>,
    gains: Vec<f64>,
    /// A row for each sample, and a column for each raw output.
    weights: Matrix,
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
        let mut system =
            Matrix::from_fn(count, count, |a, b| kernel(&samples[a], &samples[b], scale));
        for (place, sample) in samples.iter().enumerate() {
            system[(place, place)] *= 1.0 + JITTER;
            system[(place, place)] += CUBIC_VARIANCE * (sample.norm() / scale).powi(6);
        }
        let system = system.cholesky().ok_or("the results admit no correction")?;
        let (mut gains, mut weights) = (vec![1.0; width], Matrix::zeros(count, width));
        for j in (0..width).filter(|&j| count > 0 && is_known(j)) {
            let change = Vector::from_fn(count, |k, _| estimates[k][j] - rough[j]);
            let error =
                Vector::from_fn(count, |k, _| state.raw_outputs(rows[k])[j] - truth[j] - change[k]);
            let (by_change, by_error) = (system.solve(&change), system.solve(&error));
            let products = [change.dot(&by_change), change.dot(&by_error), error.dot(&by_error)];
            gains[j] = gain(products, count);
            weights.set_column(j, &(by_error - by_change * (gains[j] - 1.0)));
        }
        Ok(Some(Self { state, samples, scale, rough, gains, weights }))
    }

    /// Calls the surrogate once for all the `steps`.
    pub fn predict(&self, steps: &[Vector]) -> Result<Vec<Prediction>> {
        let points: Vec<f64> = steps.iter().flat_map(|step| point_at(self.state, step)).collect();
        let estimates = self.state.surrogate(&points)?.unwrap_or_default();
        let truth = self.state.raw_outputs(self.state.centre);
        let predict = |((step, point), estimate): ((&Vector, &[f64]), &[f64])| {
            let near = |k: usize, _| kernel(&self.samples[k], step, self.scale);
            let errors = self.weights.tr_mul(&Vector::from_fn(self.samples.len(), near));
            let correct = |j: usize| match (truth[j] - self.rough[j]).is_finite() {
                true => truth[j] + self.gains[j] * (estimate[j] - self.rough[j]) + errors[j],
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

/// The covariance of a random quadratic that is zero at the incumbent.
fn kernel(one: &Vector, other: &Vector, scale: f64) -> f64 {
    let product = one.dot(other) / (scale * scale);
    product + product * product / 2.0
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
