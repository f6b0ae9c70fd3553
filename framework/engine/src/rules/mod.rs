//! Hard limits on the variables alone. Like bounds, they hold at every point that is simulated.
//!
//! | Module | Job |
//! |---|---|
//! | `elimination` | Solves the linear equalities for some variables, which plugins then do not see |
//! | `polytope` | The faces that this leaves: steps along them, and points between them |
//! | `projection` | Takes a point back across smooth inequalities |
//! | `repair`, `rounding` | Move a point to a near one that keeps rules of any kind, and the grids |
//! | `switches` | The rules that count, or say yes or no |
//! | `conflict` | Finds a first point, or the rules that leave none |
//! | `misses` | How far a result, or a design as it is built, is off the equalities |

mod conflict;
mod elimination;
mod misses;
mod polytope;
mod projection;
mod repair;
mod rounding;
mod switches;

use std::sync::Arc;

use polymads_formula::Shape;

use crate::callback::Callback;
use crate::problem::{Limit, Problem, Variable};
pub use elimination::Dependent;
pub(crate) use elimination::Elimination;
pub(crate) use misses::Balance;
pub(crate) use polytope::Polytope;
pub(crate) use projection::Projection;
pub(crate) use repair::Labels;

/// An equality holds within this share of the sum of its terms' sizes.
const EXACT: f64 = 1e-11;
/// The step of a difference, as a share of the variable's unit and of its value.
const DIFFERENCE: f64 = 1e-7;
/// A change is a jump if half the step still makes this share of it.
const JUMP: f64 = 0.9;

/// A rule's slope along each variable that it has one for.
type Slopes = Arc<[(usize, f64)]>;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Rules {
    all: Vec<Rule>,
    /// The variables that some rule compares or rounds.
    switches: Vec<usize>,
    /// Gives the values of the last rules, which have no output.
    function: Option<Equalities>,
    /// Whether plugins are not to see the dependent variables' bounds as constraints.
    pub hide_bounds: bool,
}

/// One output's hard limit under one case.
#[derive(Debug, Clone, PartialEq)]
struct Rule {
    output: Option<usize>,
    case: usize,
    min: f64,
    max: f64,
    tolerance: f64,
    shape: Shape,
    /// If it is linear, its slopes and its value where all those variables are zero.
    linear: Option<(Slopes, f64)>,
}

type Misses = dyn Fn(&[f64]) -> Vec<f64> + Send + Sync;

/// Hard equalities that are a cheap, smooth function and no formula. They are met by projection.
#[derive(Debug, Clone, PartialEq)]
pub struct Equalities(Callback<Misses>);

impl Equalities {
    /// `misses` gets a point, and gives the values that are to be zero.
    pub fn new(misses: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self(Callback::new(Box::new(misses)))
    }
}

impl Rule {
    fn is_equality(&self) -> bool {
        self.min == self.max
    }

    /// By how much a `value` misses it: at most zero where it holds.
    fn excess(&self, value: f64) -> f64 {
        if value.is_nan() {
            f64::INFINITY
        } else {
            (self.min - value).max(value - self.max) - self.tolerance
        }
    }

    /// What arithmetic leaves of an equality at `x`, and what each variable may add by being `off`.
    fn slack(&self, slopes: &Slopes, x: &[f64], off: impl Fn(usize) -> f64) -> f64 {
        let terms = slopes.iter().map(|&(i, slope)| slope.abs() * (EXACT * x[i].abs() + off(i)));
        if self.is_equality() { EXACT * self.max.abs() + terms.sum::<f64>() } else { 0.0 }
    }
}

impl Rules {
    pub(crate) fn new(problem: &Problem) -> Self {
        let outputs =
            Vec::from_iter((0..problem.outputs().len()).filter(|&it| problem.is_rule(it)));
        let Some(formulas) = problem.formulas().filter(|_| !outputs.is_empty()) else {
            return Self::default();
        };
        let (variables, start, mut all) = (problem.variables(), &problem.starts()[0], Vec::new());
        for case in 0..problem.case_count() {
            let form = formulas.forms(variables, start, case);
            for &output in outputs.iter().filter(|&&it| problem.counts(it, case)) {
                let is_first = (0..case).all(|earlier| !problem.counts(output, earlier));
                let (min, max, tolerance) = match problem.outputs()[output].limit {
                    _ if !is_first && !formulas.varies_by_case(output) => continue,
                    Some(Limit::Range { min, max, .. }) => {
                        (min, max, problem.outputs()[output].tolerance)
                    }
                    Some(Limit::Keeps { value, tolerance }) => (value, value, tolerance),
                    _ => continue,
                };
                let (shape, linear) = form(output);
                let linear = linear.map(|(slopes, constant)| (slopes.into(), constant));
                all.push(Rule { output: Some(output), case, min, max, tolerance, shape, linear });
            }
        }
        Self { all, switches: formulas.switches(variables, &outputs), ..Self::default() }
    }

    /// The same with the equalities of a `function`, which gives as many at any point as at `start`.
    pub(crate) fn with(&self, function: Option<&Equalities>, start: &[f64]) -> Self {
        let (min, max, tolerance) = (0.0, 0.0, 0.0);
        let rule =
            Rule { output: None, case: 0, min, max, tolerance, shape: Shape::Curved, linear: None };
        let further = vec![rule; function.map_or(0, |function| (function.0)(start).len())];
        Self {
            all: [&self.all[..], &further].concat(),
            function: function.cloned(),
            ..self.clone()
        }
    }

