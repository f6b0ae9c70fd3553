//! The SDK's traits of models and acquisition rules, for an instance that lives in C.

use polymads_sdk::{Acquisition, Context, Model, Predictions, Result, TrainingSet, Warp};

use super::instance::{Instance, call};
use super::{context, tables};

/// A model in C, with the warps of its last fit.
pub(super) struct WarpedModel {
    instance: Instance,
    warps: Vec<Warp>,
}

impl From<Instance> for WarpedModel {
    fn from(instance: Instance) -> Self {
        Self { instance, warps: Vec::new() }
    }
}

impl Model for WarpedModel {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        let Self { instance, warps } = self;
        *warps = vec![Warp::NONE; data.outputs];
        context::lend(data, |context| {
            let view = tables::TrainingSet {
                size: size_of::<tables::TrainingSet>(),
                features: data.features,
                labels: data.labels,
                outputs: data.outputs,
                rows: data.rows(),
                known: data.known,
                inputs: data.inputs.as_ptr(),
                values: data.values.as_ptr(),
                errors: data.errors.as_ptr(),
                pending: data.pending.as_ptr(),
                pending_count: data.pending.len() / data.features,
                context,
            };
            call!(instance.fit(&view, warps.as_mut_ptr()))
        })
    }

    fn predict_all(
        &mut self,
        count: usize,
        inputs: &[f64],
        means: &mut [f64],
        deviations: &mut [f64],
    ) -> Result<()> {
        let instance = &self.instance;
        call!(instance.predict(inputs.as_ptr(), count, means.as_mut_ptr(), deviations.as_mut_ptr()))
    }

    fn warp(&self, output: usize) -> Warp {
        self.warps[output]
    }
}

impl Acquisition for Instance {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        context::lend(predictions, |context| {
            let view = tables::Predictions {
                size: size_of::<tables::Predictions>(),
                goals: predictions.goals,
                count: scores.len(),
                means: predictions.means.as_ptr(),
                deviations: predictions.deviations.as_ptr(),
                log_feasibility: predictions.log_feasibility.as_ptr(),
                front: predictions.front.as_ptr(),
                front_count: predictions.front.len() / predictions.goals,
                ideal: predictions.ideal.as_ptr(),
                extent: predictions.extent.as_ptr(),
                context,
            };
            call!(self.acquire(&view, scores.as_mut_ptr()))
        })
    }
}
