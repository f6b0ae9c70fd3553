//! The result of a run.

use std::time::Duration;

use polymads_engine::{Agreement, ByCase, Findings, FrontPoint, Reliability, Spending, StopReason};

use crate::{FitStatistics, Outcome, Sensitivities};

/// The best point of a run: the best feasible one, or else the least infeasible.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The point. A choice is the place of its label.
    pub x: Vec<f64>,
    /// For each variable that is a choice, its label.
    pub labels: Vec<Option<String>>,
    /// Its objective, or the first of several.
    pub f: f64,
    /// Each of its objectives.
    pub objectives: Vec<f64>,
    /// With several goals, the feasible points that no other beats in all of them. This point is
    /// the [balanced](Findings::best) one among them.
    pub front: Vec<FrontPoint>,
    /// Under noise, `f` is an estimate of the mean, and this is its standard error.
    pub standard_error: Option<f64>,
    /// All its outputs, in the problem's order.
    pub outputs: Vec<f64>,
    /// Whether it meets every constraint.
    pub feasible: bool,
    /// The evaluations that count against the budget, resumed ones included.
    pub evaluations: u64,
    /// The same with the simulations at lower levels, each by its cost.
    pub cost_spent: f64,
    /// What each level of fidelity has cost.
    pub fidelities: Vec<Spending>,
    /// How well the surrogate, each lower level and each earlier study have agreed with the truth.
    pub agreement: Vec<Agreement>,
    /// How many records of the history are failures.
    pub failures: u64,
    /// Why the run ended. It displays as a sentence.
    pub stop_reason: StopReason,
    /// How long the run took, since it was started or resumed.
    pub elapsed: Duration,
    /// What a user should be told, such as that a damaged record of the journal was dropped.
    pub notices: Vec<String>,
    /// For a fit, the standard errors and correlations, if the history supports them.
    pub fit: Option<FitStatistics>,
    /// The distinct local optima that were found, best first. The first is this point.
    pub optima: Vec<Optimum>,
    /// Each variable's final frame size, which tells how closely the point is located.
    pub frame: Vec<f64>,
    /// The limits that bind, the slopes, and each variable's room.
    pub sensitivities: Sensitivities,
    /// Its yield, if the problem demands a reliability and the run has looked into it.
    pub reliability: Option<Reliability>,
    /// Its outputs under each case, if there are any.
    pub by_case: Option<ByCase>,
}

/// A local optimum. It is feasible unless no point is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The point.
    pub x: Vec<f64>,
    /// For each variable that is a choice, its label.
    pub labels: Vec<Option<String>>,
    /// Its coordinates with their names.
    pub variables: Vec<(String, f64)>,
    /// Its objective.
    pub f: f64,
    /// All its outputs, in the problem's order.
    pub outputs: Vec<f64>,
    /// Whether a descent converged there. Otherwise it is only roughly located.
    pub converged: bool,
}

impl Optimum {
    fn all(findings: &Findings) -> Vec<Self> {
        let names = || findings.problem().variables().iter().map(|variable| variable.name.clone());
        let own = |optimum: polymads_engine::Optimum| Self {
            x: optimum.record.x.to_vec(),
            variables: names().zip(optimum.record.x.iter().copied()).collect(),
            labels: labels(findings, optimum.record.x),
            f: optimum.record.objective,
            outputs: optimum.record.outputs.to_vec(),
            converged: optimum.converged,
        };
        findings.optima().into_iter().map(own).collect()
    }
}

fn labels(findings: &Findings, x: &[f64]) -> Vec<Option<String>> {
    let pairs = findings.problem().variables().iter().zip(x);
    pairs.map(|(variable, &value)| variable.label(value).map(str::to_owned)).collect()
}

impl Solution {
    /// `None` if no evaluation has succeeded.
    pub(crate) fn best(outcome: &Outcome) -> Option<Self> {
        let findings = &outcome.findings;
        findings.best().map(|best| Self {
            x: best.x.to_vec(),
            labels: labels(findings, best.x),
            f: best.objective,
            objectives: findings
                .problem()
                .objectives()
                .iter()
                .map(|&it| best.outputs[it])
                .collect(),
            front: findings.front(),
            standard_error: findings.standard_error(),
            outputs: best.outputs.to_vec(),
            feasible: best.feasible(),
            evaluations: findings.evaluations(),
            cost_spent: findings.cost(),
            fidelities: findings.spending(),
            agreement: findings.agreements(),
            failures: findings.failures(),
            stop_reason: findings.stopped().unwrap_or(StopReason::Interrupted),
            elapsed: outcome.elapsed,
            notices: outcome.notices.clone(),
            fit: FitStatistics::of(findings),
            optima: Optimum::all(findings),
            frame: findings.final_frame(),
            sensitivities: Sensitivities::of(findings),
            reliability: outcome.reliability(),
            by_case: ByCase::of(findings),
        })
    }
}
