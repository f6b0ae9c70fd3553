//! What one simulation is of.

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

/// Adding zero makes the two zeros one.
pub(crate) fn key(x: &[f64], case: usize) -> Key {
    (x.iter().map(|value| (value + 0.0).to_bits()).collect(), case)
}
