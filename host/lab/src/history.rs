//! A single run's journal, with each evaluation judged.

use polymads_engine::{Goal, Problem};
use polymads_run::{Entry, Journal};

pub struct History<'a> {
    pub problem: &'a Problem,
    pub evaluations: Vec<Evaluation<'a>>,
    /// The steps that proposed points, in order of first appearance.
    pub steps: Vec<&'a str>,
}

pub struct Evaluation<'a> {
    pub entry: Entry<'a>,
    /// Its place in the history, from 1.
    pub number: u64,
    /// With the user's sign.
    pub objective: f64,
    /// The sum of the squared violations, as the engine has it. NaN if the evaluation failed.
    pub violation: f64,
    /// Whether it beat every earlier one: by violation first, then by objective.
    pub improved: bool,
}

impl Evaluation<'_> {
    pub fn failed(&self) -> bool {
        self.violation.is_nan()
    }

    pub fn feasible(&self) -> bool {
        self.violation == 0.0
    }
}

impl<'a> History<'a> {
    pub fn new(journal: &'a Journal) -> Self {
        let problem = journal.problem();
        let sign = problem.outputs()[problem.objective()].goal.map_or(1.0, Goal::sign);
        let mut history = Self { problem, evaluations: Vec::new(), steps: Vec::new() };
        let mut best = (f64::INFINITY, f64::INFINITY);
        for (number, entry) in (1..).zip(journal.entries()) {
            let objective = entry.outputs[problem.objective()];
            let violation =
                if objective.is_finite() { violation(problem, entry.outputs) } else { f64::NAN };
            let improved = (violation, sign * objective) < best;
            if improved {
                best = (violation, sign * objective);
            }
            if !history.steps.contains(&entry.step) {
                history.steps.push(entry.step);
            }
            history.evaluations.push(Evaluation { entry, number, objective, violation, improved });
        }
        history
    }

    pub fn improvements(&self) -> impl Iterator<Item = &Evaluation<'a>> {
        self.evaluations.iter().filter(|evaluation| evaluation.improved)
    }

    /// Each feasible improvement but the first, with how much it gained.
    pub fn gains(&self) -> impl Iterator<Item = (&Evaluation<'a>, f64)> {
        let feasible = || self.improvements().filter(|evaluation| evaluation.feasible());
        feasible()
            .zip(feasible().skip(1))
            .map(|(before, now)| (now, (now.objective - before.objective).abs()))
    }
}

fn violation(problem: &Problem, outputs: &[f64]) -> f64 {
    let margins =
        problem.outputs().iter().zip(outputs).filter_map(|(output, &value)| output.margin(value));
    // The clamp keeps a tiny violation from passing for none, and lets NaN through.
    margins
        .map(
            |margin| {
                if margin >= 0.0 { 0.0 } else { (margin * margin).clamp(f64::MIN_POSITIVE, 1e200) }
            },
        )
        .sum()
}
