//! A local model of an approximation whose further rows are not free.
//!
//! It is fitted to the rows nearest to the centre. Each output's length and noise are those of
//! greatest likelihood.

use polymads_models::{Design, Fit, Kriging, Matrix, Prior, Vector};
use polymads_sdk::{Approximation, Context, Result, State};

use crate::settings::*;

/// One of an approximation's rows. Its step from the centre is in first frames, and goes on with the
/// held coordinates.
pub(crate) struct Row {
    pub step: Vector,
    pub raw: Vec<f64>,
}

pub(crate) struct Emulator {
    /// Nearest first.
    pub rows: Vec<Row>,
    groups: Vec<Group>,
}

/// The outputs that share their rows and their hyperparameters.
struct Group {
    outputs: Vec<usize>,
    /// The row that the fit is of changes from.
    origin: usize,
    fit: Fit,
}

/// The rows of an approximation that have any value, nearest first.
pub(crate) fn rows(state: &Context<State>, of: Approximation) -> Result<Vec<Row>> {
    let (n, width) = (state.dimension(), state.raw_outputs(state.centre).len());
    let row = |numbers: &[f64]| {
        let (point, raw) = numbers.split_at(n + of.held);
        let step = |i: usize, _| match i < n {
            true => (point[i] - state.incumbent()[i]) / state.unit[i],
            false => HELD_RANGE * point[i],
        };
        let raw = raw.iter().map(|&it| if it.abs() < HUGE { it } else { f64::NAN }).collect();
        Row { step: Vector::from_fn(point.len(), step), raw }
    };
    let mut rows =
        Vec::from_iter(state.approximation_rows(of)?.chunks(n + of.held + width).map(row));
    rows.retain(|row| row.raw.iter().any(|it| !it.is_nan()));
    rows.sort_by_cached_key(|row| row.step.norm().to_bits());
    Ok(rows)
}

impl Emulator {
    /// Fits at least one row, for steps of about `reach`.
    pub fn fit(rows: Vec<Row>, reach: f64) -> Self {
        let Row { step, raw } = &rows[0];
        let count = (ROWS_PER_VARIABLE * (step.len() + 1)).min(MOST_ROWS).max(2 * step.len() + 1);
        let kept = spaced(&rows, reach, count);
        // Skipped cases leave outputs with different rows.
        let mut patterns: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
        for output in 0..raw.len() {
            let having =
                Vec::from_iter(kept.iter().copied().filter(|&it| !rows[it].raw[output].is_nan()));
            match patterns.iter_mut().find(|(rows, _)| *rows == having) {
                _ if !is_graded(having.iter().map(|&it| rows[it].raw[output])) => {}
                Some((_, outputs)) => outputs.push(output),
                None => patterns.push((having, vec![output])),
            }
        }
        let groups =
            patterns.iter().flat_map(|(having, outputs)| Group::all(&rows, having, outputs, reach));
        Self { groups: groups.collect(), rows }
    }

    /// The raw outputs after a `step`, with NaN for those that it does not know.
    pub fn predict(&self, step: &Vector) -> Vec<f64> {
        let mut raw = vec![f64::NAN; self.rows[0].raw.len()];
        let step = step.clone().resize_vertically(self.rows[0].step.len(), 0.0);
        for Group { outputs, origin, fit } in &self.groups {
            let origin = &self.rows[*origin];
            let changes = fit.changes(&(&step - &origin.step));
            for (place, &output) in outputs.iter().enumerate() {
                raw[output] = origin.raw[output] + fit.offset(place) + changes[place];
            }
        }
        raw
    }

    /// The approximation's own raw outputs after a `step`, if it has a row there.
    pub fn known(&self, step: &Vector) -> Option<&[f64]> {
        let step = step.clone().resize_vertically(self.rows[0].step.len(), 0.0);
        let is_there = |row: &&Row| row.step.metric_distance(&step) <= SAME_POINT * step.norm();
        self.rows.iter().find(is_there).map(|row| &row.raw[..])
    }
}

impl Group {
    /// Fits some `outputs` to the rows `having` them.
    fn all(rows: &[Row], having: &[usize], outputs: &[usize], reach: f64) -> Vec<Self> {
        let (origin, others) = (&rows[having[0]], &having[1..]);
        let steps = Matrix::from_fn(origin.step.len(), others.len(), |i, k| {
            rows[others[k]].step[i] - origin.step[i]
        });
        let change = |k: usize, j: usize| rows[others[k]].raw[outputs[j]] - origin.raw[outputs[j]];
        let changes = Matrix::from_fn(others.len(), outputs.len(), change);
        let fit = |(length, noise): (f64, f64)| {
            let error = noise * reach * reach;
            let prior = Prior { offset: error, slope: Prior::VAGUE, length };
            let kriging = Kriging::new(prior, &Design::new(steps.clone(), error))?;
            Some((kriging.fit(&changes)?, kriging))
        };
        let choices = PRIOR_LENGTHS.iter().flat_map(|&length| NOISES.map(|noise| (length, noise)));
        let fits = Vec::from_iter(choices.filter_map(fit));
        let likeliest = |output: usize| {
            let deviance = |it: usize| fits[it].1.deviance(&fits[it].0, &[output]);
            (0..fits.len()).min_by(|&a, &b| deviance(a).total_cmp(&deviance(b)))
        };
        let chosen = Vec::from_iter((0..outputs.len()).map(likeliest));
        let group = |(choice, (fit, _)): (usize, &(Fit, Kriging))| {
            let places =
                Vec::from_iter((0..outputs.len()).filter(|&it| chosen[it] == Some(choice)));
            let outputs = Vec::from_iter(places.iter().map(|&it| outputs[it]));
            (!outputs.is_empty()).then(|| Self {
                outputs,
                origin: having[0],
                fit: fit.select(&places),
            })
        };
        fits.iter().enumerate().filter_map(group).collect()
    }
}

/// The nearest `count` rows, without those that crowd another, as at the end of a descent.
fn spaced(rows: &[Row], reach: f64, count: usize) -> Vec<usize> {
    let mut kept = Vec::<usize>::new();
    for (place, row) in rows.iter().enumerate() {
        let apart = SPACING * row.step.metric_distance(&rows[0].step).max(LEAST_REACH * reach);
        let is_new = |other: &Row| {
            let has_more =
                row.raw.iter().zip(&other.raw).any(|(own, it)| it.is_nan() && !own.is_nan());
            has_more || other.step.metric_distance(&row.step) >= apart
        };
        if kept.iter().all(|&other| is_new(&rows[other])) {
            kept.push(place);
        }
        if kept.len() == count {
            break;
        }
    }
    kept
}

/// Whether an output has values, and is no mere yes or no.
fn is_graded(values: impl Iterator<Item = f64>) -> bool {
    let mut values = Vec::from_iter(values);
    let count = values.len();
    values.sort_by(f64::total_cmp);
    values.dedup();
    count > 0 && (values.len() != 2 || count <= 4)
}
