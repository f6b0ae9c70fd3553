//! The edge of a region where evaluations fail, or where a yes/no constraint says no.

use std::collections::VecDeque;

use polymads_numerics::Programme;

use crate::subproblem::HalfSpace;
use crate::{Matrix, Vector};

/// Where the plane lies between the good points, at 0, and the barred ones, at 1. It keeps near
/// the good ones, since a barred step is wasted.
const DARING: f64 = 0.2;
/// After this many tries at a plane, a group that no plane parts is given up rather than halved.
const MOST_TRIES: usize = 6;
/// The programme's softness: a plane that parts the points then misses none by a visible amount.
const SOFTNESS: f64 = 1e-9;
/// A plane that misses a point by this share of the margin does not part them.
const MISSED: f64 = 0.01;

/// Half-spaces that hold the `good` columns and leave out the `barred` ones: one if that will do.
pub(crate) fn fence(good: &Matrix, barred: &Matrix) -> Vec<HalfSpace> {
    let (mut planes, mut groups) = (Vec::new(), VecDeque::from([barred.clone()]));
    let mut tries = 0;
    while let Some(group) = groups.pop_front().filter(|group| !group.is_empty()) {
        tries += 1;
        match separate(good, &group) {
            Some(plane) => planes.push(plane),
            None if group.ncols() > 1 && tries < MOST_TRIES => groups.extend(halves(&group)),
            None => {}
        }
    }
    planes
}

/// Parts the columns by their direction: nearer to the last's, or to that most opposed to it.
fn halves(points: &Matrix) -> Vec<Matrix> {
    let direction = |place: usize| points.column(place).normalize();
    let last = direction(points.ncols() - 1);
    let opposed =
        (0..points.ncols()).map(direction).min_by(|a, b| a.dot(&last).total_cmp(&b.dot(&last)));
    let across = &last - opposed.unwrap_or_else(|| last.clone());
    let (near, far): (Vec<_>, Vec<_>) =
        (0..points.ncols()).partition(|&place| points.column(place).dot(&across) > 0.0);
    [near, far]
        .iter()
        .filter(|half| !half.is_empty())
        .map(|half| points.select_columns(half))
        .collect()
}

/// The half-space that best holds the `good` columns and leaves out the `barred` ones.
///
/// It is the plane of widest margin (Boser, Guyon and Vapnik 1992). `None` if no plane parts them,
/// as when evaluations fail at random.
fn separate(good: &Matrix, barred: &Matrix) -> Option<HalfSpace> {
    let (dimension, count) = (good.nrows(), good.ncols() + barred.ncols());
    // The unknowns are the normal and the offset: level(y) = normal·y + offset.
    let mut normals = Matrix::zeros(dimension + 1, count);
    let mut offsets = Vector::zeros(count);
    let sides = good.column_iter().map(|y| (y, 1.0)).chain(barred.column_iter().map(|y| (y, -1.0)));
    for (index, (point, sign)) in sides.enumerate() {
        normals.set_column(index, &(point.insert_row(dimension, 1.0) * sign));
        offsets[index] = if sign < 0.0 { 1.0 } else { 0.0 };
    }
    let (gradient, curvature) =
        (Vector::zeros(dimension + 1), Vector::from_element(dimension + 1, 1.0));
    let programme =
        Programme { gradient, curvature, normals, offsets, softness: vec![SOFTNESS; count] };
    let mut multipliers = Vector::zeros(count);
    let plane = programme.solve(0.0, &mut multipliers);
    let length = plane.rows(0, dimension).norm();
    (multipliers.max() * SOFTNESS < MISSED && length > 0.0).then(|| HalfSpace {
        normal: plane.rows(0, dimension) / length,
        offset: (plane[dimension] - DARING).min(0.0) / length,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_two_sides_but_not_a_mixture() {
        let good = Matrix::from_column_slice(2, 3, &[0.0, 0.0, 0.0, 1.0, 0.0, -1.0]);
        let wall = separate(&good, &Matrix::from_column_slice(2, 1, &[0.5, 0.2])).unwrap();
        assert!((wall.normal[0] - 1.0).abs() < 1e-6 && (wall.offset + 0.5 * DARING).abs() < 1e-6);
        assert!(
            separate(&good, &Matrix::from_column_slice(2, 2, &[0.5, 0.0, -0.5, 0.0])).is_none()
        );
    }

    #[test]
    fn a_corridor_gets_a_plane_for_each_wall() {
        let good = Matrix::from_column_slice(2, 3, &[0.0, 0.0, 0.0, 1.0, 0.0, -1.0]);
        let walls = fence(&good, &Matrix::from_column_slice(2, 2, &[0.5, 0.0, -0.5, 0.0]));
        let sides: Vec<f64> = walls.iter().map(|wall| wall.normal[0].round()).collect();
        assert_eq!(sides, [-1.0, 1.0]);
    }
}
