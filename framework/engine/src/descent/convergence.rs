//! When a descent is over.

use crate::cache::RESOLUTION;
use crate::domain::Domain;
use crate::run::Context;
use crate::stop::StopReason;

/// The least frame size, as a share of the first, unless the user gives one.
const DEFAULT_MIN_FRAME: f64 = 1e-9;
/// A frame or a coordinate this many times the first frame is taken to grow without limit.
const UNBOUNDED: f64 = 1e100;
/// The least frame shrinks by this factor each time that `fatol` is not met.
const REFINEMENT: f64 = 0.1;
/// The cache tells steps apart down to this share of the least frame.
const FINEST_STEP: f64 = 1e-3;

/// The frame sizes between which a descent goes on.
pub(crate) struct Convergence {
    /// The first frame.
    pub unit: Vec<f64>,
    pub min_frame: Vec<f64>,
}

impl Convergence {
    pub(crate) fn new(context: Context, first_frame: &[f64]) -> Self {
        let least = |(&index, unit): (&usize, &f64)| {
            context.settings.stops.least_frame(index).unwrap_or(DEFAULT_MIN_FRAME * unit)
        };
        let min_frame = context.domain.free().iter().zip(first_frame).map(least).collect();
        Self { unit: first_frame.to_vec(), min_frame }
    }

    /// For each variable, the size that a coordinate near zero is blurred as by the cache.
    pub(crate) fn cache_floor(&self) -> Vec<f64> {
        (0..self.unit.len()).map(|variable| self.floor(variable)).collect()
    }

    /// The first frame, unless that would blur the finest steps.
    fn floor(&self, variable: usize) -> f64 {
        let unit = self.unit[variable];
        (FINEST_STEP * self.min_frame[variable] / RESOLUTION).clamp(unit / UNBOUNDED.sqrt(), unit)
    }

    /// Whether the poll in this frame tries both neighbours of every granular variable.
    pub(super) fn reaches_every_grain(domain: &Domain, centre: &[f64], frame: &[f64]) -> bool {
        domain.finest_grains(centre, frame).count() == domain.granular_count()
    }

    /// Whether no continuous variable is left to refine in this frame, and why.
    pub(super) fn converged(
        &self,
        domain: &Domain,
        centre: &[f64],
        frame: &[f64],
    ) -> Option<StopReason> {
        let granularity = domain.space().granularity;
        let mut reason = StopReason::NoNewPoint;
        for variable in (0..frame.len()).filter(|&variable| granularity[variable] == 0.0) {
            if frame[variable] < self.min_frame[variable] {
                reason = StopReason::MinFrameSize;
            } else if frame[variable] > RESOLUTION * (centre[variable].abs() + self.floor(variable))
            {
                return None;
            }
        }
        Some(reason)
    }

    /// Lowers the least frame if the objective varies by more than `fatol` around the `centre`, and
    /// returns whether it did. The nearest points stand in for the simplex of Nelder and Mead.
    pub(super) fn refine(&mut self, context: Context, centre: usize) -> bool {
        let Some(fatol) = context.settings.stops.fatol else { return false };
        let history = context.ledger.history(0);
        let distance = |row: usize| {
            let pairs = history.point(row).iter().zip(history.point(centre));
            pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
        };
        let usable = (0..context.ledger.len()).filter(|&row| context.ledger.improves(row, None));
        let mut rows: Vec<(f64, usize)> = usable.map(|row| (distance(row), row)).collect();
        rows.sort_by(|one, other| one.0.total_cmp(&other.0));
        let varies = rows
            .iter()
            .take(self.unit.len() + 1)
            .any(|&(_, row)| (history.objectives[row] - history.objectives[centre]).abs() > fatol);
        self.min_frame.iter_mut().filter(|_| varies).for_each(|size| *size *= REFINEMENT);
        varies
    }

    pub(super) fn diverged(&self, domain: &Domain, centre: &[f64]) -> bool {
        let start = domain.space().start;
        let moves = centre.iter().zip(start).zip(&self.unit);
        moves.into_iter().any(|((value, start), unit)| (value - start).abs() > UNBOUNDED * unit)
    }
}
