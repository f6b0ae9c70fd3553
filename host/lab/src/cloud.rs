//! How the poll directions of a run fill the sphere.

use std::f64::consts::PI;

/// The poll directions of one run, as the papers of OrthoMADS, QrMADS and EADMADS draw them.
#[derive(Clone, Debug)]
pub struct DirectionCloud {
    strategy: String,
    dimension: usize,
    /// Each direction's place in the square [−1, 1]².
    pub(crate) places: Vec<(f64, f64)>,
    with_zero: usize,
    /// The sum of the ℓ∞ norms.
    largest_coordinates: f64,
}

impl DirectionCloud {
    /// An empty cloud for the strategy with this label.
    pub fn new(strategy: impl Into<String>, dimension: usize) -> Self {
        let strategy = strategy.into();
        Self { strategy, dimension, places: Vec::new(), with_zero: 0, largest_coordinates: 0.0 }
    }

    /// Adds a direction of any length. One that is zero, not finite or has under two coordinates is left out.
    pub fn add(&mut self, direction: &[f64]) {
        let length = direction.iter().copied().fold(0.0, f64::hypot);
        let place = match *direction {
            _ if !length.is_normal() => return,
            // Two angles show the whole sphere, as in Figure 3 of Abramson et al. (2009).
            [x, y, z] => (y.atan2(x) / PI, 2.0 * x.hypot(y).atan2(z) / PI - 1.0),
            [x, y, ..] => (x / length, y / length),
            _ => return,
        };
        self.places.push(place);
        self.with_zero += usize::from(direction.contains(&0.0));
        self.largest_coordinates += direction.iter().map(|d| d.abs()).fold(0.0, f64::max) / length;
    }

    /// The strategy's label.
    pub fn strategy(&self) -> &str {
        &self.strategy
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of directions added.
    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The share of the directions that have a zero coordinate.
    pub fn share_with_zero(&self) -> f64 {
        self.with_zero as f64 / self.count().max(1) as f64
    }

    /// The mean ℓ∞ norm of the unit directions, which is 1 for the axes.
    pub fn mean_largest_coordinate(&self) -> f64 {
        self.largest_coordinates / self.count().max(1) as f64
    }
}

#[test]
fn three_variables_are_placed_by_angle_and_others_by_projection() {
    let mut cloud = DirectionCloud::new("s", 3);
    for direction in [[0.0, 2.0, 0.0], [0.0, 0.0, 5.0], [0.0; 3], [f64::NAN; 3]] {
        cloud.add(&direction);
    }
    assert_eq!(cloud.places, [(0.5, 0.0), (0.0, -1.0)]);

    let mut cloud = DirectionCloud::new("s", 4);
    cloud.add(&[3.0, 0.0, 0.0, -4.0]);
    cloud.add(&[-1.0, 1.0, 1.0, 1.0]);
    assert_eq!(cloud.places[0], (0.6, 0.0));
    assert_eq!(cloud.share_with_zero(), 0.5);
    assert!((cloud.mean_largest_coordinate() - 0.65).abs() < 1e-12);
}
