//! The kinds of step, as points that the engine will take as they are.

use std::borrow::Cow;

use polymads_models::{Ball, Differences, HalfSpace, Vector, project};
use polymads_numerics::Random;
use polymads_sdk::{Constraint, ConstraintKind, State};

use crate::merit::Merit;
use crate::models::{Aim, Models, Solution, Subproblem};
use crate::region::Region;
use crate::settings::*;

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
    /// To meet the equalities exactly, at a minimum within their tolerances.
    Centring,
    /// To average the outputs' errors out.
    Regression,
    /// To measure them.
    Differences,
}

/// A point to evaluate, with the step that leads to it.
pub(crate) struct Candidate {
    pub purpose: Purpose,
    pub point: Vec<f64>,
    pub step: Vector,
}

/// Finds steps for the models as they stand.
pub(crate) struct Steps<'a> {
    pub state: &'a State<'a>,
    pub region: &'a Region,
    pub models: &'a dyn Models,
    pub merit: &'a Merit,
    pub limits: &'a [HalfSpace],
    /// The error to be expected of each constraint's model at the radius.
    pub errors: &'a [f64],
}

impl Steps<'_> {
    /// The step to the models' minimum within `radius`, which keeps inside the constraints as far
    /// as their errors call for. The multipliers are those without margins.
    pub(crate) fn minimum(&self, radius: f64) -> Option<Solution> {
        debug_assert!(radius <= LONGEST, "the limits beyond that were left out");
        let bold = self.solve(Aim::Descend, &self.merit.clearances, radius)?;
        let margins = self.margins(&bold);
        if margins == self.merit.clearances {
            return Some(bold);
        }
        Some(Solution { step: self.solve(Aim::Descend, &margins, radius)?.step, ..bold })
    }

    /// Each constraint's expected error after a step. It counts in full where a point across the
    /// edge is wasted, and elsewhere as far as that costs little of the gain: only a feasible point
    /// can become the incumbent. A noisy constraint has its clearance instead.
    fn margins(&self, bold: &Solution) -> Vec<f64> {
        let reading = self.merit.profiles.around(&self.state.history, self.region.centre);
        let errors = self.errors_at(bold.step.norm());
        let cost: f64 = errors.iter().zip(&bold.multipliers).map(|(e, m)| e * m.abs()).sum();
        let gain = self.merit.predicted_gain(self.models, &bold.step);
        let matters = gain > 0.0 && cost > UNNOTICEABLE.sqrt() * gain;
        let share = if matters { (CAUTION * gain / cost).min(1.0) } else { 0.0 };
        let margin = |(index, error): (usize, &f64)| {
            let is_strict = self.state.space.constraints[index].kind == ConstraintKind::Hard
                || reading.is_guard(index)
                || reading.is_clipped(index);
            match self.merit.clearances[index] {
                0.0 if is_strict => *error,
                0.0 => share * error,
                clearance => clearance,
            }
        };
        errors.iter().enumerate().map(margin).collect()
    }

    fn errors_at(&self, length: f64) -> Vec<f64> {
        let pairs = self.errors.iter().zip(&self.models.variations()[1..]);
        let most = self.models.tuning().largest_margin;
        pairs.map(|(error, range)| (error * length * length).min(most * range)).collect()
    }

    /// A step as a descent, unless it promises nothing.
    pub(crate) fn descent(&self, step: &Vector) -> Option<Candidate> {
        let noticeable = UNNOTICEABLE * self.state.history.objectives[self.region.centre].abs();
        let candidate = self.place(Purpose::Descent, step)?;
        (self.merit.predicted_gain(self.models, &candidate.step) > noticeable).then_some(candidate)
    }

    /// The step back to feasibility, if it is a mere correction.
    pub(crate) fn restoration(&self) -> Option<Candidate> {
        let values = self.state.history.constraints(self.region.centre);
        let pairs = self.state.space.constraints.iter().zip(values);
        let margins: Vec<f64> = pairs.map(|(limit, &at)| OVERSHOOT * limit.excess(at)).collect();
        let step = self.solve(Aim::Restore, &margins, 1.0)?.step;
        let candidate = self.place(Purpose::Restoration, &step)?;
        (f64::MIN_POSITIVE..SHORT).contains(&candidate.step.norm()).then_some(candidate)
    }

    /// The shortest step that meets the equalities exactly, unless the centre all but does.
    pub(crate) fn centring(&self) -> Option<Candidate> {
        let values = self.state.history.constraints(self.region.centre);
        let margin =
            |it: &Constraint| f64::from(it.kind == ConstraintKind::Equality) * it.tolerance;
        let margins = Vec::from_iter(self.state.space.constraints.iter().map(margin));
        let is_off = |(&margin, at): (&f64, &f64)| margin > 0.0 && at.abs() > CENTRED * margin;
        margins.iter().zip(values).any(is_off).then_some(())?;
        let radius = (CENTRING_RADIUS / self.region.radius).max(1.0);
        self.place(Purpose::Centring, &self.solve(Aim::Restore, &margins, radius)?.step)
    }

    /// A point about `length` from `base` that reveals the gradient along `direction`: on the side
    /// that has the room, or else on the one that promises more.
    pub(crate) fn geometry(
        &self,
        purpose: Purpose,
        base: &Vector,
        direction: &Vector,
        length: f64,
    ) -> Option<Candidate> {
        // It must move a granular variable by a whole grain to say anything of it.
        let changes = (self.region.shape.axes() * direction).abs();
        let grain = |place| self.region.grain(self.state, place);
        let is_main =
            |&p: &usize| grain(p) > 0.0 && changes[p] > MAINLY * self.region.shape.reach(p);
        let places = (0..base.len()).filter(is_main);
        let radius = places.map(|place| grain(place) / changes[place]).fold(length, f64::max);

        let reading = self.merit.profiles.around(&self.state.history, self.region.centre);
        let mut half_spaces =
            [self.limits, &self.models.guards(reading, &self.errors_at(length))].concat();
        half_spaces.iter_mut().for_each(|limit| limit.offset = limit.level(base).min(0.0));
        let ball = Ball { radius, accuracy: RADIUS_ACCURACY, half_spaces: &half_spaces };
        let side = |sign: f64| self.place(purpose, &(base + ball.farthest(&(direction * sign))));
        let sides: Vec<Candidate> = [-1.0, 1.0].into_iter().filter_map(side).collect();

        let reveals = |side: &Candidate| (&side.step - base).dot(direction).abs();
        let least =
            sides.iter().map(|side| COMPARABLE * reveals(side)).fold(SAME * radius, f64::max);
        let promise = |side: &Candidate| self.merit.predicted_gain(self.models, &side.step);
        let roomy = sides.into_iter().filter(|side| reveals(side) > least);
        roomy.max_by(|a, b| promise(a).total_cmp(&promise(b)))
    }

    /// A batch of up to `size` points: the `lead`, its twins, and then by turns points that renew
    /// the gradient where it ends and descents at other radii.
    pub(crate) fn batch(
        &self,
        lead: Candidate,
        size: usize,
        directions: impl Iterator<Item = (Vector, f64)>,
        random: &mut Random,
    ) -> Vec<Candidate> {
        let (length, dimension, tuning) = (lead.step.norm(), lead.step.len(), self.models.tuning());
        let (twins, radii) = match lead.purpose {
            Purpose::Descent if length > AT_THE_EDGE => {
                (size / POINTS_PER_TWIN, vec![LONGEST, SHORTER, SHORTER * SHORTER])
            }
            Purpose::Descent => (size / POINTS_PER_TWIN, vec![SHORTER * length]),
            _ => (0, vec![SHORTER]),
        };
        let descent = |radius: f64| self.descent(&self.minimum(radius.min(LONGEST))?.step);
        let twins = TWINS.iter().take(twins).filter_map(|share| descent(share * length));
        let mut descents = radii.into_iter().filter_map(descent);

        let (base, scale) = match lead.purpose {
            Purpose::Geometry => (Vector::zeros(dimension), length / tuning.geometry),
            _ => (lead.step.clone(), AHEAD * length),
        };
        let length =
            tuning.geometry * if tuning.geometry_follows_step { scale.min(AHEAD) } else { 1.0 };
        // More directions than these would not fit in the models.
        let any =
            (0..dimension).map(|_| Vector::from_fn(dimension, |_, _| random.normal()).normalize());
        let mut geometry = directions
            .map(|(direction, _)| direction)
            .chain(any)
            .filter_map(|direction| self.geometry(Purpose::Geometry, &base, &direction, length));
        let others = (1..).map_while(|count| match count % RADIUS_INTERVAL {
            0 => descents.next().or_else(|| geometry.next()),
            _ => geometry.next().or_else(|| descents.next()),
        });
        [lead].into_iter().chain(twins).chain(others).take(size.max(1)).collect()
    }

    /// Points that lie evenly on a line from the centre, up to `spacing` apart, in a random direction
    /// of the continuous variables.
    pub(crate) fn line(&self, spacing: f64, random: &mut Random) -> Vec<Candidate> {
        let (region, space) = (self.region, &self.state.space);
        let centre = self.state.history.point(region.centre);
        let direction = Vector::from_fn(region.dimension(), |_, _| random.normal()).normalize();
        let change = region.shape.axes() * direction * spacing;
        let step = region.shape.inverse()
            * Differences::fit_line(space, centre, &region.variables, &change);
        let at = |count| self.place(Purpose::Differences, &(&step * count as f64));
        (1..=Differences::LINE_POINTS).filter(|_| step.norm() > 0.0).map_while(at).collect()
    }

    /// The best step within `radius`, with the granular variables on their grids. Half of them are
    /// fixed at a time, the coarsest first, and the others make up for their rounding.
    fn solve(&self, aim: Aim, margins: &[f64], mut radius: f64) -> Option<Solution> {
        let (region, mut limits) = (self.region, Cow::from(self.limits));
        let solve = |radius, half_spaces: &[HalfSpace]| {
            self.models.solve(Subproblem { aim, margins, radius, half_spaces })
        };
        let mut solution = solve(radius, &limits)?;
        let grain = |place: usize| region.grain(self.state, place);
        let mut loose: Vec<usize> = (0..region.dimension()).filter(|&p| grain(p) > 0.0).collect();
        let grains = |place: usize| region.shape.reach(place) / grain(place);
        loose.sort_by(|&a, &b| grains(b).total_cmp(&grains(a)));
        while !loose.is_empty() {
            let point = region.point(self.state, &solution.step);
            let changes = region.shape.axes() * region.step_to(&self.state.history, &point);
            for place in loose.split_off(loose.len() / 2) {
                limits.to_mut().extend(region.shape.between(place, changes[place], changes[place]));
            }
            radius = radius.max(project(&solution.step, &limits).0.norm());
            solution.step = solve(radius, &limits)?.step;
        }
        Some(solution)
    }

    /// The point at a step, or one near it that meets the rules.
    pub(crate) fn place(&self, purpose: Purpose, step: &Vector) -> Option<Candidate> {
        let cleared = CLEARANCES.iter().filter_map(|clearance| {
            let margins: Vec<f64> =
                self.models.variations()[1..].iter().map(|range| clearance * range).collect();
            Some(self.solve(Aim::Approach(step), &margins, step.norm() + clearance)?.step)
        });
        let shortened = [2.0, 4.0].into_iter().map(|divisor| step / divisor);
        let steps = [step.clone()].into_iter().chain(cleared).chain(shortened);
        let point = steps
            .map(|step| self.region.point(self.state, &step))
            .find(|point| self.models.admits(point))?;
        Some(Candidate { purpose, step: self.region.step_to(&self.state.history, &point), point })
    }
}
