//! The cutting-plane model, and the step to its minimum.

use polymads_models::{Differences, Ellipsoid, HalfSpace, Matrix, Penalty, Vector, programme};
use polymads_sdk::{State, notes};

use crate::planes::{Cut, Plane, Surroundings};
use crate::settings::*;

pub(crate) struct Model {
    cuts: Vec<Cut>,
    metric: Ellipsoid,
    pub penalty: Penalty,
    /// The proximal weight: the larger, the shorter the step.
    pub weight: f64,
    /// The gain that the last step predicted.
    predicted: f64,
    /// The constraint of which most planes met at the last step, if they were a crowd.
    crowded: Option<usize>,
}

impl Model {
    pub(crate) fn new(metric: Ellipsoid, penalty: Penalty) -> Self {
        let (weight, predicted) = (0.0, f64::INFINITY);
        Self { cuts: Vec::new(), metric, penalty, weight, predicted, crowded: None }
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
        let way = differences.of(state.history.point(to.row))
            - differences.of(state.history.point(from.row));
        let (mut difference, mut sum, mut change) = (0.0, 0.0, 0.0);
        for (output, weight) in [1.0].iter().chain(self.penalty.weights()).enumerate() {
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
            let mut normal = self.metric.axes().tr_mul(&gradients.column(output));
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
            [self.metric.dimension(), 1 + self.penalty.weights().len()]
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
                across += change(1 + constraint) * self.penalty.weights()[constraint];
            }
            self.metric.dilate(&across, DILATION);
        } else {
            // The first step is one first frame long.
            self.weight = self
                .metric
                .axes()
                .tr_mul(&cut.gradients.column(0))
                .norm()
                .max(Penalty::LEAST_SLOPE);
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
        let newest = metric.axes().tr_mul(&self.cuts.last()?.gradients);
        let slopes: Vec<f64> =
            newest.column_iter().map(|g| g.norm().max(Penalty::LEAST_SLOPE)).collect();
        let around = Surroundings::new(state, differences, metric, &self.cuts, centre);
        let mut planes = around.objective_planes(slopes[0], self.weight, self.predicted);
        planes.extend(around.constraint_planes(slopes[0]));
        planes.extend(around.bound_planes());

        // Lengths are counted so that the newest gradient alone would give a step of one.
        let length = slopes[0] / self.weight;
        let mut multipliers = Vector::zeros(planes.len());
        let solution = proximal_step(&planes, dimension, length, &mut multipliers) * length;
        self.heed(&planes, &multipliers, &slopes);

        let penalty = self.penalty.merit(state, centre) - state.history.objectives[centre];
        let step = self.metric.axes() * solution.rows(0, dimension);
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
        let fullest =
            (0..self.penalty.weights().len()).max_by_key(|constraint| counts[1 + constraint]);
        self.crowded = fullest.filter(|constraint| counts[1 + constraint] >= CROWD);
        self.penalty.reweigh(&sums[1..], slopes);
    }
}

/// The proximal programme of Kiwiel (1990). Its last unknown is the model's value, which the
/// objective's planes hold up.
fn proximal_step(
    planes: &[Plane],
    dimension: usize,
    length: f64,
    multipliers: &mut Vector,
) -> Vector {
    let half_spaces: Vec<HalfSpace> = planes.iter().map(|plane| plane.half_space.clone()).collect();
    let gradient = Vector::zeros(dimension).push(1.0);
    let curvature = Vector::repeat(dimension, 1.0).push(VALUE_CURVATURE);
    let mut programme = programme(gradient, curvature, &half_spaces);
    programme.offsets /= length;
    programme.solve(0.0, multipliers)
}

/// The shape that another search has learned, with its longest axis one first frame long, or else
/// the first frame itself.
pub(crate) fn first_metric(state: &State, differences: &Differences) -> Ellipsoid {
    let (frame, n) = (Ellipsoid::upright(&differences.of(&state.unit)), state.dimension());
    // With granular variables the shape has more axes than the planes.
    let learnt = notes::shape(state).filter(|_| frame.dimension() == n).and_then(|shape| {
        let shape = Matrix::from_column_slice(n, n, shape);
        let relative = frame.inverse() * &shape;
        let squares = polymads_models::eigen(&relative * relative.transpose())?.eigenvalues;
        Ellipsoid::new(shape / squares.max().sqrt())
    });
    learnt.unwrap_or(frame)
}
