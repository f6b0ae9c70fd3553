//! A Gaussian process that selects its kernel by the marginal likelihood (Rasmussen and Williams 2006, section 5.4.1).

use polymads_sdk::{Context, Model, Result, TrainingSet, Warp};

use crate::kernel::Shape;
use crate::process::Process;

/// The likelier process comes first.
pub(crate) struct KernelSelection([Process; 2]);

impl Default for KernelSelection {
    fn default() -> Self {
        Self([Shape::Matern, Shape::SquaredExponential].map(Process::with))
    }
}

impl Model for KernelSelection {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        // Further rows join the selected one alone.
        let count = if data.known == 0 { self.0.len() } else { 1 };
        self.0[..count].iter_mut().try_for_each(|process| process.fit(data))?;
        self.0[..count].sort_by(|a, b| b.log_likelihood().total_cmp(&a.log_likelihood()));
        Ok(())
    }

    fn predict(&mut self, input: &[f64], means: &mut [f64], deviations: &mut [f64]) -> Result<()> {
        self.0[0].predict(input, means, deviations)
    }

    fn warp(&self, output: usize) -> Warp {
        self.0[0].warp(output)
    }
}
