//! The tables: problems solved, and the papers' scores.

use super::{Comparison, Contest, Group, Interval, Row, Table};
use crate::number::significant;
use crate::{Measure, Run};

/// Both papers score 30 runs. Scores from any other number of seeds are scaled to that.
const FULL_SCORE: f64 = 30.0;

/// A test of a final value against the baseline's, given f₀.
struct Duel {
    measure: Measure,
    key: &'static str,
    title: &'static str,
    condition: &'static str,
    higher_is_better: bool,
    holds: fn(f: f64, baseline: f64, start: f64) -> bool,
}

const DUELS: [Duel; 4] = [
    Duel {
        measure: Measure::OrthomadsScore,
        key: "orthomads-score",
        title: "Score",
        condition: "it ends at least as low as the baseline, to 1% (Abramson et al., 2009)",
        higher_is_better: true,
        holds: |f, baseline, _| as_good(f, baseline),
    },
    Duel {
        measure: Measure::QrmadsScores,
        key: "s1",
        title: "S₁",
        condition: "it ends strictly lower than the baseline (Van Dyke and Asaki, 2013)",
        higher_is_better: true,
        holds: |f, baseline, _| f < baseline,
    },
    Duel {
        measure: Measure::QrmadsScores,
        key: "s2",
        title: "S₂",
        condition: "it achieves at least 99% of the baseline's decrease",
        higher_is_better: true,
        holds: |f, baseline, start| keeps_up(f, baseline, start),
    },
    Duel {
        measure: Measure::QrmadsScores,
        key: "s3",
        title: "S₃",
        condition: "the baseline achieves at least 99% of its decrease (lower is better)",
        higher_is_better: false,
        holds: |f, baseline, start| keeps_up(baseline, f, start),
    },
];

/// Abramson et al. (2009), section 4, whose tables take a value below 1e-6 in size for zero.
fn as_good(f: f64, other: f64) -> bool {
    let [f, other] = [f, other].map(|value| if value.abs() < 1e-6 { 0.0 } else { value });
    f <= other + 0.01 * other.abs()
}

/// Van Dyke and Asaki (2013), section 6.
fn keeps_up(f: f64, other: f64, start: f64) -> bool {
    f <= other || f <= other + 0.01 * (start - other)
}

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
        if let Some(baseline) =
            self.strategies.iter().position(|s| Some(&s.label) == analysis.baseline.as_ref())
        {
            let wanted = DUELS
                .iter()
                .filter(|duel| analysis.wants(duel.measure) && self.strategies.len() > 1);
            tables.extend(wanted.map(|duel| self.against(baseline, duel)));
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

    /// Every run meets every run of the baseline. The interval is over the seeds of the side that has more.
    fn against(&self, baseline: usize, duel: &Duel) -> Table {
        let cell = |group: &Group, strategy: usize| {
            let [own, others] = [strategy, baseline].map(|side| self.strategies[side].seeds.len());
            let weight = FULL_SCORE / (group.contests.len() * own.min(others)) as f64;
            over_seeds(group, own.max(others), weight, FULL_SCORE, |contest, seed| {
                let holds = |&other: &usize| {
                    let (mine, theirs) = if own >= others { (seed, other) } else { (other, seed) };
                    (duel.holds)(
                        contest.runs[strategy][mine].best(),
                        contest.runs[baseline][theirs].best(),
                        contest.start,
                    )
                };
                (0..own.min(others)).filter(holds).count() as f64
            })
        };
        let title = format!("{} against {}", duel.title, self.strategies[baseline].label);
        let explanation = format!(
            "Out of 30 pairs of runs on a problem, the mean number in which {}.",
            duel.condition
        );
        Table {
            higher_is_better: duel.higher_is_better,
            ..self.table(duel.key, &title, &explanation, Some(baseline), cell)
        }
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

    fn table(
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
fn over_seeds(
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
