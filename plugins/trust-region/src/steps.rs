//! The three kinds of step: descent, restoration and geometry.

use polymads_sdk::{ConstraintKind, State};

use crate::merit::Merit;
use crate::model::Quadratic;
use crate::profiles::Reading;
use crate::region::{LONGEST, Region};
use crate::subproblem::{HalfSpace, Side, Solution, Subproblem};
use crate::{Vector, limits};

/// A restoration aims this share of the violation beyond the boundary, so as to land inside.
const OVERSHOOT: f64 = 0.1;
/// A geometry step is this many radii long, so that it still serves if the region shrinks a little.
const GEOMETRY_LENGTH: f64 = 0.8;
/// Of two opposite geometry steps, one that gets this share as far as the other teaches as much.
const COMPARABLE: f64 = 0.7;
/// A step keeps inside a constraint by these shares of its variation over the region and over one
/// first frame: enough to land inside through the solver's errors and those of rounding.
const SOLVER_ERROR: f64 = 1e-7;
const ROUNDING_ERROR: f64 = 1e-14;
/// A step leaves this share of an equality's tolerance unused, for the same reason.
const SPARE_TOLERANCE: f64 = 0.01;

/// Why a point is evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To give a new region its first models.
    Design,
    /// To lower the merit.
    Descent,
    /// To improve the models.
    Geometry,
    /// To turn a nearly feasible centre into a feasible one.
    Restoration,
}

/// Finds steps for the models as they stand.
pub(crate) struct Steps<'a> {
    state: &'a State<'a>,
    region: &'a Region,
    merit: &'a Merit,
    reading: Reading<'a>,
    limits: Vec<HalfSpace>,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(state: &'a State<'a>, region: &'a Region, merit: &'a Merit) -> Self {
        let reading = merit.profiles.around(&state.history, region.centre);
        Self { state, region, merit, reading, limits: limits::in_reach(state, region, reading) }
    }

    /// The step to the models' minimum within `radius`, with one multiplier for each constraint.
    pub(crate) fn descent(&self, radius: f64) -> Option<Solution> {
        debug_assert!(radius <= LONGEST, "the limits beyond that were left out");
        let solve = |limits: &[HalfSpace]| {
            // Where a step across the edge is wasted, it keeps back by the model's error.
            let is_free = |index: usize| {
                self.state.space.constraints[index].kind == ConstraintKind::Relaxable
                    && !self.reading.is_guard(index)
                    && !self.reading.is_clipped(index)
            };
            let margin = |index| if is_free(index) { 0.0 } else { self.region.errors[index] };
            self.minimize(&self.region.models[0], margin, limits, radius)
        };
        let free = solve(&self.limits)?;
        // Rounding the granular variables spoils the others' step, so it is found again.
        let pinned = self.pinned(&free.step);
        if pinned.is_empty() { Some(free) } else { solve(&[pinned, self.limits.clone()].concat()) }
    }

    /// The shortest step to where the models' constraints hold.
    pub(crate) fn restoration(&self) -> Option<Vector> {
        let mut length = Quadratic::zero(self.region.dimension());
        length.hessian.fill_diagonal(1.0);
        let excess = |index: usize| {
            self.state.space.constraints[index].excess(self.region.models[index + 1].value)
        };
        let limits = [self.pinned(&length.gradient), self.limits.clone()].concat();
        Some(self.minimize(&length, |index| OVERSHOOT * excess(index), &limits, 1.0)?.step)
    }

    /// A step from `base` that goes far along `direction` or against it, whichever promises more.
    pub(crate) fn geometry(&self, base: &Vector, direction: &Vector) -> Vector {
        let [ahead, behind] = [1.0, -1.0].map(|sign| self.farthest(base, &(direction * sign)));
        let [far_ahead, far_behind] =
            [&ahead, &behind].map(|step| (step - base).dot(direction).abs());
        let promise = |step| self.region.predicted_gain(self.merit, step);
        let comparable = far_ahead.min(far_behind) >= COMPARABLE * far_ahead.max(far_behind);
        let forward =
            if comparable { promise(&ahead) >= promise(&behind) } else { far_ahead > far_behind };
        if forward { ahead } else { behind }
    }

    fn farthest(&self, base: &Vector, direction: &Vector) -> Vector {
        let from_base = |limit: &HalfSpace| HalfSpace {
            normal: limit.normal.clone(),
            offset: (limit.offset + limit.normal.dot(base)).min(0.0),
        };
        let free = base + direction * GEOMETRY_LENGTH;
        let guards: Vec<HalfSpace> = limits::of_guards(self.region, self.reading).collect();
        let limits = || self.limits.iter().chain(&guards);
        if limits().all(|limit| limit.normal.dot(&free) + limit.offset <= 0.0) {
            return free;
        }
        let objective = &Quadratic { gradient: -direction, ..Quadratic::zero(base.len()) };
        let half_spaces = &limits().map(from_base).collect::<Vec<_>>();
        let solution = Subproblem { objective, sides: &[], half_spaces }.solve(GEOMETRY_LENGTH);
        solution.map_or(free, |solution| base + solution.step)
    }

    /// Minimizes `objective`, keeping `margin(constraint)` inside each modelled constraint.
    fn minimize(
        &self,
        objective: &Quadratic,
        margin: impl Fn(usize) -> f64,
        half_spaces: &[HalfSpace],
        radius: f64,
    ) -> Option<Solution> {
        let (mut sides, mut owners) = (Vec::new(), Vec::new());
        let models = self.state.space.constraints.iter().zip(&self.region.models[1..]).enumerate();
        for (index, (constraint, model)) in models {
            let variation = model.variation();
            let slight = variation * (SOLVER_ERROR + ROUNDING_ERROR / self.region.shape.radius);
            let inside = margin(index) + slight - constraint.tolerance;
            // An equality is two inequalities, a tolerance to either side.
            let (signs, offset) = match constraint.kind {
                ConstraintKind::Equality => {
                    (&[1.0, -1.0][..], (inside + SPARE_TOLERANCE * constraint.tolerance).min(0.0))
                }
                _ => (&[1.0][..], inside),
            };
            for &sign in signs {
                if variation > 0.0
                    && sign * model.value + offset + variation * radius.max(radius * radius) > 0.0
                {
                    sides.push(Side { model, sign, offset });
                    owners.push(index);
                }
            }
        }
        let solution = Subproblem { objective, sides: &sides, half_spaces }.solve(radius)?;
        let mut multipliers = vec![0.0; self.state.space.constraints.len()];
        for ((side, owner), multiplier) in sides.iter().zip(owners).zip(&solution.multipliers) {
            multipliers[owner] += side.sign * multiplier;
        }
        Some(Solution { multipliers, ..solution })
    }

    /// Half-spaces that hold each granular variable at the value nearest to where `step` takes it.
    /// There are none if every variable is granular, since none is then left to solve for.
    fn pinned(&self, step: &Vector) -> Vec<HalfSpace> {
        let grains =
            self.region.variables.iter().map(|&variable| self.state.space.granularity[variable]);
        if grains.clone().all(|grain| grain > 0.0) {
            return Vec::new();
        }
        let pin = |(place, grain): (usize, f64)| {
            let change = (self.region.shape.axes.row(place).tr_dot(step) / grain).round() * grain;
            limits::between(self.region, place, change, change)
        };
        grains.enumerate().filter(|(_, grain)| *grain > 0.0).flat_map(pin).collect()
    }
}
