//! Minimizes the formulas of the models within the region.
//!
//! The constraints become exact penalties, so that they too are kinks. Newton's method then follows
//! the minimum while the kinks, at first rounded widely, grow sharp.

use polymads_formula::Node;
use polymads_models::{Ball, HalfSpace, Matrix, Multipliers, Vector, eigen, project};

use super::expansion::Expansion;
use super::formulas::{Formulas, Limit};
use super::inputs::Inputs;
use super::settings::*;
use crate::models::{Aim, Solution, Subproblem};

pub(super) struct Newton<'a> {
    formulas: &'a Formulas,
    models: &'a Inputs,
    radius: f64,
    half_spaces: Vec<HalfSpace>,
    offsets: Vec<f64>,
    /// The point whose squared distance stands in for the objective, if any.
    target: Option<Vector>,
    /// The weights of each penalty, and then of the objective.
    terms: Vec<(Node, f64)>,
    expansion: Expansion<'a>,
    step: Vector,
}

impl<'a> Newton<'a> {
    pub(super) fn new(formulas: &'a Formulas, models: &'a Inputs, subproblem: Subproblem) -> Self {
        let Subproblem { aim, margins, radius, half_spaces } = subproblem;
        let half_spaces: Vec<_> =
            half_spaces.iter().filter(|it| it.offset > -radius).cloned().collect();
        let (start, _) = project(&models.zero(), &half_spaces);
        let limits = formulas.limits.iter();
        let mut this = Self {
            formulas,
            models,
            radius,
            half_spaces,
            offsets: limits.zip(margins).map(|(limit, &margin)| limit.offset(margin)).collect(),
            target: match aim {
                Aim::Descend => None,
                Aim::Restore => Some(models.zero()),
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

    pub(super) fn solve(mut self) -> Solution {
        let start = self.step.clone();
        let (mut width, mut raises) = (SHARPENING, 0);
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
        let (multipliers, is_feasible) = (self.multipliers().collect(), !self.is_strained());
        Solution { step: self.step, multipliers, is_feasible }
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
        before - after >= SUFFICIENT * before.min((first - after).max(0.0))
    }

    /// Damped Newton steps at the present widths. `first` is the exact value at the start.
    fn descend(&mut self, first: f64) {
        for _ in 0..MOST_NEWTON_STEPS {
            let value = self.expand();
            let (gradient, hessian) = self.derivatives();
            let Some(end) = self.newton_point(&gradient, hessian) else { return };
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

    /// The minimizer of the quadratic that has this gradient and Hessian at the present step.
    /// Negative curvature counts as positive, so that the way there leads downhill.
    fn newton_point(&self, gradient: &Vector, hessian: Matrix) -> Option<Vector> {
        let scale = Some(hessian.amax().max(gradient.amax())).filter(|it| it.is_normal())?;
        let (gradient, mut hessian) = (gradient / scale, eigen(hessian / scale)?);
        let least =
            if self.half_spaces.is_empty() { 0.0 } else { LEAST_CURVATURE * gradient.norm() };
        hessian.eigenvalues.apply(|value| *value = value.abs().max(least));
        let (axes, curvature) = (&hessian.eigenvectors, &hessian.eigenvalues);
        let at_zero = gradient - axes * axes.tr_mul(&self.step).component_mul(curvature);
        let ball =
            Ball { radius: self.radius, accuracy: ON_THE_SPHERE, half_spaces: &self.half_spaces };
        let end =
            ball.minimize(&at_zero, &hessian, &mut Multipliers::zeros(self.half_spaces.len()));
        end.iter().all(|value| value.is_finite()).then_some(end)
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
