//! A Gaussian process for each raw output under one case. Its kernel is long, so that it acts as a
//! polynomial of whatever degree the rows support.

use polymads_numerics::nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use polymads_numerics::{dot, squared_distance};

use super::settings::{NUGGETS, RATES};

/// One simulation that has worked.
pub(super) struct Site<'a> {
    pub point: &'a [f64],
    pub features: Vec<f64>,
    pub raw: &'a [f64],
}

pub(super) struct Model<'a> {
    /// The nearest to the design first. There is at least one.
    pub sites: Vec<Site<'a>>,
    /// `None` for an output that is taken as it is at the first site.
    outputs: Vec<Option<Fitted>>,
}

struct Fitted {
    /// Its place among the [`RATES`].
    rate: usize,
    /// With a sign, the model is of the logarithm of the output times that.
    sign: Option<f64>,
    mean: f64,
    weights: DVector<f64>,
    /// What the other sites predict at each (Rasmussen and Williams 2006, section 5.4.2).
    left_out: Vec<f64>,
}

struct Kernel {
    rate: usize,
    factor: Cholesky<f64, Dyn>,
    /// The diagonal of the inverse, once an output needs it.
    precisions: Option<DVector<f64>>,
}

fn covariance(rate: usize, squared_distance: f64) -> f64 {
    (-0.5 * RATES[rate].powi(2) * squared_distance).exp()
}

impl<'a> Model<'a> {
    pub(super) fn new(sites: Vec<Site<'a>>, is_needed: impl Fn(usize) -> bool) -> Self {
        let count = sites.len();
        let squares = DMatrix::from_fn(count, count, |a, b| {
            squared_distance(&sites[a].features, &sites[b].features)
        });
        let mut kernels = Vec::new();
        for rate in 0..RATES.len() {
            let matrix = squares.map(|square| covariance(rate, square));
            let factor =
                |nugget: &f64| (&matrix + DMatrix::identity(count, count) * *nugget).cholesky();
            let factors = NUGGETS.iter().filter_map(factor);
            kernels.extend(factors.map(|factor| Kernel { rate, factor, precisions: None }));
        }
        let fit = |output: usize| {
            let values = DVector::from_fn(count, |site, _| sites[site].raw[output]);
            let varies = values.iter().all(|it| it.is_finite()) && values.min() < values.max();
            (varies && is_needed(output)).then(|| Fitted::likeliest(&values, &mut kernels))?
        };
        Self { outputs: (0..sites[0].raw.len()).map(fit).collect(), sites }
    }

    /// Appends the raw outputs at these `features`.
    pub(super) fn predict(&self, features: &[f64], raw: &mut Vec<f64>) {
        let squares =
            Vec::from_iter(self.sites.iter().map(|it| squared_distance(&it.features, features)));
        let mut rows: [Option<Vec<f64>>; RATES.len()] = Default::default();
        for (fitted, &first) in self.outputs.iter().zip(self.sites[0].raw) {
            raw.push(fitted.as_ref().map_or(first, |it| {
                let row = rows[it.rate].get_or_insert_with(|| {
                    squares.iter().map(|&square| covariance(it.rate, square)).collect()
                });
                undo(it.sign, it.mean + dot(row, it.weights.as_slice()))
            }));
        }
    }

    /// The raw outputs at a site, as the others predict them.
    pub(super) fn left_out(&self, site: usize) -> Vec<f64> {
        let pairs = self.outputs.iter().zip(self.sites[site].raw);
        pairs.map(|(fitted, &own)| fitted.as_ref().map_or(own, |it| it.left_out[site])).collect()
    }
}

fn undo(sign: Option<f64>, value: f64) -> f64 {
    sign.map_or(value, |sign| sign * value.exp())
}

impl Fitted {
    fn likeliest(values: &DVector<f64>, kernels: &mut [Kernel]) -> Option<Self> {
        let sign = (values.min() > 0.0 || values.max() < 0.0).then(|| values[0].signum());
        let mut best: Option<(f64, usize, Option<f64>, DVector<f64>)> = None;
        for sign in [None].into_iter().chain(sign.map(Some)) {
            let warped = values.map(|value| sign.map_or(value, |_| value.abs().ln()));
            let log_jacobian = sign.map_or(0.0, |_| -warped.sum());
            let centred = warped.add_scalar(-warped.mean());
            for (place, Kernel { factor, .. }) in kernels.iter().enumerate() {
                let size = centred.dot(&factor.solve(&centred)).ln() * values.len() as f64;
                let likelihood = log_jacobian - (size + factor.ln_determinant()) / 2.0;
                if likelihood.is_finite() && best.as_ref().is_none_or(|it| likelihood > it.0) {
                    best = Some((likelihood, place, sign, warped.clone()));
                }
            }
        }
        let (_, place, sign, warped) = best?;
        let (Kernel { rate, factor, precisions }, mean) = (&mut kernels[place], warped.mean());
        let weights = factor.solve(&warped.add_scalar(-mean));
        let precisions = precisions.get_or_insert_with(|| factor.inverse().diagonal());
        let left_out = warped - weights.component_div(precisions);
        let left_out = left_out.iter().map(|&value| undo(sign, value)).collect();
        Some(Self { rate: *rate, sign, mean, weights, left_out })
    }
}
