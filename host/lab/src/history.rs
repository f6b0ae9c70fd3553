//! A single run's journal, with each evaluation judged.

use std::collections::HashMap;

use polymads_engine::{Problem, Rank, Ranking};
use polymads_run::{Entry, Journal};

pub struct History<'a> {
    pub journal: &'a Journal,
    pub problem: &'a Problem,
    pub evaluations: Vec<Evaluation<'a>>,
    /// The steps that proposed points, in order of first appearance.
    pub steps: Vec<&'a str>,
}

pub struct Evaluation<'a> {
    pub entry: Entry<'a>,
    /// Its place in the history, from 1.
    pub number: u64,
    /// Every output. Under cases they are the worst of the point's simulations so far, as are the
    /// objective and the violation.
    pub outputs: Vec<f64>,
    /// With the user's sign.
    pub objective: f64,
    /// The sum of the squared violations, as the engine has it. NaN if the evaluation failed.
    pub violation: f64,
    /// Whether the point has now been simulated under every case.
    pub complete: bool,
    /// Whether it then beat every earlier one.
    pub improved: bool,
}

impl Evaluation<'_> {
    pub fn failed(&self) -> bool {
        self.violation.is_nan()
    }

    pub fn feasible(&self) -> bool {
        self.violation == 0.0 && self.complete
    }
}

impl<'a> History<'a> {
    pub fn new(journal: &'a Journal) -> Self {
        let problem = journal.problem();
        let (ranking, mut best) = (Ranking::new(problem), Rank::FAILED);
        let mut history = Self { journal, problem, evaluations: Vec::new(), steps: Vec::new() };
        // The outputs of each incomplete point's cases so far.
        let mut unfinished: HashMap<Vec<u64>, Vec<f64>> = HashMap::new();
        for (number, entry) in (1..).zip(journal.entries()) {
            let point: Vec<u64> = entry.x.iter().map(|value| value.to_bits()).collect();
            let mut cases = unfinished.remove(&point).unwrap_or_default();
            cases.extend(problem.derive(entry.x, entry.case, entry.outputs));
            let (rank, mut outputs) = (ranking.rank(&cases), Vec::new());
            ranking.push_worst(problem, &cases, &mut outputs);
            let complete = cases.len() == problem.case_count() * outputs.len();
            if !complete {
                unfinished.insert(point, cases);
            }
            let improved = complete && rank.beats(best);
            if improved {
                best = rank;
            }
            if !history.steps.contains(&entry.step) {
                history.steps.push(entry.step);
            }
            let objective = outputs[problem.objective()];
            let violation = if rank.failed() { f64::NAN } else { rank.violation };
            history.evaluations.push(Evaluation {
                entry,
                number,
                outputs,
                objective,
                violation,
                complete,
                improved,
            });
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
