//! Tells whether noise drowns the differences within a generation.
//!
//! Ranks then say nothing, and the distribution would drift where it should move. As in Hansen,
//! Niederberger, Guzzella and Koumoutsakos (2009), the noise is measured by a near twin of a point.

use crate::settings::{LEARNING_RATE, LEAST_CONTRAST};

/// Running means of the differences between objectives.
#[derive(Default)]
pub(crate) struct Noise {
    between_twins: f64,
    between_draws: f64,
}

impl Noise {
    /// Takes a generation's objectives and that of its first point's twin.
    pub(crate) fn drowns(&mut self, objectives: &[f64], twin: f64) -> bool {
        let gaps = objectives.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let between_draws = gaps.sum::<f64>() / (objectives.len() - 1) as f64;
        let between_twins = (twin - objectives[0]).abs();
        if !(between_draws + between_twins).is_finite() {
            return false;
        }
        self.between_draws += LEARNING_RATE * (between_draws - self.between_draws);
        self.between_twins += LEARNING_RATE * (between_twins - self.between_twins);
        self.between_draws < LEAST_CONTRAST * self.between_twins
    }
}

#[cfg(test)]
mod tests {
    use super::Noise;

    #[test]
    fn twins_as_far_apart_as_draws_mean_noise_and_a_failure_means_nothing() {
        let mut noise = Noise::default();
        assert!(!noise.drowns(&[1.0, 2.0, 0.0], 1.01));
        assert!(!noise.drowns(&[1.0, 2.0, 0.0], f64::INFINITY));
        assert!(noise.drowns(&[1.0, 2.0, 0.0], 3.0));
    }
}
