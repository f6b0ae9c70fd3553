//! Each output's slope and curvature along each variable.
//!
//! Rounding and noise spoil them over short steps, and higher terms over long ones. Neither is known
//! beforehand, so there is a regression for each distance, and each figure comes from the one that
//! knows it best.

use polymads_models::Regression;
use polymads_numerics::nalgebra::{DMatrix, DVector};

use crate::Figure;
use crate::history::Steps;

/// The radii of the regressions, in scales, fall from 1 by this factor, so often.
const SHRINKAGE: f64 = 5.0;
const RADII: i32 = 12;
/// A regression leaves out points nearer than this share of its radius, but for the best itself.
const NEAREST: f64 = 0.05;
/// It takes so many points for each coefficient, and needs so many more points than coefficients.
const POINTS_PER_COEFFICIENT: usize = 3;
const MOST_NOISY_POINTS: usize = 2_000;
const SPARE_POINTS: usize = 4;
/// With more variables than this the quadratic has no cross terms.
const MOST_CROSSED: usize = 10;
/// The least of many errors is too hopeful, and misses the bias that a quadratic absorbs.
const CAUTION: f64 = 2.0;

pub(crate) struct Local {
    /// For each output, the slopes and then the second derivatives.
    figures: Vec<Vec<Figure>>,
    dimension: usize,
}

/// The terms of a regression, beyond a constant.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Terms {
    Linear,
    Squares,
    Products,
}

impl Terms {
    fn of(self, z: &DVector<f64>) -> Vec<f64> {
        let squares = z.iter().map(|it| it * it / 2.0).filter(|_| self >= Self::Squares);
        let pairs = (0..z.len())
            .filter(|_| self == Self::Products)
            .flat_map(|j| (0..j).map(move |i| z[i] * z[j]));
        [1.0].into_iter().chain(z.iter().copied()).chain(squares).chain(pairs).collect()
    }
}

impl Local {
    pub(crate) fn fit(steps: &Steps) -> Self {
        let dimension = steps.free.len();
        let figures = vec![vec![Figure::UNKNOWN; 2 * dimension]; steps.outputs.len()];
        let mut local = Self { figures, dimension };
        let mut by_distance: Vec<(f64, usize)> =
            steps.steps.column_iter().map(|it| it.norm()).zip(0..).collect();
        by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
        let quadratic = if dimension <= MOST_CROSSED { Terms::Products } else { Terms::Squares };
        let mut last = None;
        for radius in (0..RADII).map(|step| SHRINKAGE.powi(-step)) {
            let first =
                by_distance.partition_point(|it| it.0 < NEAREST * radius && !steps.is_noisy);
            if last.replace(first) == Some(first) && !steps.is_noisy {
                continue;
            }
            let rows =
                || by_distance[..first.min(1)].iter().chain(&by_distance[first..]).map(|it| it.1);
            for terms in [Terms::Linear, quadratic] {
                let size = terms.of(&DVector::zeros(dimension)).len();
                let within = by_distance.partition_point(|it| it.0 < radius).min(MOST_NOISY_POINTS);
                let count = (POINTS_PER_COEFFICIENT * size + SPARE_POINTS).max(if steps.is_noisy {
                    within
                } else {
                    0
                });
                let rows: Vec<usize> = rows().take(count).collect();
                if rows.len() >= size + SPARE_POINTS {
                    local.regress(steps, &rows, terms);
                }
            }
        }
        local
    }

    pub(crate) fn slope(&self, output: usize, variable: usize) -> Figure {
        self.figures[output][variable]
    }

    pub(crate) fn curvature(&self, output: usize, variable: usize) -> Figure {
        self.figures[output][self.dimension + variable]
    }

    /// Keeps what a regression on `rows`, which come nearest first, knows better than the others.
    fn regress(&mut self, steps: &Steps, rows: &[usize], terms: Terms) -> Option<()> {
        let radius =
            Some(steps.steps.column(rows[rows.len() / 3]).norm()).filter(|it| it.is_normal())?;
        let places: Vec<DVector<f64>> =
            rows.iter().map(|&row| steps.steps.column(row) / radius).collect();
        let degree = if terms == Terms::Linear { 1 } else { 2 };
        let trust: Vec<f64> = places.iter().map(|z| Regression::weight(z.norm(), degree)).collect();
        let features: Vec<f64> = places.iter().flat_map(|z| terms.of(z)).collect();
        let design = DMatrix::from_row_slice(rows.len(), features.len() / rows.len(), &features);
        let changes = steps.changes.select_columns(rows).transpose();
        let Regression { coefficients, influence, misses } =
            Regression::new(&design, &changes, &trust)?;
        let variances = misses.map_with_location(|point, k, miss| {
            let rounding = match changes[(point, k)] {
                0.0 => steps.resolutions[k],
                _ => f64::EPSILON * steps.value(k),
            };
            miss * miss + (rounding * trust[point]).powi(2)
        });
        let errors = influence.map(|it| it * it) * variances;
        let known = if terms == Terms::Linear { self.dimension } else { 2 * self.dimension };
        for (k, figures) in self.figures.iter_mut().enumerate() {
            for (place, kept) in figures.iter_mut().enumerate().take(known) {
                let figure = Figure {
                    value: coefficients[(place + 1, k)],
                    error: CAUTION * errors[(place + 1, k)].sqrt(),
                };
                let figure =
                    figure.times(radius.powi(if place < self.dimension { -1 } else { -2 }));
                if figure.error < kept.error {
                    *kept = figure;
                }
            }
        }
        Some(())
    }
}
