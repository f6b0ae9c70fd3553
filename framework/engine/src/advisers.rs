//! The rules that plugins consult through the host: for neighbours and for selection, the model and
//! the acquisition rule.

use std::cell::RefCell;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use polymads_abi::{Fault, Locality, PolicyBox, Setup, Shortlist, Slice, Vectors, ids, kinds};

use crate::domain::Domain;
use crate::error::EngineError;
use crate::kernels;
use crate::lender::Lender;
use crate::models::Models;
use crate::part::Part;
use crate::run::Scene;
use crate::seeds::{MODEL_PLACE, NEIGHBOURS_PLACE, SELECTION_PLACE, derive_seed};
use crate::settings::Settings;
use crate::strategy::{Skipped, Strategy};

type Lister = dyn Fn(&[f64]) -> Result<Vec<Vec<f64>>, String> + Send + Sync;

/// The user's own neighbours, in place of the strategy's rule. No other labels are then tried.
#[derive(Clone)]
pub struct Neighbourhood(Arc<AssertUnwindSafe<Box<Lister>>>);

impl Neighbourhood {
    /// `list` gets a point and gives its neighbours, or the reason to end the run. A run repeats
    /// itself only if the same point always gets the same answer.
    pub fn new(
        list: impl Fn(&[f64]) -> Result<Vec<Vec<f64>>, String> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(list))))
    }

    fn serve(&self, scene: Scene, row: usize) -> Result<Vec<f64>, String> {
        let mut points = Vectors::new(scene.domain.free().len());
        for x in (self.0.0)(scene.ledger.record(row).map_or(&[], |record| record.x))? {
            if x.len() != scene.problem.variables().len() || !kernels::all_finite(&x) {
                return Err(format!("the neighbour {x:?} is no point of the problem"));
            }
            scene.domain.scale(&x, points.push_zeros(1));
        }
        Ok(points.values().to_vec())
    }
}

impl PartialEq for Neighbourhood {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Neighbourhood {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Neighbourhood")
    }
}

pub(crate) struct Advisers {
    neighbours: RefCell<PolicyBox>,
    selection: RefCell<PolicyBox>,
    models: Option<Models>,
}

impl Advisers {
    pub(crate) fn new(
        strategy: &Strategy,
        settings: &Settings,
        domain: &Domain,
    ) -> Result<Self, EngineError> {
        let create = |part: &Part, kind, place| {
            part.create_policy(kind, setup(settings, domain, place)).map(RefCell::new)
        };
        let models = strategy.models_in_use().map(|[model, acquisition]| {
            Models::new(model, acquisition, setup(settings, domain, MODEL_PLACE))
        });
        Ok(Self {
            neighbours: create(&strategy.neighbours, kinds::NEIGHBOURS, NEIGHBOURS_PLACE)?,
            selection: create(&strategy.selection, kinds::SELECTION, SELECTION_PLACE)?,
            models: models.transpose()?,
        })
    }

    /// Serves [`ids::FIT`], [`ids::PREDICT`] or [`ids::ACQUIRE`], if the strategy has a model. A fault that
    /// need not end the run is counted.
    pub(crate) fn model(
        &self,
        scene: Scene,
        id: &str,
        input: &[f64],
    ) -> Option<Result<Vec<f64>, Fault>> {
        let (models, host, run) = (self.models.as_ref()?, Lender::new(scene), scene.run);
        let served = match id {
            ids::FIT => {
                models.fit(input, setup(&run.settings, &run.domain, MODEL_PLACE), &host.lend())
            }
            ids::PREDICT => models.predict(input),
            _ => models.acquire(input, &host.lend()),
        };
        Some(served.map_err(|(part, fault)| match part {
            Some(part) if fault.is_fatal() => Fault::fatal(part.failed(fault).to_string()),
            Some(part) => {
                Skipped::count(&mut run.skipped.borrow_mut(), part, fault.to_string());
                fault
            }
            None => Fault::fatal(fault.to_string()),
        }))
    }

    /// Serves [`ids::NEIGHBOURS`].
    pub(crate) fn neighbours(&self, scene: Scene, row: usize) -> Result<Vec<f64>, Fault> {
        if let Some(own) = &scene.settings.neighbourhood {
            return own.serve(scene, row).map_err(Fault::fatal);
        }
        let (space, history) = (scene.domain.space(), scene.ledger.history(0));
        let (mut points, host) = (Vectors::new(space.dimension()), Lender::new(scene));
        let listed = consult(&self.neighbours, |rule| {
            rule.neighbours(&Locality { space, history, row }, &host.lend(), &mut points)
                .into_result()?;
            let is_valid =
                points.dimension() == space.dimension() && kernels::all_finite(points.values());
            is_valid
                .then(|| points.values().to_vec())
                .ok_or("a coordinate is missing or not finite".into())
        });
        listed.map_err(|fault| Fault::fatal(scene.strategy.neighbours.failed(fault).to_string()))
    }

    /// Serves [`ids::SELECT`].
    pub(crate) fn select(&self, scene: Scene, numbers: &[usize]) -> Result<usize, Fault> {
        let lists = numbers.split_first().and_then(|(&length, rows)| rows.split_at_checked(length));
        let is_row = |&row: &usize| row < scene.ledger.len();
        let Some((front, eligible)) = lists.filter(|(front, eligible)| {
            !eligible.is_empty() && front.iter().chain(*eligible).all(is_row)
        }) else {
            return Err(
                format!("{} takes a front and at least one eligible row", ids::SELECT).into()
            );
        };
        let (space, history) = (scene.domain.space(), scene.ledger.history(0));
        let shortlist =
            Shortlist { space, history, front: front.into(), eligible: eligible.into() };
        let picked = consult(&self.selection, |rule| {
            let row = rule.select(&shortlist, &Lender::new(scene).lend()).into_result()?;
            if eligible.contains(&row) {
                Ok(row)
            } else {
                Err(format!("row {row} is not eligible").into())
            }
        });
        picked.map_err(|fault| Fault::fatal(scene.strategy.selection.failed(fault).to_string()))
    }
}

fn setup<'a>(settings: &Settings, domain: &'a Domain, place: u64) -> Setup<'a> {
    Setup {
        space: domain.space(),
        seed: derive_seed(settings.seed, 0, place),
        workers: settings.workers,
        restart: 0,
        least_ratio: 1.0,
        options: Slice::default(),
    }
}

fn consult<T>(
    rule: &RefCell<PolicyBox>,
    ask: impl FnOnce(&mut PolicyBox) -> Result<T, Fault>,
) -> Result<T, Fault> {
    ask(&mut *rule.try_borrow_mut().map_err(|_| "it has asked for its own service")?)
}
