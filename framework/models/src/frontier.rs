//! The edge of a region where evaluations fail, or where a yes/no constraint says no.

use std::collections::VecDeque;

use crate::half_space::{HalfSpace, project};
use crate::{Matrix, Vector};

/// Where a frontier lies between the good points, at 0, and the barred ones, at 1. It keeps near
/// the good ones, since a barred step is wasted.
const FRONTIER_PLACE: f64 = 0.1;
/// A plane that misses a point by this share of that gap does not part them.
const MISSED: f64 = 0.01;
/// After this many tries at a plane, a group that no plane parts is given up rather than halved.
const MOST_PLANES: usize = 6;
/// How far a separating plane gives way to a multiplier of one.
const SOFTNESS: f64 = 1e-9;

/// Half-spaces that hold the `good` columns and leave out the `barred` ones: one if that will do.
/// Each leaves out at `least` so many.
pub fn fence(good: &Matrix, barred: &Matrix, least: usize) -> Vec<HalfSpace> {
    let (mut planes, mut groups) = (Vec::new(), VecDeque::from([barred.clone()]));
    let mut tries = 0;
    while let Some(group) = groups.pop_front() {
        if group.ncols() < least {
            continue;
        }
        tries += 1;
        match separate(good, &group) {
            Some(plane) => planes.push(plane),
            None if group.ncols() > 1 && tries < MOST_PLANES => groups.extend(halves(&group)),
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
pub fn separate(good: &Matrix, barred: &Matrix) -> Option<HalfSpace> {
    let dimension = good.nrows();
    if barred.is_empty() {
        return None;
    }
    // The unknowns are the normal and the offset, which put good points below 0 and barred above 1.
    let sides = good
        .column_iter()
        .map(|y| (y, 1.0, 0.0))
        .chain(barred.column_iter().map(|y| (y, -1.0, 1.0)));
    let conditions: Vec<HalfSpace> = sides
        .map(|(y, sign, offset)| HalfSpace {
            normal: y.push(1.0) * sign,
            offset,
            softness: SOFTNESS,
        })
        .collect();
    let (plane, multipliers) = project(&Vector::zeros(dimension + 1), &conditions);
    let (normal, offset) = (plane.rows(0, dimension), (plane[dimension] - FRONTIER_PLACE).min(0.0));
    let parts_them = multipliers.max() * SOFTNESS < MISSED && normal.norm() > 0.0;
    parts_them.then(|| HalfSpace::new(normal.normalize(), offset / normal.norm()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_two_sides_but_not_a_mixture() {
        let good = Matrix::from_column_slice(2, 3, &[0.0, 0.0, 0.0, 1.0, 0.0, -1.0]);
        let wall = separate(&good, &Matrix::from_column_slice(2, 1, &[0.5, 0.2])).unwrap();
        assert!(
            (wall.normal[0] - 1.0).abs() < 1e-6
                && (wall.offset + 0.5 * FRONTIER_PLACE).abs() < 1e-6
        );
        assert!(
            separate(&good, &Matrix::from_column_slice(2, 2, &[0.5, 0.0, -0.5, 0.0])).is_none()
        );
    }

    #[test]
    fn a_corridor_gets_a_plane_for_each_wall() {
        let good = Matrix::from_column_slice(2, 3, &[0.0, 0.0, 0.0, 1.0, 0.0, -1.0]);
        let walls = fence(&good, &Matrix::from_column_slice(2, 2, &[0.5, 0.0, -0.5, 0.0]), 1);
        let sides: Vec<f64> = walls.iter().map(|wall| wall.normal[0].round()).collect();
        assert_eq!(sides, [-1.0, 1.0]);
        assert!(fence(&good, &Matrix::from_column_slice(2, 1, &[0.5, 0.0]), 2).is_empty());
    }
}
