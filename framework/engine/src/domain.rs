//! Between the user's variables and the free, scaled ones that plugins see.

use std::sync::Arc;

use polymads_abi::{Constraint, Space};

use crate::cache::RESOLUTION;
use crate::kernels;
use crate::kinds::Kinds;
use crate::problem::{Conditions, Problem, Variable};
use crate::rules::{Elimination, Labels, Polytope};
use crate::scale::{LARGEST, Scale};

/// A periodic variable's first frame is this share of its period, as a bounded one's is of its range.
const FIRST_SHARE: f64 = 0.1;

/// The mapping between the two spaces.
#[derive(Default)]
pub(crate) struct Domain {
    /// A point that supplies the variables which are not free.
    template: Vec<f64>,
    /// The user's index of each free variable.
    free: Vec<usize>,
    /// The free variables that are more than bounded real numbers, each with its place.
    specials: Vec<(usize, Scale)>,
    conditions: Option<Arc<Conditions>>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The bounds, with finite ones in place of the missing.
    least: Vec<f64>,
    most: Vec<f64>,
    start: Vec<f64>,
    granularity: Vec<f64>,
    initial_step: Vec<f64>,
    constraints: Vec<Constraint>,
    pub kinds: Kinds,
    pub elimination: Elimination,
    /// The variables that it solves for, in its order.
    dependents: Vec<Variable>,
    pub polytope: Polytope,
}

impl Domain {
    pub(crate) fn new(problem: &Problem, constraints: Vec<Constraint>) -> Self {
        let first = problem.variables().iter().zip(&problem.starts()[0]);
        let start: Vec<f64> =
            first.map(|(variable, &value)| variable.nearest_value(value)).collect();
        let free = (0..start.len()).filter(|&index| !problem.variables()[index].is_fixed());
        Self::over(problem, constraints, start, (&Vec::from_iter(free), &[]))
    }

    /// With the variables that `may_move` free, but for one that each linear equality is solved for,
    /// by preference those that `must` be. The others are as in `template`.
    pub(crate) fn over(
        problem: &Problem,
        mut constraints: Vec<Constraint>,
        template: Vec<f64>,
        (may_move, must): (&[usize], &[usize]),
    ) -> Self {
        let (variables, rules, start) =
            (problem.variables(), problem.rules(), &problem.starts()[0]);
        let elimination =
            rules.eliminate(problem, (&template, may_move), must, Elimination::capacity);
        let solved = elimination.variables();
        let free = Vec::from_iter(may_move.iter().copied().filter(|it| !solved.contains(it)));
        let polytope = Polytope::new(problem, &elimination, (&template, &free));
        constraints.extend(polytope.bounds.iter().map(|it| it.constraint));
        let mut domain = Self {
            template,
            conditions: problem.conditions().cloned(),
            constraints,
            dependents: solved.iter().map(|&it| variables[it].clone()).collect(),
            elimination,
            polytope,
            ..Self::default()
        };
        // The middle of the box, where a run starts unless it is told better, is far from a mixture.
        let repair = || rules.repair(problem, &problem.nearest(start), Labels::Kept);
        let repaired = rules.has_equalities().then(repair).flatten();
        for index in free {
            let start =
                repaired.as_ref().filter(|_| variables[index].when.is_none()).unwrap_or(start);
            domain.add_free(index, &variables[index], variables[index].nearest_value(start[index]));
        }
        domain
    }

    fn add_free(&mut self, index: usize, variable: &Variable, start: f64) {
        let (scale, place) = (Scale::of(variable), self.free.len());
        let (lower, upper) = scale.bounds();
        self.free.push(index);
        self.kinds.push(variable);
        self.lower.push(lower);
        self.upper.push(upper);
        self.least.push((-LARGEST).max(lower).min(upper));
        self.most.push(LARGEST.max(lower).min(upper));
        self.start.push(scale.to_scaled(start));
        self.granularity.push(if variable.values.is_some() {
            1.0
        } else {
            scale.step(variable.granularity, start)
        });
        self.initial_step.push(match variable.period() {
            Some(period) if variable.initial_step == 0.0 => FIRST_SHARE * period,
            _ => scale.step(variable.initial_step, start),
        });
        if !scale.is_plain() {
            self.specials.push((place, scale));
        }
    }

