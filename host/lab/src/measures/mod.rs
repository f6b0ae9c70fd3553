//! The measures by which strategies are compared.

mod duels;
mod interval;
mod profiles;
mod scores;
mod table;
#[cfg(test)]
mod tests;

pub use interval::{Interval, median};
pub use profiles::Curve;
pub use table::{Group, Row, Table};

use crate::{Analysis, ProblemPlan, Reference, Results, Run, StrategyPlan};

/// Strategies side by side, on the problems that all of them have finished.
pub struct Comparison<'a> {
    pub analysis: &'a Analysis,
    pub strategies: Vec<&'a StrategyPlan>,
    pub contests: Vec<Contest<'a>>,
}

/// All compared runs on one problem.
pub struct Contest<'a> {
    pub problem: &'a ProblemPlan,
    /// By strategy, then by seed.
    pub runs: Vec<Vec<&'a Run>>,
    /// f₀. For an infeasible start, Audet, Le Digabel and Tribes (2015) take the mean first feasible value.
    pub start: f64,
    /// f_L.
    pub least: f64,
}

impl<'a> Comparison<'a> {
    /// Each comparison that the plan asks for.
    pub fn all(results: &'a Results) -> Vec<Self> {
        let plan = &results.plan;
        let runnable = || plan.strategies.iter().filter(|strategy| !strategy.seeds.is_empty());
        if plan.analysis.compare.is_empty() {
            return vec![Self::new(results, runnable().collect())];
        }
        let named = |labels: &Vec<String>| {
            labels.iter().filter_map(|label| runnable().find(|s| &s.label == label)).collect()
        };
        plan.analysis.compare.iter().map(|labels| Self::new(results, named(labels))).collect()
    }

    fn new(results: &'a Results, strategies: Vec<&'a StrategyPlan>) -> Self {
        let analysis = &results.plan.analysis;
        let contest = |problem| {
            let runs_of = |s: &&StrategyPlan| {
                s.seeds.iter().map(|&seed| results.run(problem, s, seed)).collect()
            };
            Some(Contest::new(
                problem,
                strategies.iter().map(runs_of).collect::<Option<_>>()?,
                analysis.reference,
            ))
        };
        let contests = results.plan.problems.iter().filter_map(contest).collect();
        Self { analysis, strategies, contests }
    }

    /// The number of rounds in which strategies meet seed by seed.
    fn rounds(&self) -> usize {
        self.strategies.iter().map(|strategy| strategy.seeds.len()).max().unwrap_or(0)
    }
}

impl<'a> Contest<'a> {
    fn new(problem: &'a ProblemPlan, runs: Vec<Vec<&'a Run>>, reference: Reference) -> Self {
        let firsts: Vec<f64> =
            runs.iter().flatten().filter_map(|run| Some(run.trace.first()?.1)).collect();
        let found = runs.iter().flatten().map(|run| run.best()).fold(f64::INFINITY, f64::min);
        let known = problem.best_known.filter(|_| reference == Reference::BestKnown);
        // Summing differences keeps a start that all runs share exact.
        let first = firsts.first().copied().unwrap_or(f64::INFINITY);
        let start =
            first + firsts.iter().map(|value| (value - first) / firsts.len() as f64).sum::<f64>();
        Self { problem, runs, start, least: known.map_or(found, |known| known.min(found)) }
    }

    /// The evaluation at which `run` passes the test f ≤ f_L + τ (f₀ − f_L): Moré and Wild (2009), (2.2).
    pub fn solved_at(&self, run: &Run, tolerance: f64) -> Option<u64> {
        run.reaches(self.least + tolerance * (self.start - self.least).max(0.0))
    }

    /// The least τ for which `value` passes the test.
    fn gap(&self, value: f64) -> f64 {
        match value {
            f64::INFINITY => value,
            _ if value <= self.least => 0.0,
            _ => (value - self.least) / (self.start - self.least),
        }
    }

    /// A strategy's run in a round. One with fewer seeds than there are rounds uses them again.
    fn in_round(&self, strategy: usize, round: usize) -> &'a Run {
        self.runs[strategy][round % self.runs[strategy].len()]
    }
}
