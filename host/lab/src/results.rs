//! Finished runs, in memory.

use std::collections::HashMap;

use polymads_engine::covers;
use serde::{Deserialize, Serialize};

use crate::{DirectionSample, Plan, ProblemPlan, StrategyPlan};

/// One strategy on one problem with one seed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    pub(crate) set: String,
    pub(crate) problem: String,
    pub(crate) strategy: String,
    pub(crate) seed: u64,
    pub(crate) evaluations: u64,
    pub(crate) failures: u64,
    /// Why it ended.
    pub stop: String,
    /// The time it took.
    pub seconds: f64,
    /// Each feasible improvement: its evaluation, counted from 1, and its value.
    pub(crate) trace: Vec<(u64, f64)>,
    /// With several goals, in its place: each point that entered the front, with its objectives.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) front: Vec<(u64, Vec<f64>)>,
}

impl Run {
    /// A run before its first evaluation.
    pub fn new(problem: &ProblemPlan, strategy: &StrategyPlan, seed: u64) -> Self {
        Self {
            set: problem.set.clone(),
            problem: problem.name.clone(),
            strategy: strategy.label.clone(),
            seed,
            evaluations: 0,
            failures: 0,
            stop: String::new(),
            seconds: 0.0,
            trace: Vec::new(),
            front: Vec::new(),
        }
    }

    /// Counts a feasible point, whose objective is given as a value to minimize.
    pub fn feasible(&mut self, value: f64) {
        self.evaluations += 1;
        if value.is_finite() && value < self.best() {
            self.trace.push((self.evaluations, value));
        }
    }

    /// As [`feasible`](Self::feasible), with several goals.
    pub fn trades_off(&mut self, objectives: Vec<f64>) {
        self.evaluations += 1;
        let is_finite = objectives.iter().all(|value| value.is_finite());
        if is_finite && !self.front.iter().rev().any(|(_, earlier)| covers(earlier, &objectives)) {
            self.front.push((self.evaluations, objectives));
        }
    }

    /// Counts a point that violates a constraint.
    pub fn infeasible(&mut self) {
        self.evaluations += 1;
    }

    /// Counts an evaluation that gave no result.
    pub fn failed(&mut self) {
        self.evaluations += 1;
        self.failures += 1;
    }

    /// The least feasible value, or infinity.
    pub(crate) fn best(&self) -> f64 {
        self.best_after(u64::MAX)
    }

    pub(crate) fn best_after(&self, evaluations: u64) -> f64 {
        let known = self.trace.partition_point(|&(at, _)| at <= evaluations);
        self.trace[..known].last().map_or(f64::INFINITY, |&(_, value)| value)
    }

    /// The first evaluation whose value is at most `level`.
    pub(crate) fn reaches(&self, level: f64) -> Option<u64> {
        self.trace.get(self.trace.partition_point(|&(_, value)| value > level)).map(|&(at, _)| at)
    }
}

type Key = (String, String, String, u64);

/// An experiment's plan and the runs finished so far.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub(crate) plan: Plan,
    runs: HashMap<Key, Run>,
    /// The latest sample of each strategy.
    samples: HashMap<String, DirectionSample>,
    pub(crate) torn: bool,
}

impl Results {
    /// A run, if it has finished.
    pub fn run(&self, problem: &ProblemPlan, strategy: &StrategyPlan, seed: u64) -> Option<&Run> {
        self.runs.get(&(problem.set.clone(), problem.name.clone(), strategy.label.clone(), seed))
    }

    /// Whether the file ended in half a record, which was left out.
    pub fn was_torn(&self) -> bool {
        self.torn
    }

    /// The finished runs of the plan, in its order.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (&ProblemPlan, &Run)> {
        self.plan.problems.iter().flat_map(move |problem| {
            let slots = self
                .plan
                .strategies
                .iter()
                .flat_map(|s| s.seeds.iter().map(move |&seed| (s, seed)));
            slots.filter_map(move |(strategy, seed)| {
                Some((problem, self.run(problem, strategy, seed)?))
            })
        })
    }

    /// The sampled directions of a strategy, if any.
    pub fn sample(&self, strategy: &StrategyPlan) -> Option<&DirectionSample> {
        self.samples.get(&strategy.label)
    }

    pub(crate) fn insert(&mut self, run: Run) {
        self.runs
            .insert((run.set.clone(), run.problem.clone(), run.strategy.clone(), run.seed), run);
    }

    pub(crate) fn insert_sample(&mut self, sample: DirectionSample) {
        self.samples.insert(sample.strategy.clone(), sample);
    }

    /// The first way in which `new` gives another meaning to a stored run. Names that no run uses are free to change.
    pub(crate) fn conflict(&self, earlier: &[Plan], new: &Plan) -> Option<String> {
        let protocol = &earlier.last()?.protocol;
        if !self.runs.is_empty() {
            let shown = |value: Option<&String>| value.map_or("not set", String::as_str).to_owned();
            let mut names = protocol.keys().chain(new.protocol.keys());
            if let Some(name) = names.find(|&name| protocol.get(name) != new.protocol.get(name)) {
                return Some(format!(
                    "{name} was {} and is now {}",
                    shown(protocol.get(name)),
                    shown(new.protocol.get(name))
                ));
            }
        }
        self.changed_strategy(earlier, new).or_else(|| self.changed_problem(earlier, new))
    }

    fn changed_strategy(&self, earlier: &[Plan], new: &Plan) -> Option<String> {
        let stored: HashMap<_, _> =
            earlier.iter().flat_map(|plan| &plan.strategies).map(|s| (&s.label, s)).collect();
        new.strategies.iter().find_map(|now| {
            let before =
                stored.get(&now.label).filter(|before| before.definition != now.definition)?;
            let used = self.samples.contains_key(&now.label)
                || self.runs.values().any(|run| run.strategy == now.label);
            used.then(|| {
                let [was, is] =
                    [(before, &now), (&now, before)].map(|(one, other)| lines_only_in(one, other));
                format!("strategy \"{}\" had `{was}` and now has `{is}`", now.label)
            })
        })
    }

    fn changed_problem(&self, earlier: &[Plan], new: &Plan) -> Option<String> {
        let problems = earlier.iter().flat_map(|plan| &plan.problems);
        let stored: HashMap<_, _> =
            problems.map(|problem| ((&problem.set, &problem.name), problem)).collect();
        let meaning = |p: &ProblemPlan| (p.dimension, p.budget, p.maximize, p.definition.clone());
        new.problems.iter().find_map(|now| {
            stored.get(&(&now.set, &now.name)).filter(|before| meaning(before) != meaning(now))?;
            let used = self.runs.values().any(|run| run.set == now.set && run.problem == now.name);
            used.then(|| format!("problem \"{}\" has changed", now.name))
        })
    }
}

/// The lines of one definition that the other lacks.
fn lines_only_in(one: &StrategyPlan, other: &StrategyPlan) -> String {
    let own = one
        .definition
        .lines()
        .filter(|line| !other.definition.lines().any(|shared| shared == *line));
    own.collect::<Vec<_>>().join("; ")
}
