//! Which rows the models are fitted to, and how far each is trusted.

use polymads_models::{Design, Matrix, Vector};
use polymads_sdk::History;

use crate::region::Region;
use crate::settings::*;

pub(crate) struct Samples {
    /// The rows that a fit chooses from.
    pub rows: Vec<usize>,
    /// The latest rows that were [barred](crate::profiles::Bar).
    pub barred: Vec<usize>,
    /// The most rows of a fit, and the most barred ones.
    pub capacity: usize,
    /// How many more a regression takes. It has the latest of those in the region, not the nearest.
    pub surplus: usize,
    cliff: Cliff,
}

/// What a fit is made from.
pub(crate) struct Data {
    pub rows: Vec<usize>,
    pub design: Design,
    /// From the centre, with a row for each point and a column for each output.
    pub changes: Matrix,
}

impl Samples {
    /// With room for twice the points that a quadratic needs where that is cheap, and for more if a
    /// fit serves a whole `batch`.
    pub(crate) fn new(region: &Region, tuning: Tuning, batch: usize) -> Self {
        let (n, each) = (region.dimension(), tuning.points_per_variable);
        let twice_a_quadratic = (n + 1) * (n + 2);
        let alone = twice_a_quadratic.min(each * n + 1).min(2 * n + tuning.spare_points);
        let most =
            ((CROWDED_QUADRATICS * twice_a_quadratic as f64 / 2.0) as usize).min(MOST_POINTS);
        let capacity = (alone + each * batch.saturating_sub(1)).min(most).max(alone);
        Self {
            rows: vec![region.centre],
            barred: Vec::new(),
            capacity,
            surplus: 0,
            cliff: tuning.cliff,
        }
    }

    /// The data at the nearest of `rows`, for some outputs whose `values` are given by row.
    pub(crate) fn data<Values: Iterator<Item = f64>>(
        &self,
        (history, region): (&History, &Region),
        rows: &[usize],
        values: impl Fn(usize) -> Values,
    ) -> Data {
        let offsets = region.offsets(history, rows);
        let places = match self.surplus {
            0 => nearest(&offsets, self.capacity),
            surplus => latest(&offsets, rows, self.capacity + surplus),
        };
        let rows: Vec<usize> = places.iter().map(|&place| rows[place]).collect();
        let centre: Vec<f64> = values(region.centre).collect();
        let mut changes = Matrix::zeros(rows.len(), centre.len());
        // The centre may lack an output that stands in a branch which it does not take.
        for (point, &row) in rows.iter().enumerate() {
            for (output, value) in values(row).enumerate().filter(|it| centre[it.0].is_finite()) {
                changes[(point, output)] = (value - centre[output]).clamp(-LARGEST, LARGEST);
            }
        }
        let mut design = Design::new(offsets.select_columns(&places), 0.0);
        design.inflations = inflations(&design.points, &changes, self.cliff);
        Data { rows, design, changes }
    }

    /// Forgets all but the centre and the `wanted` rows.
    pub(crate) fn keep(&mut self, region: &Region, wanted: Vec<usize>) {
        self.rows = wanted;
        self.rows.push(region.centre);
        self.rows.sort_unstable();
        self.rows.dedup();
    }
}

/// The places of the `count` nearest `offsets` that are apart from zero and from each other.
fn nearest(offsets: &Matrix, count: usize) -> Vec<usize> {
    let lengths: Vec<f64> = offsets.column_iter().map(|offset| offset.norm()).collect();
    let mut order: Vec<usize> =
        (0..lengths.len()).filter(|&p| lengths[p] > SAME_AS_CENTRE).collect();
    order.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
    let mut kept: Vec<usize> = Vec::new();
    for place in order {
        let apart = (SAME * lengths[place]).max(SAME_AS_CENTRE);
        let mut as_far = kept.iter().rev().take_while(|&&k| lengths[place] - lengths[k] < apart);
        let is_twin =
            |&k: &usize| offsets.column(place).metric_distance(&offsets.column(k)) < apart;
        if kept.len() < count && !as_far.any(is_twin) {
            kept.push(place);
        }
    }
    kept
}

/// The places of the `count` latest `rows` in the region, and then of the nearest beyond it.
fn latest(offsets: &Matrix, rows: &[usize], count: usize) -> Vec<usize> {
    let lengths = Vec::from_iter(offsets.column_iter().map(|offset| offset.norm()));
    let mut places = Vec::from_iter((0..rows.len()).filter(|&place| lengths[place] > 0.0));
    let beyond = |place: usize| lengths[place].max(1.0);
    places.sort_by(|&a, &b| beyond(a).total_cmp(&beyond(b)).then(rows[b].cmp(&rows[a])));
    places.truncate(count);
    places
}

/// Inflates the variance of each point at which the outputs are far steeper than at most others. No
/// polynomial describes such a cliff, and one that tried would be ruined everywhere.
fn inflations(points: &Matrix, changes: &Matrix, cliff: Cliff) -> Vector {
    let spans = Vector::from_fn(points.ncols(), |k, _| points.column(k).norm())
        .map(|r| r + cliff.curvature * r * r);
    let (mut steepness, mut outputs) = (Vector::zeros(spans.len()), 0.0_f64);
    for output in changes.column_iter() {
        let slopes = output.abs().component_div(&spans);
        let mut moving: Vec<f64> = slopes.iter().copied().filter(|&slope| slope > 0.0).collect();
        if let Some(last) = moving.len().checked_sub(1) {
            let place = (cliff.round)(last as f64 * USUAL_SHARE) as usize;
            steepness += slopes / *moving.select_nth_unstable_by(place, f64::total_cmp).1;
            outputs += 1.0;
        }
    }
    steepness.map(|sum| (sum / (cliff.steepness * outputs.max(1.0))).powi(4).clamp(1.0, LARGEST))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_centre_twins_and_far_points_are_left_out() {
        let offsets = Matrix::from_row_slice(1, 6, &[9.0, 1.0, 0.0, -1.0, 1.0 + 1e-8, 3.0]);
        assert_eq!(nearest(&offsets, 3), [1, 3, 5]);
    }

    #[test]
    fn only_the_cliff_is_an_outlier() {
        let points = Matrix::from_row_slice(1, 4, &[1.0, -1.0, 20.0, 2.0]);
        let found = inflations(
            &points,
            &Matrix::from_column_slice(4, 1, &[1.0, 1.0, 400.0, 1e9]),
            crate::quadratic::TUNING.cliff,
        );
        assert!(found.as_slice()[..3] == [1.0; 3] && found[3] > 1e20);
    }
}
