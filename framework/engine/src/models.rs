//! The strategy's model and acquisition rule, which plugins consult through the host.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use polymads_abi::{Fault, HostRef, PolicyBox, Predictions, Setup, TrainingSet, Warp, ids, kinds};

use crate::error::EngineError;
use crate::kernels;
use crate::part::Part;

const OWN_SERVICE: &str = "it has asked for its own service";

pub(crate) struct Models {
    model: Part,
    acquisition: Part,
    instances: RefCell<BTreeMap<usize, Instance>>,
    rule: RefCell<PolicyBox>,
}

pub(crate) struct Instance {
    model: PolicyBox,
    /// The features, outputs and rows of its last fit, if that worked.
    shape: Option<[usize; 3]>,
}

impl Instance {
    pub(crate) fn new(model: &Part, setup: Setup) -> Result<Self, EngineError> {
        Ok(Self { model: model.create_policy(kinds::MODEL, setup)?, shape: None })
    }

    pub(crate) fn fit(
        &mut self,
        mut data: TrainingSet,
        host: &HostRef,
    ) -> Result<Vec<Warp>, Fault> {
        if self.shape.take() != Some([data.features, data.outputs, data.known]) {
            data.known = 0;
        }
        let mut warps = vec![Warp::NONE; data.outputs];
        self.model.fit(&data, host, warps.as_mut_slice().into()).into_result()?;
        if !warps.iter().all(|warp| warp.origin.is_finite() && warp.scale > 0.0) {
            return Err("a warp needs a finite origin and a positive scale".into());
        }
        self.shape = Some([data.features, data.outputs, data.rows()]);
        Ok(warps)
    }

    /// How many values it predicts for these `inputs`, if they are like those of its fit.
    pub(crate) fn count_for(&self, inputs: &[f64]) -> Option<usize> {
        let [features, outputs, _] = self.shape?;
        let are_inputs = inputs.len().is_multiple_of(features) && kernels::all_finite(inputs);
        are_inputs.then_some(inputs.len() / features * outputs)
    }

    /// So many means, and then as many deviations.
    pub(crate) fn predict(&mut self, inputs: &[f64], count: usize) -> Result<Vec<f64>, Fault> {
        let mut predicted = vec![f64::NAN; 2 * count];
        let (means, deviations) = predicted.split_at_mut(count);
        if count > 0 {
            self.model.predict(inputs.into(), means.into(), deviations.into()).into_result()?;
        }
        if !kernels::all_finite(&predicted) || predicted[count..].iter().any(|&it| it < 0.0) {
            return Err("a prediction is not finite, or a deviation is negative".into());
        }
        Ok(predicted)
    }
}

/// A fault, and the part that it is of unless it is the caller's.
pub(crate) type Blamed<'a> = (Option<&'a Part>, Fault);

impl Models {
    /// Makes the rule and the first instance, so that one that cannot serve is refused now.
    pub(crate) fn new(model: &Part, acquisition: &Part, setup: Setup) -> Result<Self, EngineError> {
        let first = Instance::new(model, setup)?;
        Ok(Self {
            instances: RefCell::new(BTreeMap::from([(0, first)])),
            rule: acquisition.create_policy(kinds::ACQUISITION, setup)?.into(),
            model: model.clone(),
            acquisition: acquisition.clone(),
        })
    }

    /// Serves [`ids::FIT`]. A new instance is made from `setup`.
    pub(crate) fn fit(
        &self,
        input: &[f64],
        setup: Setup,
        host: &HostRef,
    ) -> Result<Vec<f64>, Blamed<'_>> {
        let parts = numbered(input)
            .and_then(|(number, rest)| Some((number, TrainingSet::from_flat(rest)?)));
        let (number, data) = parts.ok_or_else(|| misuse(ids::FIT, "a training set"))?;
        let blame = |fault| (Some(&self.model), fault);
        let mut instances =
            self.instances.try_borrow_mut().map_err(|_| blame(OWN_SERVICE.into()))?;
        let instance = match instances.entry(number) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let setup = Setup { seed: setup.seed.wrapping_add(number as u64), ..setup };
                let instance = Instance::new(&self.model, setup);
                entry.insert(instance.map_err(|error| (None, Fault::fatal(error.to_string())))?)
            }
        };
        let warps = instance.fit(data, host).map_err(blame)?;
        Ok(warps.iter().flat_map(|warp| [warp.origin, warp.scale]).collect())
    }

    /// Serves [`ids::PREDICT`].
    pub(crate) fn predict(&self, input: &[f64]) -> Result<Vec<f64>, Blamed<'_>> {
        let blame = |fault| (Some(&self.model), fault);
        let mut instances =
            self.instances.try_borrow_mut().map_err(|_| blame(OWN_SERVICE.into()))?;
        let parts = numbered(input).and_then(|(number, inputs)| {
            let instance = instances.get_mut(&number)?;
            Some((instance.count_for(inputs)?, instance, inputs))
        });
        let (count, instance, inputs) =
            parts.ok_or_else(|| misuse(ids::PREDICT, "inputs like those of its fit"))?;
        instance.predict(inputs, count).map_err(blame)
    }

    /// Serves [`ids::ACQUIRE`].
    pub(crate) fn acquire(&self, input: &[f64], host: &HostRef) -> Result<Vec<f64>, Blamed<'_>> {
        let refusal = || (None, format!("{} takes predictions", ids::ACQUIRE).into());
        let predictions = Predictions::from_flat(input).ok_or_else(refusal)?;
        let blame = |fault| (Some(&self.acquisition), fault);
        let mut rule = self.rule.try_borrow_mut().map_err(|_| blame(OWN_SERVICE.into()))?;
        let mut scores = vec![f64::NAN; predictions.log_feasibility.len()];
        rule.acquire(&predictions, host, scores.as_mut_slice().into())
            .into_result()
            .map_err(blame)?;
        if scores.iter().any(|score| score.is_nan()) {
            return Err(blame("a score is missing or NaN".into()));
        }
        Ok(scores)
    }
}

/// The number of an instance, and what follows it.
fn numbered(input: &[f64]) -> Option<(usize, &[f64])> {
    let (&number, rest) = input.split_first()?;
    (0.0..ids::MOST_MODELS as f64).contains(&number).then_some((number as usize, rest))
}

fn misuse<'a>(id: &str, what: &str) -> Blamed<'a> {
    (None, format!("{id} takes the number of an instance, and {what}").into())
}
