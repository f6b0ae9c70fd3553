//! The tables: problems solved, and the papers' scores that need no baseline.

use super::{Comparison, Contest, Group, Interval, Row, Table};
use crate::number::significant;
use crate::{Measure, Run};

impl Comparison<'_> {
    /// The tables that the plan asks for.
    pub fn tables(&self) -> Vec<Table> {
        let (analysis, mut tables) = (self.analysis, Vec::new());
        if self.contests.is_empty() {
            return tables;
        }
        if analysis.wants(Measure::Solved) {
            tables.extend(analysis.tolerances.iter().map(|&tolerance| self.solved(tolerance)));
        }
        if let Some(baseline) = self.baseline() {
            tables.extend(self.tables_against(baseline));
        }
        if analysis.wants(Measure::SolutionQuality) {
            tables.push(self.solution_quality());
        }
        if analysis.wants(Measure::Ranks) {
            tables.push(self.ranks());
        }
        if analysis.wants(Measure::DataProfile) {
            tables
                .extend(analysis.tolerances.iter().map(|&tolerance| self.solved_early(tolerance)));
        }
        tables
    }

    fn solved(&self, tolerance: f64) -> Table {
        let cell = |group: &Group, strategy| {
            self.count_solved(group, strategy, tolerance, f64::INFINITY, 1.0)
        };
        let explanation = "Problems on which a run closes all but τ of the gap between the start and the least value.";
        Table {
            tolerance: Some(tolerance),
            ..self.table("solved", "Problems solved", explanation, None, cell)
        }
    }

    /// The data profile of all problems, read off at a few costs.
    fn solved_early(&self, tolerance: f64) -> Table {
        let all = &self.sets()[0];
        let (problems, unit) = (all.contests.len(), self.analysis.cost.unit());
        let row = |share: f64| {
            let limit = share * self.largest_budget(all);
            let cell = |strategy| {
                self.count_solved(all, strategy, tolerance, limit, 100.0 / problems as f64)
            };
            let cells = (0..self.strategies.len()).map(cell).collect();
            Row { group: format!("within {}", significant(limit, 6)), problems, cells }
        };
        Table {
            key: "percent-solved",
            title: "Percent solved by cost".into(),
            explanation: format!("The data profile of all problems. Cost is in {unit}."),
            tolerance: Some(tolerance),
            higher_is_better: true,
            strategies: self.strategies.iter().map(|strategy| strategy.label.clone()).collect(),
            rows: [0.1, 0.25, 0.5, 1.0].map(row).into(),
        }
    }

    fn count_solved(
        &self,
        group: &Group,
        strategy: usize,
        tolerance: f64,
        limit: f64,
        weight: f64,
    ) -> Interval {
        let (seeds, most) = (self.strategies[strategy].seeds.len(), group.contests.len() as f64);
        over_seeds(group, seeds, weight, weight * most, |contest, seed| {
            let solved_at = contest.solved_at(contest.runs[strategy][seed], tolerance);
            f64::from(
                solved_at.is_some_and(|at| self.analysis.cost.of(at, contest.problem) <= limit),
            )
        })
    }

    /// Abramson et al. (2009), the last four columns of Table 9.
    fn solution_quality(&self) -> Table {
        let cell = |group: &Group, strategy: usize| {
            percent(group, self.strategies[strategy].seeds.len(), |contest, seed| {
                let (best, known) =
                    (contest.runs[strategy][seed].best(), contest.problem.best_known);
                best.is_finite() && as_good(best, known.unwrap_or(contest.least))
            })
        };
        let explanation = "The percentage of runs that end within 1% of the best known value, or of the lowest found where none is known (Abramson et al., 2009).";
        self.table("solution-quality", "Solution quality ratio (%)", explanation, None, cell)
    }

    /// Bűrmen and Tuma (2016), Table 3. They name no rule for ties, which share their points here.
    fn ranks(&self) -> Table {
        let standing = |run: &Run| (run.best(), run.trace.last().map(|&(at, _)| at));
        let cell = |group: &Group, strategy: usize| {
            let most = group.contests.len() * (self.strategies.len() - 1);
            over_seeds(group, self.rounds(), 1.0, most as f64, |contest, round| {
                let own = standing(contest.in_round(strategy, round));
                let others = (0..self.strategies.len()).filter(|&other| other != strategy);
                let points = |other| f64::from(own < other) + 0.5 * f64::from(own == other);
                others.map(|other| points(standing(contest.in_round(other, round)))).sum()
            })
        };
        let explanation = "On each problem, a point for each strategy that ends higher, or as low but later (Bűrmen and Tuma, 2016).";
        self.table("ranks", "Points by rank", explanation, None, cell)
    }

    pub(super) fn table(
        &self,
        key: &'static str,
        title: &str,
        explanation: &str,
        without: Option<usize>,
        cell: impl Fn(&Group, usize) -> Interval,
    ) -> Table {
        let columns = || (0..self.strategies.len()).filter(|&strategy| Some(strategy) != without);
        let row = |group: &Group| Row {
            group: group.name.clone(),
            problems: group.contests.len(),
            cells: columns().map(|strategy| cell(group, strategy)).collect(),
        };
        Table {
            key,
            title: title.into(),
            explanation: explanation.into(),
            tolerance: None,
            higher_is_better: true,
            strategies: columns().map(|strategy| self.strategies[strategy].label.clone()).collect(),
            rows: self.groups().iter().map(row).collect(),
        }
    }
}

/// The weighted sum of `value` over a group's problems, seed by seed. It cannot exceed `most`.
pub(super) fn over_seeds(
    group: &Group,
    seeds: usize,
    weight: f64,
    most: f64,
    value: impl Fn(&Contest, usize) -> f64,
) -> Interval {
    let total =
        |seed| weight * group.contests.iter().map(|contest| value(contest, seed)).sum::<f64>();
    Interval::of(&(0..seeds).map(total).collect::<Vec<_>>(), most)
}

/// The percentage of a group's problems on which something `holds`, seed by seed.
pub(super) fn percent(
    group: &Group,
    seeds: usize,
    holds: impl Fn(&Contest, usize) -> bool,
) -> Interval {
    let weight = 100.0 / group.contests.len() as f64;
    over_seeds(group, seeds, weight, 100.0, |contest, seed| f64::from(holds(contest, seed)))
}

/// Abramson et al. (2009), section 4, whose tables take a value below 1e-6 in size for zero.
pub(super) fn as_good(f: f64, other: f64) -> bool {
    let [f, other] = [f, other].map(|value| if value.abs() < 1e-6 { 0.0 } else { value });
    f <= other + 0.01 * other.abs()
}
