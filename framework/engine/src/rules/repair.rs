//! Moves a point to a near one that keeps the rules, by shortest steps onto their linearizations.

use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::rounding::Linearized;
use super::{Rules, is_within_bounds, unit};
use crate::problem::Problem;

/// A repair linearizes the rules at most this often.
const MOST_STEPS: i32 = 24;
/// On a grid each step is a long search, which under linear equalities has little new to try.
const MOST_GRID_STEPS: i32 = 3;
/// Its first step aims this far inside each inequality, in units, and each further one ten times as
/// far up to the last number, until curvature no longer leaves the point outside.
const MARGINS: [f64; 2] = [1e-13, 1.0];
const MARGIN_GROWTH: f64 = 10.0;
/// A step takes a variable on a log scale down to this share of its value at most.
const LEAST_SHARE: f64 = 1e-3;

/// Whether a repair may change a point's choices.
#[derive(Clone, Copy)]
pub(crate) enum Labels<'a> {
    Kept,
    /// It would rather not go back to those of this point.
    Free(&'a [f64]),
}

/// One point on its way.
pub(super) struct Repair<'a> {
    pub rules: &'a Rules,
    pub problem: &'a Problem,
    pub labels: Labels<'a>,
    pub x: Vec<f64>,
    /// The bounds, which close in on a variable once it has been switched.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Rules {
    /// A point near `x` at which they hold, if one is found. Only bounds may be broken at `x`.
    pub(crate) fn repair(&self, problem: &Problem, x: &[f64], labels: Labels) -> Option<Vec<f64>> {
        let mut sparing = Repair::new(self, problem, x, labels);
        let has_off = sparing.hold_those_off();
        sparing
            .finish()
            .or_else(|| Repair::new(self, problem, x, labels).finish().filter(|_| has_off))
    }
}

impl<'a> Repair<'a> {
    pub(super) fn new(
        rules: &'a Rules,
        problem: &'a Problem,
        x: &[f64],
        labels: Labels<'a>,
    ) -> Self {
        let (lower, upper) = problem.variables().iter().map(|it| it.range()).unzip();
        Self { rules, problem, labels, x: x.into(), lower, upper }
    }

    pub(super) fn finish(mut self) -> Option<Vec<f64>> {
        let (rules, problem) = (self.rules, self.problem);
        if is_within_bounds(problem, &self.x) && rules.broken(problem, &self.x, |_| 0.0).is_none() {
            return Some(self.x);
        }
        let is_linear = rules.all.iter().all(|it| it.is_equality() && it.linear.is_some());
        let has_grid = problem.variables().iter().any(|it| it.is_ordered() && it.is_discrete());
        for step in 0..if is_linear && has_grid { MOST_GRID_STEPS } else { MOST_STEPS } {
            let before = self.x.clone();
            self.switch();
            let margin = (MARGINS[0] * MARGIN_GROWTH.powi(step)).min(MARGINS[1]);
            self.x = problem.nearest(&self.linearize(margin).nearest(problem, &self.x));
            if rules.hold(problem, &self.x) {
                return Some(self.x);
            } else if self.x == before && margin == MARGINS[1] {
                break;
            }
        }
        None
    }

    fn linearize(&self, margin: f64) -> Linearized {
        let (Self { rules, problem, x, .. }, variables) = (self, self.problem.variables());
        let (values, active) = (rules.values(problem, x), problem.active(x));
        let units = DVector::from_fn(x.len(), |i, _| unit(&variables[i], x[i]));
        let (mut normals, mut offsets) = (Vec::new(), Vec::new());
        for ((rule, slopes), value) in
            rules.all.iter().zip(rules.slopes(problem, x, &values)).zip(&values)
        {
            let mut normal = DVector::zeros(x.len());
            slopes.iter().for_each(|&(i, slope)| normal[i] = slope * units[i]);
            let length = normal.norm();
            // Only a grid needs an equality's tolerance.
            let is_on_grid = slopes.iter().all(|&(i, _)| variables[i].is_discrete());
            let inset = match rule.is_equality() {
                true => -rule.tolerance * f64::from(is_on_grid) / length,
                false => margin - rule.tolerance / length,
            };
            for (sign, limit) in [(-1.0, rule.min), (1.0, rule.max)] {
                let offset = sign * (value - limit) / length + inset;
                if offset.is_finite() && length.is_normal() {
                    normals.extend(normal.iter().map(|it| sign * it / length));
                    offsets.push(offset);
                }
            }
        }
        let ends = |i: usize| match &variables[i] {
            it if !active[i] || !it.is_ordered() => [x[i]; 2],
            it if it.periodic => [f64::NEG_INFINITY, f64::INFINITY],
            it if it.log_scale => [self.lower[i].max(LEAST_SHARE * x[i].abs()), self.upper[i]],
            _ => [self.lower[i], self.upper[i]],
        };
        let bounds = [0, 1].map(|end| DVector::from_fn(x.len(), |i, _| ends(i)[end]));
        Linearized {
            normals: DMatrix::from_vec(x.len(), offsets.len(), normals),
            offsets: offsets.into(),
            units,
            bounds,
        }
    }
}
