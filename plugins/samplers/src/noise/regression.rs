//! A quadratic regression of one output, in coordinates where the cloud is a standard normal.

use polymads_models::{Matrix, Vector};

/// With more variables than this the model has no cross terms, whose number is their square.
const MOST_CROSSED: usize = 20;
/// A point this many of the cloud's radii away has half the weight, which then falls steeply.
const REACH: f64 = 1.45;
const FALL: i32 = 3;
/// The noise is taken to grow with the objective, and to have doubled so many deviations up.
const GROWTH: f64 = 5.0;
/// Residuals are taken for Student's t with so many degrees of freedom, which tames outliers.
const TAIL: f64 = 5.0;
const REWEIGHINGS: usize = 3;
/// Beforehand, the curvature is taken to be even to within this share of the values' spread.
const UNEVEN: f64 = 1.0;
/// The last deviation counts as so many points.
const MEMORY: f64 = 2.0;
/// No output is known more exactly than this share of its spread, which keeps the fit regular.
const EXACT: f64 = 1e-6;

/// The points that all outputs are fitted to.
pub(super) struct Design {
    dimension: usize,
    /// A column for each point.
    features: Matrix,
    nearness: Vector,
}

pub(super) struct Model {
    pub value: f64,
    pub gradient: Vector,
    pub hessian: Matrix,
    /// The residuals' standard deviation near the centre: noise, and what no quadratic explains.
    pub deviation: f64,
    /// The standard error of a curvature.
    pub uncertainty: f64,
}

impl Model {
    pub(super) fn at(&self, place: &Vector) -> f64 {
        self.value + place.dot(&(&self.gradient + 0.5 * &self.hessian * place))
    }
}

/// The weight of a point at this squared distance from the centre.
pub(super) fn nearness(squared: f64, dimension: usize) -> f64 {
    (1.0 + (squared / (REACH * REACH * dimension as f64)).powi(FALL)).recip()
}

/// The pairs of variables whose products are features.
fn pairs(dimension: usize) -> impl Iterator<Item = (usize, usize)> {
    let first = move |j: usize| if dimension > MOST_CROSSED { j } else { 0 };
    (0..dimension).flat_map(move |j| (first(j)..=j).map(move |i| (i, j)))
}

impl Design {
    /// The features are 1, the coordinates, half the squared distance, and the products.
    pub(super) fn new(places: &Matrix) -> Self {
        let (dimension, count) = places.shape();
        let mut features = Vec::new();
        for z in places.column_iter() {
            features
                .extend([1.0].into_iter().chain(z.iter().copied()).chain([z.norm_squared() / 2.0]));
            features.extend(
                pairs(dimension).map(|(i, j)| z[i] * z[j] / if i == j { 2.0 } else { 1.0 }),
            );
        }
        let nearness = places.column_iter().map(|z| nearness(z.norm_squared(), dimension));
        Self {
            dimension,
            features: Matrix::from_vec(features.len() / count, count, features),
            nearness: Vector::from_iterator(count, nearness),
        }
    }

