//! The outputs that are fitted, and how far each is off.

use crate::findings::Findings;
use crate::ledger::Record;
use crate::problem::{Fit, Problem};

pub(super) struct Measurement {
    /// Among the outputs of all cases.
    place: usize,
    pub fit: Fit,
    /// The root of its case's weight.
    factor: f64,
}

/// Those of every case. There are none if the worst case's misfit counts.
pub(super) fn fits(problem: &Problem) -> Vec<Measurement> {
    let (outputs, cases) = (problem.outputs(), &problem.extras().cases);
    let count = if problem.adds_misfits() || cases.len() < 2 { problem.case_count() } else { 0 };
    let measurement = |place: usize| {
        let (case, output) = (place / outputs.len(), place % outputs.len());
        let fit = outputs[output].fit_in(case).filter(|_| problem.counts(output, case))?;
        let weight =
            cases.get(case).filter(|_| problem.adds_misfits()).map_or(1.0, |it| it.weight());
        Some(Measurement { place, fit, factor: weight.sqrt() })
    };
    (0..count * outputs.len()).filter_map(measurement).collect()
}

pub(super) fn residuals(findings: &Findings, fits: &[Measurement], record: &Record) -> Vec<f64> {
    let outputs = match findings.problem.case_count() {
        1 => record.outputs,
        _ => &findings.ledger.outputs_by_case(&findings.problem, record.row),
    };
    fits.iter().map(|it| it.factor * it.fit.residual(outputs[it.place])).collect()
}
