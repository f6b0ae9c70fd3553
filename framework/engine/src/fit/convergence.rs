//! The stops `ftol` and `gtol`: a fit ends when the residuals' linear model promises no more.

use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::FitStatistics;
use crate::findings::Findings;
use crate::stop::{StopReason, Stops};

/// Says when to test. That takes a regression, so it is tried only after n + 1 results without a
/// gain, and then at growing intervals.
pub(crate) struct FitWatch {
    /// The misfit after the last gain, and the length of the history then.
    misfit: f64,
    rows: usize,
    /// The results without a gain at which the next test is due.
    patience: usize,
}

impl FitWatch {
    /// `None` if neither stop is set.
    pub(crate) fn new(stops: &Stops) -> Option<Self> {
        let watch = Self { misfit: f64::INFINITY, rows: 0, patience: usize::MAX };
        (stops.ftol > 0.0 || stops.gtol > 0.0).then_some(watch)
    }

    /// The test that the best point passes, if one is due. A draw of noisy outputs passes none.
    pub(crate) fn test(&mut self, findings: &Findings, stops: &Stops) -> Option<StopReason> {
        let best = findings.best().filter(|best| findings.is_exact() && best.feasible())?;
        let interval = findings.domain.free().len() + 1;
        if best.objective < (1.0 - stops.ftol) * self.misfit {
            *self = Self { misfit: best.objective, rows: best.row + 1, patience: interval };
        }
        let idle = Some(findings.rows() - self.rows).filter(|&idle| idle >= self.patience)?;
        self.patience = idle + interval.max(idle / 2);
        let fit = FitStatistics::of(findings)?;
        if fit.optimality < stops.gtol {
            return Some(StopReason::Gtol);
        }
        let promised = promised_gain(findings, best.x, &fit, stops)?;
        (fit.undetermined.is_empty() && promised < stops.ftol * best.objective)
            .then_some(StopReason::Ftol)
    }
}

/// What the Gauss-Newton step in the variables that no bound holds back would take off the misfit,
/// as in MINPACK's test (Moré 1978).
fn promised_gain(
    findings: &Findings,
    x: &[f64],
    fit: &FitStatistics,
    stops: &Stops,
) -> Option<f64> {
    let is_free = |&index: &usize| {
        let room = findings.problem.variables()[index].room_downhill(x[index], fit.gradient[index]);
        fit.gradient[index].is_finite() && room > stops.least_frame(index).unwrap_or(0.0)
    };
    let free: Vec<usize> = (0..x.len()).filter(is_free).collect();
    let slope = |row: usize, column: usize| fit.weights[row] * fit.jacobian[row][free[column]];
    let mut jacobian = DMatrix::from_fn(fit.weights.len(), free.len(), slope);
    let mut gradient = DVector::from_fn(free.len(), |place, _| fit.gradient[free[place]] / 2.0);
    for (mut column, slope) in jacobian.column_iter_mut().zip(&mut gradient) {
        *slope /= column.normalize_mut();
    }
    Some(gradient.dot(&jacobian.tr_mul(&jacobian).cholesky()?.solve(&gradient)))
}
