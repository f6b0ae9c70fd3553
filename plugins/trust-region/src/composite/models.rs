//! The formulas of the raw outputs' fits.

use std::sync::Arc;

use polymads_models::{Ellipsoid, Matrix, Uncertainty, Vector, matrix_power};
use polymads_sdk::{Context, State};

use super::expansion::Expansion;
use super::formulas::Formulas;
use super::hyperparameters::{Hyperparameters, Posterior};
use super::inputs::Inputs;
use super::scaling;
use super::settings::{HOMING, MEMORY, RESHAPING, TUNING};
use super::subproblem::Newton;
use crate::models::{Models, Prediction, Solution, Subproblem};
use crate::profiles::Reading;
use crate::region::Region;
use crate::samples::{Data, Samples};
use crate::settings::{HUGE, Tuning};

pub(super) struct Composition {
    formulas: Arc<Formulas>,
    hyperparameters: Hyperparameters,
    /// The region's first shape, at its present radius.
    first_shape: Ellipsoid,
    inputs: Inputs,
    /// The objective at the centre, and the slopes there of it and of each constraint.
    objective: f64,
    slopes: Vec<f64>,
    /// See [`Models::offset`].
    offset: f64,
    /// What the last fit found the region's scales to need.
    correction: Option<Ellipsoid>,
}

impl Composition {
    pub(super) fn new(state: &Context<State>, formulas: Arc<Formulas>, region: &Region) -> Self {
        Self {
            hyperparameters: Hyperparameters::first(region.radius),
            first_shape: region.shape.clone(),
            inputs: Inputs::new(state, region, Vec::new()),
            objective: 0.0,
            offset: 0.0,
            correction: None,
            slopes: vec![0.0; 1 + formulas.limits.len()],
            formulas,
        }
    }

    /// The groups of outputs that have a value at the same rows, each with its data. Skipped cases
    /// and hard constraints split them.
    fn groups(
        &self,
        state: &Context<State>,
        region: &Region,
        samples: &Samples,
    ) -> Vec<(Vec<usize>, Data)> {
        let needed = &self.formulas.needed;
        let mut groups = Vec::from_iter((!needed.is_empty()).then(|| (needed.clone(), Vec::new())));
        for &row in &samples.rows {
            let is_valid = state.is_usable(row) || !state.is_usable(region.centre);
            let values = state.raw_outputs(row);
            let has =
                |it: &usize| values[*it].is_finite() && (is_valid || self.formulas.guards[*it]);
            let mut split = Vec::new();
            for (outputs, rows) in groups.iter_mut().filter(|(outputs, _)| outputs.iter().any(has))
            {
                let lacking: Vec<usize> = outputs.extract_if(.., |output| !has(output)).collect();
                split.extend((!lacking.is_empty()).then(|| (lacking, rows.clone())));
                rows.push(row);
            }
            groups.extend(split);
        }
        let with_data = |(outputs, rows): (Vec<usize>, Vec<usize>)| {
            let values = |row| {
                let raw = state.raw_outputs(row);
                outputs.iter().map(move |&output| raw[output])
            };
            let data = samples.data((&state.history, region), &rows, values);
            (outputs, data)
        };
        groups.into_iter().map(with_data).collect()
    }

    /// The shape of the same volume that is shorter where the outputs were `seen` to bend more than
    /// `expected`, and longer elsewhere. One point's worth of evidence damps the change.
    fn likelier_shape(&self, region: &Region, [seen, expected]: [Matrix; 2]) -> Option<Ellipsoid> {
        let dimension = region.dimension();
        let (identity, stretch) = (
            Matrix::identity(dimension, dimension),
            self.first_shape.inverse() * region.shape.axes(),
        );
        let seen = seen + &identity + stretch.transpose() * stretch * HOMING;
        let root = matrix_power(expected + identity, -0.5)?;
        let change = matrix_power(&root * seen * &root, -RESHAPING)?;
        Ellipsoid::new(&change / change.determinant().powf(1.0 / dimension as f64))
    }
}

impl Models for Composition {
    fn tuning(&self) -> Tuning {
        TUNING
    }

