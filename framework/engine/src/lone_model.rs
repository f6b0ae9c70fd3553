//! A model plugin that is consulted outside a run.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{ROption, RStr, RVec};
use polymads_abi::{Arrays, Fallible, Host, Host_TO, Slice, TrainingSet, Warp};

use crate::cube::Cube;
use crate::error::EngineError;
use crate::models::Instance;
use crate::part::Part;
use crate::policies;
use crate::seeds::MODEL_PLACE;
use crate::settings::Settings;

/// One instance of a model, whose answers are checked as in a run.
pub struct LoneModel {
    part: Part,
    instance: Instance,
}

/// Without a run there are no data and no services.
struct EmptyHost;

impl Host for EmptyHost {
    fn get(&self, _: RStr) -> ROption<Arrays<'_>> {
        ROption::RNone
    }

    fn call(&self, _: RStr, _: Slice<f64>, _: &mut RVec<f64>) -> Fallible<bool> {
        Fallible::ROk(false)
    }
}

impl LoneModel {
    /// An instance of `model` for the problem of a `cube`.
    pub fn new(model: &Part, cube: &Cube) -> Result<Self, EngineError> {
        let setup = policies::setup(&Settings::default(), &cube.domain, MODEL_PLACE);
        Ok(Self { part: model.clone(), instance: Instance::new(model, setup)? })
    }

    /// Returns the scale on which it predicts each output.
    pub fn fit(&mut self, data: TrainingSet) -> Result<Vec<Warp>, EngineError> {
        let warps = self.instance.fit(data, &Host_TO::from_ptr(&EmptyHost, TD_Opaque));
        warps.map_err(|fault| self.part.failed(fault))
    }

    /// The means of each input's outputs, and their deviations, on those scales.
    pub fn predict(&mut self, inputs: &[f64]) -> Result<[Vec<f64>; 2], EngineError> {
        let count = self.instance.count_for(inputs);
        let count =
            count.ok_or_else(|| self.part.failed("the inputs are not like those of its fit"))?;
        let mut means = self.instance.predict(inputs, count).map_err(|it| self.part.failed(it))?;
        let deviations = means.split_off(count);
        Ok([means, deviations])
    }
}
