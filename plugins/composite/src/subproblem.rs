//! Minimizes the formulas of the models within the region.
//!
//! The constraints become exact penalties, so that they too are kinks. Newton's method then follows
//! the minimum while the kinks, at first rounded widely, grow sharp.

use polymads_formula::Node;

use crate::ball::Ball;
use crate::expansion::Expansion;
use crate::formulas::{Formulas, Limit};
use crate::models::Models;
use crate::{Matrix, Vector};

/// The width of the kinks, in radii: at first, from one stage to the next, and at the least.
const FIRST_WIDTH: f64 = 0.1;
const SHARPENING: f64 = 0.1;
const LEAST_WIDTH: f64 = 1e-12;
/// The kinks are sharp enough once their rounding is worth this share of the gain.
const ACCURACY: f64 = 1e-3;
/// A stage ends when a Newton step promises less than this share of the rounding's worth.
const CENTRED: f64 = 0.03;
/// Without kinks it ends at this share of the gain, or of what is left of a sum of squares.
const SETTLED: f64 = 1e-6;
/// A damped step must keep this share of its promise.
const SUFFICIENT: f64 = 0.1;
const MOST_NEWTON_STEPS: usize = 40;
const MOST_HALVINGS: usize = 20;
/// The penalties start this much steeper than the objective, and are raised by the same factor.
const STEEPER: f64 = 10.0;
const MOST_RAISES: usize = 6;
/// A multiplier is half its penalty's weight where the step is on the rounded constraint.
const STRAINED: f64 = 0.45;
/// A raise must remove this share of the violation, or add this share to what was removed.
const WORTHWHILE: f64 = 0.1;

/// What a step is to achieve.
#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// The least objective under all constraints.
    Descend,
    /// The shortest step that meets all constraints.
    Restore,
    /// The step nearest to this one that meets the hard constraints on the variables alone.
    Approach(&'a Vector),
}

pub(crate) struct Solution {
    pub step: Vector,
    /// The size of each constraint's multiplier.
    pub multipliers: Vec<f64>,
}

pub(crate) struct Subproblem<'a> {
    formulas: &'a Formulas,
    models: &'a Models,
    ball: &'a Ball,
    offsets: Vec<f64>,
    /// The point whose squared distance stands in for the objective, if any.
    target: Option<Vector>,
    /// The weights of each penalty, and then of the objective.
    terms: Vec<(Node, f64)>,
    expansion: Expansion<'a>,
    step: Vector,
}

impl<'a> Subproblem<'a> {
    /// `margins` say how far inside each constraint to stay, and `start` lies within the ball.
    pub(crate) fn new(
        formulas: &'a Formulas,
        models: &'a Models,
        ball: &'a Ball,
        aim: Aim,
        margins: &[f64],
        start: Vector,
    ) -> Self {
        let limits = formulas.limits.iter();
        let mut this = Self {
            formulas,
            models,
            ball,
            offsets: limits.zip(margins).map(|(limit, &margin)| limit.offset(margin)).collect(),
            target: match aim {
                Aim::Descend => None,
                Aim::Restore => Some(0.0 * &start),
                Aim::Approach(target) => Some(target.clone()),
            },
            terms: Vec::new(),
            expansion: Expansion::new(formulas, start.len()),
            step: start,
        };
        this.expand();
        let slope = match aim {
            Aim::Descend => this.expansion.slope(formulas.objective),
            Aim::Restore | Aim::Approach(_) => 1.0,
        };
        let weight = |limit: &Limit| {
            let usable = |slope: f64| if slope.is_normal() { slope } else { 1.0 };
            let counts = limit.is_rule() || !matches!(aim, Aim::Approach(_));
            f64::from(counts) * STEEPER * usable(slope) / usable(this.expansion.slope(limit.value))
        };
        let penalties = formulas.limits.iter().map(|limit| (limit.penalty, weight(limit)));
        this.terms =
            penalties.chain([(formulas.objective, f64::from(this.target.is_none()))]).collect();
        this
    }

