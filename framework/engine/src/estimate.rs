//! The answer under noise: a row with its outputs' estimated means, in place of the best draw.

use polymads_abi::ids;

use crate::ledger::{Ledger, Record};
use crate::problem::Problem;
use crate::ranking::Rank;

/// A limit counts as met if it holds this many standard errors beyond the mean: with 95% confidence.
pub(crate) const CONFIDENCE: f64 = 1.645;

/// What is believed of one row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The row.
    pub row: usize,
    /// Every output's mean. A sampler that gives an estimate has only those of the objective and the
    /// limited outputs, and the others are the row's own draws.
    pub outputs: Vec<f64>,
    /// The standard error of each; NaN for a draw.
    pub standard_errors: Vec<f64>,
    /// Its objective, and its violation of the limits at that confidence.
    pub rank: Rank,
    /// How many draws the means are of, if that is known, or else 0.
    pub(crate) draws: f64,
}

impl Estimate {
    /// From the input of [`ids::ESTIMATE`].
    pub(crate) fn read(input: &[f64], problem: &Problem, ledger: &Ledger) -> Result<Self, String> {
        let (ranking, id) = (ledger.ranking(), ids::ESTIMATE);
        if problem.has_several_goals() {
            return Err(format!(
                "{id} serves one goal; with several the front is that of the repeats"
            ));
        }
        let count = 1 + ranking.constraint_count();
        if input.len() != 1 + 2 * count || !input.iter().all(|value| value.is_finite()) {
            return Err(format!("{id} takes {} finite numbers, not {input:?}", 1 + 2 * count));
        }
        let (row, (means, errors)) = (input[0] as usize, input[1..].split_at(count));
        let record =
            ledger.record(row).filter(|_| row as f64 == input[0] && ledger.improves(row, None));
        let record =
            record.ok_or_else(|| format!("{id} takes a row that worked, not {}", input[0]))?;
        let mut estimate = Self {
            row,
            outputs: record.outputs.to_vec(),
            standard_errors: vec![f64::NAN; record.outputs.len()],
            rank: Rank { violation: 0.0, objective: means[0] },
            draws: 0.0,
        };
        // Of an output's two limits the nearer has the last word.
        let mut sides: Vec<_> = ranking.terms().iter().zip(&means[1..]).zip(&errors[1..]).collect();
        sides.sort_by(|a, b| a.0.1.total_cmp(b.0.1));
        for ((term, &mean), error) in sides {
            estimate.outputs[term.output] = term.output_at(mean);
            estimate.standard_errors[term.output] = error.abs();
            estimate.rank.violation += term.violation(mean, CONFIDENCE * error.abs());
        }
        estimate.outputs[problem.objective()] = ranking.orient(means[0]);
        estimate.standard_errors[problem.objective()] = errors[0].abs();
        Ok(estimate)
    }

    pub(crate) fn record<'a>(&'a self, ledger: &'a Ledger) -> Option<Record<'a>> {
        let (objective, violation) =
            (ledger.ranking().orient(self.rank.objective), self.rank.violation);
        Some(Record { outputs: &self.outputs, objective, violation, ..ledger.record(self.row)? })
    }
}
