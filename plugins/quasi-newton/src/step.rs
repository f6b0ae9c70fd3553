//! The step to the minimum of the quadratic model, under the linearized constraints.

use polymads_models::{Differences, HalfSpace, Matrix, Vector};
use polymads_numerics::Programme;
use polymads_numerics::nalgebra::{Cholesky, Dyn};
use polymads_sdk::{ConstraintKind, State};

use crate::settings::{OVERSHOOT, ROUNDING_ERROR, SOFTNESS};

/// What a plane stands for.
#[derive(Clone, Copy)]
enum Owner {
    Constraint(usize),
    /// The bound at this value of the variable at this place, with the sign of the way out.
    Bound(usize, f64, f64),
    /// The edge of failures at this place among the walls.
    Wall(usize),
}

/// Planes in the metric's coordinates.
struct Planes {
    owners: Vec<Owner>,
    walls: Vec<HalfSpace>,
    /// Of length one, each scaled by its factor.
    normals: Matrix,
    factors: Vector,
}

pub(crate) struct Step {
    pub change: Vector,
    /// One for each constraint.
    pub multipliers: Vector,
    /// Whether a longer step would cross a constraint or a wall.
    pub is_held: bool,
}

/// The constraints at one centre.
pub(crate) struct Linearization {
    equalities: Planes,
    /// The equalities' products with each other, factored.
    products: Cholesky<f64, Dyn>,
    inequalities: Planes,
    /// Each constraint's change over one first frame.
    variations: Vector,
    /// The inequalities' last multipliers.
    guess: Vector,
}

impl Planes {
    fn new(owners: Vec<Owner>, axes: &Matrix, gradients: &Matrix, walls: &[HalfSpace]) -> Self {
        let mut normals = Matrix::zeros(axes.ncols(), owners.len());
        let factors = normals.column_iter_mut().zip(&owners).map(|(mut normal, owner)| {
            match *owner {
                Owner::Constraint(index) => normal.copy_from(&gradients.column(index + 1)),
                Owner::Bound(place, _, sign) => normal.tr_copy_from(&(axes.row(place) * sign)),
                Owner::Wall(place) => normal.copy_from(&axes.tr_mul(&walls[place].normal)),
            }
            let factor = Some(normal.norm().recip()).filter(|it| it.is_finite()).unwrap_or(0.0);
            normal *= factor;
            factor
        });
        Self { factors: Vector::from_vec(factors.collect()), owners, walls: walls.into(), normals }
    }

    fn offsets(&self, point: &Vector, value: impl Fn(usize) -> f64) -> Vector {
        self.factors.map_with_location(|plane, _, factor| match self.owners[plane] {
            Owner::Constraint(index) => factor * value(index),
            Owner::Bound(place, bound, sign) => factor * sign * (point[place] - bound),
            Owner::Wall(place) => factor * self.walls[place].level(point),
        })
    }

    fn credit(&self, scaled: &Vector, multipliers: &mut Vector) {
        for ((owner, factor), multiplier) in self.owners.iter().zip(&self.factors).zip(scaled) {
            if let Owner::Constraint(index) = *owner {
                multipliers[index] = factor * multiplier;
            }
        }
    }
}

