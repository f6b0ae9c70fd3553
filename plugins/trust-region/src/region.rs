//! The trust region: its centre, its shape, the points near it and their models.

use polymads_sdk::{History, State};

use crate::merit::Merit;
use crate::model::Quadratic;
use crate::shape::Shape;
use crate::{Matrix, Vector, samples};

/// No step is longer than this many radii, so what lies farther cannot limit one.
pub(crate) const LONGEST: f64 = 2.0;
/// Curvature matters to the shape only above this share of the slope. Below it the model is nearly
/// a plane, which any shape suits.
const SLOPE_SHARE: f64 = 0.1;
/// A region gives up a granular variable along which it reaches less than this share of a grain,
/// since nearly every step would round to no move.
const LEAST_GRAINS: f64 = 0.6;

pub(crate) struct Region {
    /// The variables that it moves; the others keep the centre's values.
    pub variables: Vec<usize>,
    pub centre: usize,
    pub shape: Shape,
    /// The rows that the models are fitted to, and the latest ones that were barred.
    pub rows: Vec<usize>,
    pub barred: Vec<usize>,
    /// The most rows of each kind.
    pub capacity: usize,
    /// The objective's model, then each constraint's.
    pub models: Vec<Quadratic>,
    /// How far each constraint's model erred at the last step.
    pub errors: Vec<f64>,
}

impl Region {
    /// A region along `variables`, reaching `length(variable)` along each.
    pub(crate) fn new(
        state: &State,
        centre: usize,
        variables: Vec<usize>,
        length: impl Fn(usize) -> f64,
    ) -> Self {
        debug_assert!(variables.is_sorted());
        let (dimension, count) = (variables.len(), state.space.constraints.len());
        let lengths = Vector::from_fn(dimension, |place, _| length(variables[place]));
        let unit = Vector::from_fn(dimension, |place, _| state.unit[variables[place]]);
        Self {
            variables,
            centre,
            shape: Shape::upright(&lengths, &unit),
            rows: vec![centre],
            barred: Vec::new(),
            capacity: samples::capacity(dimension, state.idle_workers),
            models: vec![Quadratic::zero(dimension); 1 + count],
            errors: vec![0.0; count],
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// The region without the granular variables that it has become too small to move, if any.
    pub(crate) fn without_fine_grains(&self, state: &State) -> Option<Self> {
        let reach =
            |variable| self.variables.binary_search(&variable).map_or(0.0, |p| self.shape.reach(p));
        let can_move = |&variable: &usize| {
            let grain = state.space.granularity[variable];
            grain == 0.0 || reach(variable) >= LEAST_GRAINS * grain
        };
        let variables: Vec<usize> = self.variables.iter().copied().filter(can_move).collect();
        (variables.len() < self.dimension())
            .then(|| Self::new(state, self.centre, variables, reach))
    }

    /// Whether a row differs from the centre only in the region's variables.
    pub(crate) fn spans(&self, history: &History, row: usize) -> bool {
        let (point, centre) = (history.point(row), history.point(self.centre));
        let is_own = |variable| self.variables.binary_search(&variable).is_ok();
        self.dimension() == point.len()
            || (0..point.len()).all(|v| point[v] == centre[v] || is_own(v))
    }

    /// The rows' points in the region's coordinates, one a column.
    pub(crate) fn offsets(&self, history: &History, rows: &[usize]) -> Matrix {
        let centre = history.point(self.centre);
        let mut changes = Matrix::zeros(self.dimension(), rows.len());
        for (change, &row) in changes.as_mut_slice().chunks_exact_mut(self.dimension()).zip(rows) {
            let point = history.point(row);
            for (change, &variable) in change.iter_mut().zip(&self.variables) {
                *change = point[variable] - centre[variable];
            }
        }
        &self.shape.inverse * changes
    }

    pub(crate) fn offset(&self, history: &History, row: usize) -> Vector {
        self.offsets(history, &[row]).column(0).into_owned()
    }

    pub(crate) fn point(&self, history: &History, step: &Vector) -> Vec<f64> {
        let mut point = history.point(self.centre).to_vec();
        for (&variable, change) in self.variables.iter().zip(&(&self.shape.axes * step)) {
            point[variable] += change;
        }
        point
    }

    pub(crate) fn move_to(&mut self, centre: usize) {
        self.centre = centre;
        if !self.rows.contains(&centre) {
            self.rows.push(centre);
        }
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.shape.scale(factor);
        for model in &mut self.models {
            model.gradient *= factor;
            model.hessian *= factor * factor;
        }
        self.errors.iter_mut().for_each(|error| *error *= factor * factor);
    }

    /// Turns the shape towards the curvature of the objective and of the active constraints.
    pub(crate) fn reshape(&mut self, multipliers: &[f64], rate: f64) {
        debug_assert_eq!(multipliers.len() + 1, self.models.len());
        let (objective, constraints) = (&self.models[0], &self.models[1..]);
        // Squares, since curvatures that cancel in the Lagrangian still make each model err.
        let mut squared = &objective.hessian * &objective.hessian;
        let mut slope = objective.gradient.clone();
        for (model, &multiplier) in constraints.iter().zip(multipliers).filter(|(_, m)| **m != 0.0)
        {
            squared.gemm(multiplier * multiplier, &model.hessian, &model.hessian, 1.0);
            slope.axpy(multiplier, &model.gradient, 1.0);
        }
        let Some(change) = self.shape.adapt(squared, SLOPE_SHARE * slope.norm(), rate) else {
            return;
        };
        for model in &mut self.models {
            model.gradient = &change * &model.gradient;
            model.hessian = &change * &model.hessian * &change;
        }
    }

    /// The fall in merit that the models predict at `step`.
    pub(crate) fn predicted_gain(&self, merit: &Merit, step: &Vector) -> f64 {
        let constraints = &self.models[1..];
        let now = merit.penalty(constraints.iter().map(|model| model.value));
        now - merit.penalty(constraints.iter().map(|model| model.at(step)))
            - self.models[0].change(step)
    }
}
