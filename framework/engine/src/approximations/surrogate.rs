//! The level that costs nothing, and so answers at once.

use crate::callback::Callback;
use crate::problem::Problem;

type Estimate = dyn Fn(&[(&[f64], usize)]) -> Vec<Option<Vec<f64>>> + Send + Sync;

/// What answers for the surrogate. Its results never enter the history.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimator(Callback<Estimate>);

impl Estimator {
    /// `estimate` gets points, each with the place of a case, and gives the
    /// [raw outputs](crate::Problem::simulated) of each, or `None` where it fails.
    ///
    /// A run repeats itself only if the same question always gets the same answer.
    pub fn new(
        estimate: impl Fn(&[(&[f64], usize)]) -> Vec<Option<Vec<f64>>> + Send + Sync + 'static,
    ) -> Self {
        Self(Callback::new(Box::new(estimate)))
    }

    /// A row of raw outputs for each of the points.
    pub(super) fn rows(&self, problem: &Problem, points: &[&[f64]]) -> Vec<Vec<f64>> {
        let (width, cases) = (problem.simulated().len(), problem.case_count());
        let jobs = Vec::from_iter(points.iter().flat_map(|&x| (0..cases).map(move |it| (x, it))));
        let mut answers = if jobs.is_empty() { Vec::new() } else { (self.0)(&jobs) }.into_iter();
        let mut next = |_| {
            let answer = answers.next().flatten().filter(|raw| raw.len() == width);
            answer.unwrap_or_else(|| vec![f64::NAN; width])
        };
        points.iter().map(|_| (0..cases).flat_map(&mut next).collect()).collect()
    }
}