impl Linearization {
    /// Without constraints the line search can bend along the bounds, so only those that the
    /// gradient presses against need a plane (Bertsekas 1982). Many may be active at little cost.
    pub(crate) fn new(
        (state, differences): (&State, &Differences),
        centre: usize,
        axes: &Matrix,
        gradients: &Matrix,
        walls: &[HalfSpace],
    ) -> Option<Self> {
        let (space, point) = (&state.space, state.history.point(centre));
        let (mut equal, mut unequal) = (Vec::new(), Vec::new());
        for (index, constraint) in space.constraints.iter().enumerate() {
            let is_equality = constraint.kind == ConstraintKind::Equality;
            (if is_equality { &mut equal } else { &mut unequal }).push(Owner::Constraint(index));
        }
        for (place, &v) in differences.variables.iter().enumerate() {
            for (bound, sign) in [(space.lower[v], -1.0), (space.upper[v], 1.0)] {
                if !space.constraints.is_empty() && bound.is_finite() {
                    unequal.push(Owner::Bound(place, bound, sign));
                } else if point[v] == bound && sign * gradients[(place, 0)] < 0.0 {
                    equal.push(Owner::Bound(place, bound, sign));
                }
            }
        }
        unequal.extend((0..walls.len()).map(Owner::Wall));
        let stretched = (gradients.transpose() * axes).transpose();
        let [equalities, inequalities] =
            [equal, unequal].map(|it| Planes::new(it, axes, &stretched, walls));
        let mut products = equalities.normals.transpose() * &equalities.normals;
        products.set_diagonal(&products.diagonal().add_scalar(SOFTNESS));
        let unit = differences.of(&state.unit);
        let variations = gradients.column_iter().skip(1).map(|it| it.component_mul(&unit).norm());
        Some(Self {
            variations: Vector::from_vec(variations.collect()),
            guess: Vector::zeros(inequalities.owners.len()),
            products: products.cholesky()?,
            equalities,
            inequalities,
        })
    }

    /// The step from `row` for an objective of this `gradient`. Without one it is a correction:
    /// the shortest step to where the constraints hold.
    pub(crate) fn step(
        &mut self,
        (state, differences): (&State, &Differences),
        row: usize,
        axes: &Matrix,
        gradient: Option<&Vector>,
    ) -> Option<Step> {
        let (point, values) =
            (differences.of(state.history.point(row)), state.history.constraints(row));
        let inside = |index: usize| {
            let limit = state.space.constraints[index];
            let overshoot = if gradient.is_none() { OVERSHOOT } else { 0.0 };
            values[index] - limit.tolerance
                + overshoot * limit.excess(values[index])
                + ROUNDING_ERROR * self.variations[index]
        };
        let mut pull = gradient.map_or(Vector::zeros(point.len()), |it| axes.tr_mul(it));
        let (flat, misses) =
            (&self.equalities.normals, self.equalities.offsets(&point, |i| values[i]));
        let along =
            |vectors: &Matrix| vectors - flat * self.products.solve(&(flat.transpose() * vectors));
        // The inequalities are met within the equalities' null space.
        let mut multipliers = Vector::zeros(values.len());
        if !self.guess.is_empty() {
            let normals = &self.inequalities.normals;
            let onto = -(flat * self.products.solve(&misses));
            let programme = Programme {
                gradient: &pull - flat * self.products.solve(&flat.tr_mul(&pull)),
                curvature: Vector::from_element(point.len(), 1.0),
                normals: along(normals),
                offsets: self.inequalities.offsets(&point, inside) + normals.tr_mul(&onto),
                softness: vec![SOFTNESS; self.guess.len()],
            };
            // Most constraints that the free step crosses end up active.
            if self.guess.iter().all(|&it| it == 0.0) {
                let crossed = &programme.offsets - programme.normals.tr_mul(&programme.gradient);
                self.guess = crossed.map(|it| it.max(0.0));
            }
            programme.solve(0.0, &mut self.guess);
            pull += normals * &self.guess;
            self.inequalities.credit(&self.guess, &mut multipliers);
        }
        let tied = self.products.solve(&(misses - flat.tr_mul(&pull)));
        self.equalities.credit(&tied, &mut multipliers);
        let change = -(axes * (pull + flat * tied));
        let mut forces = self.inequalities.owners.iter().zip(&self.guess);
        let is_held = multipliers.iter().any(|&it| it != 0.0)
            || forces.any(|(owner, &force)| matches!(owner, Owner::Wall(_)) && force > 0.0);
        change.iter().all(|it| it.is_finite()).then_some(Step { change, multipliers, is_held })
    }
}
