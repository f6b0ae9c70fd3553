//! How alike two points' outputs are taken to be.
//!
//! The covariance has three terms. The first falls with a distance in which each feature has a weight,
//! and so has a change of each choice: what is learnt under one label carries over to another as far
//! as the data allow. The second is an offset for each label, and the third a quadratic trend.

use multiversion::multiversion;

/// The first term is Wendland's (1995) function φ with k = 2 and this exponent, 2⁸. It is then all but
/// the Matérn kernel of order 5/2, and needs no exponential.
const SQUARINGS: usize = 8;
const EXPONENT: f64 = (1 << SQUARINGS) as f64;
/// Beyond this squared distance, products of the squared exponential would be subnormal, which is slow.
const FARTHEST: f64 = 600.0;

/// Normal priors on the logarithms: of the weights in all and of their spread, of a change of choice,
/// and of the offsets, the trend and the noise beside the first term.
const WEIGHT_MEAN: f64 = 2.0;
const WEIGHT_DEVIATION: f64 = 2.0;
const WEIGHT_SPREAD: f64 = 1.5;
const CHANGE_MEAN: f64 = -2.0;
const CHANGE_DEVIATION: f64 = 2.0;
const OFFSET_MEAN: f64 = -1.5;
const TREND_MEAN: f64 = 1.5;
const TERM_DEVIATION: f64 = 3.0;
const NOISE_MEAN: f64 = -10.0;
const NOISE_DEVIATION: f64 = 4.0;
/// The range of each logarithm, and the least noise that leaves the covariance positive in rounding.
const WIDEST: f64 = 12.0;
const LEAST_NOISE: f64 = -20.0;
/// The steps of Rprop (Riedmiller and Braun 1993).
const FIRST_STEP: f64 = 0.4;
const LEAST_STEP: f64 = 0.1;
const MOST_STEP: f64 = 1.0;

/// The inputs of a fit, by feature: the numbers first, and then the labels.
#[derive(Clone, Default)]
pub(crate) struct Sites {
    pub columns: Vec<Vec<f64>>,
    pub numbers: usize,
}

/// How the first term falls. Both have the same curvature at no distance.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Shape {
    #[default]
    Matern,
    /// For an output that is smooth to every order.
    SquaredExponential,
}

#[derive(Default)]
pub(crate) struct Kernel {
    shape: Shape,
    /// The logarithms of each feature's weight, and then of the offsets, the trend and the noise.
    logs: Vec<f64>,
    values: Vec<f64>,
    /// The last step in each logarithm.
    steps: Vec<f64>,
    numbers: usize,
}

/// The covariances of one point with the first so many sites, and their parts.
#[derive(Default)]
pub(crate) struct Row {
    pub covariances: Vec<f64>,
    /// The slope of the first term in the squared distance.
    slopes: Vec<f64>,
    offsets: Vec<f64>,
    trends: Vec<f64>,
}

impl Sites {
    pub(crate) fn new(features: usize, numbers: usize) -> Self {
        Self { columns: vec![Vec::new(); features], numbers }
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    pub(crate) fn push(&mut self, features: &[f64]) {
        self.columns.iter_mut().zip(features).for_each(|(column, &value)| column.push(value));
    }

    pub(crate) fn truncate(&mut self, count: usize) {
        self.columns.iter_mut().for_each(|column| column.truncate(count));
    }

    fn get(&self, site: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[site]).collect()
    }
}

impl Kernel {
    pub(crate) fn new(shape: Shape, numbers: usize, labels: usize) -> Self {
        let mut logs = vec![weight_mean(numbers); numbers];
        logs.extend(std::iter::repeat_n(CHANGE_MEAN, labels).chain([
            OFFSET_MEAN,
            TREND_MEAN,
            NOISE_MEAN,
        ]));
        Self {
            shape,
            values: logs.iter().map(|log| log.exp()).collect(),
            steps: vec![0.0; logs.len()],
            logs,
            numbers,
        }
    }

