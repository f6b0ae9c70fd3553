//! Mends a region whose first frames were far off the variables' scales.
//!
//! No fit or subproblem resolves effects that differ by many more than six digits, so the region is
//! brought within that by the outputs' response, as in Moré (1978).

use polymads_models::{Ellipsoid, Matrix, Vector, eigen};

use super::settings::MOST_RISE;

/// The shape that is shorter wherever the objective, of this `value`, would rise far beyond all that
/// it can fall. No step needs to go that far. `None` if it does nowhere.
pub(super) fn shortened(value: f64, gradient: &Vector, curvature: Matrix) -> Option<Ellipsoid> {
    let most = MOST_RISE * value.abs();
    (curvature.norm() > most && most.is_normal()).then_some(())?;
    let mut eigen = eigen(curvature)?;
    let slopes = eigen.eigenvectors.tr_mul(gradient);
    eigen.eigenvalues.zip_apply(&slopes, |it, slope| {
        let needed = (slope / *it).abs() * MOST_RISE.sqrt();
        *it = (most / it.abs()).sqrt().max(needed).min(1.0);
    });
    // A region that is too long every way is the radius's business.
    eigen.eigenvalues /= eigen.eigenvalues.max();
    Ellipsoid::symmetric(&eigen)
}
