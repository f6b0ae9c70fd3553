//! The evolution strategy.
//!
//! It adapts a factor of the covariance rather than the covariance, which spares every
//! decomposition (Beyer and Sendhoff 2017). The constants are those of Hansen (2016), and the
//! worst draws have negative weights (Jastrebski and Arnold 2006).

use polymads_models::{Matrix, Vector};

use crate::settings::NEGATIVE_WEIGHT;

/// A normal distribution: `mean + axes * z`, for a standard normal `z`.
pub(crate) struct Distribution {
    pub mean: Vector,
    pub axes: Matrix,
    /// By rank, best first.
    weights: Vec<f64>,
    /// Where the mean has been going, in units of the axes: for the step size, and for the shape.
    size_path: Vector,
    shape_path: Vector,
}

impl Distribution {
    pub(crate) fn new(mean: Vector, axes: Matrix, population: usize) -> Self {
        let middle = (population + 1) as f64 / 2.0;
        let raw = (1..=population).map(|rank| (middle / rank as f64).ln());
        let positive: f64 = raw.clone().filter(|weight| *weight > 0.0).sum();
        let negative = (positive - raw.clone().sum::<f64>()) / NEGATIVE_WEIGHT;
        let weights = raw.map(|weight| weight / if weight > 0.0 { positive } else { negative });
        let zeros = Vector::zeros(mean.len());
        Self { mean, axes, weights: weights.collect(), size_path: zeros.clone(), shape_path: zeros }
    }

    /// Learns from the `draws` of z, one a column, best first.
    pub(crate) fn learn(&mut self, draws: &Matrix) {
        let n = self.mean.len() as f64;
        let selected =
            Vector::from_iterator(draws.ncols(), self.weights.iter().map(|w| w.max(0.0)));
        let (shift, mass) = (draws * &selected, selected.norm_squared().recip());
        self.mean += &self.axes * &shift;

        let size_rate = (mass + 2.0) / (n + mass + 3.0);
        let path_rate = (4.0 + mass / n) / (n + 4.0 + 2.0 * mass / n);
        for (path, rate) in [(&mut self.size_path, size_rate), (&mut self.shape_path, path_rate)] {
            path.axpy((mass * rate * (2.0 - rate)).sqrt(), &shift, 1.0 - rate);
        }

        // A ← A (I + ½ Σ rate (v vᵀ − I)), over the shape path and the draws.
        let rank_one = 2.0 / ((n + 1.3).powi(2) + mass);
        let rank_many = (2.0 * (mass - 1.75 + 1.0 / mass) / ((n + 2.0).powi(2) + mass)).min(0.5);
        let mut vectors = draws.clone().insert_column(0, 0.0);
        vectors.set_column(0, &self.shape_path);
        let mut images = &self.axes * &vectors;
        let rates = [rank_one].into_iter().chain(self.weights.iter().map(|w| rank_many * w));
        for ((mut image, vector), rate) in
            images.column_iter_mut().zip(vectors.column_iter()).zip(rates.clone())
        {
            // A long bad draw must not turn an axis over.
            image *= if rate < 0.0 {
                (rate * n / vector.norm_squared()).max(-0.5 / vector.norm_squared())
            } else {
                rate
            };
        }
        self.axes.gemm(0.5, &images, &vectors.transpose(), 1.0 - 0.5 * rates.sum::<f64>());

        // The step grows while the path is longer than a random walk's.
        let random_walk = n.sqrt() * (1.0 - 0.25 / n + 1.0 / (21.0 * n * n));
        let excess = self.size_path.norm() / random_walk - 1.0;
        self.axes *= (excess * size_rate / (1.0 + size_rate)).min(1.0).exp();
    }
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    #[test]
    fn learns_the_shape_of_a_narrow_valley() {
        let valley = |x: Vector| (x[0] + x[1]).powi(2) + 1e6 * (x[0] - x[1]).powi(2);
        let mut random = Random::new(3);
        let mut distribution =
            Distribution::new(Vector::from_element(2, 5.0), Matrix::identity(2, 2), 6);
        for _ in 0..150 {
            let mut draws: Vec<Vector> =
                (0..6).map(|_| Vector::from_fn(2, |_, _| random.normal())).collect();
            let value = |z: &Vector| valley(&distribution.mean + &distribution.axes * z);
            draws.sort_by(|a, b| value(a).total_cmp(&value(b)));
            distribution.learn(&Matrix::from_columns(&draws));
        }
        assert!(valley(distribution.mean) < 1e-10);
        let (first, second) = (distribution.axes.row(0), distribution.axes.row(1));
        assert!((first + second).norm() > 100.0 * (first - second).norm());
    }
}
