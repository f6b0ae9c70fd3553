//! The cutting-plane model, and the step to its minimum.

use polymads_numerics::Programme;
use polymads_sdk::State;

use crate::differences::Differences;
use crate::merit::Merit;
use crate::metric::Metric;
use crate::planes::{Cut, Plane, Surroundings};
use crate::{Matrix, Vector};

/// The model keeps this many times n + 1 cuts. A vertex needs n + 1, and older ones spare null steps.
const CUTS_PER_VARIABLE: usize = 4;
/// But no more than this many, which bounds the programme's cost.
const MOST_CUTS: usize = 100;
/// This many planes of one constraint at a step are a crowd. Two meet on a smooth one too.
const CROWD: usize = 3;
/// Normals whose cosine is below this belong to two pieces. One piece turns less within a step.
const SAME_PIECE: f64 = 0.7;
/// A flat output counts as having this slope, so that it can be divided by.
const LEAST_SLOPE: f64 = 1e-100;
/// Planes that err by less than this share of the change are taken as exact.
const BENT: f64 = 1e-3;
/// A constraint's planes are softer than the others, so that they give way where no step meets all.
const CONSTRAINT_SOFTNESS: f64 = 1e-8;
const SOFTNESS: f64 = 1e-12;
/// The programme needs some curvature along the model's value, and this little leaves the step as it is.
const VALUE_CURVATURE: f64 = 1e-3;

pub(crate) struct Model {
    cuts: Vec<Cut>,
    metric: Metric,
    pub merit: Merit,
    /// The proximal weight: the larger, the shorter the step.
    pub weight: f64,
    /// The gain that the last step predicted.
    predicted: f64,
    /// The constraint of which most planes met at the last step, if they were a crowd.
    crowded: Option<usize>,
}

impl Model {
    pub(crate) fn new(metric: Metric, constraints: usize) -> Self {
        let merit = Merit { weights: vec![0.0; constraints] };
        Self {
            cuts: Vec::new(),
            metric,
            merit,
            weight: 0.0,
            predicted: f64::INFINITY,
            crowded: None,
        }
    }

    /// How lopsided the outputs bend between the last two cuts, from 0 to 1, if they bend at all.
    ///
    /// Each end's plane errs at the other end. For a quadratic the two errors are equal, and across
    /// a kink they are in the ratio of the ends' distances from it.
    pub(crate) fn lopsidedness(&self, state: &State, differences: &Differences) -> Option<f64> {
        let [from, to] = self.cuts.last_chunk()?;
        if from.is_beyond_wall || to.is_beyond_wall {
            return None;
        }
        let way = differences.coordinates(state, to.row) - differences.coordinates(state, from.row);
        let (mut difference, mut sum, mut change) = (0.0, 0.0, 0.0);
        for (output, weight) in [1.0].iter().chain(&self.merit.weights).enumerate() {
            let rise =
                state.history.output(to.row, output) - state.history.output(from.row, output);
            let ahead = rise - from.gradients.column(output).dot(&way);
            let behind = to.gradients.column(output).dot(&way) - rise;
            difference += weight * (ahead - behind).abs();
            sum += weight * (ahead.abs() + behind.abs());
            change += weight * rise.abs();
        }
        (sum > BENT * change).then(|| difference / sum)
    }

    /// Whether many pieces of one constraint met at the last step.
    pub(crate) fn is_crowded(&self) -> bool {
        self.crowded.is_some()
    }

    /// Whether a constraint that `row` violates has a gradient there that is like no cut's.
    pub(crate) fn lacks_piece(&self, state: &State, row: usize, gradients: &Matrix) -> bool {
        let normal = |gradients: &Matrix, output: usize| {
            let mut normal = self.metric.axes.tr_mul(&gradients.column(output));
            normal.try_normalize_mut(0.0).map(|_| normal)
        };
        let is_new = |output: usize| {
            let mut known = self.cuts.iter().filter_map(|cut| normal(&cut.gradients, output));
            normal(gradients, output).is_some_and(|new| known.all(|old| old.dot(&new) < SAME_PIECE))
        };
        let mut limits = (1..).zip(state.space.constraints);
        limits.any(|(output, limit)| {
            limit.excess(state.history.output(row, output)) > 0.0 && is_new(output)
        })
    }

