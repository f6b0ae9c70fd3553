//! Each output's error by cross-validation, and its influences with their intervals.

use polymads_engine::EngineError;

use crate::emulator::Emulator;
use crate::indices::{Curve, Responses};
use crate::rows::Weight;
use crate::settings::*;
use crate::space::Star;
use crate::{Explained, Index, Influence, Unsupported};

/// Fits the models, and explains these `outputs`. Without `stars` they get only their errors.
pub fn explain(
    emulator: &mut Emulator,
    (weights, fold_of): (&[Weight], &[usize]),
    stars: &[Star],
    outputs: &[usize],
) -> Result<Vec<Explained>, EngineError> {
    let points = Vec::from_iter(emulator.rows.iter().map(|row| row.x.clone()));
    let (mut left_out, mut folds) = (vec![Vec::new(); points.len()], Vec::new());
    // Each fold's models are tried on their own block of the stars.
    let block = stars.len() / FOLDS;
    for fold in 0..FOLDS {
        let own = Vec::from_iter((0..points.len()).filter(|&row| fold_of[row] == fold));
        emulator.fit(|row| fold_of[row] != fold || own.len() == points.len())?;
        let outputs_there =
            emulator.outputs(&Vec::from_iter(own.iter().map(|&row| points[row].clone())))?;
        own.into_iter().zip(outputs_there).for_each(|(row, outputs)| left_out[row] = outputs);
        folds.push(Responses::predict(emulator, &stars[fold * block..][..block], outputs)?);
    }
    emulator.fit(|_| true)?;
    let (fitted, responses) =
        (emulator.outputs(&points)?, Responses::predict(emulator, stars, outputs)?);
    let centres = stars.iter().take(FEWEST_POINTS).map(|it| emulator.space.cube.point(&it.shares));
    let doubts = emulator.predict(&Vec::from_iter(centres))?;
    let (space, rows) = (&emulator.space, &emulator.rows);
    let places = 0..if stars.is_empty() { 0 } else { space.dimension() };
    let curves = Vec::from_iter(places.map(|place| Curve::new(space, stars, place)));

    let explain = |(place, &output): (usize, &usize)| {
        let values = Vec::from_iter(rows.iter().map(|row| row.outputs[output]));
        let square = |row: usize| {
            let [near, on] = [&left_out, &fitted].map(|it| (it[row][output] - values[row]).powi(2));
            weights[row].near * near + weights[row].on * on
        };
        let (square, own) = ((0..rows.len()).map(square).sum::<f64>(), &responses[place]);
        let mut explained = Explained::without(output, None);
        if values.iter().all(|&value| value == values[0]) {
            return Explained::without(output, Some(Unsupported::Constant));
        } else if !square.is_finite() || own.missing() > MOST_MISSING {
            return Explained::without(output, Some(Unsupported::Missing));
        }
        explained.error = Some(square.sqrt());
        if stars.is_empty() {
            return explained;
        }
        // Cross-validation cannot see where there is no row, and the models can.
        let doubts =
            doubts.iter().map(|it| it.deviations[output].powi(2)).filter(|it| !it.is_nan());
        let doubt = doubts.sum::<f64>() / FEWEST_POINTS as f64;
        let variance = own.moments(own.all()).1;
        if !(variance + square).is_normal() {
            return Explained::without(output, Some(Unsupported::Missing));
        }
        let share = |square: f64| 1.0 / (1.0 + variance / square);
        let unexplained = share(square.max(doubt));
        explained.relative_error = Some(share(square).sqrt());
        if unexplained.is_nan() || unexplained.sqrt() > MOST_ERROR {
            let is_accurate = share(square).sqrt() <= MOST_ERROR;
            explained.unsupported =
                Some(if is_accurate { Unsupported::Uncertain } else { Unsupported::Inaccurate });
            return explained;
        }
        let folds = Vec::from_iter(folds.iter().map(|fold| &fold[place]));
        let influence = |(variable, curve): (usize, &Curve)| {
            let (first, effect) = curve.fit(own);
            let error = standard_error(own, &folds, variable);
            let [first, total] =
                [first, own.total(variable, own.all())].map(|it| index(it, error, unexplained));
            Influence { variable: space.cube.free()[variable], first, total, effect }
        };
        explained.influences = curves.iter().enumerate().map(influence).collect();
        explained
    };
    Ok(outputs.iter().enumerate().map(explain).collect())
}

/// Of a total index: from the models, by the jackknife over the folds, and from the number of stars.
fn standard_error(whole: &Responses, folds: &[&Responses], variable: usize) -> f64 {
    let (block, count) = (whole.all().len() / FOLDS, FOLDS as f64);
    let blocks = (0..FOLDS).map(|fold| whole.total(variable, fold * block..(fold + 1) * block));
    let blocks = Vec::from_iter(blocks);
    let shifts = folds.iter().zip(&blocks).map(|(fold, it)| fold.total(variable, fold.all()) - it);
    let squares = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / count;
        values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let of_models = squares(&Vec::from_iter(shifts)) * (count - 1.0) / count;
    (of_models + squares(&blocks) / count / (count - 1.0)).sqrt()
}

/// The share of the variance that is `unexplained` may all be this variable's, or none of it.
fn index(value: f64, error: f64, unexplained: f64) -> Index {
    let [least, most] =
        [-1.0, 1.0].map(|side| (value + side * INTERVAL * error) * (1.0 - unexplained));
    Index { value, interval: [least.max(0.0), (most + unexplained).min(1.0)] }
}
