//! Which rows each output is fitted to, and how far each is trusted.

use crate::formulas::Formulas;
use crate::region::Region;
use crate::{Matrix, State, Vector};

/// Points count as one if they are nearer to each other than this share of their distance from the
/// centre, and as the centre within this share of the radius.
const TWINS: f64 = 1e-6;
/// A group remembers this many times the rows that it is fitted to.
const MEMORY: usize = 3;
/// A point is doubted where the outputs are this many times as steep as at this share of the points.
const CLIFF: f64 = 10.0;
const MOST_POINTS: f64 = 0.7;
/// A failure is put down to chance once this share of the way to it is left: after two half steps.
const APPROACHED: f64 = 0.3;
/// Keeps sums of squares finite.
const HUGE: f64 = 1e100;

/// Outputs that have a value at the same rows. Skipped cases and hard constraints split them.
#[derive(Clone)]
pub(crate) struct Group {
    pub outputs: Vec<usize>,
    rows: Vec<usize>,
}

/// What a fit is made from.
pub(crate) struct Data {
    pub points: Matrix,
    pub doubts: Vec<f64>,
    pub changes: Matrix,
}

pub(crate) struct Samples {
    pub groups: Vec<Group>,
    /// Each row at which the simulation failed, with the centre at that time.
    failures: Vec<(usize, usize)>,
}

/// How many points a fit takes: twice what a quadratic needs, as far as that is cheap.
fn capacity(dimension: usize) -> usize {
    ((dimension + 1) * (dimension + 2).min(6)).min(2 * dimension + 80)
}

impl Samples {
    pub(crate) fn new(formulas: &Formulas) -> Self {
        let all = Group { outputs: formulas.needed.clone(), rows: Vec::new() };
        Self {
            groups: Vec::from_iter((!all.outputs.is_empty()).then_some(all)),
            failures: Vec::new(),
        }
    }

    /// The steps to the failures that are still to be avoided. A failure may be chance, so it is
    /// forgotten if it came before the row `first`, or the centre has since come close to it.
    pub(crate) fn failures(&self, state: &State, region: &Region, first: usize) -> Vec<Vector> {
        let recent = &self.failures[self.failures.partition_point(|&(row, _)| row < first)..];
        let standing = recent.iter().filter_map(|&(row, from)| {
            let step = region.offset(state, row);
            let at_first = step.metric_distance(&region.offset(state, from));
            (step.norm() > APPROACHED * at_first).then_some(step)
        });
        standing.collect()
    }

    pub(crate) fn add_failure(&mut self, row: usize, centre: usize) {
        self.failures.push((row, centre));
    }

    /// Takes in a row. With `is_trusted`, even its outputs beyond a hard constraint are believed.
    pub(crate) fn add(&mut self, state: &State, formulas: &Formulas, row: usize, is_trusted: bool) {
        let raw = state.raw_outputs(row);
        let has =
            |output: &usize| raw[*output].is_finite() && (is_trusted || formulas.guards[*output]);
        let mut split = Vec::new();
        for group in self.groups.iter_mut().filter(|group| group.outputs.iter().any(has)) {
            let lacking: Vec<usize> = group.outputs.extract_if(.., |output| !has(output)).collect();
            if !lacking.is_empty() {
                split.push(Group { outputs: lacking, rows: group.rows.clone() });
            }
            group.rows.push(row);
        }
        self.groups.extend(split);
    }
}

impl Group {
    /// The data at the nearest rows. Rows far beyond those are forgotten.
    pub(crate) fn nearest(&mut self, state: &State, region: &Region) -> Data {
        let capacity = capacity(region.dimension());
        let mut near: Vec<(f64, usize, Vector)> = self
            .rows
            .iter()
            .map(|&row| {
                let offset = region.offset(state, row);
                (offset.norm(), row, offset)
            })
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(MEMORY * capacity);
        self.rows = near.iter().map(|&(_, row, _)| row).collect();

        let mut kept: Vec<(f64, usize, Vector)> = Vec::new();
        for (length, row, offset) in near {
            let is_twin = |other: &(f64, usize, Vector)| {
                length - other.0 < TWINS * length
                    && offset.metric_distance(&other.2) < TWINS * length
            };
            if kept.len() < capacity && length > TWINS && !kept.iter().any(is_twin) {
                kept.push((length, row, offset));
            }
        }
        let points =
            Matrix::from_fn(region.dimension(), kept.len(), |axis, point| kept[point].2[axis]);
        let centre = state.raw_outputs(region.centre);
        let raw: Vec<&[f64]> = kept.iter().map(|&(_, row, _)| state.raw_outputs(row)).collect();
        let changes = Matrix::from_fn(kept.len(), self.outputs.len(), |point, place| {
            let change = raw[point][self.outputs[place]] - centre[self.outputs[place]];
            // The centre may lack an output that stands in a branch which it does not take.
            if change.is_nan() { 0.0 } else { change.clamp(-HUGE, HUGE) }
        });
        Data { doubts: doubts(&points, &changes), points, changes }
    }
}

/// Doubts each point at which an output is far steeper than at most others. No polynomial
/// describes such a cliff, and one that tried would be ruined everywhere.
fn doubts(points: &Matrix, changes: &Matrix) -> Vec<f64> {
    let lengths = Vector::from_fn(points.ncols(), |point, _| points.column(point).norm());
    let relative_slopes: Vec<Vector> = changes
        .column_iter()
        .filter_map(|output| {
            let slopes = output.abs().component_div(&lengths);
            let mut moving: Vec<f64> =
                slopes.iter().copied().filter(|&slope| slope > 0.0).collect();
            let place = (moving.len().checked_sub(1)? as f64 * MOST_POINTS).round() as usize;
            Some(slopes / *moving.select_nth_unstable_by(place, f64::total_cmp).1)
        })
        .collect();
    let count = relative_slopes.len().max(1) as f64;
    let steepness = |point| relative_slopes.iter().map(|slopes| slopes[point]).sum::<f64>() / count;
    (0..lengths.len())
        .map(|point| ((steepness(point) / CLIFF).powi(4) - 1.0).clamp(0.0, HUGE))
        .collect()
}
