//! What "best" means: from outputs to an objective to minimize and constraints that hold at zero.

use std::sync::Arc;

use polymads_abi::{Constraint, ConstraintKind};

use crate::problem::{Goal, Limit, Output, Problem};
use crate::reliability::BackOff;

/// Constraint values are cut off here, so that infinite ones compare and their squares add up.
pub(crate) const LARGEST: f64 = 1e100;

/// How good a point is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Rank {
    /// The sum of the squared constraint violations: zero if and only if it is feasible.
    pub violation: f64,
    /// The objective, or the first of several, with the sign that makes lower better.
    pub objective: f64,
}

impl Rank {
    /// The rank of a failed evaluation, which every other beats.
    pub const FAILED: Self = Self { violation: f64::INFINITY, objective: f64::INFINITY };

    /// Whether it is strictly better: by violation first, and then by objective.
    #[inline]
    pub fn beats(self, other: Self) -> bool {
        (self.violation, self.objective) < (other.violation, other.objective)
    }

    /// Whether the evaluation failed.
    #[inline]
    pub fn failed(self) -> bool {
        self.objective == f64::INFINITY
    }
}

/// One side of a limit. Its value is `sign * (outputs[output] - offset)`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Term {
    pub output: usize,
    pub sign: f64,
    pub offset: f64,
    pub constraint: Constraint,
}

impl Term {
    #[inline]
    pub(crate) fn value(&self, output: f64) -> f64 {
        (self.sign * (output - self.offset)).clamp(-LARGEST, LARGEST)
    }

    pub(crate) fn is_equality_within(&self, tolerance: f64) -> bool {
        self.constraint.kind == ConstraintKind::Equality && self.constraint.tolerance == tolerance
    }

    /// The output at which it has this value.
    pub(crate) fn output_at(&self, value: f64) -> f64 {
        self.offset + self.sign * value
    }

    /// Its share of the violation, if its `value` may be off by this `margin`.
    #[inline]
    pub(crate) fn violation(&self, value: f64, margin: f64) -> f64 {
        let is_equality = self.constraint.kind == ConstraintKind::Equality;
        let excess = self.constraint.excess(margin + if is_equality { value.abs() } else { value });
        // A square that underflows must not pass for feasible.
        if excess > 0.0 { (excess * excess).max(f64::MIN_POSITIVE) } else { 0.0 }
    }
}

/// An output with a goal, and the sign that makes lower better.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Objective {
    pub output: usize,
    pub sign: f64,
}

/// One objective made of several, for a descent: see [`ids::AIM`](polymads_abi::ids::AIM).
#[derive(Debug, Clone)]
pub(crate) struct Aim {
    pub weights: Vec<f64>,
    pub limits: Vec<f64>,
}

/// Ranks a problem's results. The engine, its reports and the laboratory all ask this.
#[derive(Debug, Clone)]
pub struct Ranking {
    output_count: usize,
    goals: Vec<Objective>,
    /// The weights of the goals in a rank, which has only the first if there are none.
    weights: Vec<f64>,
    terms: Vec<Term>,
    /// The dependent variables' bounds, which plugins see as further constraints. No row breaks one.
    bounds: Vec<Term>,
    back_off: Option<Arc<BackOff>>,
}

impl Ranking {
    /// The ranking that a problem's goal and limits define.
    pub fn new(problem: &Problem) -> Self {
        let mut terms = Vec::new();
        for (output, &Output { limit, tolerance, .. }) in problem.outputs().iter().enumerate() {
            let mut add = |sign, offset: f64, kind, tolerance| {
                if offset.is_finite() {
                    let constraint = Constraint { kind, tolerance };
                    terms.push(Term { output, sign, offset, constraint });
                }
            };
            match limit {
                Some(Limit::Range { min, max, hard }) => {
                    let kind = if hard { ConstraintKind::Hard } else { ConstraintKind::Relaxable };
                    add(-1.0, min, kind, tolerance);
                    add(1.0, max, kind, tolerance);
                }
                Some(Limit::Equals { value, tolerance }) => {
                    add(1.0, value, ConstraintKind::Equality, tolerance);
                }
                Some(Limit::Keeps { .. }) | None => {}
            }
        }
        let goal = |&output: &usize| Objective {
            output,
            sign: problem.outputs()[output].goal.map_or(1.0, Goal::sign),
        };
        let goals = problem.objectives().iter().map(goal).collect();
        let (output_count, back_off) = (problem.outputs().len(), problem.back_off().cloned());
        Self { output_count, goals, weights: Vec::new(), terms, bounds: Vec::new(), back_off }
    }

    /// The same ranking with these [bounds](crate::rules::Polytope::bounds).
    pub(crate) fn bounded(self, bounds: &[Term]) -> Self {
        Self { bounds: bounds.into(), ..self }
    }

    /// The same ranking with one objective.
    pub(crate) fn aimed(&self, aim: &Aim) -> Self {
        let constraint = Constraint { kind: ConstraintKind::Relaxable, tolerance: 0.0 };
        let limited = self.goals.iter().zip(&aim.limits).filter(|(_, limit)| limit.is_finite());
        let limits = limited.map(|(&Objective { output, sign }, limit)| Term {
            output,
            sign,
            offset: sign * limit,
            constraint,
        });
        let terms = self.terms.iter().copied().chain(limits).collect();
        Self { weights: aim.weights.clone(), terms, ..self.clone() }
    }

