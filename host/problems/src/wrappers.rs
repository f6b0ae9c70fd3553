//! Changes of variables that make any problem harder and keep its best value.

use std::sync::Arc;

use crate::problem::Function;
use crate::random::Random;
use crate::{Class, Rotation, TestProblem};

/// The scale factors lie between 10 to the minus and to the plus this power.
const SCALING_DECADES: f64 = 3.0;

impl TestProblem {
    /// The problem turned about its start x₀: y ↦ f(x₀ + Q(y − x₀)), with Q a uniformly random orthogonal matrix.
    ///
    /// Each finite bound becomes an inequality after the problem's own: the lower bounds, then the upper ones.
    #[must_use]
    pub fn rotated(&self, seed: u64) -> Self {
        let n = self.dimension();
        let rotation = Rotation::random(n, seed);
        let (lower, upper) = (finite(&self.lower), finite(&self.upper));
        let bounds = lower.len() + upper.len();
        let (inner, start) = (Arc::clone(&self.function), self.start.clone());
        let (inner_outputs, equalities) = (self.outputs(), self.equalities);
        let function: Function = Arc::new(move |y, noise_seed, outputs| {
            with_copy(&start, |x| {
                rotation.add_turned(y.iter().zip(&start).map(|(y, origin)| y - origin), x);
                inner(x, noise_seed, &mut outputs[..inner_outputs]);
                let below = lower.iter().map(|&(i, bound)| bound - x[i]);
                let above = upper.iter().map(|&(i, bound)| x[i] - bound);
                outputs[inner_outputs..]
                    .iter_mut()
                    .zip(below.chain(above))
                    .for_each(|(output, c)| *output = c);
                outputs[inner_outputs - equalities..].rotate_left(equalities);
            });
        });
        Self {
            class: if bounds > 0 { Class::Constrained } else { self.class },
            lower: vec![f64::NEG_INFINITY; n],
            upper: vec![f64::INFINITY; n],
            inequalities: self.inequalities + bounds,
            function,
            ..self.clone()
        }
    }

    /// The problem in other units: yᵢ = sᵢxᵢ, with each sᵢ log-uniform between 10⁻³ and 10³.
    /// The start and the bounds are scaled too.
    #[must_use]
    pub fn badly_scaled(&self, seed: u64) -> Self {
        let mut random = Random::at(seed, &self.start);
        let factors: Vec<_> = self
            .start
            .iter()
            .map(|_| 10f64.powf(random.uniform(-SCALING_DECADES, SCALING_DECADES)))
            .collect();
        let scale =
            |x: &[f64]| x.iter().zip(&factors).map(|(x, factor)| x * factor).collect::<Vec<_>>();
        let (start, lower, upper) = (scale(&self.start), scale(&self.lower), scale(&self.upper));
        let (inner, inner_start, origin) =
            (Arc::clone(&self.function), self.start.clone(), start.clone());
        let function: Function = Arc::new(move |y, noise_seed, outputs| {
            // Measured from the start, so that rounding cannot push a start across an active constraint.
            with_copy(&inner_start, |x| {
                for (i, x) in x.iter_mut().enumerate() {
                    *x += (y[i] - origin[i]) / factors[i];
                }
                inner(x, noise_seed, outputs);
            });
        });
        Self { start, lower, upper, function, ..self.clone() }
    }
}

fn finite(bounds: &[f64]) -> Vec<(usize, f64)> {
    bounds.iter().copied().enumerate().filter(|(_, bound)| bound.is_finite()).collect()
}

/// Lends a copy of `point`, which lies on the stack in every dimension that the sets use.
fn with_copy(point: &[f64], work: impl FnOnce(&mut [f64])) {
    match [0.0; 64].get_mut(..point.len()) {
        Some(copy) => {
            copy.copy_from_slice(point);
            work(copy);
        }
        None => work(&mut point.to_vec()),
    }
}
