//! The generators of a cone, by the double description method (Motzkin and others 1953).

use crate::{add_scaled, dot, max_norm, scale};

/// A product of two vectors of about unit length is zero below this.
const ZERO: f64 = 1e-10;

/// Vectors of maximum norm 1 whose nonnegative combinations are all `d` with `normal·d ≤ 0`.
///
/// The `normals` are of about unit length, and may depend on each other. One that would take more
/// than `most` rays is passed over.
pub fn cone_generators(dimension: usize, normals: &[Vec<f64>], most: usize) -> Vec<Vec<f64>> {
    let axis = |i| Vec::from_iter((0..dimension).map(|k| f64::from(k == i)));
    let mut lines = Vec::from_iter((0..dimension).map(axis));
    let (mut rays, mut taken) = (Vec::<Vec<f64>>::new(), Vec::new());
    for normal in normals {
        let slope = |line: usize| dot(normal, &lines[line]).abs();
        let steepest = (0..lines.len()).max_by(|&a, &b| slope(a).total_cmp(&slope(b)));
        if let Some(line) = steepest.filter(|&line| slope(line) > ZERO) {
            let mut ray = lines.remove(line);
            let sign = -dot(normal, &ray).signum();
            scale(&mut ray, sign);
            lines.iter_mut().chain(&mut rays).for_each(|it| *it = on_plane(normal, it, &ray));
            rays.push(ray);
        } else if let Some(cut) = cut(&rays, &taken, normal, most) {
            rays = cut;
        } else {
            continue;
        }
        taken.push(normal.as_slice());
    }
    let opposites = Vec::from_iter(lines.iter().map(|line| line.iter().map(|it| -it).collect()));
    [rays, lines, opposites].concat()
}

/// The extreme rays after one more `normal`, unless they are too many.
fn cut(rays: &[Vec<f64>], taken: &[&[f64]], normal: &[f64], most: usize) -> Option<Vec<Vec<f64>>> {
    let planes = |ray: &Vec<f64>| Vec::from_iter(taken.iter().map(|it| dot(it, ray).abs() <= ZERO));
    let planes = Vec::from_iter(rays.iter().map(planes));
    let side = |sign: f64| {
        Vec::from_iter((0..rays.len()).filter(|&it| sign * dot(normal, &rays[it]) > ZERO))
    };
    let (outside, inside) = (side(1.0), side(-1.0));
    let kept = (0..rays.len()).filter(|ray| !outside.contains(ray));
    let mut kept = Vec::from_iter(kept.map(|ray| rays[ray].clone()));
    for (a, b) in outside.iter().flat_map(|&a| inside.iter().map(move |&b| (a, b))) {
        // Two rays are adjacent if no third lies on all the planes that they share.
        let shares =
            |c: usize| (0..taken.len()).all(|k| planes[c][k] || !(planes[a][k] && planes[b][k]));
        if !(0..rays.len()).any(|c| c != a && c != b && shares(c)) {
            kept.push(on_plane(normal, &rays[a], &rays[b]));
        }
        if kept.len() > most {
            return None;
        }
    }
    Some(kept)
}

/// A `vector` moved along another onto the plane with this `normal`.
fn on_plane(normal: &[f64], vector: &[f64], along: &[f64]) -> Vec<f64> {
    let mut moved = vector.to_vec();
    add_scaled(&mut moved, -dot(normal, vector) / dot(normal, along), along);
    let length = max_norm(&moved);
    moved.iter().map(|it| if it.abs() > ZERO * length { it / length } else { 0.0 }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pyramid_has_its_four_edges_and_a_half_space_a_ray_and_its_lines() {
        let faces =
            [[1.0, 0.0, 1.0], [-1.0, 0.0, 1.0], [0.0, 1.0, 1.0], [0.0, -1.0, 1.0]].map(Vec::from);
        let edges = cone_generators(3, &faces, 10);
        assert_eq!(edges.len(), 4);
        for edge in [[1.0, 1.0, -1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, -1.0]] {
            assert!(edges.contains(&edge.into()), "{edges:?}");
        }
        assert_eq!(
            cone_generators(2, &[vec![1.0, 1.0]], 10),
            [[0.0, -1.0], [1.0, -1.0], [-1.0, 1.0]]
        );
    }
}
