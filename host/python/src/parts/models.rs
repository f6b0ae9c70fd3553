//! Python objects as models and acquisition rules.

use polymads_sdk::{Acquisition, Context, Model, Predictions, Result, TrainingSet, Warp};
use pyo3::prelude::*;

use super::{Part, attached, overwrite, views};
use crate::convert::buffer;

impl Model for Part {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        let warps: Vec<(f64, f64)> = self.within(data, |py| {
            self.call(py, "fit", (views::training_set(py, data)?,))?.extract()
        })?;
        self.warps = warps.into_iter().map(|(origin, scale)| Warp { origin, scale }).collect();
        Ok(())
    }

    fn predict_all(
        &mut self,
        count: usize,
        inputs: &[f64],
        means: &mut [f64],
        deviations: &mut [f64],
    ) -> Result<()> {
        attached(&self.raised, |py| {
            let reply = self.call(py, "predict", (buffer(py, inputs)?, count, self.warps.len()))?;
            overwrite(&reply.get_item(0)?, means)?;
            overwrite(&reply.get_item(1)?, deviations)
        })
    }

    fn warp(&self, output: usize) -> Warp {
        self.warps[output]
    }
}

impl Acquisition for Part {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        self.within(predictions, |py| {
            overwrite(&self.call(py, "acquire", (views::predictions(py, predictions)?,))?, scores)
        })
    }
}