    /// Each goal's value at its worst case, with the sign that makes lower better.
    pub fn objectives(&self, outputs: &[f64]) -> impl Iterator<Item = f64> {
        self.goals.iter().map(move |goal| {
            let values = self.cases(outputs).map(|case| goal.sign * case[goal.output]);
            let worse = |worst: f64, value: f64| {
                if value.is_finite() { worst.max(value) } else { f64::INFINITY }
            };
            values.fold(f64::NEG_INFINITY, worse)
        })
    }

    /// The rank of a point with these [outputs](Problem::derive): all of one case, or of several
    /// one after the other, of which the goal and each limit take the worst.
    ///
    /// The point has failed if an objective is not finite or a limited output is NaN.
    pub fn rank(&self, outputs: &[f64]) -> Rank {
        self.read(outputs, None, |_| {})
    }

    /// Each constraint's value at its worst case.
    #[inline]
    pub(crate) fn values(&self, outputs: &[f64]) -> impl Iterator<Item = f64> {
        self.terms.iter().map(move |term| {
            self.cases(outputs)
                .map(|case| term.value(case[term.output]))
                .fold(f64::NEG_INFINITY, f64::max)
        })
    }

    /// As [`rank`](Self::rank), and hands over each constraint's value; infinite after a failure. With the
    /// design `x`, that has the back-off that makes it reliable.
    #[inline]
    pub(crate) fn read(
        &self,
        outputs: &[f64],
        x: Option<&[f64]>,
        mut each: impl FnMut(f64),
    ) -> Rank {
        let mut objective = f64::NEG_INFINITY;
        for case in self.cases(outputs) {
            let value = self.orient(case[self.goals[0].output]);
            let works = value.is_finite() && self.terms.iter().all(|t| !case[t.output].is_nan());
            objective = objective.max(if works { value } else { f64::INFINITY });
        }
        if self.goals.len() > 1 && objective.is_finite() {
            objective = self.blend(outputs, objective);
        }
        if !objective.is_finite() {
            (0..self.constraint_count()).for_each(|_| each(f64::INFINITY));
            return Rank::FAILED;
        }
        let mut violation = 0.0;
        let margins = self
            .back_off
            .as_ref()
            .zip(x)
            .map(|(it, x)| it.at(x, &Vec::from_iter(self.values(outputs))));
        for (place, (term, value)) in self.terms.iter().zip(self.values(outputs)).enumerate() {
            let value = margins
                .as_ref()
                .and_then(|it| it.get(place))
                .map_or(value, |margin| value + margin);
            violation += term.violation(value, 0.0);
            each(value);
        }
        x.inspect(|x| self.bounds.iter().for_each(|bound| each(bound.value(x[bound.output]))));
        Rank { violation, objective }
    }

    /// What stands for several objectives in a rank, given the `first`.
    fn blend(&self, outputs: &[f64], first: f64) -> f64 {
        match self.objectives(outputs).all(f64::is_finite) {
            false => f64::INFINITY,
            true if self.weights.is_empty() => first,
            true => self
                .objectives(outputs)
                .zip(&self.weights)
                .map(|(value, weight)| value * weight)
                .sum(),
        }
    }

    /// Appends one value for each output of several cases: for a goal the worst, for a limited output
    /// the one with the least margin, and for the others that of the case with the worst objective.
    pub(crate) fn push_worst(&self, problem: &Problem, outputs: &[f64], worst: &mut Vec<f64>) {
        let badness = |case: &[f64]| self.rank(case).objective;
        let deciding = self.cases(outputs).max_by(|a, b| badness(a).total_cmp(&badness(b)));
        let Some(deciding) = deciding else { return };
        let failed = self.rank(deciding).failed();
        for (index, output) in problem.outputs().iter().enumerate() {
            let margin = |&value: &f64| output.margin(value).unwrap_or(0.0);
            let values = self.cases(outputs).map(|case| case[index]);
            let tightest = values.min_by(|a, b| margin(a).total_cmp(&margin(b)));
            let is_limit = output.limit.is_some() && !failed;
            worst.push(tightest.filter(|_| is_limit).unwrap_or(deciding[index]));
        }
        let first = worst.len() - self.output_count;
        for (goal, value) in self.goals.iter().zip(self.objectives(outputs)).filter(|_| !failed) {
            worst[first + goal.output] = goal.sign * value;
        }
    }

    /// The outputs that a record at `x` would have, given the `raw` ones of every case.
    pub fn outputs_from(&self, problem: &Problem, x: &[f64], raw: &[f64]) -> Vec<f64> {
        let mut worst = Vec::new();
        self.push_worst(
            problem,
            &problem.derive_cases(x, raw, std::iter::repeat(true)),
            &mut worst,
        );
        worst
    }

    /// Turns an objective in the user's sense into one to minimize, and back.
    #[inline]
    pub(crate) fn orient(&self, objective: f64) -> f64 {
        self.goals[0].sign * objective
    }

    pub(crate) fn goals(&self) -> &[Objective] {
        &self.goals
    }

    /// The outputs that have a goal or a limit.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = usize> {
        self.goals.iter().map(|it| it.output).chain(self.terms.iter().map(|it| it.output))
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        self.terms.iter().map(|term| term.constraint).collect()
    }

    /// How many values [`read`](Self::read) hands over for a design.
    #[inline]
    pub(crate) fn constraint_count(&self) -> usize {
        self.terms.len() + self.bounds.len()
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Dividing a length, as `chunks_exact` does, would show in the time of a cheap evaluation.
    #[inline]
    fn cases<'a>(&self, outputs: &'a [f64]) -> impl Iterator<Item = &'a [f64]> + use<'a> {
        let (mut rest, count) = (outputs, self.output_count);
        std::iter::from_fn(move || rest.split_off(..count))
    }
}