    /// Follows the likelihood of the group that has the most points.
    fn before_plan(&mut self, state: &Context<State>, region: &mut Region, samples: &Samples) {
        if let Some(shape) = self.correction.take() {
            // The first shape is what the likelihood's is pulled back to.
            let first = region.shape.axes()
                * shape.axes()
                * region.shape.inverse()
                * self.first_shape.axes();
            Ellipsoid::new(first).into_iter().for_each(|first| self.first_shape = first);
            region.shape.compose(&shape);
        }
        let groups = self.groups(state, region, samples).into_iter().map(|(_, data)| data);
        let Some(data) = groups.max_by_key(|data| data.changes.shape()) else { return };
        let posterior = self.hyperparameters.fit(&data).filter(|it| !it.fit.curved().is_empty());
        let Some(posterior) = posterior.map(|it| it.improved(&data)) else { return };
        self.hyperparameters = posterior.hyperparameters;
        let bending = posterior.kriging.bending(&posterior.fit);
        if let Some(shape) = bending.and_then(|bending| self.likelier_shape(region, bending)) {
            region.shape.compose(&shape);
        }
    }

    fn fit(
        &mut self,
        state: &Context<State>,
        region: &Region,
        samples: &mut Samples,
        _: Reading,
    ) -> Option<Uncertainty> {
        let (mut fits, mut wanted, mut has_stand_ins) = (Vec::new(), Vec::new(), false);
        let mut greatest = Uncertainty::new(Matrix::zeros(0, 0));
        for (outputs, data) in self.groups(state, region, samples) {
            let common = self.hyperparameters.fit(&data)?;
            let mut add = |Posterior { kriging, fit, .. }: &Posterior, places: &[usize]| {
                if places.is_empty() {
                    return;
                }
                fits.push((
                    places.iter().map(|&place| outputs[place]).collect(),
                    fit.select(places),
                ));
                // A local fit has fewer points to go by, so it is often the least certain.
                let uncertainty = kriging.uncertainty();
                if uncertainty.total() > greatest.total() {
                    greatest = uncertainty;
                }
            };
            let mut rest: Vec<usize> = (0..outputs.len()).collect();
            if let Some((local, places)) = common.local(&data) {
                rest.retain(|place| places.binary_search(place).is_err());
                add(&local, &places);
            }
            add(&common, &rest);
            has_stand_ins |= data.changes.amax() > HUGE;
            wanted.extend(data.rows);
        }
        if samples.rows.len() > MEMORY * samples.capacity {
            samples.keep(region, wanted);
        }
        self.inputs = Inputs::new(state, region, fits);

        let (formulas, zero) = (&*self.formulas, self.inputs.zero());
        let mut expansion = Expansion::new(formulas, zero.len());
        expansion.evaluate(&[self.inputs.values(&zero), vec![0.0; formulas.limits.len()]].concat());
        expansion.differentiate(&self.inputs.gradients(&zero));
        self.objective = expansion.value(formulas.objective);
        // Without the noise that the fits have found, the two differ by rounding alone.
        let offset = self.objective - state.history.objectives[region.centre];
        self.offset =
            if self.hyperparameters.noise > 0.0 && offset.is_finite() { offset } else { 0.0 };
        self.slopes = formulas.results().map(|node| expansion.slope(node)).collect();
        // A value that stands in for a failure says nothing of a scale.
        let (gradient, _) = expansion.reverse(&[(formulas.objective, 1.0)]);
        self.correction = scaling::shortened(self.objective, &gradient, expansion.curvature())
            .filter(|_| !has_stand_ins);
        Some(greatest)
    }

    fn rescale(&mut self, factor: f64) {
        self.hyperparameters = self.hyperparameters.rescaled(factor);
        self.first_shape.scale(factor);
    }

    fn predict(&self, step: &Vector) -> Prediction {
        let values = self.formulas.values(&self.inputs.values(step));
        Prediction {
            change: values[self.formulas.objective.index()] - self.objective,
            constraints: self.formulas.results().skip(1).map(|node| values[node.index()]).collect(),
        }
    }

    fn variations(&self) -> &[f64] {
        &self.slopes
    }

    fn offset(&self) -> f64 {
        self.offset
    }

    fn solve(&self, subproblem: Subproblem) -> Option<Solution> {
        Some(Newton::new(&self.formulas, &self.inputs, subproblem).solve())
    }

    fn is_complete(&self, state: &Context<State>, row: usize) -> bool {
        self.formulas.is_complete(state, row)
    }

    fn admits(&self, point: &[f64]) -> bool {
        self.formulas.admits(point)
    }

    fn noise_radius(&self) -> f64 {
        self.hyperparameters.noise
    }
}
