//! A Gaussian process for one output (Rasmussen and Williams 2006, algorithm 2.1).

use std::cell::RefCell;

use multiversion::multiversion;
use polymads_numerics::{add_scaled, dot};

use super::kernel::{Kernel, Row, Sites};
use super::warp::Warp;

pub(super) struct Process {
    pub kernel: Kernel,
    pub warp: Warp,
    sites: Sites,
    /// The covariance's Cholesky factor L, row after row.
    factor: Vec<f64>,
    /// The warped values' mean, L⁻¹ of their differences from that, and K⁻¹ of them.
    mean: f64,
    whitened: Vec<f64>,
    weights: Vec<f64>,
    /// The variance that scales the kernel.
    scale: f64,
    row: RefCell<Row>,
}

impl Process {
    /// Fits `values` at `sites`, after improving `kernel` by so many steps.
    pub(super) fn fit(
        kernel: Kernel,
        sites: Sites,
        values: &[f64],
        is_constraint: bool,
        steps: usize,
    ) -> Self {
        let (warp, row) = (Warp::Asinh { scale: 1.0 }, RefCell::default());
        let (factor, whitened, weights) = (Vec::new(), Vec::new(), Vec::new());
        let mut process =
            Self { kernel, warp, sites, factor, mean: 0.0, whitened, weights, scale: 1.0, row };
        let warps: Vec<_> =
            Warp::candidates(values, is_constraint).map(|it| Warped::new(it, values)).collect();
        for step in 0..=steps {
            if step > 0 {
                process.kernel.climb(&process.gradient());
            }
            process.factor.clear();
            (0..values.len())
                .for_each(|site| process.extend_factor(&process.sites.get(site), site));
            process.choose_warp(&warps);
        }
        process
    }

    /// Takes in a result without a new fit. `None` is a pending one, which only lessens the doubt.
    pub(super) fn push(&mut self, features: &[f64], value: Option<f64>) {
        let count = self.sites.len();
        self.extend_factor(features, count);
        self.sites.push(features);
        let row = &self.factor[start(count)..];
        let miss =
            value.map(|it| self.warp.apply(it) - self.mean - dot(&row[..count], &self.whitened));
        self.whitened.push(miss.unwrap_or(0.0) / row[count]);
        if value.is_some() {
            self.weigh();
        }
    }

    /// Forgets the pending results, which came last.
    pub(super) fn forget_pending(&mut self) {
        let count = self.weights.len();
        self.sites.columns.iter_mut().for_each(|column| column.truncate(count));
        self.factor.truncate(start(count));
        self.whitened.truncate(count);
    }

    /// The warped output's mean.
    pub(super) fn mean(&self, features: &[f64]) -> f64 {
        let row = &mut *self.row.borrow_mut();
        self.kernel.row(features, &self.sites, self.sites.len(), row);
        self.mean + dot(&row.covariances[..self.weights.len()], &self.weights)
    }

    /// The warped output's mean and standard deviation.
    pub(super) fn forecast(&self, features: &[f64]) -> (f64, f64) {
        let mean = self.mean(features);
        let covariances = &mut self.row.borrow_mut().covariances;
        whiten(&self.factor, covariances);
        let left = self.kernel.variance(features) - dot(covariances, covariances);
        (mean, (self.scale * left.max(1e-14)).sqrt())
    }

    fn extend_factor(&mut self, features: &[f64], count: usize) {
        let row = self.row.get_mut();
        self.kernel.row(features, &self.sites, count, row);
        whiten(&self.factor, &mut row.covariances);
        let left = self.kernel.variance(features) - dot(&row.covariances, &row.covariances);
        self.factor.extend(&row.covariances);
        self.factor.push((left.abs() + self.kernel.noise()).sqrt());
    }

