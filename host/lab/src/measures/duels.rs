//! The measures that set each strategy against a baseline.

use std::cmp::Ordering;
use std::ops::Range;

use super::scores::{as_good, over_seeds, percent};
use super::{Comparison, Contest, Group, Table, median};
use crate::Measure;

/// Both papers score 30 runs. Scores from any other number of seeds are scaled to that.
const FULL_SCORE: f64 = 30.0;

/// A test of a final value against the baseline's, given f₀.
pub struct Duel {
    measure: Measure,
    pub key: &'static str,
    pub title: &'static str,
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

/// Van Dyke and Asaki (2013), section 6.
fn keeps_up(f: f64, other: f64, start: f64) -> bool {
    f <= other || f <= other + 0.01 * (start - other)
}

/// Abramson et al. (2009), Table 9: each grade's key, its word and its scores.
const GRADES: [(&str, &str, Range<f64>); 4] = [
    ("bad", "Bad", 0.0..10.0),
    ("acceptable", "Acceptable", 10.0..20.0),
    ("good", "Good", 20.0..f64::INFINITY),
    ("perfect", "Perfect", FULL_SCORE..f64::INFINITY),
];

/// How a run may end beside its twin of the baseline: the key, the words, and the order of the two values.
const ENDINGS: [(&str, &str, Ordering); 3] = [
    ("lower", "lower than", Ordering::Less),
    ("level", "level with", Ordering::Equal),
    ("higher", "higher than", Ordering::Greater),
];

impl Comparison<'_> {
    /// The place of the baseline, if it is here with something to be set against it.
    pub fn baseline(&self) -> Option<usize> {
        let label = self.analysis.baseline.as_ref().filter(|_| self.strategies.len() > 1)?;
        self.strategies.iter().position(|strategy| &strategy.label == label)
    }

    /// The place of each strategy but the baseline.
    pub fn challengers(&self) -> impl Iterator<Item = usize> {
        let baseline = self.baseline();
        (0..self.strategies.len()).filter(move |&place| baseline.is_some_and(|b| b != place))
    }

    /// Each score that the plan asks for on one problem, with the label of the strategy that has it.
    pub fn scores(&self, contest: &Contest) -> Vec<(&Duel, &str, f64)> {
        let Some(baseline) = self.baseline() else { return Vec::new() };
        let score = |strategy: usize, duel| {
            let seeds = contest.runs[strategy].len();
            let sum: f64 =
                (0..seeds).map(|seed| contest.score(duel, strategy, seed, baseline)).sum();
            (duel, self.strategies[strategy].label.as_str(), sum / seeds as f64)
        };
        let scores_of = |strategy| self.duels().map(move |duel| score(strategy, duel));
        self.challengers().flat_map(scores_of).collect()
    }

    fn duels(&self) -> impl Iterator<Item = &'static Duel> {
        DUELS.iter().filter(|duel| self.analysis.wants(duel.measure))
    }

    pub(super) fn tables_against(&self, baseline: usize) -> Vec<Table> {
        let mut tables: Vec<_> = self.duels().map(|duel| self.against(baseline, duel)).collect();
        if self.analysis.wants(Measure::OrthomadsGrades) {
            tables.extend(GRADES.map(|grade| self.graded(baseline, grade)));
        }
        if self.analysis.wants(Measure::EvaluationRatio) {
            tables.push(self.evaluation_ratio(baseline));
        }
        if self.analysis.wants(Measure::Differences) {
            for &tolerance in &self.analysis.tolerances {
                tables.extend(ENDINGS.map(|ending| self.ending(baseline, ending, tolerance)));
            }
        }
        tables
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

    fn graded(
        &self,
        baseline: usize,
        (key, word, scores): (&'static str, &str, Range<f64>),
    ) -> Table {
        let cell = |group: &Group, strategy: usize| {
            let (seeds, most) =
                (self.strategies[strategy].seeds.len(), group.contests.len() as f64);
            over_seeds(group, seeds, 1.0, most, |contest, seed| {
                f64::from(scores.contains(&contest.score(&DUELS[0], strategy, seed, baseline)))
            })
        };
        let title = format!("{word} runs against {}", self.strategies[baseline].label);
        let explanation = format!(
            "Problems on which a run scores {} to {} out of 30 (Abramson et al., 2009).",
            scores.start,
            (scores.end - 1.0).min(FULL_SCORE)
        );
        Table {
            higher_is_better: scores.end > FULL_SCORE,
            ..self.table(key, &title, &explanation, Some(baseline), cell)
        }
    }

    fn evaluation_ratio(&self, baseline: usize) -> Table {
        let cell = |group: &Group, strategy: usize| {
            let (seeds, weight) =
                (self.strategies[strategy].seeds.len(), 100.0 / group.contests.len() as f64);
            over_seeds(group, seeds, weight, f64::INFINITY, |contest, seed| {
                let usual = median(contest.runs[baseline].iter().map(|run| run.evaluations as f64));
                contest.runs[strategy][seed].evaluations as f64 / usual.max(1.0)
            })
        };
        let title = format!("Evaluations against {} (%)", self.strategies[baseline].label);
        let explanation = "The evaluations that a run makes before it stops, as a percentage of the baseline's median. The mean is over the problems.";
        Table {
            higher_is_better: false,
            ..self.table("evaluation-ratio", &title, explanation, Some(baseline), cell)
        }
    }

    /// Audet, Le Digabel and Tribes (2015), the counts of Figure 6.
    fn ending(
        &self,
        baseline: usize,
        (key, words, order): (&'static str, &str, Ordering),
        tolerance: f64,
    ) -> Table {
        let cell = |group: &Group, strategy: usize| {
            percent(group, self.rounds(), |contest, round| {
                let lead = contest.lead(strategy, baseline, round);
                order
                    == if lead.abs() <= tolerance { Ordering::Equal } else { 0f64.total_cmp(&lead) }
            })
        };
        let title = format!("Runs that end {words} {} (%)", self.strategies[baseline].label);
        let explanation = "Runs meet seed by seed. They are level if they differ by at most τ of the gap between the start and the least value.";
        Table {
            tolerance: Some(tolerance),
            higher_is_better: order != Ordering::Greater,
            ..self.table(key, &title, explanation, Some(baseline), cell)
        }
    }

    /// By how much of the gap a strategy ends below the baseline, for each problem and seed.
    pub fn leads(&self, strategy: usize, baseline: usize) -> impl Iterator<Item = f64> {
        self.contests.iter().flat_map(move |contest| {
            (0..self.rounds()).map(move |round| contest.lead(strategy, baseline, round))
        })
    }
}

impl Contest<'_> {
    /// The baseline's runs against which one run passes a duel's test, scaled to 30.
    fn score(&self, duel: &Duel, strategy: usize, seed: usize, baseline: usize) -> f64 {
        let (best, others) = (self.runs[strategy][seed].best(), &self.runs[baseline]);
        let passed = others.iter().filter(|other| (duel.holds)(best, other.best(), self.start));
        FULL_SCORE * passed.count() as f64 / others.len() as f64
    }

    /// Infinite if only one of the two runs found a feasible point.
    fn lead(&self, strategy: usize, baseline: usize, round: usize) -> f64 {
        let [own, other] = [strategy, baseline].map(|side| self.in_round(side, round).best());
        if own == other { 0.0 } else { (other - own) / (self.start - self.least).abs() }
    }
}
