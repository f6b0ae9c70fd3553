//! The result as JSON. A number that is not finite becomes `null`.

use crate::{FitStatistics, Problem, Sensitivities, StopReason, figures};
use polymads_run::Outcome;
use serde_json::{Map, Value, json};

pub fn result(outcome: &Outcome) -> Value {
    let findings = &outcome.findings;
    let (variables, outputs) = (findings.problem().variables(), findings.problem().outputs());
    let (problem, best) = (findings.problem(), findings.best());
    let skipped = findings.skipped().into_iter().map(|skipped| {
        json!({ "strategy": skipped.strategy, "count": skipped.count, "reason": skipped.reason })
    });
    let fit = FitStatistics::of(findings);
    let names = || variables.iter().map(|variable| &variable.name);
    let by_variable = |values: &[f64]| by_name(names().zip(values.iter().copied()));
    let by_output =
        |values: &[f64]| by_name(outputs.iter().map(|it| &it.name).zip(values.iter().copied()));
    let optima = findings.optima().into_iter().map(|optimum| {
        json!({
            "x": point(problem, problem.without_constants(optimum.record.x)),
            "f": objective(problem, optimum.record.outputs),
            "variables": named_point(problem, problem.without_constants(optimum.record.x)),
            "outputs": by_output(optimum.record.outputs),
            "converged": optimum.converged,
        })
    });
    let front = findings.front().into_iter().map(|it| {
        json!({
            "x": point(problem, problem.without_constants(&it.x)),
            "f": objective(problem, &it.outputs),
            "variables": named_point(problem, problem.without_constants(&it.x)),
            "outputs": by_output(&it.outputs),
            "standard_errors": (!it.standard_errors.is_empty()).then(|| by_output(&it.standard_errors)),
            "evaluation": it.row + 1,
        })
    });
    let [cases, deciding] = figures::cases(findings);
    json!({
        "x": best.map(|best| point(problem, problem.without_constants(best.x))),
        "f": best.map(|best| objective(problem, best.outputs)),
        "front": problem.has_several_goals().then(|| front.collect::<Vec<_>>()),
        "standard_error": findings.standard_error(),
        "feasible": best.is_some_and(|best| best.feasible()),
        "violation": best.map(|best| best.violation),
        "variables": best.map(|best| named_point(problem, problem.without_constants(best.x))),
        "outputs": best.map(|best| by_output(best.outputs)),
        "margins": best.map(|best| {
            let pairs = outputs.iter().zip(best.outputs);
            by_name(pairs.filter_map(|(output, &y)| Some((&output.name, output.margin(y)?))))
        }),
        "standard_errors": fit.as_ref().map(|fit| by_variable(&fit.standard_errors)),
        "correlations": fit.as_ref().map(|fit| {
            let rows = fit.correlations.iter().map(|row| Value::from(by_variable(row)));
            names().cloned().zip(rows).collect::<Map<_, _>>()
        }),
        "undetermined": fit.as_ref().map(|fit| &fit.undetermined),
        "reliability": outcome.reliability().as_ref().map(figures::reliability),
        "cases": cases,
        "deciding_cases": deciding,
        "optima": optima.collect::<Vec<_>>(),
        "frame": by_variable(&findings.final_frame()),
        "sensitivities": Sensitivities::of(findings),
        "best_evaluation": best.map(|best| best.row + 1),
        "evaluations": findings.evaluations(),
        "cost_spent": findings.cost(),
        "fidelities": figures::fidelities(findings),
        "agreement": figures::agreement(findings),
        "surrogate_calls": outcome.surrogate_calls,
        "failures": findings.failures(),
        "resumed": outcome.resumed,
        "iterations": findings.iterations(),
        "restarts": findings.restarts(),
        "skipped": skipped.collect::<Vec<_>>(),
        "seconds": outcome.elapsed.as_secs_f64(),
        "stop_reason": findings.stopped().map(StopReason::code),
        "message": outcome.state.to_string(),
        "error": outcome.error.as_ref().map(ToString::to_string),
    })
}

/// A choice is its label.
pub fn point(problem: &Problem, x: &[f64]) -> Vec<Value> {
    let pairs = problem.variables().iter().zip(x);
    pairs
        .map(|(variable, &value)| variable.label(value).map_or(value.into(), Value::from))
        .collect()
}

pub fn named_point(problem: &Problem, x: &[f64]) -> Map<String, Value> {
    problem.variables().iter().map(|it| it.name.clone()).zip(point(problem, x)).collect()
}

/// A number, or a list if there are several goals.
fn objective(problem: &Problem, outputs: &[f64]) -> Value {
    match problem.objectives() {
        [only] => outputs[*only].into(),
        several => several.iter().map(|&goal| outputs[goal]).collect(),
    }
}

fn by_name<'a>(pairs: impl Iterator<Item = (&'a String, f64)>) -> Map<String, Value> {
    pairs.map(|(name, value)| (name.clone(), value.into())).collect()
}
