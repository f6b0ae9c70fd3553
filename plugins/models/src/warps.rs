//! The warps among which a model chooses, for an output whose extreme values would rule its fit.

use polymads_numerics::median;
use polymads_sdk::Warp;

/// Their scales, in units of the values' median distance from the origin. The greatest distance is one too.
const OF_MEDIAN: [f64; 3] = [0.02, 0.1, 0.5];

/// Some values under one warp, as differences from their mean in units of their spread.
#[derive(Clone)]
pub(crate) struct Warped {
    pub warp: Warp,
    pub mean: f64,
    pub spread: f64,
    pub standard: Vec<f64>,
    /// The logarithm of the map's Jacobian, by which likelihoods under different warps compare.
    pub log_jacobian: f64,
}

impl Warped {
    /// Around the least value, as suits a goal, and around zero, as suits a limit. The last is none.
    pub(crate) fn candidates(values: &[f64]) -> Vec<Self> {
        let least = values.iter().copied().fold(f64::MAX, f64::min);
        let around = |origin: f64| {
            let mut gaps =
                Vec::from_iter(values.iter().map(|it| (it - origin).abs()).filter(|&it| it > 0.0));
            let greatest = gaps.iter().copied().fold(0.0, f64::max);
            // Two values look the same under every warp.
            let typical = median(&mut gaps).filter(|_| gaps.iter().any(|&it| it < greatest));
            let scales = typical.into_iter().flat_map(move |typical| {
                OF_MEDIAN.map(|share| share * typical).into_iter().chain([greatest])
            });
            scales.filter(|scale| scale.is_normal()).map(move |scale| Warp { origin, scale })
        };
        let warps = [least].into_iter().chain((least < 0.0).then_some(0.0)).flat_map(around);
        warps.chain([Warp::NONE]).map(|warp| Self::new(warp, values)).collect()
    }

    fn new(warp: Warp, values: &[f64]) -> Self {
        let mut standard: Vec<f64> = values.iter().map(|&value| warp.apply(value)).collect();
        let mean = standard.iter().map(|value| value / values.len() as f64).sum::<f64>();
        let widest = standard.iter().fold(0.0, |widest, value| (value - mean).abs().max(widest));
        let spread = if widest.is_normal() { widest } else { mean.abs().max(1.0) };
        standard.iter_mut().for_each(|value| *value = (*value - mean) / spread);
        let log_jacobian = values.iter().map(|&it| (warp.slope(it) / spread).ln()).sum();
        Self { warp, mean, spread, standard, log_jacobian }
    }

    pub(crate) fn standardize(&self, value: f64) -> f64 {
        (self.warp.apply(value) - self.mean) / self.spread
    }

    /// The variance of a standardized value that has this error.
    pub(crate) fn variance(&self, value: f64, error: f64) -> f64 {
        (error * self.warp.slope(value) / self.spread).powi(2)
    }

    /// The one of the `candidates` under which the values are likeliest, and its `fit`: the variance
    /// that scales the model's kernel, and whatever else that gives.
    pub(crate) fn likeliest<T>(
        candidates: &[Self],
        fit: impl Fn(&Self) -> (f64, T),
    ) -> (Self, (f64, T)) {
        let likelihood = |(warped, (variance, _)): &(&Self, (f64, T))| {
            warped.log_jacobian - warped.standard.len() as f64 / 2.0 * variance.ln()
        };
        let fits = candidates.iter().map(|warped| (warped, fit(warped)));
        let best = fits.max_by(|a, b| likelihood(a).total_cmp(&likelihood(b)));
        best.map(|(warped, fit)| (warped.clone(), fit)).expect("no warp is always a candidate")
    }
}
