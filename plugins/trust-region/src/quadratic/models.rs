//! A quadratic for each output, fitted to the nearest points at which that output means something.

use polymads_models::{
    Design, Ellipsoid, HalfSpace, Kriging, Matrix, Prior, Quadratic, Uncertainty, Vector, eigen,
};
use polymads_sdk::{Constraint, ConstraintKind, Context, State};

use super::settings::*;
use super::subproblem::{Side, Sqp};
use crate::models::{Aim, Models, Prediction, Solution, Subproblem};
use crate::profiles::Reading;
use crate::region::Region;
use crate::samples::{Data, Samples};
use crate::settings::Tuning;

pub(crate) struct Quadratics {
    constraints: Vec<Constraint>,
    /// The objective's model and then each constraint's, and the variation of each.
    models: Vec<Quadratic>,
    variations: Vec<f64>,
    /// The objective's [offset](Models::offset), and the deviation of its error.
    offset: f64,
    deviation: f64,
    /// The region's, in first frames.
    radius: f64,
    /// The points since the shape last changed, if it may.
    points_since_reshaping: Option<usize>,
}

impl Quadratics {
    pub(crate) fn new(state: &State, region: &Region, reshapes: bool) -> Self {
        let outputs = 1 + state.space.constraints.len();
        Self {
            constraints: state.space.constraints.to_vec(),
            models: vec![Quadratic::constant(0.0, region.dimension()); outputs],
            variations: vec![0.0; outputs],
            offset: 0.0,
            deviation: 0.0,
            radius: region.radius,
            points_since_reshaping: reshapes.then_some(0),
        }
    }

    /// Fits some `outputs` to the nearest of `rows`. Returns the rows that it took, the first output's
    /// factored fit, and how far the last model is off the centre's value.
    fn fit_to(
        &mut self,
        (state, region, samples): (&Context<State>, &Region, &Samples),
        rows: &[usize],
        outputs: &[usize],
        has_centre: bool,
    ) -> Option<(Vec<usize>, Kriging, f64)> {
        let history = &state.history;
        let values = |row| outputs.iter().map(move |&output| history.output(row, output));
        let Data { rows, design, changes } = samples.data((history, region), rows, values);
        let deviations = state.errors(region.centre);
        let (mut fits, mut offset) = (Vec::<(f64, Kriging)>::new(), 0.0);
        for (&output, changes) in outputs.iter().zip(changes.column_iter()) {
            let (deviation, model) = (deviations.of(output), &mut self.models[output]);
            let error = relative_error(model, deviation);
            let known = fits.iter().position(|it| it.0 == error);
            if known.is_none() {
                // The objective may span orders of magnitude, and its error with it.
                let growth = |row: &usize| match output == 0 && error > EXACT {
                    true => (state.errors(*row).of(0) / deviation).max(1.0),
                    false => 1.0,
                };
                let errors = Vector::from_iterator(rows.len(), rows.iter().map(growth)) * error;
                let offset = if has_centre { error } else { Prior::VAGUE };
                let prior = Prior { offset, slope: Prior::VAGUE, length: LENGTH };
                fits.push((error, Kriging::cubic(prior, &Design { errors, ..design.clone() })?));
            }
            offset = fits[known.unwrap_or(fits.len() - 1)].1.update(model, changes.as_slice());
            if has_centre && error > EXACT {
                model.value += offset;
            }
        }
        Some((rows, fits.into_iter().next()?.1, offset))
    }

