//! The points that show the slopes which the known ones do not.

use polymads_models::Vector;

use crate::minimizer::Room;
use crate::settings::{LEAST_REACH, NEAR, PROBE};

/// Steps along the directions in which the near `samples` do not reach. They keep at right angles to the
/// `normals`, since along those the constraints fix the optimum whatever the slopes are.
pub(crate) fn probes(
    samples: &[Vector],
    normals: &[Vector],
    room: &Room,
    reach: f64,
) -> Vec<Vector> {
    let (n, mut basis) = (room.grain.len(), Vec::new());
    let rest = |basis: &[Vector], step: &Vector| {
        basis.iter().fold(step.clone(), |rest, axis| &rest - axis * axis.dot(&rest))
    };
    let extends = |basis: &mut Vec<Vector>, step: &Vector, least: f64| {
        let rest = rest(basis, step);
        basis.extend((rest.norm() > least).then(|| rest.normalize()));
        rest.norm() > least
    };
    normals.iter().for_each(|normal| _ = extends(&mut basis, normal, PROBE));
    let across = basis.len();
    for sample in samples.iter().filter(|sample| sample.amax() <= NEAR * reach) {
        extends(&mut basis, sample, LEAST_REACH * reach);
    }
    let mut probes = Vec::new();
    for i in (0..n).filter(|&i| room.grain[i] <= reach) {
        let axis = Vector::from_fn(n, |k, _| f64::from(k == i));
        // Some axis has at least 1/√n of its length outside any subspace.
        if extends(&mut basis, &axis, (2.0 * n as f64).sqrt().recip()) {
            let step =
                rest(&basis[..across], &axis).normalize() * (PROBE * reach).max(room.grain[i]);
            let [ahead, back] = [step.clone(), -step].map(|step| room.admit(step));
            probes.push(if ahead.norm() >= back.norm() { ahead } else { back });
        }
    }
    probes
}
