//! What a run under noise believed as it went, for reports. A resumed run works it out again.

use polymads_engine::Findings;
use serde::{Deserialize, Serialize};

type Recalled<'a> = (usize, &'a [Option<(f64, f64)>], f64);

/// An [estimate](Findings::estimate) as the journal has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredEstimate {
    /// How many evaluations it rests on.
    pub evaluations: u64,
    /// The point.
    pub x: Vec<f64>,
    /// For each output its mean and standard error, if it has an estimate.
    pub outputs: Vec<Option<(f64, f64)>>,
    /// Whether it meets the limits with confidence.
    pub feasible: bool,
    /// Its row of the history, among the repeats of its point.
    #[serde(default)]
    pub row: Option<usize>,
    /// By how much it misses the limits, as a sum of squares.
    #[serde(default)]
    violation: f64,
}

impl StoredEstimate {
    #[inline]
    pub(crate) fn of(findings: &Findings) -> Option<Self> {
        let (estimate, best) = (findings.estimate()?, findings.best()?);
        let pairs = estimate.outputs.iter().zip(&estimate.standard_errors);
        Some(Self {
            evaluations: findings.evaluations(),
            x: best.x.to_vec(),
            outputs: pairs
                .map(|(&mean, &error)| error.is_finite().then_some((mean, error)))
                .collect(),
            feasible: best.feasible(),
            row: Some(best.row),
            violation: best.violation.min(f64::MAX),
        })
    }

    pub(crate) fn says_the_same_as(&self, other: &Self) -> bool {
        (self.row, &self.outputs, self.violation) == (other.row, &other.outputs, other.violation)
    }

    /// The arguments of [`Findings::recall_estimate`], if the `findings` have its point.
    pub(crate) fn among(&self, findings: &Findings) -> Option<Recalled<'_>> {
        // Of several goals the means are the answer, and they follow from the results.
        (!findings.problem().has_several_goals()).then_some(())?;
        let is_there = |&row: &usize| findings.record(row).is_some_and(|it| it.x == self.x);
        let row = self.row.filter(is_there).or_else(|| (0..findings.rows()).rfind(is_there))?;
        let violation = if self.feasible { 0.0 } else { self.violation.max(f64::MIN_POSITIVE) };
        Some((row, &self.outputs, violation))
    }
}
