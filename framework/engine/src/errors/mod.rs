//! Each output's error level: from its printed digits, from differences, and from repeats.

mod digits;
mod replicates;
mod roughness;

use polymads_numerics::distance;

use crate::ledger::Ledger;
use crate::problem::Problem;
use digits::Digits;
pub(crate) use replicates::{Group, Replicates};
use roughness::Roughness;

/// A point of a line may be off its place by this share of their spacing. More would pass for an error.
const UNEVEN: f64 = 1e-3;

/// The levels are the problem's outputs', so they hold under every view and every case.
#[derive(Clone)]
pub(crate) struct Errors {
    digits: Vec<Digits>,
    /// The places among the simulated outputs of those that may yet turn out to be rounded.
    short: Vec<usize>,
    roughness: Vec<Roughness>,
    pub replicates: Replicates,
}

impl Errors {
    pub(crate) fn new(problem: &Problem) -> Self {
        let count = problem.outputs().len();
        Self {
            digits: vec![Digits::default(); count],
            short: (0..problem.simulated().len()).collect(),
            roughness: vec![Roughness::default(); count],
            replicates: Replicates::default(),
        }
    }

    /// Takes the digits of the ledger's last row.
    #[inline]
    pub(crate) fn read_digits(&mut self, problem: &Problem, ledger: &Ledger) {
        if self.short.is_empty() {
            return;
        }
        let row = ledger.len() - 1;
        let is_telling = digits::has_many(ledger.x(row));
        for raw in (0..problem.case_count()).filter_map(|case| ledger.simulation(row, case)) {
            self.short.retain(|&place| {
                self.digits[problem.simulated()[place]].read(raw[place], is_telling)
            });
        }
    }

    /// Measures every output's roughness on `rows`, if they have all worked and lie evenly on a line.
    pub(crate) fn take_differences(&mut self, problem: &Problem, ledger: &Ledger, rows: &[usize]) {
        let history = ledger.history(0);
        let is_even = |three: &[usize]| {
            let [a, b, c] = [0, 1, 2].map(|place| history.point(three[place]));
            let middle = Vec::from_iter(a.iter().zip(c).map(|(a, c)| a.midpoint(*c)));
            distance(b, &middle) < UNEVEN * distance(a, b)
        };
        if !rows.windows(3).all(is_even) || !rows.iter().all(|&row| ledger.improves(row, None)) {
            return;
        }
        let table = Vec::from_iter(rows.iter().map(|&row| ledger.outputs_by_case(problem, row)));
        for column in 0..table.first().map_or(0, Vec::len) {
            let values = Vec::from_iter(table.iter().map(|outputs| outputs[column]));
            self.roughness[column % self.digits.len()].measure(&values);
        }
    }

    /// The standard deviations of a row's goals and constraints, as the `ledger` ranks them.
    pub(crate) fn of_results(&self, ledger: &Ledger, row: usize) -> Vec<f64> {
        let (ranking, outputs) =
            (ledger.ranking(), ledger.record(row).map_or(&[][..], |it| it.outputs));
        let goals = ranking.goals().iter().map(|it| self.deviation(it.output, outputs[it.output]));
        let mut deviations = match ranking.weights() {
            [] => Vec::from_iter(goals),
            weights => vec![goals.zip(weights).fold(0.0, |sum: f64, (it, by)| sum.hypot(it * by))],
        };
        let terms = ranking.terms().iter().zip(ledger.constraints(row));
        deviations.extend(terms.map(|(term, &it)| self.deviation(term.output, term.output_at(it))));
        deviations.extend((ranking.terms().len()..ranking.constraint_count()).map(|_| 0.0));
        deviations
    }

    /// Those of a row's raw outputs.
    pub(crate) fn of_raw(&self, problem: &Problem, raw: &[f64]) -> Vec<f64> {
        let pairs = problem.simulated().iter().cycle().zip(raw);
        pairs.map(|(&output, &value)| self.deviation(output, value)).collect()
    }

    /// The standard deviation of an output's error where it has this value.
    fn deviation(&self, output: usize, value: f64) -> f64 {
        if !value.is_finite() {
            return 0.0;
        }
        let repeatable = self.digits[output].deviation(value).max(self.roughness[output].at(value));
        repeatable.max(self.replicates.scatter(output, value).deviation)
    }
}