    /// Takes a cut, in place of the idlest if the model is full.
    pub(crate) fn add(&mut self, state: &State, mut cut: Cut) {
        let (dimension, outputs) = cut.gradients.shape();
        debug_assert_eq!(
            [dimension, outputs],
            [self.metric.dimension(), 1 + self.merit.weights.len()]
        );
        if let Some(last) = self.cuts.last() {
            // The newest cut sets the scales, so it keeps the last slopes that meant something.
            for output in 0..outputs {
                if !cut.tells_of(state, output) {
                    cut.gradients.set_column(output, &last.gradients.column(output));
                }
            }
            let change = |output| cut.gradients.column(output) - last.gradients.column(output);
            let mut across = change(0);
            if let Some(constraint) = self.crowded {
                across += change(1 + constraint) * self.merit.weights[constraint];
            }
            self.metric.dilate(&across);
        } else {
            // The first step is one first frame long.
            self.weight = self.metric.axes.tr_mul(&cut.gradients.column(0)).norm().max(LEAST_SLOPE);
        }
        if self.cuts.len() >= MOST_CUTS.min(CUTS_PER_VARIABLE * (dimension + 1)) {
            let idlest = (0..self.cuts.len()).rev().max_by_key(|&place| self.cuts[place].idle);
            idlest.map(|place| self.cuts.remove(place));
        }
        self.cuts.push(cut);
    }

    /// The step from `centre` that minimizes the model plus the proximal term, and its predicted gain.
    pub(crate) fn step(
        &mut self,
        state: &State,
        differences: &Differences,
        centre: usize,
    ) -> Option<(Vector, f64)> {
        let (metric, dimension) = (&self.metric, self.metric.dimension());
        let newest = metric.axes.tr_mul(&self.cuts.last()?.gradients);
        let slopes: Vec<f64> = newest.column_iter().map(|g| g.norm().max(LEAST_SLOPE)).collect();
        let around = Surroundings::new(state, differences, metric, &self.cuts, centre);
        let mut planes = around.objective_planes(slopes[0], self.weight, self.predicted);
        planes.extend(around.constraint_planes(slopes[0]));
        planes.extend(around.bound_planes());

        // Lengths are counted so that the newest gradient alone would give a step of one.
        let length = slopes[0] / self.weight;
        let mut multipliers = Vector::zeros(planes.len());
        let solution = programme(&planes, dimension, length).solve(0.0, &mut multipliers) * length;
        self.heed(&planes, &multipliers, &slopes);

        let penalty = self.merit.at(state, centre) - state.history.objectives[centre];
        let step = &self.metric.axes * solution.rows(0, dimension);
        let predicted = penalty - solution[dimension] * slopes[0];
        self.predicted = predicted.max(0.0);
        (predicted.is_finite() && step.iter().all(|value| value.is_finite()))
            .then_some((step, predicted))
    }

    /// Ages the cuts without a multiplier, and keeps each weight above its constraint's multiplier.
    fn heed(&mut self, planes: &[Plane], multipliers: &Vector, slopes: &[f64]) {
        let (mut sums, mut counts) = (vec![0.0; slopes.len()], vec![0; slopes.len()]);
        self.cuts.iter_mut().for_each(|cut| cut.idle += 1);
        for (plane, multiplier) in planes.iter().zip(multipliers).filter(|(_, m)| **m > 0.0) {
            if let Some(source) = plane.source {
                sums[source.output] += multiplier * source.factor;
                counts[source.output] += 1;
                self.cuts[source.cut].idle = 0;
            }
        }
        let fullest = (0..self.merit.weights.len()).max_by_key(|constraint| counts[1 + constraint]);
        self.crowded = fullest.filter(|constraint| counts[1 + constraint] >= CROWD);
        self.merit.reweigh(&sums, slopes);
    }
}

/// The proximal programme of Kiwiel (1990). Its last unknown is the model's value, which the
/// objective's planes hold up.
fn programme(planes: &[Plane], dimension: usize, length: f64) -> Programme {
    let softness = |plane: &Plane| match plane.source {
        Some(source) if source.output > 0 => CONSTRAINT_SOFTNESS,
        _ => SOFTNESS,
    };
    Programme {
        gradient: Vector::zeros(dimension).insert_row(dimension, 1.0),
        curvature: Vector::from_element(dimension, 1.0).insert_row(dimension, VALUE_CURVATURE),
        normals: Matrix::from_fn(dimension + 1, planes.len(), |row, at| planes[at].normal[row]),
        offsets: Vector::from_fn(planes.len(), |at, _| planes[at].offset / length),
        softness: planes.iter().map(softness).collect(),
    }
}
