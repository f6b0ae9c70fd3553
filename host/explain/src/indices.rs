//! Sobol indices and effects, from the outputs' changes when one variable is drawn anew.
//!
//! The total index is half the mean squared change over the variance (Jansen 1999). The effect is the
//! curve whose own changes match those best, and the first-order index is the part that it accounts for.
//! Without rules these are Sobol's, and with rules they need no point that breaks one.

use std::ops::Range;

use polymads_engine::EngineError;
use polymads_numerics::nalgebra::{DMatrix, DVector};

use crate::emulator::Emulator;
use crate::settings::KNOTS;
use crate::space::{Space, Star, with};

/// The changes leave an effect's level open, and this settles it.
const RIDGE: f64 = 1e-9;

/// The predictions of one output at some stars.
#[derive(Clone, Default)]
pub struct Responses {
    centres: Vec<f64>,
    /// For each variable, the change from each centre; 0 where there is no value.
    changes: Vec<Vec<f64>>,
}

impl Responses {
    /// Those of each of these `outputs`.
    pub fn predict(
        emulator: &mut Emulator,
        stars: &[Star],
        outputs: &[usize],
    ) -> Result<Vec<Self>, EngineError> {
        let mut all = vec![Self::default(); outputs.len()];
        let centres = Vec::from_iter(stars.iter().map(|it| emulator.space.cube.point(&it.shares)));
        let centres = emulator.outputs(&centres)?;
        for (own, &output) in all.iter_mut().zip(outputs) {
            own.centres.extend(centres.iter().map(|it| it[output]));
        }
        for place in 0..emulator.space.dimension() {
            let end =
                |it: &Star| emulator.space.cube.point(&with(&it.shares, place, it.others[place]));
            let ends = emulator.outputs(&Vec::from_iter(stars.iter().map(end)))?;
            for (own, &output) in all.iter_mut().zip(outputs) {
                let changes =
                    ends.iter().zip(&own.centres).map(|(end, centre)| end[output] - centre);
                own.changes.push(changes.map(|it| if it.is_finite() { it } else { 0.0 }).collect());
            }
        }
        Ok(all)
    }

    pub fn all(&self) -> Range<usize> {
        0..self.centres.len()
    }

    /// The share of the centres without a value.
    pub fn missing(&self) -> f64 {
        self.centres.iter().filter(|it| !it.is_finite()).count() as f64 / self.centres.len() as f64
    }

    /// The mean and the variance over some of the stars.
    pub fn moments(&self, stars: Range<usize>) -> (f64, f64) {
        let values = self.centres[stars].iter().filter(|it| it.is_finite());
        let count = values.clone().count() as f64;
        let mean = values.clone().sum::<f64>() / count;
        (mean, values.map(|value| (value - mean).powi(2)).sum::<f64>() / count)
    }

    /// The total index of the variable at this `place`, over some of the stars.
    pub fn total(&self, place: usize, stars: Range<usize>) -> f64 {
        self.index(self.changes[place][stars.clone()].iter().copied(), stars)
    }

    fn index(&self, changes: impl Iterator<Item = f64>, stars: Range<usize>) -> f64 {
        let half_square = changes.map(|it| it * it).sum::<f64>() / (2 * stars.len()) as f64;
        (half_square / self.moments(stars).1.max(f64::MIN_POSITIVE)).min(1.0)
    }
}

/// The regression of one variable's changes on a curve through knots, which all outputs share.
pub struct Curve {
    place: usize,
    /// The variable's values at the knots.
    knots: Vec<f64>,
    /// For each star, what each knot counts for at its centre, and in its change.
    centres: DMatrix<f64>,
    changes: DMatrix<f64>,
    inverse: DMatrix<f64>,
}

impl Curve {
    pub fn new(space: &Space, stars: &[Star], place: usize) -> Self {
        let cube = &space.cube;
        let count = space.variable(place).choices.as_ref().map_or(KNOTS, |it| it.len());
        let mut knots =
            Vec::from_iter((0..count).map(|it| cube.value(place, it as f64 / (count - 1) as f64)));
        knots.dedup();
        let weights = |knots: &[f64], of: fn(&Star) -> &[f64]| {
            let shares = Vec::from_iter(knots.iter().map(|&knot| cube.share(place, knot)));
            let mut weights = DMatrix::zeros(stars.len(), knots.len());
            for (row, star) in stars.iter().enumerate() {
                let share = cube.share(place, cube.value(place, of(star)[place]));
                let above = shares.partition_point(|&it| it < share).min(knots.len() - 1);
                let below = above.saturating_sub(1);
                let way = (share - shares[below]) / (shares[above] - shares[below]);
                let way = if way.is_finite() { way.clamp(0.0, 1.0) } else { 0.0 };
                weights[(row, below)] += 1.0 - way;
                weights[(row, above)] += way;
            }
            weights
        };
        // Rules and failures may leave a knot with next to no point.
        let counts = weights(&knots, |star| &star.shares).row_sum();
        let least = 0.1 * stars.len() as f64 / knots.len() as f64;
        let mut counts = counts.iter();
        knots.retain(|_| counts.next().is_some_and(|&count| count >= least));
        let centres = weights(&knots, |star| &star.shares);
        let changes = weights(&knots, |star| &star.others) - &centres;
        let ridge = DMatrix::identity(knots.len(), knots.len()) * RIDGE * stars.len() as f64;
        let inverse = (changes.tr_mul(&changes) + &ridge).try_inverse().unwrap_or(ridge);
        Self { place, knots, centres, changes, inverse }
    }

    /// An output's first-order index, and its mean at each knot.
    pub fn fit(&self, responses: &Responses) -> (f64, Vec<(f64, f64)>) {
        let changes = DVector::from_column_slice(&responses.changes[self.place]);
        let heights = &self.inverse * self.changes.tr_mul(&changes);
        let level = responses.moments(responses.all()).0 - (&self.centres * &heights).mean();
        let first = responses.index((&self.changes * &heights).iter().copied(), responses.all());
        (first, self.knots.iter().zip(&heights).map(|(&knot, it)| (knot, level + it)).collect())
    }
}
