//! A single run's history, as its report draws it.

use polymads_engine::{Findings, Origin, Problem, Rank, Ranking, Record};
use polymads_run::{Captions, Journal};

pub struct History<'a> {
    pub journal: &'a Journal,
    pub findings: &'a Findings,
    pub problem: &'a Problem,
    pub captions: &'a Captions,
    /// The result at the first start, if it has one.
    pub start: Option<Record<'a>>,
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
    pub fn new(journal: &'a Journal, findings: &'a Findings, captions: &'a Captions) -> Self {
        let problem = findings.problem();
        let (ranking, mut best) = (Ranking::new(problem), Rank::FAILED);
        let (mut evaluations, mut steps) = (Vec::new(), Vec::new());
        for (record, frame) in findings.records().zip(journal.frames()) {
            let (mut rank, step) = (ranking.rank(record.outputs), findings.step(&record));
            // Only the record's has the room that a demand for reliability leaves to the limits.
            rank.violation = record.violation;
            let improved = record.complete && rank.beats(best);
            if improved {
                best = rank;
            }
            if !steps.contains(&step) {
                steps.push(step);
            }
            evaluations.push(Evaluation { record, step, frame, improved });
        }
        let is_moved = problem.broken_rule(&problem.starts()[0]).is_some();
        let is_start =
            |it: &Record| it.x == problem.starts()[0] || (is_moved && findings.step(it) == "start");
        let start = findings.records().find(|it| it.complete && is_start(it));
        Self { journal, findings, problem, captions, start, evaluations, steps }
    }

    /// Whether it has a sample and no optimization.
    pub fn is_sample(&self) -> bool {
        let is_given =
            |step: &&str| [Origin::DESIGN, Origin::WARM_START, Origin::TOLD].contains(step);
        self.steps.contains(&Origin::DESIGN) && self.steps.iter().all(is_given)
    }

    /// A variable's name with its unit.
    pub fn variable_title(&self, index: usize) -> String {
        let name = &self.problem.variables()[index].name;
        titled(name, self.captions.variable_unit(name))
    }

    /// The same of an output.
    pub fn output_title(&self, index: usize) -> String {
        let name = &self.problem.outputs()[index].name;
        titled(name, self.captions.output_unit(name))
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

/// A name with its unit, if it has one.
pub fn titled(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
}