    /// Fits `values` by reweighted least squares under a normal prior. If `grows`, high ones are
    /// trusted less. `deviation` is the last fit's.
    pub(super) fn fit(&self, values: &Vector, mut deviation: f64, grows: bool) -> Option<Model> {
        let (n, size, last) = (self.dimension, self.features.nrows(), deviation);
        let middle = self.quantile(values, 0.5);
        let gaps = values.map(|value| (value - middle).abs());
        let spread =
            [self.quantile(&gaps, 0.7), gaps.max(), 1.0].into_iter().find(|&it| it > 0.0)?;
        let values = values.add_scalar(-middle) / spread;
        let precision = Vector::from_fn(size, |feature, _| match feature {
            0 => 0.01,
            _ if feature <= n + 1 => 0.25,
            _ => n as f64 / (UNEVEN * UNEVEN),
        });
        let (mut fitted, mut trust) = (values.clone(), values.map(|_| 1.0));
        let (mut coefficients, mut uncertainty) = (Vector::zeros(size), 0.0);
        deviation = (deviation / spread).clamp(EXACT, 1.0);
        for _ in 0..REWEIGHINGS {
            let floor = self.quantile(&fitted, 0.25);
            let onset = (GROWTH * deviation).max(if grows { 1.0 } else { 10.0 });
            let height = |fitted: f64| if grows { (fitted - floor).max(0.0) } else { fitted.abs() };
            let shares = fitted
                .zip_map(&self.nearness, |it, near| near / (1.0 + (height(it) / onset).powi(2)));
            let mut weighted = self.features.clone();
            let weights = shares.component_mul(&trust) / (deviation * deviation);
            weighted
                .column_iter_mut()
                .zip(&weights)
                .for_each(|(mut point, &weight)| point *= weight);
            let normal = &weighted * self.features.transpose() + Matrix::from_diagonal(&precision);
            let covariance = normal.cholesky()?.inverse();
            coefficients = &covariance * (weighted * &values);
            fitted = self.features.tr_mul(&coefficients);

            let variances = covariance.diagonal();
            let freedom =
                (self.nearness.sum() - (size as f64 - variances.dot(&precision))).max(0.0);
            let squares = (&values - &fitted).zip_map(&shares, |miss, share| share * miss * miss);
            let seen = squares.component_mul(&trust).dot(&self.nearness);
            let remembered = MEMORY * (last / spread).min(1.0).powi(2);
            deviation = ((seen + remembered) / (freedom + MEMORY)).sqrt().clamp(EXACT, 2.0);
            trust = squares.map(|square| (TAIL + 1.0) / (TAIL + square / (deviation * deviation)));
            uncertainty = variances[size - 1 - usize::from(n > 1)].sqrt();
        }
        coefficients *= spread;
        let mut hessian = Matrix::identity(n, n) * coefficients[n + 1];
        for ((i, j), coefficient) in pairs(n).zip(coefficients.iter().skip(n + 2)) {
            hessian[(i, j)] += coefficient;
            hessian[(j, i)] = hessian[(i, j)];
        }
        coefficients.iter().all(|it| it.is_finite()).then(|| Model {
            value: middle + coefficients[0],
            gradient: coefficients.rows(1, n).into_owned(),
            hessian,
            deviation: deviation * spread,
            uncertainty: uncertainty * spread,
        })
    }

    /// The value that this `share` of the points' nearness lies below.
    fn quantile(&self, values: &Vector, share: f64) -> f64 {
        let mut pairs: Vec<(f64, f64)> =
            values.iter().copied().zip(self.nearness.iter().copied()).collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = share * self.nearness.sum();
        let reached = pairs.iter().find(|(_, nearness)| {
            left -= nearness;
            left <= 0.0
        });
        reached.map_or(f64::NAN, |pair| pair.0)
    }
}

#[cfg(test)]
mod tests {
    use polymads_numerics::Random;

    use super::*;

    #[test]
    fn it_recovers_a_quadratic_and_the_noise_past_outliers() {
        let mut random = Random::new(1);
        let places = Matrix::from_fn(2, 2000, |_, _| random.normal());
        let values = Vector::from_fn(2000, |point, _| {
            let (a, b) = (places[(0, point)], places[(1, point)]);
            let outlier = if point % 50 == 0 { 1e3 } else { 0.0 };
            5.0 + a + a * a + a * b + 0.5 * random.normal() + outlier
        });
        let model = Design::new(&places).fit(&values, 1.0, false).unwrap();
        assert!((model.value - 5.0).abs() < 0.1 && (model.gradient[0] - 1.0).abs() < 0.1);
        assert!(
            (model.hessian - Matrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 0.0])).amax() < 0.15
        );
        assert!((0.35..1.0).contains(&model.deviation), "{}", model.deviation);
    }
}
