//! What an experiment compares, as stored beside its results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// An experiment with every name resolved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The report's heading.
    pub title: String,
    /// The settings that bear on every run, such as the budget, by name.
    pub protocol: BTreeMap<String, String>,
    /// The strategies, in the report's order.
    pub strategies: Vec<StrategyPlan>,
    /// The problems, in the report's order.
    pub problems: Vec<ProblemPlan>,
    /// What the report shows. Changing it invalidates no run.
    pub analysis: Analysis,
}

/// One strategy of an experiment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StrategyPlan {
    /// Its name, unique in the experiment.
    pub label: String,
    /// Its parts and their options. Runs are comparable only while this stays the same.
    pub definition: String,
    /// It runs once on each problem with each of these.
    pub seeds: Vec<u64>,
}

impl StrategyPlan {
    /// A strategy that runs with each of `seeds`.
    pub fn new(label: impl Into<String>, definition: impl Into<String>, seeds: Vec<u64>) -> Self {
        Self { label: label.into(), definition: definition.into(), seeds }
    }
}

/// One problem of an experiment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProblemPlan {
    /// Its name, unique within its set.
    pub name: String,
    /// The set under which it is counted.
    pub set: String,
    /// The number of variables.
    pub dimension: usize,
    /// The evaluations that a run may use.
    pub budget: u64,
    /// What identifies it beyond its name. Runs are comparable only while this stays the same.
    pub definition: String,
    /// Whether the objective is maximized. Stored values are then its negatives.
    pub maximize: bool,
    /// The least value known, if any.
    pub best_known: Option<f64>,
    /// With several goals, each one's name and whether it is maximized; otherwise empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub goals: Vec<(String, bool)>,
}

impl ProblemPlan {
    /// A minimization with no known best value.
    pub fn new(
        set: impl Into<String>,
        name: impl Into<String>,
        dimension: usize,
        budget: u64,
    ) -> Self {
        let (set, name) = (set.into(), name.into());
        Self {
            name,
            set,
            dimension,
            budget,
            definition: String::new(),
            maximize: false,
            best_known: None,
            goals: Vec::new(),
        }
    }

    /// A stored value with the sign that the user knows it by.
    pub(crate) fn shown(&self, value: f64) -> f64 {
        if self.maximize { 0.0 - value } else { value }
    }
}

/// What a report shows: the `[report]` table of an experiment file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Analysis {
    /// The measures to compute.
    pub measures: Vec<Measure>,
    /// Each τ of the convergence test.
    pub tolerances: Vec<f64>,
    /// The label of the strategy that scores are taken against.
    pub baseline: Option<String>,
    /// Lists of labels, each compared among themselves. Empty compares all strategies at once.
    pub compare: Vec<Vec<String>>,
    /// The dimensions at which a new group of problems begins, ascending.
    pub dimension_groups: Vec<usize>,
    /// What counts as a problem's solution.
    pub reference: Reference,
    /// The unit of a data profile's horizontal axis.
    pub cost: Cost,
}

impl Default for Analysis {
    fn default() -> Self {
        Self {
            measures: vec![
                Measure::Solved,
                Measure::DataProfile,
                Measure::PerformanceProfile,
                Measure::Convergence,
            ],
            tolerances: vec![1e-3],
            baseline: None,
            compare: Vec::new(),
            dimension_groups: Vec::new(),
            reference: Reference::BestFound,
            cost: Cost::SimplexGradients,
        }
    }
}

impl Analysis {
    pub(crate) fn wants(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }
}

/// Something that a report can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// The number of problems solved.
    Solved,
    /// The share solved within a cost (Moré and Wild, 2009).
    DataProfile,
    /// The share solved within a multiple of the fastest strategy's cost (Moré and Wild, 2009).
    PerformanceProfile,
    /// The gap left after each evaluation, problem by problem.
    Convergence,
    /// The score against the baseline of Abramson et al. (2009).
    OrthomadsScore,
    /// S₁, S₂ and S₃ against the baseline, of Van Dyke and Asaki (2013).
    QrmadsScores,
    /// The points by rank of Bűrmen and Tuma (2016).
    Ranks,
    /// Every improvement of every run, as CSV.
    Traces,
    /// The counts of bad, acceptable, good and perfect scores, of Abramson et al. (2009).
    OrthomadsGrades,
    /// The share of runs that reach the best known value (Abramson et al., 2009).
    SolutionQuality,
    /// The evaluations made, relative to the baseline's.
    EvaluationRatio,
    /// How runs end beside the baseline's of the same seed (Audet, Le Digabel and Tribes, 2015).
    Differences,
}

impl Measure {
    /// Whether it is taken against [`Analysis::baseline`].
    pub fn needs_baseline(self) -> bool {
        use Measure::*;
        matches!(
            self,
            OrthomadsScore | QrmadsScores | OrthomadsGrades | EvaluationRatio | Differences
        )
    }
}

/// The value f_L of the convergence test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reference {
    /// The least value that any compared run found.
    BestFound,
    /// The problem's best known value, unless a run found a lower one.
    BestKnown,
}

/// The unit in which evaluations are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cost {
    /// Groups of n + 1 evaluations.
    SimplexGradients,
    /// Single evaluations.
    Evaluations,
}

impl Cost {
    pub(crate) fn of(self, evaluations: u64, problem: &ProblemPlan) -> f64 {
        match self {
            Self::SimplexGradients => evaluations as f64 / (problem.dimension as f64 + 1.0),
            Self::Evaluations => evaluations as f64,
        }
    }

    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::SimplexGradients => "groups of n + 1 evaluations",
            Self::Evaluations => "evaluations",
        }
    }
}
