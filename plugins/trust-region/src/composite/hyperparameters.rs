//! How far the outputs are quadratic, and how noisy they are. Each estimate moves a little in every
//! step, up the slope of the likelihood.

use polymads_models::{Design, Fit, Kriging, Prior};

use super::settings::*;
use crate::samples::Data;

/// In radii.
#[derive(Clone, Copy)]
pub(super) struct Hyperparameters {
    /// The [prior's](Prior::length).
    pub length: f64,
    /// The distance at which the quadratic term is as large as the noise.
    pub noise: f64,
}

/// A fit with what it was made under.
pub(super) struct Posterior {
    pub hyperparameters: Hyperparameters,
    pub kriging: Kriging,
    pub fit: Fit,
}

impl Hyperparameters {
    /// For a region of this `radius` in first frames.
    pub(super) fn first(radius: f64) -> Self {
        Self { length: FIRST_LENGTH, noise: 0.0 }.rescaled(radius)
    }

    /// The same for a region that has grown by `factor`.
    pub(super) fn rescaled(self, factor: f64) -> Self {
        let length = (self.length / factor).clamp(LEAST_LENGTH, GREATEST_LENGTH);
        Self { length, noise: self.noise / factor }
    }

    pub(super) fn fit(self, data: &Data) -> Option<Posterior> {
        let error = self.noise * self.noise;
        let design = Design { errors: data.design.errors.add_scalar(error), ..data.design.clone() };
        let prior = Prior { offset: error, slope: Prior::VAGUE, length: self.length };
        let kriging = Kriging::new(prior, &design)?;
        Some(Posterior { hyperparameters: self, fit: kriging.fit(&data.changes)?, kriging })
    }
}

impl Posterior {
    fn deviance(&self, outputs: &[usize]) -> f64 {
        self.kriging.deviance(&self.fit, outputs)
    }

    /// The fit after one stride of the length and one of the noise, where those are more likely.
    pub(super) fn improved(mut self, data: &Data) -> Self {
        let (points, now) = (&data.design.points, self.hyperparameters);
        if self.kriging.spare() >= LEAST_SPARE {
            let with = |factor| Hyperparameters { length: now.rescaled(factor).length, ..now };
            self = self.or_rival(data, &[1.0 / STRIDE, STRIDE].map(|it| (with(it), WEAK_EVIDENCE)));
        }
        if self.kriging.spare() <= points.nrows() + 1 {
            return self;
        }
        let length = self.hyperparameters.length;
        let with = |noise, evidence| (Hyperparameters { length, noise }, evidence);
        if now.noise == 0.0 {
            let near = points.column(points.nrows() / 2).norm();
            return self.or_rival(data, &[with(FIRST_NOISE * near, STRONG_EVIDENCE)]);
        }
        let none = with(0.0, -STRONG_EVIDENCE / 2.0);
        self.or_rival(data, &[none, with(now.noise * STRIDE, 0.0), with(now.noise / STRIDE, 0.0)])
    }

    /// The fit under the first of the `rivals` that lowers the deviance by its evidence, if any.
    fn or_rival(self, data: &Data, rivals: &[(Hyperparameters, f64)]) -> Self {
        let outputs = self.fit.curved();
        let deviance = self.deviance(&outputs);
        let wins = |&(rival, evidence): &(Hyperparameters, f64)| {
            rival.fit(data).filter(|rival| rival.deviance(&outputs) < deviance - evidence)
        };
        rivals.iter().find_map(wins).unwrap_or(self)
    }

    /// A fit that trusts no point beyond the region, with the outputs that it suits far better. One
    /// prior serves most outputs, but an exponential among parabolas would get its length from
    /// them, and a model ruined by far points.
    pub(super) fn local(&self, data: &Data) -> Option<(Self, Vec<usize>)> {
        let local = Hyperparameters { length: 1.0, ..self.hyperparameters };
        let local = (self.kriging.spare() >= LEAST_SPARE).then(|| local.fit(data))??;
        let mut outputs = self.fit.curved();
        outputs.retain(|&it| local.deviance(&[it]) < self.deviance(&[it]) - STRONG_EVIDENCE / 2.0);
        Some((local, outputs))
    }
}
