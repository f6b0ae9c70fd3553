//! A single run's history, as its report draws it.

use polymads_engine::{Findings, Problem, Rank, Ranking, Record};
use polymads_run::Journal;

pub struct History<'a> {
    pub journal: &'a Journal,
    pub findings: &'a Findings,
    pub problem: &'a Problem,
    pub evaluations: Vec<Evaluation<'a>>,
    /// The steps that proposed points, in order of first appearance.
    pub steps: Vec<&'a str>,
}

/// A record, with what the charts show of it besides.
pub struct Evaluation<'a> {
    pub record: Record<'a>,
    pub step: &'a str,
    /// The frame when it was proposed, relative to the first.
    pub frame: f64,
    /// Whether it beat every earlier one.
    pub improved: bool,
}

impl Evaluation<'_> {
    /// Its place in the history, from 1.
    pub fn number(&self) -> f64 {
        self.record.row as f64 + 1.0
    }

    /// Whether it worked, and breaks a limit.
    pub fn is_violated(&self) -> bool {
        !self.record.failed() && self.record.violation > 0.0
    }
}

impl<'a> History<'a> {
    pub fn new(journal: &'a Journal, findings: &'a Findings) -> Self {
        let problem = findings.problem();
        let (ranking, mut best) = (Ranking::new(problem), Rank::FAILED);
        let (mut evaluations, mut steps) = (Vec::new(), Vec::new());
        for (record, frame) in findings.records().zip(journal.frames()) {
            let (rank, step) = (ranking.rank(record.outputs), findings.step(&record));
            let improved = record.complete && rank.beats(best);
            if improved {
                best = rank;
            }
            if !steps.contains(&step) {
                steps.push(step);
            }
            evaluations.push(Evaluation { record, step, frame, improved });
        }
        Self { journal, findings, problem, evaluations, steps }
    }

    pub fn improvements(&self) -> impl Iterator<Item = &Evaluation<'a>> {
        self.evaluations.iter().filter(|evaluation| evaluation.improved)
    }

    /// Each feasible improvement but the first, with how much it gained.
    pub fn gains(&self) -> impl Iterator<Item = (&Evaluation<'a>, f64)> {
        let feasible = || self.improvements().filter(|evaluation| evaluation.record.feasible());
        let pairs = feasible().zip(feasible().skip(1));
        pairs.map(|(before, now)| (now, (now.record.objective - before.record.objective).abs()))
    }
}
