//! Goals and limits that are formulas of the raw outputs.
//!
//! The raw outputs are mostly smoother than their squares, kinks and worst cases, so they are what is
//! modelled. Their deviations reach the formulas through a few antithetic pairs of draws.

use polymads_numerics::Random;
use polymads_sdk::{Context, Result, Survey};

use super::instance::{Instance, Target};
use crate::rank::has_worked;

/// Up to so many raw outputs each have an instance of the model, and up to the second number they
/// share one. Beyond that the formulas' values are modelled.
const MOST_APART: usize = 12;
const MOST_RAW: usize = 300;
const PAIRS: usize = 3;

/// Whether a `result` is a raw output over these `rows`, but for its sign and an offset.
pub(super) fn is_raw(survey: &Context<Survey>, result: usize, rows: &[usize]) -> bool {
    let value =
        |row: usize| Target::Result(result).at(survey, row, rows[0]).map_or(0.0, |it| it[0]);
    let rows =
        Vec::from_iter(rows.iter().filter(|&&row| has_worked(&survey.history, row, rows[0])));
    let (first, origin) = (survey.raw_outputs(*rows[0]), value(*rows[0]));
    (0..first.len()).any(|column| {
        rows.iter().all(|&&row| {
            let (raw, value) = (survey.raw_outputs(row)[column], value(row));
            let miss = (raw - first[column]).abs() - (value - origin).abs();
            miss.abs() <= 1e-12 * (raw.abs() + first[column].abs() + value.abs() + origin.abs())
        })
    })
}

/// The raw outputs to model, or none if the formulas cannot be had from those of the row `good`.
pub(super) fn targets(survey: &Context<Survey>, good: usize) -> Result<Vec<Target>> {
    let raw = survey.raw_outputs(good);
    let columns = Vec::from_iter((0..raw.len()).filter(|&column| raw[column].is_finite()));
    let results = survey.apply_all(&[survey.history.point(good), raw].concat())?;
    Ok(match columns.len() {
        count if count == 0 || count > MOST_RAW || !results.iter().all(|it| it.is_finite()) => {
            Vec::new()
        }
        ..=MOST_APART => columns.into_iter().map(|column| Target::Raw(vec![column])).collect(),
        _ => vec![Target::Raw(columns)],
    })
}

/// For each point, the mean and the deviation of every goal and constraint. They are NaN where the
/// formulas fail.
pub(super) fn predict(
    survey: &Context<Survey>,
    instances: &[Instance],
    points: &[Vec<f64>],
    inputs: &[f64],
) -> Result<Vec<Vec<(f64, f64)>>> {
    let (dimension, draws) = (survey.space.dimension(), 2 * PAIRS);
    let width = dimension + survey.raw_outputs(0).len();
    let blank =
        |point: &Vec<f64>| [point, &vec![f64::NAN; width - dimension][..]].concat().repeat(draws);
    let mut rows: Vec<f64> = points.iter().flat_map(blank).collect();
    // The same signs for every point, so that the scores compare.
    let mut random = Random::new(0);
    for instance in instances {
        let Target::Raw(columns) = &instance.target else { continue };
        let (means, deviations) = instance.predict(survey, inputs)?;
        for (output, (&column, scale)) in columns.iter().zip(&instance.scales).enumerate() {
            let signs = random.bits();
            for (place, row) in rows.chunks_mut(width).enumerate() {
                let (cell, draw) = (place / draws * columns.len() + output, place % draws);
                let sign = if (signs >> (draw / 2) ^ draw as u64) & 1 == 0 { 1.0 } else { -1.0 };
                row[dimension + column] = scale.undo(means[cell] + sign * deviations[cell]);
            }
        }
    }
    let results = survey.apply_all(&rows)?;
    let count = results.len() / (draws * points.len());
    let moments = |of_point: &[f64], result: usize| {
        let values = || of_point.iter().skip(result).step_by(count);
        let mean = values().sum::<f64>() / draws as f64;
        (mean, values().map(|value| value - mean).fold(0.0, f64::hypot) / (draws as f64).sqrt())
    };
    Ok(results
        .chunks(draws * count)
        .map(|all| (0..count).map(|it| moments(all, it)).collect())
        .collect())
}