    pub(crate) fn suits(&self, numbers: usize, labels: usize) -> bool {
        self.numbers == numbers && self.logs.len() == numbers + labels + 3
    }

    pub(crate) fn noise(&self) -> f64 {
        // The trend's own rounding errors grow with it.
        self.values[self.logs.len() - 1] + 1e-13 * self.values[self.logs.len() - 2]
    }

    /// A point's variance, without the noise.
    pub(crate) fn variance(&self, features: &[f64]) -> f64 {
        let (numbers, labels) = features.split_at(self.numbers);
        let (linear, squares) =
            numbers.iter().fold((0.0, 0.0), |(a, b), x| (a + x * x, b + (x * x).powi(2)));
        let [offset, trend] = [0, 1].map(|term| self.values[features.len() + term]);
        1.0 + offset * labels.len() as f64 + trend * trend_of(linear, squares, self.numbers)
    }

    pub(crate) fn row(&self, features: &[f64], sites: &Sites, count: usize, row: &mut Row) {
        fill(self.shape, &self.values, features, sites, count, row);
    }

    /// Adds a site's part of the log likelihood's gradient, given its row of ααᵀ/σ² − K⁻¹ up to the
    /// diagonal (Rasmussen and Williams 2006, equation 5.9).
    pub(crate) fn add_gradient(
        &self,
        sites: &Sites,
        weights: &[f64],
        row: &mut Row,
        gradient: &mut [f64],
    ) {
        let (site, terms) = (weights.len() - 1, sites.columns.len());
        self.row(&sites.get(site), sites, weights.len(), row);
        let against = |parts: &[f64]| {
            polymads_numerics::dot(parts, weights) - parts[site] * weights[site] / 2.0
        };
        gradient[terms] += self.values[terms] * against(&row.offsets);
        gradient[terms + 1] += self.values[terms + 1] * against(&row.trends);
        gradient[terms + 2] += self.values[terms + 2] * weights[site] / 2.0;
        row.slopes.iter_mut().zip(weights).for_each(|(slope, weight)| *slope *= weight);
        for (feature, column) in sites.columns.iter().enumerate() {
            let (own, cap) = (column[site], if feature < self.numbers { f64::MAX } else { 1.0 });
            let gaps = row.offsets.iter_mut().zip(column);
            gaps.for_each(|(gap, other)| {
                *gap = if (own - other).powi(2) < cap { (own - other).powi(2) } else { cap }
            });
            gradient[feature] +=
                self.values[feature] * polymads_numerics::dot(&row.offsets, &row.slopes);
        }
    }

    pub(crate) fn parameter_count(&self) -> usize {
        self.logs.len()
    }

    /// Takes one step up the posterior, given the likelihood's gradient.
    pub(crate) fn ascend(&mut self, gradient: &[f64]) {
        let (terms, numbers) = (self.logs.len() - 3, self.numbers as f64);
        let mean = self.logs[..self.numbers].iter().sum::<f64>() / numbers.max(1.0);
        let together = (weight_mean(self.numbers) - mean) / WEIGHT_DEVIATION.powi(2) / numbers;
        for (place, (log, step)) in self.logs.iter_mut().zip(&mut self.steps).enumerate() {
            let prior = match place.checked_sub(terms) {
                None if place < self.numbers => together + (mean - *log) / WEIGHT_SPREAD.powi(2),
                None => (CHANGE_MEAN - *log) / CHANGE_DEVIATION.powi(2),
                Some(2) => (NOISE_MEAN - *log) / NOISE_DEVIATION.powi(2),
                Some(term) => ([OFFSET_MEAN, TREND_MEAN][term] - *log) / TERM_DEVIATION.powi(2),
            };
            let slope = gradient[place] + prior;
            let length = if *step == 0.0 {
                FIRST_STEP
            } else {
                step.abs() * if slope * *step > 0.0 { 1.3 } else { 0.5 }
            };
            *step = length.clamp(LEAST_STEP, MOST_STEP).copysign(slope);
            *log = (*log + *step)
                .clamp(if place == terms + 2 { LEAST_NOISE } else { -WIDEST }, WIDEST);
            self.values[place] = log.exp();
        }
    }
}

