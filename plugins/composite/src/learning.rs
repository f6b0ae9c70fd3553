//! Learns from the samples how far the outputs are quadratic, how noisy they are, and along which
//! directions they bend. Each moves a little in every step, up the slope of the likelihood.

use crate::State;
use crate::fit::{Fit, Prior};
use crate::models::Models;
use crate::region::Region;
use crate::samples::{Data, Samples};

/// The prior's length: at first in first frames, and its range in radii.
const FIRST_LENGTH: f64 = 10.0;
const SHORTEST: f64 = 3.0;
const LONGEST: f64 = 1e5;
/// What the length or the noise is multiplied or divided by in one step.
const STRIDE: f64 = 1.5;
/// The length is learnt from this many more points than a plane needs.
const LEAST_SPARE: usize = 3;
/// Noise is first tried at this share of the distance to the near points.
const FIRST_NOISE: f64 = 0.3;
/// By how much the surprise must fall for another length, and for noise to be believed at all.
const EVIDENCE: f64 = 0.1;
const EVIDENCE_OF_NOISE: f64 = 4.0;
/// The length, in radii, that trusts no point beyond the region. An output gets it on this much
/// evidence, which is far more than for a stride, since every output has a try at every step.
const LOCAL_LENGTH: f64 = 1.0;
const EVIDENCE_OF_WILDNESS: f64 = 2.0;

pub(crate) struct Learning {
    pub samples: Samples,
    prior: Prior,
}

impl Learning {
    pub(crate) fn new(samples: Samples, region: &Region) -> Self {
        let mut this = Self { samples, prior: Prior { length: FIRST_LENGTH, noise: 0.0 } };
        this.rescale(region.radius);
        this
    }

    /// Within this many radii of the centre, noise hides the outputs' curvature.
    pub(crate) fn noise(&self) -> f64 {
        self.prior.noise
    }

    /// Restates the prior for a region that has grown by `factor`.
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.prior.length = (self.prior.length / factor).clamp(SHORTEST, LONGEST);
        self.prior.noise /= factor;
    }

    /// The models of all outputs around the region's centre.
    pub(crate) fn models(&mut self, state: &State, region: &Region) -> Option<Models> {
        let mut fits = Vec::new();
        for group in &mut self.samples.groups {
            let data = group.nearest(state, region);
            let common = fit(self.prior, &data)?;
            let mut part = |fit: &Fit, places: &[usize]| {
                let outputs: Vec<usize> =
                    places.iter().map(|&place| group.outputs[place]).collect();
                fits.extend((!places.is_empty()).then(|| (outputs, fit.of_outputs(places))));
            };
            let mut rest: Vec<usize> = (0..group.outputs.len()).collect();
            if let Some((local, mut wild)) = wild_outputs(&common, &data) {
                wild.sort_unstable();
                rest.retain(|place| wild.binary_search(place).is_err());
                part(&local, &wild);
            }
            part(&common, &rest);
        }
        Some(Models::new(state, region, fits))
    }

    /// Adapts the prior and the region's shape to the group that has the most points.
    pub(crate) fn learn(&mut self, state: &State, region: &mut Region) {
        let all = self.samples.groups.iter_mut().map(|group| group.nearest(state, region));
        let Some(data) = all.max_by_key(|data| (data.changes.nrows(), data.changes.ncols())) else {
            return;
        };
        let Some(mut best) = fit(self.prior, &data).filter(|fit| !fit.curved().is_empty()) else {
            return;
        };
        let dimension = region.dimension();
        if best.spare() >= LEAST_SPARE {
            let lengths = [STRIDE, 1.0 / STRIDE]
                .map(|factor| (factor * best.prior.length).clamp(SHORTEST, LONGEST));
            let rivals = lengths.map(|length| (Prior { length, ..best.prior }, EVIDENCE));
            best = challenge(best, &data, &rivals);
        }
        if best.spare() > dimension + 1 {
            let (prior, near) = (best.prior, data.points.column(dimension / 2).norm());
            let with = |noise, evidence| (Prior { noise, ..prior }, evidence);
            best = if prior.noise == 0.0 {
                challenge(best, &data, &[with(FIRST_NOISE * near, EVIDENCE_OF_NOISE)])
            } else {
                let none = with(0.0, -EVIDENCE_OF_NOISE / 2.0);
                challenge(
                    best,
                    &data,
                    &[none, with(prior.noise * STRIDE, 0.0), with(prior.noise / STRIDE, 0.0)],
                )
            };
        }
        self.prior = best.prior;
        if let Some((seen, expected)) = best.bending() {
            region.reshape(seen, expected);
        }
    }
}

fn fit(prior: Prior, data: &Data) -> Option<Fit> {
    Fit::new(prior, &data.points, &data.doubts, &data.changes)
}

/// A fit that trusts only the near points, with the outputs that it suits far better than `common`
/// does. One prior serves most outputs, but an exponential among parabolas would get its length
/// from them, and a model ruined by far points.
fn wild_outputs(common: &Fit, data: &Data) -> Option<(Fit, Vec<usize>)> {
    if common.spare() < LEAST_SPARE {
        return None;
    }
    let local = fit(Prior { length: LOCAL_LENGTH, ..common.prior }, data)?;
    let mut wild = common.curved();
    wild.retain(|&output| {
        local.surprise(&[output]) < common.surprise(&[output]) - EVIDENCE_OF_WILDNESS
    });
    Some((local, wild))
}

/// The fit under the first rival prior that is less surprised by its evidence, or else `holder`.
fn challenge(holder: Fit, data: &Data, rivals: &[(Prior, f64)]) -> Fit {
    let outputs = holder.curved();
    let surprise = holder.surprise(&outputs);
    let wins = |&(prior, evidence): &(Prior, f64)| {
        fit(prior, data).filter(|rival| rival.surprise(&outputs) < surprise - evidence)
    };
    rivals.iter().find_map(wins).unwrap_or(holder)
}