    /// The shape of the same volume that is shorter where the objective and the active constraints
    /// bend, and longer elsewhere. At a `rate` of 1 their curvature would be even in it.
    fn evener_shape(&self, multipliers: &[f64], rate: f64) -> Option<Ellipsoid> {
        let (objective, constraints) = (&self.models[0], &self.models[1..]);
        // Squares, since curvatures that cancel in the Lagrangian still make each model err.
        let mut squared = &objective.hessian * &objective.hessian;
        let mut slope = objective.gradient.clone();
        for (model, &multiplier) in constraints.iter().zip(multipliers).filter(|it| *it.1 != 0.0) {
            squared.gemm(multiplier * multiplier, &model.hessian, &model.hessian, 1.0);
            slope.axpy(multiplier, &model.gradient, 1.0);
        }
        let mut eigen = eigen(squared)?;
        let floor = SLOPE_SHARE * slope.norm()
            + LEAST_CURVATURE * eigen.eigenvalues.max().sqrt()
            + HIDDEN_CURVATURE * self.deviation;
        let logs = eigen.eigenvalues.map(|square| (square.max(0.0).sqrt() + floor).ln());
        eigen.eigenvalues = logs.add_scalar(-logs.mean()).map(|log| (-0.5 * rate * log).exp());
        Ellipsoid::symmetric(&eigen)
    }

    /// The sides of each constraint that a step within `radius` can reach.
    fn sides(&self, margins: &[f64], radius: f64) -> Vec<Side<'_>> {
        let mut sides = Vec::new();
        for (index, (constraint, model)) in
            self.constraints.iter().zip(&self.models[1..]).enumerate()
        {
            let variation = self.variations[index + 1];
            let slight = variation * (SOLVER_ERROR + ROUNDING_ERROR / self.radius);
            let inside = margins[index] + slight - constraint.tolerance;
            // An equality is two inequalities, a tolerance to either side.
            let (signs, offset) = match constraint.kind {
                ConstraintKind::Equality => {
                    (&[1.0, -1.0][..], (inside + SPARE_TOLERANCE * constraint.tolerance).min(0.0))
                }
                _ => (&[1.0][..], inside),
            };
            let is_in_reach = |sign: &&f64| {
                let rise = variation * radius.max(radius * radius);
                variation > 0.0 && *sign * model.value + offset + rise > 0.0
            };
            sides.extend(signs.iter().filter(is_in_reach).map(|&sign| Side {
                index,
                model,
                sign,
                offset,
            }));
        }
        sides
    }
}

/// An output's error as a share of what its curvature may have changed by since the last fit. It is
/// a power of two, so that many outputs can share a factorization.
fn relative_error(model: &Quadratic, deviation: f64) -> f64 {
    let size = model.hessian.norm() / 2.0 + SLOPE_SHARE * model.gradient.norm();
    let scale = CURVATURE_CHANGE * size / model.gradient.len() as f64 + LEAST_CHANGE * deviation;
    let error = (deviation / scale).log2().round().exp2();
    if size > 0.0 && error > NEGLIGIBLE_ERROR { error } else { EXACT }
}

impl Models for Quadratics {
    fn tuning(&self) -> Tuning {
        TUNING
    }

    fn after_plan(
        &mut self,
        region: &mut Region,
        samples: &Samples,
        points: usize,
        multipliers: &[f64],
    ) {
        let Some(elapsed) = &mut self.points_since_reshaping else { return };
        let dimension = region.dimension();
        *elapsed += points;
        if *elapsed <= dimension / MOST_RESHAPINGS || samples.rows.len() <= 2 * dimension {
            return;
        }
        let rate = RESHAPING * std::mem::take(elapsed).min(dimension) as f64 / dimension as f64;
        let Some(shape) = self.evener_shape(multipliers, rate) else { return };
        region.shape.compose(&shape);
        for model in &mut self.models {
            model.gradient = shape.axes() * &model.gradient;
            model.hessian = shape.axes() * &model.hessian * shape.axes();
        }
        self.variations = self.models.iter().map(Quadratic::variation).collect();
    }

