//! How the models move and reshape the cloud, in its own coordinates.

use polymads_numerics::Programme;
use polymads_numerics::nalgebra::SymmetricEigen;

use super::regression::Model;
use polymads_models::{Matrix, Vector};

/// The centre moves at most this many of the cloud's radii at a time.
const LONGEST: f64 = 1.0;
/// Each curvature is raised by so many of its standard errors, so that no step trusts a chance flat.
const CAUTION: f64 = 1.0;
/// The cloud's width along an axis is right if the objective rises over it by half this many
/// deviations of the noise, and by this share of what the step gains for each variable.
const CONTRAST: f64 = 1.6;
const TRAVEL: f64 = 0.15;
/// An axis goes this power of the way to that width at a time, and changes by at most this factor.
const RATE: f64 = 0.3;
const MOST_CHANGE: f64 = 1.4;
/// A flat axis counts as having this share of the right curvature.
const FLATTEST: f64 = 0.3;
/// A limit that binds counts as a curvature of this share of its slope's square.
const BINDING: f64 = 0.25;
const SOFTNESS: f64 = 1e-8;
/// The shift of the curvature doubles until the step is short enough, at most so often.
const MOST_DOUBLINGS: usize = 60;

/// Holds where `offset + normal·z ≤ 0`.
pub(super) struct Plane<'a> {
    pub normal: Vector,
    pub offset: f64,
    /// The constraint's model, unless it is a bound.
    pub model: Option<&'a Model>,
}

pub(super) struct Step {
    pub shift: Vector,
    /// What the axes are multiplied by.
    pub stretch: Matrix,
}

/// `noise` is the objective's standard deviation at the centre.
pub(super) fn step(objective: &Model, planes: &[Plane], noise: f64) -> Option<Step> {
    let n = objective.gradient.len();
    let unit = objective.deviation + objective.gradient.norm() + objective.hessian.norm();
    let lengths: Vec<f64> =
        planes.iter().map(|it| it.normal.norm().max(f64::MIN_POSITIVE)).collect();
    let radius = LONGEST * (n as f64).sqrt();
    let (mut hessian, mut shift) = (objective.hessian.clone(), Vector::zeros(n));
    let mut multipliers = Vector::zeros(planes.len());
    // The second pass knows which constraints bend the way.
    for _ in 0..1 + usize::from(planes.iter().any(|it| it.model.is_some())) {
        let eigen = SymmetricEigen::try_new(hessian, f64::EPSILON, 100 * n)?;
        let normals = Matrix::from_fn(n, planes.len(), |i, k| planes[k].normal[i] / lengths[k]);
        let programme = Programme {
            gradient: eigen.eigenvectors.tr_mul(&objective.gradient) / unit,
            curvature: eigen.eigenvalues.map(|it| it.max(0.0) / unit),
            normals: eigen.eigenvectors.tr_mul(&normals),
            offsets: Vector::from_fn(planes.len(), |k, _| {
                (planes[k].offset / lengths[k]).min(radius / 2.0)
            }),
            softness: vec![SOFTNESS; planes.len()],
        };
        let least = (CAUTION * objective.uncertainty / unit).max(1e-6);
        for raised in std::iter::successors(Some(least), |it| Some(2.0 * it)).take(MOST_DOUBLINGS) {
            shift = &eigen.eigenvectors * programme.solve(raised, &mut multipliers);
            if shift.norm() <= radius || raised > 1.0 {
                break;
            }
        }
        shift = shift.cap_magnitude(radius);
        hessian = objective.hessian.clone();
        for ((plane, multiplier), length) in planes.iter().zip(&multipliers).zip(&lengths) {
            // No constraint holds the centre back by more than the objective pulls.
            plane
                .model
                .iter()
                .for_each(|it| hessian += &it.hessian * (multiplier.min(2.0) * unit / length));
        }
    }

    let gain = (objective.value - objective.at(&shift)).abs();
    // Where the residuals exceed the noise, the cloud is too wide for a quadratic.
    let mut rise = CONTRAST * objective.deviation.min(noise) + TRAVEL * gain / n as f64;
    let forces = || {
        planes
            .iter()
            .zip(&multipliers)
            .zip(&lengths)
            .map(|((plane, it), length)| (plane, it.min(2.0) * unit / length))
    };
    rise += forces()
        .filter_map(|(plane, force)| Some(CONTRAST * force * plane.model?.deviation))
        .sum::<f64>();
    // Across a limit that binds, the objective rises by the slope that the limit holds back.
    for (plane, force) in forces() {
        hessian.ger(BINDING * force * force / rise, &plane.normal, &plane.normal, 1.0);
    }
    let eigen = SymmetricEigen::try_new(hessian, f64::EPSILON, 100 * n)?;
    let stretches = eigen.eigenvalues.map(|it| {
        let share = (it.max(0.0).hypot(objective.uncertainty) / rise).max(FLATTEST);
        share.powf(-RATE / 2.0).clamp(MOST_CHANGE.recip(), MOST_CHANGE)
    });
    let stretch =
        &eigen.eigenvectors * Matrix::from_diagonal(&stretches) * eigen.eigenvectors.transpose();
    shift.iter().chain(&stretch).all(|it| it.is_finite()).then_some(Step { shift, stretch })
}
