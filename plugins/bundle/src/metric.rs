//! The stretched space in which the length of a step is measured.

use crate::{Matrix, Vector};

/// What a length across the latest kink is multiplied by. Shor (1985) divides it by 2 to 3; the
/// planes do part of that work here.
const DILATION: f64 = 0.6;

/// A step `y` in the stretched space changes the variables by `axes * y`.
pub(crate) struct Metric {
    pub axes: Matrix,
    pub inverse: Matrix,
}

impl Metric {
    pub(crate) fn upright(unit: &Vector) -> Self {
        Self {
            axes: Matrix::from_diagonal(unit),
            inverse: Matrix::from_diagonal(&unit.map(f64::recip)),
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.axes.nrows()
    }

    /// Adopts the shape that another search has learned, with its longest axis one first frame long.
    pub(crate) fn adopt(&mut self, shape: &[f64]) {
        let dimension = self.dimension();
        // With granular variables the shape has more axes than the planes.
        if shape.len() != dimension * dimension || !shape.iter().all(|entry| entry.is_finite()) {
            return;
        }
        let shape = Matrix::from_column_slice(dimension, dimension, shape);
        let relative = &self.inverse * &shape;
        let squares = (&relative * relative.transpose()).symmetric_eigenvalues();
        let axes = shape / squares.max().sqrt();
        let is_finite = |matrix: &Matrix| matrix.iter().all(|entry| entry.is_finite());
        if let Some(inverse) = axes.clone().try_inverse().filter(is_finite) {
            (self.axes, self.inverse) = (axes, inverse);
        }
    }

    /// Shortens steps along the difference of two gradients, at constant volume.
    pub(crate) fn dilate(&mut self, difference: &Vector) {
        let Some(across) = self.axes.tr_mul(difference).try_normalize(0.0) else { return };
        let growth = DILATION.powf(-1.0 / across.len() as f64);
        let (image, preimage) = (&self.axes * &across, self.inverse.tr_mul(&across));
        self.axes.ger(growth * (DILATION - 1.0), &image, &across, growth);
        self.inverse.ger((DILATION.recip() - 1.0) / growth, &across, &preimage, growth.recip());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dilation_shortens_steps_across_the_kink_and_keeps_the_volume() {
        let mut metric = Metric::upright(&Vector::from_element(2, 1.0));
        let [across, along] = [[1.0, 1.0], [1.0, -1.0]].map(|way| Vector::from_row_slice(&way));
        metric.dilate(&across);
        let ratio = (&metric.axes * across).norm() / (&metric.axes * along).norm();
        assert!((ratio - DILATION).abs() < 1e-12);
        assert!((metric.axes.determinant() - 1.0).abs() < 1e-12);
        assert!((metric.axes * metric.inverse).is_identity(1e-12));
    }
}
