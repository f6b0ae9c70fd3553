//! Models and acquisition rules: their traits, and how any other part consults those of the strategy.

use crate::{Context, Predictions, Result, TrainingSet, Warp, ids};

/// Predicts outputs from the results so far, with a standard deviation for each.
///
/// A run has several instances, mostly one for each output. An error, or a prediction that is not
/// finite, skips the model's step and is counted in the summary.
///
/// ```
/// use polymads_sdk::{Context, Model, Result, TrainingSet};
///
/// /// The values of the nearest row, which are the less certain the farther that is.
/// #[derive(Default)]
/// struct Nearest(Vec<(Vec<f64>, Vec<f64>)>);
///
/// impl Model for Nearest {
///     fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
///         let rows = data.inputs.chunks(data.features).zip(data.values.chunks(data.outputs));
///         self.0 = rows.map(|(input, values)| (input.into(), values.into())).collect();
///         Ok(())
///     }
///
///     fn predict(&mut self, input: &[f64], means: &mut [f64], deviations: &mut [f64]) -> Result<()> {
///         let gap = |row: &[f64]| row.iter().zip(input).fold(0.0, |sum, (a, b)| (a - b).hypot(sum));
///         let nearest = self.0.iter().min_by(|a, b| gap(&a.0).total_cmp(&gap(&b.0)));
///         let (row, values) = nearest.ok_or("it has no rows")?;
///         means.copy_from_slice(values);
///         deviations.fill(gap(row));
///         Ok(())
///     }
/// }
/// ```
pub trait Model: Send + 'static {
    /// Fits the model to `data`, in place of what it had.
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()>;

    /// Writes each output's mean and standard deviation at one input.
    fn predict(
        &mut self,
        _input: &[f64],
        _means: &mut [f64],
        _deviations: &mut [f64],
    ) -> Result<()> {
        Err("the model has neither `predict` nor `predict_all`".into())
    }

    /// The same for `count` inputs, one after the other. Implement it instead if that is faster.
    fn predict_all(
        &mut self,
        count: usize,
        inputs: &[f64],
        means: &mut [f64],
        deviations: &mut [f64],
    ) -> Result<()> {
        let (features, outputs) = (inputs.len() / count, means.len() / count);
        let results = means.chunks_mut(outputs).zip(deviations.chunks_mut(outputs));
        let mut rows = inputs.chunks(features).zip(results);
        rows.try_for_each(|(input, (means, deviations))| self.predict(input, means, deviations))
    }

    /// The scale on which it predicts an output since the last fit.
    fn warp(&self, _output: usize) -> Warp {
        Warp::NONE
    }
}

/// Scores predictions. Of many candidates, the one with the highest score is evaluated.
///
/// One instance serves the whole run. It is first asked once a point is feasible. An error skips the
/// model's step and is counted in the summary.
///
/// ```
/// use polymads_sdk::{Acquisition, Context, Predictions, Result};
///
/// /// The least sum of the means, among the candidates that are probably feasible.
/// struct Greedy;
///
/// impl Acquisition for Greedy {
///     fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
///         for (place, (means, _)) in predictions.candidates().enumerate() {
///             let is_likely = predictions.log_feasibility[place].exp() > 0.5;
///             scores[place] = if is_likely { -means.iter().sum::<f64>() } else { f64::MIN };
///         }
///         Ok(())
///     }
/// }
/// ```
pub trait Acquisition: Send + 'static {
    /// Writes each candidate's score. Scores of different calls are compared while the `front` is the same.
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()>;
}

impl<T> Context<'_, T> {
    /// Fits the `instance` of the strategy's model, and gives the scale of each output's predictions.
    /// Declare [`ids::FIT`] to use it.
    pub fn fit(&self, instance: usize, data: &TrainingSet) -> Result<Vec<Warp>> {
        let mut flat = vec![instance as f64];
        data.flatten(&mut flat);
        let warps = self.call(ids::FIT, &flat)?.ok_or("the strategy has no model")?;
        Ok(warps.as_chunks().0.iter().map(|&[origin, scale]| Warp { origin, scale }).collect())
    }

    /// The means of an instance's outputs at the `inputs`, and their standard deviations.
    pub fn predict(&self, instance: usize, inputs: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
        let predicted = self.call(ids::PREDICT, &[&[instance as f64], inputs].concat())?;
        let mut means = predicted.ok_or("the strategy has no model")?;
        let deviations = means.split_off(means.len() / 2);
        Ok((means, deviations))
    }

    /// The score that the strategy's acquisition rule gives each candidate.
    pub fn acquire(&self, predictions: &Predictions) -> Result<Vec<f64>> {
        let mut flat = Vec::new();
        predictions.flatten(&mut flat);
        Ok(self.call(ids::ACQUIRE, &flat)?.ok_or("the strategy has no acquisition rule")?)
    }

    /// Every goal and then every constraint, for each of the `rows`: a point, and then raw outputs.
    pub fn apply_all(&self, rows: &[f64]) -> Result<Vec<f64>> {
        Ok(self.call(ids::APPLY_ALL, rows)?.ok_or("the host cannot apply formulas")?)
    }
}