/// Distances grow with the number of features, so each weighs less (Hvarfner, Hellsten and Nardi 2024).
fn weight_mean(numbers: usize) -> f64 {
    WEIGHT_MEAN - (numbers.max(1) as f64).ln()
}

/// From Σ xy and Σ x²y²: a constant, slopes, curvatures along the axes, and weaker ones across.
#[inline]
fn trend_of(linear: f64, squares: f64, numbers: usize) -> f64 {
    let share = 1.0 / numbers.max(1) as f64;
    1.0 + share * (linear + squares + share * linear * linear)
}

#[multiversion(targets("x86_64+avx2"))]
fn fill(
    shape: Shape,
    values: &[f64],
    features: &[f64],
    sites: &Sites,
    count: usize,
    row: &mut Row,
) {
    let Row { covariances, slopes, offsets, trends } = row;
    for part in [&mut *covariances, &mut *slopes, &mut *offsets, &mut *trends] {
        part.clear();
        part.resize(count, 0.0);
    }
    // Until the last loop these hold the squared distance, Σ x²y², the shared labels and Σ xy.
    let (distances, squares) = (&mut covariances[..count], &mut slopes[..count]);
    let (shared, linear) = (&mut offsets[..count], &mut trends[..count]);
    // Four features to a pass, so that the sums are stored less often.
    let whole = sites.numbers - sites.numbers % 4;
    for first in (0..whole).step_by(4) {
        add_numbers::<4>(first, (values, features, sites), [distances, linear, squares]);
    }
    for first in whole..sites.numbers {
        add_numbers::<1>(first, (values, features, sites), [distances, linear, squares]);
    }
    for feature in sites.numbers..sites.columns.len() {
        let column = &sites.columns[feature][..count];
        for site in 0..count {
            let is_shared = if features[feature] == column[site] { 1.0 } else { 0.0 };
            distances[site] += values[feature] * (1.0 - is_shared);
            shared[site] += is_shared;
        }
    }
    let (offset, trend) = (values[features.len()], values[features.len() + 1]);
    for site in 0..count {
        linear[site] = trend_of(linear[site], squares[site], sites.numbers);
    }
    if shape == Shape::SquaredExponential {
        for site in 0..count {
            let near = (-distances[site].min(FARTHEST) / 6.0).exp();
            squares[site] = -near / 6.0;
            distances[site] = near + offset * shared[site] + trend * linear[site];
        }
        return;
    }
    for site in 0..count {
        let distance = distances[site].sqrt();
        let base = 1.0 - distance / EXPONENT;
        // Below this the power would be subnormal, which is slow.
        let decay =
            (0..SQUARINGS).fold(if base > 0.5 { base } else { 0.5 }, |power, _| power * power);
        let curvature = (1.0 - 1.0 / (EXPONENT * EXPONENT)) / 3.0;
        let near = decay * (1.0 + distance + curvature * distance * distance);
        squares[site] = -decay * (1.0 + distance) / 6.0;
        distances[site] = near + offset * shared[site] + trend * linear[site];
    }
}

/// Adds `N` features from the `first` to each site's squared distance, Σ xy and Σ x²y².
#[inline(always)]
fn add_numbers<const N: usize>(
    first: usize,
    (weights, features, sites): (&[f64], &[f64], &Sites),
    [distances, linear, squares]: [&mut [f64]; 3],
) {
    let count = distances.len();
    let (linear, squares) = (&mut linear[..count], &mut squares[..count]);
    let terms: [_; N] = std::array::from_fn(|place| {
        (weights[first + place], features[first + place], &sites.columns[first + place][..count])
    });
    for site in 0..count {
        let (mut distance, mut sum, mut square) = (distances[site], linear[site], squares[site]);
        for (weight, own, column) in terms {
            let (gap, product) = (own - column[site], own * column[site]);
            distance += weight * gap * gap;
            sum += product;
            square += product * product;
        }
        (distances[site], linear[site], squares[site]) = (distance, sum, square);
    }
}
