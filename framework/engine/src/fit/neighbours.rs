//! The history as steps from the best point, and the sets of them that are worth a regression.
//!
//! Rounding spoils the slope over a short step, and curvature that over a long one. Neither is known
//! beforehand, so there is a set for each distance.

use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::residuals::{Measurement, residuals};
use crate::{Findings, Record};

/// A variable's unit of distance is a quantile of its steps: the median reflects what the run has
/// learnt of the scales, and the other one its first frame. Both are tried.
const UNIT_QUANTILES: [f64; 2] = [0.5, 0.95];
/// The ratio of one window's radius to the last one's.
const RADIUS_GROWTH: f64 = 4.0;
/// A window spans these multiples of its radius. Nearer points would only repeat the best one, and
/// further ones have next to no weight.
const NEAREST: f64 = 0.1;
const FURTHEST: f64 = 100.0;
/// For each coefficient of a regression: the points for which a window reaches further if it must,
/// and those after which more are not worth their time.
const WANTED_POINTS: usize = 3;
const MOST_POINTS: usize = 20;
/// Under noise every further point averages some of it out.
const MOST_NOISY_POINTS: usize = 300;

/// Every other point that worked.
pub(super) struct Neighbours {
    points: Vec<Neighbour>,
    /// The least change seen in each residual, which its rounding cannot exceed.
    resolutions: Vec<f64>,
    most_points: usize,
}

struct Neighbour {
    /// From the best point, in the free variables or their logarithms.
    step: Vec<f64>,
    /// Of each residual.
    changes: Vec<f64>,
}

/// Points at about one distance, with a row for each. The first is the best point itself.
pub(super) struct Window {
    /// The radius along each variable.
    pub radii: Vec<f64>,
    /// In those radii.
    pub steps: DMatrix<f64>,
    pub changes: DMatrix<f64>,
    /// The change that rounding may hide, where a residual shows none.
    pub hidden: DMatrix<f64>,
}

impl Neighbours {
    pub(super) fn new(
        findings: &Findings,
        best: &Record,
        free: &[usize],
        fits: &[Measurement],
    ) -> Self {
        let (variables, centre) = (findings.problem().variables(), residuals(findings, fits, best));
        let neighbour = |record: Record| {
            let step = |&i: &usize| match variables[i].difference(record.x[i], best.x[i]) {
                difference if variables[i].log_scale => (difference / best.x[i]).ln_1p(),
                difference => difference,
            };
            let there = residuals(findings, fits, &record);
            let changes = there.iter().zip(&centre).map(|(there, here)| there - here).collect();
            Neighbour { step: free.iter().map(step).collect(), changes }
        };
        // Beyond a hard limit the other outputs mean nothing, and the violation is infinite.
        let usable = findings.records().filter(|it| {
            it.violation.is_finite() && findings.problem().is_same_branch(it.x, best.x)
        });
        let points: Vec<_> = usable
            .map(neighbour)
            .filter(|point| point.step.iter().chain(&point.changes).all(|value| value.is_finite()))
            .filter(|point| point.step.iter().any(|&step| step != 0.0))
            .collect();
        let resolution = |k: usize| {
            sizes(points.iter().map(|point| point.changes[k])).reduce(f64::min).unwrap_or(0.0)
        };
        let most_points = if findings.is_exact() { MOST_POINTS } else { MOST_NOISY_POINTS };
        Self { resolutions: (0..fits.len()).map(resolution).collect(), points, most_points }
    }

    pub(super) fn windows(&self) -> impl Iterator<Item = Window> {
        let units = UNIT_QUANTILES.into_iter().filter_map(|quantile| self.units(quantile));
        units.flat_map(move |units| {
            let distance = |point: &Neighbour| {
                let steps = point.step.iter().zip(&units).map(|(step, unit)| step / unit);
                steps.fold(0.0, f64::hypot)
            };
            let mut sorted: Vec<_> = self.points.iter().map(|p| (distance(p), p)).collect();
            sorted.retain(|(distance, _)| distance.is_normal());
            sorted.sort_by(|one, other| one.0.total_cmp(&other.0));
            let least = sorted.first().map(|nearest| nearest.0.max(f64::EPSILON));
            let greatest = sorted.last().map_or(0.0, |furthest| furthest.0);
            std::iter::successors(least, |radius| Some(radius * RADIUS_GROWTH))
                .take_while(move |&radius| radius <= greatest)
                .map(move |radius| self.window(&sorted, &units, radius))
        })
    }

    /// `None` if a variable has never moved.
    fn units(&self, quantile: f64) -> Option<Vec<f64>> {
        let unit = |i: usize| {
            let mut steps: Vec<f64> = sizes(self.points.iter().map(|p| p.step[i])).collect();
            steps.sort_by(f64::total_cmp);
            steps.get((quantile * steps.len() as f64) as usize).copied()
        };
        (0..self.points.first()?.step.len()).map(unit).collect()
    }

    fn window(&self, sorted: &[(f64, &Neighbour)], units: &[f64], radius: f64) -> Window {
        let coefficients = units.len() + 1;
        let sorted = &sorted[sorted.partition_point(|point| point.0 < NEAREST * radius)..];
        let within = sorted.partition_point(|point| point.0 <= FURTHEST * radius);
        let count = within.clamp(WANTED_POINTS * coefficients, self.most_points * coefficients);
        let points = &sorted[..count.min(sorted.len())];

        let radii: Vec<f64> = units.iter().map(|unit| unit * radius).collect();
        let table = |columns: usize, value: &dyn Fn(&Neighbour, usize) -> f64| {
            DMatrix::from_fn(points.len() + 1, columns, |row, column| {
                row.checked_sub(1).map_or(0.0, |row| value(points[row].1, column))
            })
        };
        // The standard deviation of a uniform rounding error.
        let rounding = DVector::from_column_slice(&self.resolutions) / 12f64.sqrt();
        let hidden = |point: &Neighbour, k: usize| match point.changes[k] {
            0.0 => rounding[k],
            _ => 0.0,
        };
        Window {
            steps: table(units.len(), &|point, i| point.step[i] / radii[i]),
            changes: table(rounding.len(), &|point, k| point.changes[k]),
            hidden: table(rounding.len(), &hidden),
            radii,
        }
    }
}

/// The magnitudes of those values that are not zero.
fn sizes(values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    values.map(f64::abs).filter(|&size| size > 0.0)
}