    pub(crate) fn solve(mut self) -> Solution {
        let start = self.step.clone();
        let (mut width, mut raises) = (FIRST_WIDTH, 0);
        while width >= LEAST_WIDTH {
            self.expansion.round_kinks(width);
            self.descend(self.exact(&start));
            while raises < MOST_RAISES && self.is_strained() {
                raises = if self.raise_penalties(&start) { raises + 1 } else { MOST_RAISES };
            }
            let (first, exact) = (self.exact(&start), self.exact(&self.step));
            let rounding = (self.rounded(&self.step.clone()) - exact).abs();
            if rounding <= ACCURACY * (first - exact).max(0.0) + f64::EPSILON * exact.abs() {
                break;
            }
            width *= SHARPENING;
        }
        Solution { multipliers: self.multipliers().collect(), step: self.step }
    }

    fn multipliers(&self) -> impl Iterator<Item = f64> {
        self.formulas.limits.iter().map(|limit| self.expansion.adjoint(limit.value).abs())
    }

    /// A penalty is exact only if it is steeper than its multiplier.
    fn is_strained(&self) -> bool {
        self.terms
            .iter()
            .zip(self.multipliers())
            .any(|((_, weight), multiplier)| multiplier > STRAINED * weight)
    }

    /// Makes all penalties steeper, and descends. Returns whether that brought the step much
    /// nearer to the constraints, as it does not where they are out of reach (after Byrd, Nocedal
    /// and Waltz 2008).
    fn raise_penalties(&mut self, start: &Vector) -> bool {
        let count = self.offsets.len();
        self.terms[..count].iter_mut().for_each(|(_, weight)| *weight *= STEEPER);
        let before = self.step.clone();
        self.descend(self.exact(start));
        let [first, before, after] = [start, &before, &self.step].map(|step| {
            let values = self.formulas.values(&self.inputs(step));
            self.terms[..count]
                .iter()
                .map(|(node, weight)| weight * values[node.index()])
                .sum::<f64>()
        });
        before - after >= WORTHWHILE * before.min((first - after).max(0.0))
    }

    /// Damped Newton steps at the present widths. `first` is the exact value at the start.
    fn descend(&mut self, first: f64) {
        for _ in 0..MOST_NEWTON_STEPS {
            let value = self.expand();
            let (gradient, hessian) = self.derivatives();
            let Some(end) = self.ball.minimize(&self.step, &gradient, hessian) else { return };
            let way = end - &self.step;
            let promise = -gradient.dot(&way);
            let rounding = (value - self.exact(&self.step)).abs();
            let settled =
                SETTLED * (first - value).max(0.0).min(value.abs()) + f64::EPSILON * value.abs();
            if promise.is_nan() || promise <= settled.max(CENTRED * rounding) {
                return;
            }
            let from = self.step.clone();
            let mut shares =
                std::iter::successors(Some(1.0), |share| Some(share / 2.0)).take(MOST_HALVINGS);
            let gains = |share: &f64| {
                self.rounded(&(&from + *share * &way)) < value - SUFFICIENT * share * promise
            };
            let Some(share) = shares.find(gains) else { return };
            self.step += share * way;
        }
    }

    /// Expands the formulas around the present step, and returns its rounded value.
    fn expand(&mut self) -> f64 {
        let value = self.rounded(&self.step.clone());
        self.expansion.differentiate(&self.models.gradients(&self.step));
        value
    }

    fn derivatives(&mut self) -> (Vector, Matrix) {
        let (mut gradient, by_input) = self.expansion.reverse(&self.terms);
        let by_output = &by_input[self.formulas.variables..];
        let mut hessian = self.expansion.curvature() + self.models.hessian(&self.step, by_output);
        if let Some(target) = &self.target {
            gradient += &self.step - target;
            hessian += Matrix::identity(target.len(), target.len());
        }
        (gradient, hessian)
    }

    fn inputs(&self, step: &Vector) -> Vec<f64> {
        let mut inputs = self.models.values(step);
        inputs.extend(&self.offsets);
        inputs
    }

    fn total(&self, step: &Vector, value_of: impl Fn(Node) -> f64) -> f64 {
        let terms = self.terms.iter().filter(|(_, weight)| *weight != 0.0);
        let distance = self.target.as_ref().map_or(0.0, |target| target.metric_distance(step));
        terms.map(|&(node, weight)| weight * value_of(node)).sum::<f64>()
            + 0.5 * distance * distance
    }

    fn exact(&self, step: &Vector) -> f64 {
        let values = self.formulas.values(&self.inputs(step));
        self.total(step, |node| values[node.index()])
    }

    fn rounded(&mut self, step: &Vector) -> f64 {
        self.expansion.evaluate(&self.inputs(step));
        self.total(step, |node| self.expansion.value(node))
    }
}
