//! A Gaussian process (Rasmussen and Williams 2006, algorithm 2.1). Its outputs share one kernel.

use polymads_models::GrowingCholesky;
use polymads_numerics::{add_scaled, dot};
use polymads_sdk::{Context, Model, Result, TrainingSet, Warp};

use crate::kernel::{Kernel, Row, Shape, Sites};
use crate::warps::Warped;

/// The steps that improve new hyperparameters, and those from an earlier fit.
const FIRST_STEPS: usize = 12;
const LATER_STEPS: usize = 4;
/// The hyperparameters are learnt from at most so many of the outputs.
const MOST_LEARNT: usize = 8;
/// Rounding errors leave at least this share of a variance.
const LEAST_VARIANCE: f64 = 1e-14;

#[derive(Default)]
pub(crate) struct Process {
    shape: Shape,
    kernel: Kernel,
    /// The rows, and then the pending points.
    sites: Sites,
    factor: GrowingCholesky,
    outputs: Vec<Output>,
    row: Row,
}

struct Output {
    warped: Warped,
    /// L⁻¹ and K⁻¹ of its standardized values.
    whitened: Vec<f64>,
    weights: Vec<f64>,
    /// What the kernel is multiplied by.
    variance: f64,
}

impl Model for Process {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        if data.known == 0 {
            self.learn(data);
        } else {
            self.sites.truncate(data.known);
            self.factor.truncate(data.known);
            (data.known..data.rows()).for_each(|row| self.add_row(data, row));
        }
        // The variance at a point does not depend on the value there.
        for input in data.pending.chunks(data.features) {
            self.add_site(input, 0.0);
        }
        Ok(())
    }

    fn predict(&mut self, input: &[f64], means: &mut [f64], deviations: &mut [f64]) -> Result<()> {
        self.kernel.row(input, &self.sites, self.sites.len(), &mut self.row);
        let covariances = &mut self.row.covariances;
        for (mean, Output { warped, weights, .. }) in means.iter_mut().zip(&self.outputs) {
            *mean = warped.mean + warped.spread * dot(&covariances[..weights.len()], weights);
        }
        self.factor.solve(covariances);
        let left =
            (self.kernel.variance(input) - dot(covariances, covariances)).max(LEAST_VARIANCE);
        for (deviation, output) in deviations.iter_mut().zip(&self.outputs) {
            *deviation = output.warped.spread * (output.variance * left).sqrt();
        }
        Ok(())
    }

    fn warp(&self, output: usize) -> Warp {
        self.outputs[output].warped.warp
    }
}

impl Process {
    pub(crate) fn with(shape: Shape) -> Self {
        Self { shape, ..Self::default() }
    }

    /// Of the rows that it last learnt from, up to a constant.
    pub(crate) fn log_likelihood(&self) -> f64 {
        let of_output = |Output { warped, variance, .. }: &Output| {
            let rows = warped.standard.len();
            let diagonal: f64 = (0..rows).map(|row| self.factor.row(row)[row].ln()).sum();
            warped.log_jacobian - rows as f64 / 2.0 * variance.ln() - diagonal
        };
        self.outputs.iter().map(of_output).sum()
    }

    /// Moves the hyperparameters up their posterior, and gives each output its likeliest warp.
    fn learn(&mut self, data: &TrainingSet) {
        let numbers = data.features - data.labels;
        let is_known = self.kernel.suits(numbers, data.labels);
        if !is_known {
            self.kernel = Kernel::new(self.shape, numbers, data.labels);
        }
        let candidates = |output| Warped::candidates(&Vec::from_iter(data.column(output)));
        let all: Vec<Vec<Warped>> = (0..data.outputs).map(candidates).collect();
        let stride = data.outputs.div_ceil(MOST_LEARNT);
        self.outputs.clear();
        for steps_left in (0..=if is_known { LATER_STEPS } else { FIRST_STEPS }).rev() {
            self.sites = Sites::new(data.features, numbers);
            self.factor.truncate(0);
            for row in 0..data.rows() {
                self.add_site(data.input(row), self.noise(data, row, stride));
            }
            let fitted = all.iter().step_by(if steps_left > 0 { stride } else { 1 });
            self.outputs = fitted.map(|warps| Output::likeliest(warps, &self.factor)).collect();
            if steps_left > 0 {
                let gradient = self.gradient();
                self.kernel.ascend(&gradient);
            }
        }
    }

    /// The variance of a row's errors in the kernel's units. The outputs so far are every `stride`th.
    fn noise(&self, data: &TrainingSet, row: usize, stride: usize) -> f64 {
        let share = |(output, column): (&Output, usize)| {
            let cell = row * data.outputs + column;
            let variance = output.warped.variance(data.values[cell], data.errors[cell]);
            variance / output.variance / self.outputs.len() as f64
        };
        self.outputs.iter().zip((0..).step_by(stride)).map(share).sum()
    }

    fn add_site(&mut self, input: &[f64], noise: f64) {
        self.kernel.row(input, &self.sites, self.sites.len(), &mut self.row);
        let (variance, noise) = (self.kernel.variance(input), noise + self.kernel.noise());
        self.factor.push(&mut self.row.covariances, variance, noise);
        self.sites.push(input);
    }

    fn add_row(&mut self, data: &TrainingSet, row: usize) {
        self.add_site(data.input(row), self.noise(data, row, 1));
        let (entries, values) = (self.factor.row(row), &data.values[row * data.outputs..]);
        for (output, &value) in self.outputs.iter_mut().zip(values) {
            let miss = output.warped.standardize(value) - dot(&entries[..row], &output.whitened);
            output.whitened.push(miss / entries[row]);
            output.weights.clone_from(&output.whitened);
            self.factor.solve_transposed(&mut output.weights);
        }
    }

    /// Of the outputs' mean log likelihood, by the logarithms of the hyperparameters.
    fn gradient(&mut self) -> Vec<f64> {
        let inverse = self.factor.inverse(self.sites.len());
        let mut gradient = vec![0.0; self.kernel.parameter_count()];
        for site in 0..self.sites.len() {
            let mut row: Vec<f64> = inverse[site].iter().map(|it| -it).collect();
            for Output { weights, variance, .. } in &self.outputs {
                let share = weights[site] / variance / self.outputs.len() as f64;
                add_scaled(&mut row, share, &weights[..=site]);
            }
            self.kernel.add_gradient(&self.sites, &row, &mut self.row, &mut gradient);
        }
        gradient
    }
}

impl Output {
    fn likeliest(warps: &[Warped], factor: &GrowingCholesky) -> Self {
        let fit = |warped: &Warped| {
            let mut whitened = warped.standard.clone();
            factor.solve(&mut whitened);
            ((dot(&whitened, &whitened) / whitened.len() as f64).max(LEAST_VARIANCE), whitened)
        };
        let (warped, (variance, whitened)) = Warped::likeliest(warps, fit);
        let mut weights = whitened.clone();
        factor.solve_transposed(&mut weights);
        Self { warped, whitened, weights, variance }
    }
}
