//! Differences for outputs with errors.
//!
//! They go along the axes of the metric, on which the curvature is about one, so that one length
//! balances it against the error on all of them (after Berahas, Byrd and Nocedal 2019). Where a forward
//! difference would still be mostly error they are central, and each second difference then corrects the
//! length of its axis.

use polymads_models::{Differences, Ellipsoid, Matrix, Vector};
use polymads_sdk::{State, Vectors};

use crate::settings::*;

/// How the steps' gains compare with the error.
#[derive(Default)]
pub(crate) struct Signal {
    /// What the last step promised.
    pub promise: f64,
    /// The best recent gain, in units of n times the error.
    ratio: f64,
    /// Steps in a row that have gained no more than the error.
    pub stalls: usize,
}

impl Signal {
    pub(crate) fn hear(&mut self, gain: f64, error: f64, dimension: usize) {
        let ratio = gain.min(self.promise) / (dimension as f64 * error);
        self.ratio = ratio.max(SIGNAL_MEMORY * self.ratio);
        self.stalls *= usize::from(gain <= error);
    }
}

/// The points around a base.
pub(crate) struct Frame {
    /// The deviation of the merit's error.
    error: f64,
    pub is_central: bool,
}

impl Frame {
    pub(crate) fn new(error: f64, signal: &Signal) -> Self {
        Self { error, is_central: signal.stalls > 0 || signal.ratio < FORWARD_SIGNAL }
    }

    /// Proposes the `base`, and then its points.
    pub(crate) fn push(
        &self,
        (state, differences): (&State, &Differences),
        base: &[f64],
        (shape, signal): (&Ellipsoid, &Signal),
        points: &mut Vectors,
    ) {
        let (unit, space) = (differences.of(&state.unit), &state.space);
        let step_along_each = signal.promise / shape.dimension() as f64;
        let (square, signs) = match self.is_central {
            true => {
                ((CENTRAL_SQUARE * self.error).max(SMOOTHING * step_along_each), &[1.0, -1.0][..])
            }
            false => (FORWARD_SQUARE * self.error, &[1.0][..]),
        };
        points.push(base);
        for sign in signs {
            for axis in shape.axes().column_iter() {
                let length =
                    sign * square.sqrt().min(WIDEST_DIFFERENCE / axis.component_div(&unit).amax());
                let point = points.push_zeros(1);
                point.copy_from_slice(base);
                for ((&v, change), at) in
                    differences.variables.iter().zip(&axis).zip(&differences.of(base))
                {
                    point[v] = (at + length * change).clamp(space.lower[v], space.upper[v]);
                }
            }
        }
    }

    /// Each output's gradient in a column, from the `rows` after the `base`. It rescales the axes to
    /// the curvature of the Lagrangian with these `multipliers`.
    pub(crate) fn read(
        &self,
        (state, differences): (&State, &Differences),
        base: usize,
        rows: &[Option<usize>],
        (shape, multipliers): (&mut Ellipsoid, &Vector),
    ) -> Option<Matrix> {
        let (history, count) = (&state.history, shape.dimension());
        // The base stands in for a point that is lost, or that a forward difference does without.
        let end = |place: usize| {
            rows.get(place).copied().flatten().filter(|&row| !history.failed(row)).unwrap_or(base)
        };
        let from = differences.of(history.point(base));
        let step = |place| shape.inverse() * (differences.of(history.point(end(place))) - &from);
        let [ahead, behind] = [0, count]
            .map(|first| Matrix::from_columns(&Vec::from_iter((first..first + count).map(step))));
        let [up, down] = [0, count].map(|first| {
            Matrix::from_fn(count, 1 + history.constraint_count, |place, output| {
                history.output(end(first + place), output) - history.output(base, output)
            })
        });
        let [bent_up, bent_down] = [&ahead, &behind].map(|it| it.map(|y| y * y / 2.0).row_sum_tr());
        // Bounds cut steps short, so the chords need not lie along the axes.
        let (chords, mut rises) = (&ahead - &behind, &up - &down);
        rises.column_mut(0).axpy(-1.0, &(&bent_up - &bent_down), 1.0);
        let mut normal = &chords * chords.transpose();
        normal.set_diagonal(&normal.diagonal().add_scalar(RIDGE * normal.diagonal().max()));
        let slopes = normal.cholesky()?.solve(&(chords * rises));
        let gradients = shape.inverse().tr_mul(&slopes);

        if self.is_central {
            let lagrangian = multipliers.clone().insert_row(0, 1.0);
            let bends = (up + down - (ahead + behind).tr_mul(&slopes)) * lagrangian;
            let error = 6.0_f64.sqrt() * self.error;
            let logs = Vector::from_fn(count, |place, _| {
                let expected = bent_up[place] + bent_down[place];
                let is_seen = bent_up[place].min(bent_down[place]) > 0.0 && expected > error;
                if is_seen { (expected / bends[place].hypot(error)).ln() / 2.0 } else { 0.0 }
            });
            // One second difference is rough, so each axis goes only half the way from their mean.
            shape.compose(&Ellipsoid::upright(&logs.map(|log| log.midpoint(logs.mean()).exp())));
        }
        gradients.iter().all(|it| it.is_finite()).then_some(gradients)
    }
}