    /// Those of a `problem` whose tolerances have changed.
    pub(crate) fn renewed(&self, problem: &Problem) -> Self {
        let renewed = Self::new(problem).with(self.function.as_ref(), &problem.starts()[0]);
        Self { hide_bounds: self.hide_bounds, ..renewed }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(crate) fn has_equalities(&self) -> bool {
        self.all.iter().any(Rule::is_equality)
    }

    pub(crate) fn have_steps(&self) -> bool {
        self.all.iter().any(|it| it.shape == Shape::Stepped)
    }

    /// Whether plugins optimize the result at a point's projection, and see their own point with it.
    /// If they saw the projections, their models would have no points off a curved equality.
    pub(crate) fn hide_projection(&self) -> bool {
        self.switches.is_empty()
            && self.all.iter().any(|it| it.is_equality() && it.linear.is_none())
    }

    /// Whether they hold at `x`, and the bounds too, which a dependent variable may have left.
    pub(crate) fn hold(&self, problem: &Problem, x: &[f64]) -> bool {
        is_within_bounds(problem, x)
            && self.broken(problem, x, |i| half_digit(&problem.variables()[i], x[i])).is_none()
    }

    /// The first rule that `x` breaks, and its value, if each variable may be so far `off` for an equality.
    fn broken(
        &self,
        problem: &Problem,
        x: &[f64],
        off: impl Fn(usize) -> f64,
    ) -> Option<(&Rule, f64)> {
        let (values, mut slopes) = (self.values(problem, x), None);
        let mut missed = self
            .all
            .iter()
            .zip(&values)
            .enumerate()
            .filter(|(_, (rule, value))| rule.excess(**value) > 0.0);
        let broken = missed.find(|&(place, (rule, &value))| {
            !rule.is_equality() || {
                let slopes = slopes.get_or_insert_with(|| self.slopes(problem, x, &values));
                rule.excess(value) > rule.slack(&slopes[place], x, &off)
            }
        });
        broken.map(|(_, (rule, &value))| (rule, value))
    }

    /// The output of the first rule that `x` breaks, and its value.
    pub(crate) fn broken_output(&self, problem: &Problem, x: &[f64]) -> Option<(usize, f64)> {
        self.broken(problem, x, |_| 0.0).and_then(|(rule, value)| Some((rule.output?, value)))
    }

    fn values(&self, problem: &Problem, x: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.all.len());
        for rules in self.all.chunk_by(|a, b| a.case == b.case) {
            let value = problem.derive_unsimulated(x, rules[0].case);
            values.extend(rules.iter().filter_map(|rule| rule.output).map(value));
        }
        values.extend(self.function.iter().flat_map(|function| (function.0)(x)));
        values.resize(self.all.len(), f64::NAN);
        values
    }

    /// Those of each rule at `x`, where they have these `values`. A jump is no slope.
    fn slopes(&self, problem: &Problem, x: &[f64], values: &[f64]) -> Vec<Slopes> {
        let (mut found, mut moved) = (vec![Vec::new(); values.len()], x.to_vec());
        let is_needed = self.all.iter().any(|rule| rule.linear.is_none());
        for (index, variable) in
            problem.variables().iter().enumerate().filter(|it| is_needed && it.1.is_ordered())
        {
            let length = DIFFERENCE * (unit(variable, x[index]) + x[index].abs());
            let step = if x[index] + length > variable.upper { -length } else { length };
            let mut after = |step: f64| {
                moved[index] = x[index] + step;
                let values = self.values(problem, &moved);
                moved[index] = x[index];
                values
            };
            let (whole, half) =
                (after(step), self.switches.contains(&index).then(|| after(step / 2.0)));
            for (place, slopes) in found.iter_mut().enumerate() {
                let change = whole[place] - values[place];
                let is_jump = half
                    .as_ref()
                    .is_some_and(|it| (it[place] - values[place]).abs() > JUMP * change.abs());
                slopes.extend((change.is_normal() && !is_jump).then_some((index, change / step)));
            }
        }
        let own = |(rule, found): (&Rule, Vec<_>)| {
            rule.linear.as_ref().map_or_else(|| found.into(), |it| it.0.clone())
        };
        self.all.iter().zip(found).map(own).collect()
    }
}

fn is_within_bounds(problem: &Problem, x: &[f64]) -> bool {
    problem
        .variables()
        .iter()
        .zip(x)
        .all(|(it, value)| (it.lower..=it.upper).contains(value) && (*value > 0.0 || !it.log_scale))
}

/// The length that counts as one along a variable at `value`, which is about its first frame.
fn unit(variable: &Variable, value: f64) -> f64 {
    let range = variable.upper / 10.0 - variable.lower / 10.0;
    let of_log = variable.log_scale.then(|| {
        value.max(variable.lower) * (variable.upper / variable.lower).ln().clamp(0.0, 20.0) / 10.0
    });
    let lengths = [of_log.unwrap_or(0.0), variable.initial_step, range, value.abs() / 10.0];
    lengths.into_iter().find(|it| it.is_normal()).unwrap_or(1.0)
}

/// The most that its format changes a `value` by.
fn half_digit(variable: &Variable, value: f64) -> f64 {
    variable.precision.map_or(0.0, |it| it.step(value) / 2.0)
}