    fn fit(
        &mut self,
        state: &Context<State>,
        region: &Region,
        samples: &mut Samples,
        reading: Reading,
    ) -> Option<Uncertainty> {
        let (history, centre, dimension) = (&state.history, region.centre, region.dimension());
        let (place, mut together) = ((state, region, &*samples), vec![0]);
        let known = |is_wanted: &dyn Fn(usize) -> bool| {
            let others = samples.barred.iter().filter(|row| !samples.rows.contains(row));
            samples
                .rows
                .iter()
                .chain(others)
                .copied()
                .filter(|&row| is_wanted(row))
                .collect::<Vec<_>>()
        };
        self.models[0].value = history.objectives[centre];
        for (index, &value) in history.constraints(centre).iter().enumerate() {
            let output = index + 1;
            self.models[output].value = value;
            let violations =
                reading.is_clipped(index).then(|| known(&|row| reading.violates(row, index)));
            if let Some(rows) = violations.filter(|rows| rows.len() >= dimension + SPARE_VIOLATIONS)
            {
                // The violations show how far inside the centre is, which its zero hides.
                let (.., depth) =
                    self.fit_to(place, &rows, &[output], reading.violates(centre, index))?;
                self.models[output].value = if value == 0.0 { depth.min(0.0) } else { value };
            } else if reading.is_guard(index) {
                self.fit_to(place, &known(&|row| !reading.lacks(row, output)), &[output], true)?;
            } else if reading.is_modelled(index) {
                together.push(output);
            } else {
                self.models[output] = Quadratic::constant(value, dimension);
            }
        }
        let (rows, kriging, _) = self.fit_to(place, &samples.rows, &together, true)?;
        samples.keep(region, rows);
        self.offset = self.models[0].value - history.objectives[centre];
        self.deviation = state.errors(centre).of(0);
        self.variations = self.models.iter().map(Quadratic::variation).collect();
        self.variations.iter().all(|it| it.is_finite()).then(|| kriging.uncertainty())
    }

    fn rescale(&mut self, factor: f64) {
        self.radius *= factor;
        for (model, variation) in self.models.iter_mut().zip(&mut self.variations) {
            model.gradient *= factor;
            model.hessian *= factor * factor;
            *variation = model.variation();
        }
    }

    fn predict(&self, step: &Vector) -> Prediction {
        let constraints = self.models[1..].iter().map(|model| model.at(step)).collect();
        Prediction { change: self.models[0].change(step), constraints }
    }

    fn variations(&self) -> &[f64] {
        &self.variations
    }

    fn offset(&self) -> f64 {
        self.offset
    }

    fn solve(
        &self,
        Subproblem { aim, margins, radius, half_spaces }: Subproblem,
    ) -> Option<Solution> {
        let dimension = self.models[0].gradient.len();
        let distance = |target: &Vector| Quadratic {
            value: 0.0,
            gradient: -target,
            hessian: Matrix::identity(dimension, dimension),
        };
        let objective = match aim {
            Aim::Descend => &self.models[0],
            Aim::Restore => &distance(&Vector::zeros(dimension)),
            Aim::Approach(target) => &distance(target),
        };
        Sqp { objective, sides: &self.sides(margins, radius), half_spaces }
            .solve(radius, margins.len())
    }

    /// Beyond a hard constraint, outputs often mean something and sometimes do not, so there they
    /// are believed only if they are near the prediction.
    fn believes(&self, state: &State, region: &Region, row: usize) -> bool {
        let is_as_predicted = || {
            let step = region.offset(&state.history, row);
            let models = self.models.iter().zip(&self.variations).enumerate();
            let mut fitted = models.filter(|(_, (_, variation))| **variation > 0.0).peekable();
            fitted.peek().is_some()
                && fitted.all(|(output, (model, variation))| {
                    (state.history.output(row, output) - model.at(&step)).abs()
                        <= IMPLAUSIBLE * variation
                })
        };
        state.is_usable(row) || !state.is_usable(region.centre) || is_as_predicted()
    }

    /// The guards' tangent planes.
    fn guards(&self, reading: Reading, margins: &[f64]) -> Vec<HalfSpace> {
        let guards = self.models[1..].iter().enumerate().filter(|it| reading.is_guard(it.0));
        let plane = |(index, model): (usize, &Quadratic)| {
            let slope = model.gradient.norm();
            (slope > 0.0).then(|| {
                HalfSpace::new(&model.gradient / slope, (model.value + margins[index]) / slope)
            })
        };
        guards.filter_map(plane).collect()
    }
}
