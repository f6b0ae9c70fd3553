//! A result from before the run.

use polymads_engine::Problem;

use crate::job::Job;

/// A result from before the run.
#[derive(Clone)]
pub(crate) struct Known {
    pub(super) job: Job,
    pub(super) outputs: Vec<f64>,
}

impl Known {
    pub(super) fn has_failed(&self, problem: &Problem) -> bool {
        problem.fails(&self.job.x, self.job.case, &self.outputs)
    }
}
