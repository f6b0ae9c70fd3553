//! What the simulations of designs as they are built say of the answer.

use super::{Design, Findings};
use crate::ledger::{Origin, Record};
use crate::reliability::{Assessment, BackOff};

impl Findings {
    /// The points that were simulated to fit the models of the deviations.
    pub(crate) fn deviated(&self) -> impl Iterator<Item = Design<'_>> {
        self.aside(Origin::Deviated)
    }

    /// Those of a verification.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = Design<'_>> {
        self.aside(Origin::Drawn)
    }

    /// Whether it has one design, with draws of that.
    pub(crate) fn is_verification(&self) -> bool {
        self.rows() == 1 && self.drawn().next().is_some()
    }

    /// Each point of the history or of the first kind that was simulated under a case, with its raw outputs.
    pub(crate) fn simulations_of(&self, case: usize) -> impl Iterator<Item = (&[f64], &[f64])> {
        let rows = (0..self.rows())
            .filter_map(move |row| Some((self.ledger.x(row), self.simulation(row, case)?)));
        let deviated = self.deviated().filter_map(move |it| {
            Some((it.x, it.simulations.iter().find(|own| own.case == case)?.outputs))
        });
        rows.chain(deviated)
    }

    /// What the run has concluded of its designs' reliability.
    pub fn assessment(&self) -> &Assessment {
        &self.assessment
    }

    /// The same history, judged by this `assessment`.
    #[must_use]
    pub fn assessed(self, assessment: Assessment) -> Self {
        if assessment == self.assessment {
            return self;
        }
        let terms = self.ledger.ranking().terms().len();
        let back_off = BackOff::new(self.problem.variables(), &assessment.anchors, terms);
        let mut findings = self.copy(self.problem.with_back_off(back_off));
        // It remembers the designs' ranks.
        findings.answer = findings.answer.map(|_| Default::default());
        findings.confirm(assessment.confirmed.as_deref());
        Self { assessment, ..findings }
    }

    /// Makes the design at `x` the answer, as the best that has been shown to be reliable.
    pub(crate) fn confirm(&mut self, x: Option<&[f64]>) {
        self.assessment.confirmed = x.map(Vec::from);
        let is_it = |it: &Record| Some(it.x) == x && it.complete && !it.failed();
        let row = self.records().find(is_it).map(|it| it.row);
        self.confirmed = row;
    }

    /// The answer, if `best` is that by the ranking. Under a demand for reliability it is feasible only
    /// once that has been looked into.
    pub(super) fn as_shown<'a>(&'a self, best: Record<'a>) -> Record<'a> {
        let has_back_off = !self.assessment.anchors.is_empty();
        let is_ranked = has_back_off && (!self.is_exact() || self.problem.has_several_goals());
        match self.confirmed.and_then(|row| self.record(row)) {
            _ if !self.problem.demands_reliability() || is_ranked || self.is_verification() => best,
            Some(confirmed) => Record { violation: 0.0, ..confirmed },
            None => Record { violation: best.violation.max(f64::MIN_POSITIVE), ..best },
        }
    }
}