    fn choose_warp(&mut self, warps: &[Warped]) {
        let mut best = f64::NEG_INFINITY;
        for warped in warps {
            let mut whitened = warped.centred.clone();
            whiten(&self.factor, &mut whitened);
            let count = whitened.len() as f64;
            let scale = (dot(&whitened, &whitened) / count).max(1e-30);
            let likelihood = warped.log_slopes - count / 2.0 * scale.ln();
            if likelihood > best || best == f64::NEG_INFINITY {
                (best, self.warp, self.mean) = (likelihood, warped.warp, warped.mean);
                (self.whitened, self.scale) = (whitened, scale);
            }
        }
        self.weigh();
    }

    fn weigh(&mut self) {
        self.weights.clone_from(&self.whitened);
        for site in (0..self.weights.len()).rev() {
            let row = &self.factor[start(site)..][..=site];
            let weight = self.weights[site] / row[site];
            self.weights[site] = weight;
            add_scaled(&mut self.weights[..site], -weight, &row[..site]);
        }
    }

    fn gradient(&self) -> Vec<f64> {
        let (count, row) = (self.weights.len(), &mut *self.row.borrow_mut());
        let (inverse, mut gradient) =
            (invert(&self.factor, count), vec![0.0; self.kernel.parameter_count()]);
        for site in 0..count {
            let share = self.weights[site] / self.scale;
            let pull = |(weight, inverse): (&f64, &f64)| share * weight - inverse;
            let pulls: Vec<f64> =
                self.weights.iter().zip(&inverse[start(site)..][..=site]).map(pull).collect();
            self.kernel.add_gradient(&self.sites, &pulls, row, &mut gradient);
        }
        gradient
    }
}

/// The values under one warp.
struct Warped {
    warp: Warp,
    mean: f64,
    centred: Vec<f64>,
    log_slopes: f64,
}

impl Warped {
    fn new(warp: Warp, values: &[f64]) -> Self {
        let mut centred: Vec<f64> = values.iter().map(|&value| warp.apply(value)).collect();
        let mean = centred.iter().sum::<f64>() / values.len() as f64;
        centred.iter_mut().for_each(|value| *value -= mean);
        Self { warp, mean, centred, log_slopes: values.iter().map(|&it| warp.log_slope(it)).sum() }
    }
}

/// Where a row of a triangular matrix begins.
#[inline]
fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

/// Multiplies by L⁻¹.
#[multiversion(targets("x86_64+avx2"))]
fn whiten(factor: &[f64], values: &mut [f64]) {
    for site in 0..values.len() {
        let row = &factor[start(site)..][..=site];
        values[site] = (values[site] - dot(&row[..site], &values[..site])) / row[site];
    }
}

/// The lower triangle of (LLᵀ)⁻¹.
#[multiversion(targets("x86_64+avx2"))]
fn invert(factor: &[f64], count: usize) -> Vec<f64> {
    let (mut halves, mut inverse) = (vec![0.0; start(count)], vec![0.0; start(count)]);
    for site in 0..count {
        let (row, (earlier, own)) =
            (&factor[start(site)..][..=site], halves.split_at_mut(start(site)));
        for other in 0..site {
            add_scaled(
                &mut own[..=other],
                -row[other] / row[site],
                &earlier[start(other)..][..=other],
            );
        }
        own[site] = 1.0 / row[site];
        for other in 0..=site {
            add_scaled(&mut inverse[start(other)..][..=other], own[other], &own[..=other]);
        }
    }
    inverse
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    #[test]
    fn carries_a_shape_over_to_a_label_that_it_has_seen_once() {
        let output = |x: f64, label: f64| (4.0 * x).sin() + 3.0 * label;
        let (mut sites, mut random) = (Sites { numbers: 1, ..Sites::default() }, Random::new(1));
        let mut values = Vec::new();
        for label in [0.0; 9].into_iter().chain([1.0; 5]).chain([2.0]) {
            let x = 2.0 * random.uniform() - 1.0;
            sites.push(&[x, label]);
            values.push(output(x, label));
        }
        let process = Process::fit(Kernel::new(1, 1), sites, &values, false, 40);
        for x in [-0.4, 0.1, 0.4] {
            let miss = process.warp.undo(process.mean(&[x, 2.0])) - output(x, 2.0);
            assert!(miss.abs() < 0.2, "{miss} at {x}");
        }
    }
}
