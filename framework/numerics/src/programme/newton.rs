//! The programme where far more constraints are violated than there are unknowns.
//!
//! The dual then costs the cube of their number, and takes them in one at a time. Newton's method
//! on the piecewise quadratic itself costs their number, and ends after finitely many steps
//! (Mangasarian 2002).

use nalgebra::{DMatrix, DVector};

use super::{JITTER, Programme};

impl Programme {
    /// The minimizer, from the constraints that have `multipliers`.
    pub(super) fn by_newton(
        &self,
        shift: f64,
        multipliers: &mut DVector<f64>,
    ) -> Option<DVector<f64>> {
        let curvature = self.curvature.add_scalar(shift);
        let mut violated = super::positive(multipliers);
        let mut step = self.piece_minimum(&curvature, &violated)?;
        for _ in 0..self.most_changes() {
            let values = self.values(&step);
            if std::mem::replace(&mut violated, super::positive(&values)) == violated {
                break;
            }
            let way = self.piece_minimum(&curvature, &violated)? - &step;
            let length = self.best_length(&curvature, &step, &way, &values);
            step.axpy(length, &way, 1.0);
        }
        let excesses = self.values(&step).map(|value| value.max(0.0));
        *multipliers = excesses.component_div(&DVector::from_column_slice(&self.softness));
        Some(step)
    }

    /// The minimizer of the quadratic piece on which exactly these constraints are `violated`.
    fn piece_minimum(&self, curvature: &DVector<f64>, violated: &[usize]) -> Option<DVector<f64>> {
        let normals = self.normals.select_columns(violated);
        let mut stiff = normals.clone();
        stiff.column_iter_mut().zip(violated).for_each(|(mut n, &at)| n /= self.softness[at]);
        let mut hessian = &stiff * normals.transpose();
        hessian += DMatrix::from_diagonal(&(hessian.diagonal() * JITTER + curvature));
        let gradient = &self.gradient + stiff * self.offsets.select_rows(violated);
        Some(-hessian.cholesky()?.solve(&gradient))
    }

    /// How far along `way` the minimum lies: the slope is linear between the lengths at which a
    /// constraint turns, so it is followed from one to the next until it reaches zero.
    fn best_length(
        &self,
        curvature: &DVector<f64>,
        step: &DVector<f64>,
        way: &DVector<f64>,
        values: &DVector<f64>,
    ) -> f64 {
        let (bent, rates) = (curvature.component_mul(way), self.normals.tr_mul(way));
        let (mut slope, mut rise) = (self.gradient.dot(way) + bent.dot(step), bent.dot(way));
        let mut turns = Vec::new();
        for ((&value, &rate), softness) in values.iter().zip(&rates).zip(&self.softness) {
            let terms = (value * rate / softness, rate * rate / softness);
            if value > 0.0 {
                (slope, rise) = (slope + terms.0, rise + terms.1);
            }
            if rate != 0.0 && (value > 0.0) != (rate > 0.0) {
                turns.push((-value / rate, rate.signum() * terms.0, rate.signum() * terms.1));
            }
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut passed = 0.0;
        for (length, more_slope, more_rise) in turns {
            if slope + length * rise >= 0.0 {
                break;
            }
            (passed, slope, rise) = (length, slope + more_slope, rise + more_rise);
        }
        if rise > 0.0 { (-slope / rise).max(passed) } else { passed }
    }
}