    pub(crate) fn space(&self) -> Space<'_> {
        Space {
            lower: (&self.lower).into(),
            upper: (&self.upper).into(),
            start: (&self.start).into(),
            granularity: (&self.granularity).into(),
            initial_step: (&self.initial_step).into(),
            constraints: (&self.constraints).into(),
        }
    }

    /// The user's index of each free variable.
    pub(crate) fn free(&self) -> &[usize] {
        &self.free
    }

    /// A user's point, which has the values of the variables that are not free.
    pub(crate) fn template(&self) -> &[f64] {
        &self.template
    }

    /// Whether a point has the same coordinates in both spaces.
    pub(crate) fn is_identity(&self) -> bool {
        self.free.len() == self.template.len()
            && self.specials.iter().all(|(_, scale)| scale.keeps_values())
    }

    /// Each periodic variable's place, with its least value and its period.
    pub(crate) fn periods(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        self.specials.iter().filter_map(|(place, scale)| {
            scale.cycle().map(|(lower, period)| (*place, lower, period))
        })
    }

    /// Whether `point` lies within the bounds, but for what rounding will remove.
    pub(crate) fn contains(&self, point: &[f64]) -> bool {
        point.iter().enumerate().all(|(place, &value)| {
            let slack = (self.granularity[place] / 2.0).max(RESOLUTION * value.abs());
            self.lower[place] - slack <= value && value <= self.upper[place] + slack
        })
    }

    /// Moves `point` to the nearest one that may be evaluated, and writes that as the user's `x`.
    ///
    /// The rules, and a dependent variable's bounds, may still be broken there.
    ///
    /// `point` ends as a function of `x`, so that equal `x` always meet in the cache. Only a
    /// periodic coordinate stays in its turn, so that a descent sees no jump.
    pub(crate) fn admit(&self, point: &mut [f64], x: &mut Vec<f64>) {
        kernels::clamp(point, &self.least, &self.most);
        self.add_fixed(point, x);
        for &(place, ref scale) in &self.specials {
            x[self.free[place]] = scale.admit(&mut point[place]);
        }
        if let Some(conditions) = &self.conditions {
            let active = conditions.rest(x);
            let idle = self.free.iter().enumerate().filter(|&(_, &index)| !active[index]);
            idle.for_each(|(place, _)| point[place] = self.start[place]);
        }
        for (dependent, variable) in self.elimination.dependents.iter().zip(&self.dependents) {
            x[dependent.variable] = dependent.settled(variable, x);
        }
    }

    /// Writes the user's view of `point`, without bounds or rounding.
    pub(crate) fn unscale(&self, point: &[f64], x: &mut Vec<f64>) {
        self.add_fixed(point, x);
        for &(place, ref scale) in &self.specials {
            x[self.free[place]] = scale.unscale(point[place]);
        }
        self.elimination.dependents.iter().for_each(|it| x[it.variable] = it.value(x));
    }

    #[inline]
    fn add_fixed(&self, point: &[f64], x: &mut Vec<f64>) {
        x.clear();
        if self.free.len() == self.template.len() {
            x.extend_from_slice(point);
        } else {
            x.extend_from_slice(&self.template);
            self.free.iter().zip(point).for_each(|(&index, &value)| x[index] = value);
        }
    }

    /// Writes the plugins' view of the user's point `x`.
    pub(crate) fn scale(&self, x: &[f64], point: &mut [f64]) {
        point.iter_mut().zip(&self.free).for_each(|(value, &index)| *value = x[index]);
        for &(place, ref scale) in &self.specials {
            point[place] = scale.to_scaled(point[place]);
        }
    }

    /// Moves `point` to the user's `x`, with each periodic coordinate in the turn that it has.
    pub(crate) fn follow(&self, x: &[f64], point: &mut [f64]) {
        let former = point.to_vec();
        self.scale(x, point);
        for (place, _, period) in self.periods() {
            point[place] += period * ((former[place] - point[place]) / period).round();
        }
    }

    /// Brings an admitted point that lies far outside the polytope to [within](Polytope::reflect) it.
    pub(crate) fn reflect(&self, point: &mut [f64], x: &mut Vec<f64>) {
        let mut start = Vec::new();
        self.unscale(&self.start, &mut start);
        if let Some(values) = self.polytope.reflect(&self.values(&start), &self.values(x)) {
            self.free.iter().zip(values).for_each(|(&index, value)| x[index] = value);
            let logs = self.specials.iter().filter(|it| it.1.is_log());
            logs.for_each(|(place, _)| {
                x[self.free[*place]] = x[self.free[*place]].max(LARGEST.recip())
            });
            self.follow(x, point);
            self.admit(point, x);
        }
    }

    /// The [steps](Polytope::conforming_steps) from `point`, which is `x` to the user, along the faces near it.
    pub(crate) fn conforming_steps(
        &self,
        (point, x): (&[f64], &[f64]),
        frame: &[f64],
    ) -> Vec<Vec<f64>> {
        let (values, mut frame) = (self.values(x), frame.to_vec());
        let scaled =
            || self.specials.iter().filter(|(_, it)| !it.keeps_values() && it.cycle().is_none());
        scaled()
            .for_each(|&(i, ref scale)| frame[i] = values[i] - scale.unscale(point[i] - frame[i]));
        let mut steps = self.polytope.conforming_steps(&values, &frame);
        for step in &mut steps {
            scaled().for_each(|&(i, ref scale)| {
                step[i] = scale.to_scaled(values[i] + step[i]) - point[i]
            });
        }
        steps.retain(|step| kernels::all_finite(step));
        steps
    }

    fn values(&self, x: &[f64]) -> Vec<f64> {
        self.free.iter().map(|&index| x[index]).collect()
    }

    /// How many free variables are granular.
    pub(crate) fn granular_count(&self) -> usize {
        self.specials.iter().filter(|(place, _)| self.granularity[*place] > 0.0).count()
    }

    /// Each granular variable whose frame has come down to its granularity, with the step that
    /// takes it from `point` to its next value.
    pub(crate) fn finest_grains(
        &self,
        point: &[f64],
        frame: &[f64],
    ) -> impl Iterator<Item = (usize, f64)> {
        self.specials.iter().filter(|(place, _)| self.granularity[*place] > 0.0).filter_map(
            |&(place, ref scale)| {
                let at_start = self.granularity[place];
                // On a log scale the step is ln(1 + g/x), and `at_start` is that at the start.
                let moved =
                    || (at_start.exp_m1() * (self.start[place] - point[place]).exp()).ln_1p();
                let grain = if scale.is_log() { moved() } else { at_start };
                (frame[place] <= grain.max(at_start)).then_some((place, grain))
            },
        )
    }
}
