//! Whether an approximation's changes go with the true ones.
//!
//! Only long steps can tell: near an optimum even a good one has the wrong slopes.

use polymads_models::Vector;
use polymads_numerics::dot;
use polymads_sdk::{Approximation, Context, Result, State};

use crate::corrected::step_to;
use crate::emulator::Row;
use crate::settings::{LEAST_CORRELATION, LONG_STEP, STAND_IN};

/// The first n + 1 rows that are a long step from the centre.
pub(crate) fn far_rows(state: &State) -> Vec<usize> {
    let is_far = |&row: &usize| state.is_usable(row) && step_to(state, row).amax() >= LONG_STEP;
    (0..state.history.len()).filter(is_far).take(state.dimension() + 1).collect()
}

/// Compares it at the `far` rows, by the nearest of its `known` ones, and tells the host. Returns whether it
/// misleads.
pub(crate) fn judge(
    state: &Context<State>,
    by: Approximation,
    known: &[Row],
    far: &[usize],
) -> Result<bool> {
    let Some(centre) = known.first() else { return Ok(false) };
    let pair = |&row: &usize| {
        let step = step_to(state, row).resize_vertically(centre.step.len(), 0.0);
        let gap = |it: &Row| it.step.metric_distance(&step);
        let nearest = known.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let stands_in = gap(nearest) + centre.step.norm() <= STAND_IN * step.norm();
        stands_in.then(|| [state.raw_outputs(row), &nearest.raw])
    };
    let pairs = Vec::from_iter(far.iter().filter_map(pair));
    let Some(correlation) = correlation([state.raw_outputs(state.centre), &centre.raw], &pairs)
    else {
        return Ok(false);
    };
    // The surrogate costs nothing to try again.
    let misleads = by.cost > 0.0 && correlation < LEAST_CORRELATION[usize::from(pairs.len() > 2)];
    state.report_agreement(by, correlation, misleads).map(|()| misleads)
}

/// The surrogate's rows at the centre and at the `far` ones.
pub(crate) fn of_surrogate(state: &Context<State>, far: &[usize]) -> Result<Vec<Row>> {
    let rows = || [&state.centre].into_iter().chain(far);
    let points = Vec::from_iter(rows().flat_map(|&row| state.history.point(row)).copied());
    let raw = state.surrogate(&points)?.unwrap_or_default();
    let steps: Vec<Vector> = rows().map(|&row| step_to(state, row)).collect();
    let width = raw.len() / steps.len();
    Ok(steps
        .into_iter()
        .zip(raw.chunks(width))
        .map(|(step, raw)| Row { step, raw: raw.into() })
        .collect())
}

/// The mean over the outputs, of the cosine between the true and the approximate changes from the `centre`.
fn correlation(centre: [&[f64]; 2], pairs: &[[&[f64]; 2]]) -> Option<f64> {
    let cosine = |output: usize| {
        let changes =
            pairs.iter().map(|pair| [0, 1].map(|side| pair[side][output] - centre[side][output]));
        let changes = changes.filter(|it| it.iter().all(|change| change.is_finite()));
        let (truth, rough): (Vec<f64>, Vec<f64>) =
            changes.map(|[truth, rough]| (truth, rough)).unzip();
        dot(&truth, &rough) / dot(&truth, &truth).sqrt() / dot(&rough, &rough).sqrt()
    };
    let cosines = Vec::from_iter((0..centre[0].len()).map(cosine).filter(|it| it.is_finite()));
    (!cosines.is_empty()).then(|| cosines.iter().sum::<f64>() / cosines.len() as f64)
}
