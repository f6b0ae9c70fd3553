//! A Gaussian process with a quadratic trend, over points in coordinates of about unit size.
//!
//! The likelihood decides how much of the values is trend, hills, and ripple too fine to resolve.
//! With much ripple it is a wide regression, which finds the funnel under a rugged surface.

use polymads_numerics::{dot, squared_distance};

/// The weights of the kernel's parts, as places on ladders.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Texture([usize; 3]);

/// The width of the hills, and the variances of the ripple and the trend beside theirs.
const LENGTHS: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
const RIPPLES: [f64; 4] = [1e-4, 0.02, 0.3, 4.0];
const TRENDS: [f64; 4] = [0.03, 0.5, 8.0, 128.0];

impl Texture {
    pub(super) const FIRST: Self = Self([2, 1, 1]);

    /// The texture one step away, in the `turn`th of the six ways.
    pub(super) fn neighbour(mut self, turn: usize) -> Self {
        let place = &mut self.0[turn % 3];
        let rises = (turn / 3).is_multiple_of(2);
        *place = if (rises && *place < 3) || *place == 0 { *place + 1 } else { *place - 1 };
        self
    }
}

#[derive(Clone)]
pub(super) struct Surface {
    dimension: usize,
    pub texture: Texture,
    points: Vec<f64>,
    squares: Vec<f64>,
    /// The Cholesky factor of the covariances, by rows, which grows with each point.
    factor: Vec<f64>,
}

impl Surface {
    pub(super) fn new(dimension: usize, texture: Texture) -> Self {
        Self { dimension, texture, points: Vec::new(), squares: Vec::new(), factor: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.squares.len()
    }

    fn kernel(&self, a_square: f64, b_square: f64, product: f64) -> f64 {
        let [length, _, trend] = self.texture.0;
        let gap = (a_square + b_square - 2.0 * product) / (LENGTHS[length] * LENGTHS[length]);
        let hills = (1.0 + 0.5 * gap).recip();
        hills * hills + TRENDS[trend] * ((1.0 + product) * (1.0 + product) + a_square * b_square)
    }

    /// Writes a point's covariance with each of the surface's.
    pub(super) fn covariances(&self, point: &[f64], covariances: &mut Vec<f64>) {
        let square = dot(point, point);
        covariances.clear();
        covariances.extend(self.points.chunks_exact(self.dimension).map(|other| dot(point, other)));
        for (product, &other) in covariances.iter_mut().zip(&self.squares) {
            *product = self.kernel(square, other, *product);
        }
    }

    fn row(&self, place: usize) -> &[f64] {
        &self.factor[place * (place + 1) / 2..][..=place]
    }

    fn forward(&self, values: &mut [f64]) {
        for place in 0..values.len() {
            let row = self.row(place);
            values[place] = (values[place] - dot(&row[..place], &values[..place])) / row[place];
        }
    }

    /// What the points leave of the variance at a point with these covariances, which it spoils.
    pub(super) fn variance(&self, point: &[f64], covariances: &mut [f64]) -> f64 {
        self.forward(covariances);
        let square = dot(point, point);
        (self.kernel(square, square, square) - dot(covariances, covariances)).max(0.0)
    }

    pub(super) fn push(&mut self, point: &[f64]) {
        let mut row = Vec::with_capacity(self.len() + 1);
        self.covariances(point, &mut row);
        let variance = self.variance(point, &mut row) + RIPPLES[self.texture.0[1]];
        self.factor.extend(row.into_iter().chain([variance.sqrt()]));
        self.points.extend(point);
        self.squares.push(dot(point, point));
    }

    /// The same points under another texture.
    pub(super) fn with(&self, texture: Texture) -> Self {
        let mut other = Self::new(self.dimension, texture);
        self.points.chunks_exact(self.dimension).for_each(|point| other.push(point));
        other
    }

    /// Turns values at the points into the weights of the covariances that predict them. Returns
    /// the most likely factor on all variances.
    pub(super) fn solve(&self, values: &mut [f64]) -> f64 {
        self.forward(values);
        let scale = dot(values, values) / values.len() as f64;
        for place in (0..values.len()).rev() {
            let row = self.row(place);
            values[place] /= row[place];
            let (before, rest) = values.split_at_mut(place);
            polymads_numerics::add_scaled(before, -rest[0], &row[..place]);
        }
        scale
    }

    /// The logarithm of the values' likelihood, up to a constant (Rasmussen and Williams 2006,
    /// equation 5.8, at the most likely scale).
    pub(super) fn likelihood(&self, values: &[f64]) -> f64 {
        let scale = self.solve(&mut values.to_vec()).max(f64::MIN_POSITIVE);
        let volume: f64 = (0..self.len()).map(|place| self.row(place)[place].ln()).sum();
        -0.5 * self.len() as f64 * scale.ln() - volume
    }

    /// The prediction at one of its own points, given the value and the weight there.
    pub(super) fn smoothed(&self, value: f64, weight: f64) -> f64 {
        value - RIPPLES[self.texture.0[1]] * weight
    }

    /// The distance to the nearest of its points.
    pub(super) fn gap(&self, point: &[f64]) -> f64 {
        let gaps = self.points.chunks_exact(self.dimension).map(|p| squared_distance(p, point));
        gaps.fold(f64::INFINITY, f64::min).sqrt()
    }
}
