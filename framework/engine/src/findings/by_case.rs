//! The answer under each case.

use super::Findings;

/// The outputs of the best point, case by case.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ByCase {
    /// For each case, every output. Under noise they are one draw.
    pub outputs: Vec<Vec<f64>>,
    /// For each output, the place of the case that gives its reported value, and so sets its limit. There
    /// is none for a mean or a sum, or if all cases agree.
    pub deciding: Vec<Option<usize>>,
}

impl ByCase {
    /// `None` without cases, or without a best point.
    pub fn of(findings: &Findings) -> Option<Self> {
        let problem = findings.problem();
        let best = findings.best().filter(|_| !problem.extras().cases.is_empty())?;
        let best = findings.record(best.row)?;
        let derive =
            |case| Some(problem.derive(best.x, case, findings.simulation(best.row, case)?));
        let outputs = (0..problem.case_count()).map(derive).collect::<Option<Vec<_>>>()?;
        let deciding = |output: usize| {
            let is_it = |&case: &usize| outputs[case][output] == best.outputs[output];
            let is_plain = (0..outputs.len()).all(|case| is_it(&case))
                || problem.case_weights(output).is_some();
            (0..outputs.len()).filter(|&case| !is_plain && problem.counts(output, case)).find(is_it)
        };
        Some(Self { deciding: (0..problem.outputs().len()).map(deciding).collect(), outputs })
    }
}
