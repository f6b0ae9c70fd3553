//! The strategy's model and acquisition rule at work.
//!
//! `rows` chooses what a fit has. `outputs` fits an instance of the model to each output that matters,
//! and predicts the goals and the chance of feasibility. `maximize` looks for the point that the
//! acquisition rule scores highest.

mod equalities;
mod formulas;
mod instance;
mod maximize;
mod outputs;
mod rows;

use std::collections::HashSet;

use polymads_numerics::{Random, bits, dot};
use polymads_sdk::{Context, Predictions, Result, Survey};

use crate::search_box::SearchBox;
use equalities::Planes;
use maximize::maximize;
pub(crate) use maximize::{Effort, Region};
pub(crate) use outputs::Forecast;
use outputs::Outputs;
pub(crate) use rows::{Focus, MOST_ROWS};

/// The models are fitted anew when their rows have grown by this share. Above so many variables a fit
/// costs more, and so has to serve as many times longer.
const GROWTH: f64 = 0.12;
const MANY_VARIABLES: f64 = 20.0;

/// What a candidate has to beat. With an empty front, it only has to be feasible.
#[derive(Default)]
pub(crate) struct Bar {
    /// With these, the one goal is this weighted sum of all.
    pub weights: Option<Vec<f64>>,
    pub front: Vec<f64>,
    pub ideal: Vec<f64>,
    pub extent: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Models {
    /// `None` before the first fit, and after a fault.
    outputs: Option<Outputs>,
    /// The rows of the fit, and how many have been added since.
    pub rows: Vec<usize>,
    added: usize,
    resolution: f64,
    seen: usize,
    /// The bits of every point that has been evaluated, and of those that the models have picked.
    known: HashSet<Vec<u64>>,
    picked: HashSet<Vec<u64>>,
}

impl Models {
    /// Takes note of the new rows, and says whether a new fit is due.
    pub(crate) fn are_stale(&mut self, survey: &Survey, search_box: &SearchBox) -> bool {
        let history = &survey.history;
        for row in std::mem::replace(&mut self.seen, history.len())..history.len() {
            let key = bits(history.point(row));
            // A descent's points crowd each other, but the models must hear of their own.
            let is_own = self.picked.remove(&key);
            if !self.is_due(history.dimension)
                && (is_own
                    || !rows::is_crowded(history, search_box, &self.rows, row, self.resolution))
            {
                self.rows.push(row);
                self.added += 1;
            }
            self.known.insert(key);
        }
        self.is_due(history.dimension)
    }

    fn is_due(&self, dimension: usize) -> bool {
        let growth = GROWTH * (dimension as f64 / MANY_VARIABLES).max(1.0);
        self.outputs.is_none()
            || self.added as f64 > growth.min(1.0) * (self.rows.len() - self.added) as f64
    }

    pub(crate) fn focus(
        &mut self,
        survey: &Context<Survey>,
        search_box: &SearchBox,
        focus: Focus,
    ) -> Result<()> {
        self.resolution = if survey.noise() == Some(true) { 0.0 } else { focus.resolution };
        self.rows = rows::choose(
            &survey.history,
            search_box,
            Focus { resolution: self.resolution, ..focus },
        );
        (self.added, self.outputs) = (0, Some(Outputs::new(survey, search_box, &self.rows)?));
        Ok(())
    }

    /// `None` if the model has a fault that need not end the run. The host has counted that.
    pub(crate) fn forecast(
        &mut self,
        survey: &Context<Survey>,
        points: &[Vec<f64>],
    ) -> Result<Option<Forecast>> {
        let Some(outputs) = &mut self.outputs else { return Ok(None) };
        let forecast =
            outputs.fit(survey, &self.rows).and_then(|()| outputs.predict(survey, points));
        self.tolerate(forecast.map(Forecast::unwarped))
    }

    /// The new point in a `region` that the acquisition rule favours. `None` if there is none, or as
    /// in [`forecast`](Self::forecast).
    pub(crate) fn pick(
        &mut self,
        survey: &Context<Survey>,
        (search_box, random): (&SearchBox, &mut Random),
        region: Region,
        bar: &Bar,
    ) -> Result<Option<Vec<f64>>> {
        let Self { outputs: Some(outputs), known, picked, .. } = self else { return Ok(None) };
        let is_known =
            |point: &[f64]| [&*known, picked].iter().any(|set| set.contains(&bits(point)));
        let point = outputs.fit(survey, &self.rows).and_then(|()| {
            let rate = |points: &[Vec<f64>]| score(survey, outputs.predict(survey, points)?, bar);
            let planes = Planes::new(survey, search_box, &self.rows, None);
            maximize(survey, (search_box, random), (region, planes), is_known, rate)
        });
        let mut point = self.tolerate(point)?.flatten();
        // The engine may move it, to a rule or a grid, and it must not be picked again.
        self.picked.extend(point.as_deref().map(bits));
        if let Some(point) = &mut point
            && let Some(tangents) = Planes::new(survey, search_box, &self.rows, Some(point))
        {
            tangents.project(survey, search_box, point);
            self.picked.insert(bits(&*point));
        }
        Ok(point)
    }

    fn tolerate<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(fault) if !fault.is_fatal() => Ok(self.outputs.take().and(None)),
            other => other.map(Some),
        }
    }
}

fn score(survey: &Context<Survey>, mut forecast: Forecast, bar: &Bar) -> Result<Vec<f64>> {
    if bar.front.is_empty() {
        return Ok(forecast.log_feasibility);
    }
    let (mut front, mut ideal, mut extent) =
        (bar.front.clone(), bar.ideal.clone(), bar.extent.clone());
    if let [instance::Scale { warp, .. }] = forecast.scales[..] {
        // One goal is judged on its model's own scale, on which the errors are about normal.
        extent[0] = warp.apply(ideal[0] + extent[0]) - warp.apply(ideal[0]);
        front.iter_mut().chain(&mut ideal).for_each(|value| *value = warp.apply(*value));
    } else {
        forecast = forecast.unwarped();
    }
    if let Some(weights) = &bar.weights {
        for values in [&mut forecast.means, &mut forecast.deviations] {
            *values = values.chunks(weights.len()).map(|goals| dot(goals, weights)).collect();
        }
    }
    for (extent, ideal) in extent.iter_mut().zip(&ideal) {
        *extent = instance::positive(*extent, *ideal);
    }
    survey.acquire(&Predictions {
        goals: ideal.len(),
        means: (&forecast.means).into(),
        deviations: (&forecast.deviations).into(),
        log_feasibility: (&forecast.log_feasibility).into(),
        front: (&front).into(),
        ideal: (&ideal).into(),
        extent: (&extent).into(),
    })
}
