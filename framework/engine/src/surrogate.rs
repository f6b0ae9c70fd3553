//! A cheap stand-in for the simulator, which plugins call through [`ids::SURROGATE`].

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use polymads_abi::{Fault, ids};

use crate::domain::Domain;
use crate::problem::Problem;

type Estimate = dyn Fn(&[(&[f64], usize)]) -> Vec<Option<Vec<f64>>> + Send + Sync;

/// What answers for the surrogate. Its results never enter the history.
#[derive(Clone)]
pub struct Estimator(Arc<AssertUnwindSafe<Box<Estimate>>>);

impl Estimator {
    /// `estimate` gets points, each with the place of a case, and gives the
    /// [raw outputs](crate::Problem::simulated) of each, or `None` where it fails.
    ///
    /// A run repeats itself only if the same question always gets the same answer.
    pub fn new(
        estimate: impl Fn(&[(&[f64], usize)]) -> Vec<Option<Vec<f64>>> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(estimate))))
    }

    /// A row of raw outputs for each of a plugin's `points`. Like the simulator, the surrogate sees
    /// no point that breaks a bound or a rule.
    pub(crate) fn serve(
        &self,
        problem: &Problem,
        domain: &Domain,
        points: &[f64],
    ) -> Result<Vec<f64>, Fault> {
        let (dimension, cases) = (domain.free().len(), problem.case_count());
        if !points.len().is_multiple_of(dimension) || !points.iter().all(|it| it.is_finite()) {
            let id = ids::SURROGATE;
            return Err(format!("{id} takes points of {dimension} finite coordinates").into());
        }
        let admit = |point: &[f64]| {
            let mut x = Vec::new();
            domain.admit(&mut point.to_vec(), &mut x);
            problem.broken_rule(&x).is_none().then_some(x)
        };
        let admitted: Vec<_> = points.chunks(dimension).map(admit).collect();
        let jobs = admitted.iter().flatten().flat_map(|x| (0..cases).map(|case| (&x[..], case)));
        let jobs: Vec<_> = jobs.collect();
        let mut answers = if jobs.is_empty() { Vec::new() } else { (self.0.0)(&jobs) }.into_iter();

        let (width, mut rows) = (problem.simulated().len(), Vec::new());
        for x in admitted.iter().flat_map(|x| std::iter::repeat_n(x, cases)) {
            let answer = x.as_ref().and_then(|_| answers.next()?).filter(|raw| raw.len() == width);
            rows.extend(answer.unwrap_or_else(|| vec![f64::NAN; width]));
        }
        Ok(rows)
    }
}

impl PartialEq for Estimator {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Estimator")
    }
}
