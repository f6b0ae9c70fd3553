//! Which points the models are fitted to, and how far each is trusted.

use crate::{Matrix, Vector};

/// Points nearer to each other than this share of their distance from the centre count as one.
const SAME: f64 = 1e-3;
/// Near the centre, that distance counts as this many radii.
const LEAST_DISTANCE: f64 = 0.01;
/// A value this many times the usual one, for its distance, is doubted.
pub(crate) const CLIFF: f64 = 30.0;
/// The usual steepness is the one that this many tenths of the points stay below, so the rest may
/// lie beyond a cliff.
const USUAL_TENTHS: usize = 7;
/// Keeps a doubt times the kernel finite.
const MOST_DOUBT: f64 = 1e100;
/// A fit takes at most this many times n points and two, or 2n and this many: it costs their cube.
const POINTS_PER_VARIABLE: usize = 4;
const MOST_SPARE_POINTS: usize = 40;
/// Where a fit serves a whole batch it takes so many more for each further point of that, up to
/// this multiple of what a quadratic needs, and this many in all.
const POINTS_PER_COMPANION: usize = 4;
const CROWDED_QUADRATICS: f64 = 1.4;
const MOST_POINTS: usize = 600;

/// How many points to fit: more than a quadratic needs where that is cheap.
pub(crate) fn capacity(dimension: usize, batch: usize) -> usize {
    let twice_a_quadratic = (dimension + 1) * (dimension + 2) + 1;
    let alone = twice_a_quadratic
        .min(POINTS_PER_VARIABLE * dimension + 2)
        .min(2 * dimension + MOST_SPARE_POINTS);
    let most = ((CROWDED_QUADRATICS * twice_a_quadratic as f64 / 2.0) as usize).min(MOST_POINTS);
    (alone + POINTS_PER_COMPANION * batch.saturating_sub(1)).min(most).max(alone)
}

/// The places of the `count` nearest distinct columns of `offsets`, nearest first.
pub(crate) fn nearest(offsets: &Matrix, count: usize) -> Vec<usize> {
    let lengths: Vec<f64> = offsets.column_iter().map(|offset| offset.norm()).collect();
    let mut order: Vec<usize> = (0..lengths.len()).collect();
    order.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
    let mut kept: Vec<usize> = Vec::new();
    for place in order {
        let apart = SAME * lengths[place].max(LEAST_DISTANCE);
        let mut as_far = kept.iter().rev().take_while(|&&k| lengths[place] - lengths[k] < apart);
        let is_twin =
            |&other: &usize| (offsets.column(place) - offsets.column(other)).norm() < apart;
        if kept.len() < count && !as_far.any(is_twin) {
            kept.push(place);
        }
    }
    kept
}

/// Raises the doubt of each point whose value, measured from the centre's, is far beyond the
/// others'. A quadratic can say nothing of such a cliff, and would be ruined by trying.
pub(crate) fn doubt_cliffs(points: &Matrix, values: &Vector, doubts: &mut [f64]) {
    let steepness = |(point, value): (usize, &f64)| {
        let length = points.column(point).norm();
        value.abs() / (length + length * length + f64::MIN_POSITIVE)
    };
    let slopes: Vec<f64> = values.iter().enumerate().map(steepness).collect();
    let usual = *slopes
        .clone()
        .select_nth_unstable_by((slopes.len() - 1) * USUAL_TENTHS / 10, f64::total_cmp)
        .1;
    for (doubt, slope) in doubts.iter_mut().zip(slopes).filter(|_| usual > 0.0) {
        *doubt = doubt.max(((slope / (CLIFF * usual)).powi(4) - 1.0).min(MOST_DOUBT));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twins_and_far_points_are_left_out() {
        let offsets = Matrix::from_row_slice(1, 6, &[9.0, 1.0, 0.0, -1.0, 1.0 + 1e-8, 3.0]);
        assert_eq!(nearest(&offsets, 4), [2, 1, 3, 5]);
    }

    #[test]
    fn only_the_cliff_is_doubted() {
        let points = Matrix::from_row_slice(1, 5, &[0.0, 1.0, -1.0, 20.0, 2.0]);
        let mut doubts = [0.0; 5];
        doubt_cliffs(&points, &Vector::from_vec(vec![0.0, 1.0, 1.0, 400.0, 1e9]), &mut doubts);
        assert!(doubts[..4] == [0.0; 4] && doubts[4] > 1e20);
    }
}
