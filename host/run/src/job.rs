//! What one simulation is of.

use polymads_engine::Precision;
use serde::{Deserialize, Serialize};

/// A point under a case.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Job {
    pub x: Vec<f64>,
    pub case: usize,
}

/// A job in a form that can be hashed.
pub(crate) type Key = (Vec<u64>, usize);

impl Job {
    pub fn key(&self) -> Key {
        key(&self.x, self.case)
    }

    /// Becomes that job, in its own memory.
    #[inline]
    pub fn set(&mut self, x: &[f64], case: usize) {
        x.clone_into(&mut self.x);
        self.case = case;
    }
}

pub(crate) fn key(x: &[f64], case: usize) -> Key {
    (polymads_numerics::bits(x), case)
}

/// Whether `given` is `exact` cut to so many digits or more.
pub(crate) fn is_rounding_of(given: f64, exact: f64, digits: usize) -> bool {
    let cut = |digits| Precision { digits: Some(digits), decimals: None }.round(exact);
    // Most pairs are told apart without printing either.
    (given - exact).abs() <= 10_f64.powi(1 - digits as i32) * exact.abs()
        && (given == exact || (digits..=17).any(|digits| cut(digits) == given))
}
