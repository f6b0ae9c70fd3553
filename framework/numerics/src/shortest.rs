//! The shortest step into a polyhedron within a box.

use nalgebra::{DMatrix, DVector};

use crate::Programme;

/// In units of the worst violation: how far a constraint gives way to its multiplier, and the
/// multiplier that means that the constraints contradict each other.
const SOFTNESS: f64 = 1e-14;
const CONTRADICTION: f64 = 1e10;
const MOST_ITERATIONS: usize = 50;

/// The shortest step between `lower` and `upper` with `offset + normal·step ≤ 0` for each column of
/// `normals`, which are of length 1. If there is none, it misses some of them.
///
/// Newton's method on the dual, in which a bound costs only a clamp, however many of them hold.
pub fn shortest_step(
    normals: &DMatrix<f64>,
    offsets: &DVector<f64>,
    [lower, upper]: [&DVector<f64>; 2],
) -> DVector<f64> {
    let least = lower.zip_map(upper, |lower, upper| lower.max(0.0).min(upper));
    let worst = (normals.tr_mul(&least) + offsets).fold(0.0, f64::max);
    if worst == 0.0 {
        return least;
    }
    let (count, offsets) = (lower.len(), offsets / worst);
    let clamp = |i: usize, value: f64| (value * worst).max(lower[i]).min(upper[i]);
    let mut multipliers = DVector::zeros(offsets.len());
    for _ in 0..MOST_ITERATIONS {
        let free = -(normals * &multipliers);
        let is_held =
            |i: usize| !(lower[i]..=upper[i]).contains(&(free[i] * worst)) || lower[i] == upper[i];
        let held =
            DVector::from_fn(
                count,
                |i, _| if is_held(i) { clamp(i, free[i]) / worst } else { 0.0 },
            );
        let programme = Programme {
            gradient: DVector::zeros(count),
            curvature: DVector::repeat(count, 1.0),
            normals: normals.map_with_location(|i, _, it| if is_held(i) { 0.0 } else { it }),
            offsets: normals.tr_mul(&held) + &offsets,
            softness: vec![SOFTNESS; offsets.len()],
        };
        let mut target = multipliers.clone();
        programme.solve(0.0, &mut target);
        let way = target - &multipliers;
        let along = normals * &way;
        let rises = |share: f64| {
            let steps = (0..count).map(|i| along[i] * clamp(i, free[i] - share * along[i]) / worst);
            way.dot(&offsets) + steps.sum::<f64>()
                >= SOFTNESS * way.dot(&(&multipliers + &way * share))
        };
        // The share may be as small as the softness, so its bits are bisected.
        let (mut low, mut high) = (0, 1.0_f64.to_bits() + 1);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if rises(f64::from_bits(middle)) { &mut low } else { &mut high }) = middle;
        }
        let change = way * f64::from_bits(low);
        multipliers += &change;
        if change.amax() <= 1e2 * f64::EPSILON * multipliers.amax()
            || multipliers.amax() > CONTRADICTION
        {
            break;
        }
    }
    (normals * multipliers).map_with_location(|i, _, it| clamp(i, -it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn projects_onto_a_simplex_from_outside_its_box() {
        let point = DVector::from_vec(vec![1.5, 0.9, -0.3, 0.1]);
        let normals = DMatrix::from_fn(4, 2, |_, side| [0.5, -0.5][side]);
        let offsets = DVector::from_vec(vec![0.6, -0.6]);
        let step = shortest_step(&normals, &offsets, [&-&point, &(-&point).add_scalar(1.0)]);
        assert!((point + step - DVector::from_vec(vec![0.8, 0.2, 0.0, 0.0])).amax() < 1e-12);
    }
}
