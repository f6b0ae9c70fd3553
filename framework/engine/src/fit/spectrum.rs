//! Which combinations of the parameters the slopes determine, and whether the slopes can be trusted.
//!
//! Each variable is scaled to move the residuals by 1, so that its units do not matter.

use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::slopes::Slopes;

/// A slope is well known if its error is at most this share of it, and told from zero at the second.
const MOST_DOUBT: f64 = 0.1;
const TOLD_FROM_ZERO: f64 = 1.0 / 3.0;
/// Under noise that would leave most fits without errors, and rough ones serve better than none.
const MOST_NOISY_DOUBT: f64 = 0.3;
/// A slope that is not told from zero is taken for zero only if it is known to be below this.
/// Outputs of six digits allow that, and it means a correlation beyond 0.99999.
const NEGLIGIBLE_SLOPE: f64 = 3e-3;
/// The eigenvalues of JᵀJ show no slope below this.
const LEAST_SLOPE: f64 = 1e-7;
/// A variable is undetermined if it has this share in the combinations that are. Less may come from
/// the slopes' errors.
const LEAST_SHARE: f64 = 0.02;

pub(super) struct Spectrum {
    /// What each variable's slopes were divided by.
    scales: DVector<f64>,
    /// The right singular vectors of the scaled Jacobian.
    directions: Vec<Direction>,
    most_doubt: f64,
}

struct Direction {
    vector: DVector<f64>,
    slope: f64,
    error: f64,
    is_determined: bool,
}

impl Spectrum {
    /// `None` if nothing has a slope.
    pub(super) fn of(slopes: &Slopes, weights: &DVector<f64>, is_noisy: bool) -> Option<Self> {
        let most_doubt = if is_noisy { MOST_NOISY_DOUBT } else { MOST_DOUBT };
        let jacobian = slopes.values.map_with_location(|k, _, slope| slope * weights[k]);
        let count = jacobian.ncols();
        let norm = |i: usize| jacobian.column(i).norm();
        let strongest = (0..count).map(|i| norm(i) * slopes.radii[i]).fold(0.0, f64::max);
        // A column of mere errors must not be blown up, so it is measured against the strongest.
        let scales = DVector::from_fn(count, |i, _| {
            let is_clear = slopes.errors.column(i).norm() < most_doubt * norm(i);
            if is_clear { norm(i) } else { strongest / slopes.radii[i] }
        });
        let scaled = |table: &DMatrix<f64>| table.map_with_location(|_, i, y| y / scales[i]);
        let (jacobian, errors) = (scaled(&jacobian), scaled(&slopes.errors));
        if !jacobian.iter().chain(&errors).all(|value| value.is_finite()) {
            return None;
        }
        let eigen = polymads_models::eigen(jacobian.transpose() * jacobian)?;
        let direction = |i: usize| {
            let vector = eigen.eigenvectors.column(i).into_owned();
            let (mut square, mut error) = (eigen.eigenvalues[i], (&errors * &vector).norm());
            // Independent errors add their square to the slope's, and beyond that average out.
            if is_noisy {
                square -= error * error;
                error /= (weights.len() as f64).sqrt();
            }
            let slope = square.max(0.0).sqrt();
            let is_determined = slope > LEAST_SLOPE && error <= TOLD_FROM_ZERO * slope;
            Direction { vector, slope, error, is_determined }
        };
        Some(Self { directions: (0..count).map(direction).collect(), scales, most_doubt })
    }

    /// The greatest relative error of a slope.
    pub(super) fn doubt(&self) -> f64 {
        let doubt = |direction: &Direction| direction.error / direction.slope.max(NEGLIGIBLE_SLOPE);
        self.directions.iter().map(doubt).fold(0.0, f64::max)
    }

    /// Whether every slope is either well known or known to be negligible.
    pub(super) fn is_trusted(&self) -> bool {
        self.doubt() <= self.most_doubt && self.rank() > 0
    }

    /// How many combinations are determined.
    pub(super) fn rank(&self) -> usize {
        self.directions.iter().filter(|direction| direction.is_determined).count()
    }

    /// For each variable, whether it is determined.
    pub(super) fn determined(&self) -> Vec<bool> {
        let share = |i: usize| {
            let open = self.directions.iter().filter(|direction| !direction.is_determined);
            open.map(|direction| direction.vector[i]).fold(0.0, f64::hypot)
        };
        (0..self.scales.len()).map(|i| share(i) < LEAST_SHARE).collect()
    }

    /// The inverse of JᵀJ over the combinations that are determined.
    pub(super) fn covariance(&self) -> DMatrix<f64> {
        let mut covariance = DMatrix::zeros(self.scales.len(), self.scales.len());
        for direction in self.directions.iter().filter(|direction| direction.is_determined) {
            let axis = direction.vector.component_div(&self.scales) / direction.slope;
            covariance.ger(1.0, &axis, &axis, 1.0);
        }
        covariance
    }
}
