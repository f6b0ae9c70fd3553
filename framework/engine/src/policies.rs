//! The policies that plugins consult through the host, of which a run has one each: the rules for
//! neighbours and for selection, the model and the acquisition rule.

use std::cell::RefCell;

use polymads_abi::{Fault, HostRef, Locality, PolicyBox, Setup, Shortlist, Slice, Vectors, kinds};

use crate::domain::Domain;
use crate::error::EngineError;
use crate::kernels;
use crate::models::Models;
use crate::part::Part;
use crate::seeds::{MODEL_PLACE, NEIGHBOURS_PLACE, SELECTION_PLACE, derive_seed};
use crate::settings::Settings;
use crate::strategy::Strategy;

pub(crate) struct Policies {
    neighbours: Rule,
    selection: Rule,
    pub models: Option<Models>,
}

struct Rule {
    part: Part,
    instance: RefCell<PolicyBox>,
}

impl Rule {
    /// Any fault ends the run.
    fn consult<T>(&self, ask: impl FnOnce(&mut PolicyBox) -> Result<T, Fault>) -> Result<T, Fault> {
        let instance = self.instance.try_borrow_mut();
        let instance = instance.map_err(|_| "it has asked for its own service".into());
        let answer = instance.and_then(|mut instance| ask(&mut instance));
        answer.map_err(|fault| Fault::fatal(self.part.failed(fault).to_string()))
    }
}

impl Policies {
    pub(crate) fn new(
        strategy: &Strategy,
        settings: &Settings,
        domain: &Domain,
    ) -> Result<Self, EngineError> {
        let rule = |part: &Part, kind, place| {
            let instance = part.create_policy(kind, setup(settings, domain, place));
            instance.map(|instance| Rule { part: part.clone(), instance: instance.into() })
        };
        let models = strategy.models_in_use().map(|[model, acquisition]| {
            Models::new(model, acquisition, setup(settings, domain, MODEL_PLACE))
        });
        Ok(Self {
            neighbours: rule(&strategy.neighbours, kinds::NEIGHBOURS, NEIGHBOURS_PLACE)?,
            selection: rule(&strategy.selection, kinds::SELECTION, SELECTION_PLACE)?,
            models: models.transpose()?,
        })
    }

    pub(crate) fn neighbours(
        &self,
        locality: &Locality,
        host: &HostRef,
    ) -> Result<Vec<f64>, Fault> {
        let dimension = locality.space.dimension();
        self.neighbours.consult(|rule| {
            let mut points = Vectors::new(dimension);
            rule.neighbours(locality, host, &mut points).into_result()?;
            if points.dimension() != dimension || !kernels::all_finite(points.values()) {
                return Err("a coordinate is missing or not finite".into());
            }
            Ok(points.values().to_vec())
        })
    }

    pub(crate) fn select(&self, shortlist: &Shortlist, host: &HostRef) -> Result<usize, Fault> {
        self.selection.consult(|rule| {
            let row = rule.select(shortlist, host).into_result()?;
            if !shortlist.eligible.contains(&row) {
                return Err(format!("row {row} is not eligible").into());
            }
            Ok(row)
        })
    }
}

/// For the policy whose seed has this `place`.
pub(crate) fn setup<'a>(settings: &Settings, domain: &'a Domain, place: u64) -> Setup<'a> {
    Setup {
        space: domain.space(),
        seed: derive_seed(settings.seed, 0, place),
        workers: settings.workers,
        restart: 0,
        least_ratio: 1.0,
        options: Slice::default(),
    }
}
