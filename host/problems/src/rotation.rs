//! Random rotations, which take away whatever the axes of a problem have to offer.

use crate::functions::dot;
use crate::random::Random;

/// An orthogonal matrix Q from the Haar distribution.
#[derive(Clone, Debug)]
pub struct Rotation {
    columns: Vec<Vec<f64>>,
}

impl Rotation {
    /// The one that [`TestProblem::rotated`](crate::TestProblem::rotated) uses for this dimension and seed.
    pub fn random(dimension: usize, seed: u64) -> Self {
        let mut random = Random::at(seed, &[dimension as f64]);
        let mut columns: Vec<Vec<f64>> = Vec::with_capacity(dimension);
        // Gram–Schmidt on Gaussian vectors.
        for _ in 0..dimension {
            let mut column: Vec<_> = (0..dimension).map(|_| random.normal()).collect();
            // The second pass removes what rounding left of the first.
            for earlier in columns.iter().chain(&columns) {
                let overlap = dot(&column, earlier);
                add_multiple(&mut column, -overlap, earlier);
            }
            let length = dot(&column, &column).sqrt();
            columns.push(column.iter().map(|entry| entry / length).collect());
        }
        Self { columns }
    }

    /// Adds Q times `step` to `sum`.
    pub fn add_turned(&self, step: impl IntoIterator<Item = f64>, sum: &mut [f64]) {
        for (column, length) in self.columns.iter().zip(step) {
            add_multiple(sum, length, column);
        }
    }
}

fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}
