//! The result as JSON. A number that is not finite becomes `null`.

use crate::{FitStatistics, Sensitivities, StopReason};
use polymads_run::FinishedRun;
use serde_json::{Map, Value, json};

pub fn result(outcome: &FinishedRun) -> Value {
    let engine = &outcome.engine;
    let (variables, outputs) = (engine.problem().variables(), engine.problem().outputs());
    let best = engine.best();
    let reason = engine.stopped().unwrap_or(StopReason::Interrupted);
    let skipped = engine.skipped().iter().map(|skipped| {
        json!({ "strategy": skipped.strategy, "count": skipped.count, "reason": skipped.reason })
    });
    let fit = FitStatistics::of(engine);
    let names = || variables.iter().map(|variable| &variable.name);
    let by_variable = |values: &[f64]| by_name(names().zip(values.iter().copied()));
    let by_output =
        |values: &[f64]| by_name(outputs.iter().map(|it| &it.name).zip(values.iter().copied()));
    let optima = engine.optima().into_iter().map(|optimum| {
        json!({
            "x": optimum.record.x,
            "f": optimum.record.objective,
            "variables": by_variable(optimum.record.x),
            "outputs": by_output(optimum.record.outputs),
            "converged": optimum.converged,
        })
    });
    json!({
        "x": best.map(|best| best.x),
        "f": best.map(|best| best.objective),
        "standard_error": engine.standard_error(),
        "feasible": best.is_some_and(|best| best.feasible()),
        "violation": best.map(|best| best.violation),
        "variables": best.map(|best| by_variable(best.x)),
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
        "optima": optima.collect::<Vec<_>>(),
        "frame": by_variable(&engine.final_frame()),
        "sensitivities": Sensitivities::of(engine),
        "best_evaluation": best.map(|best| best.row + 1),
        "evaluations": engine.evaluations(),
        "surrogate_calls": outcome.surrogate_calls,
        "failures": super::failures(outcome),
        "resumed": outcome.resumed,
        "iterations": engine.iterations(),
        "restarts": engine.restarts(),
        "skipped": skipped.collect::<Vec<_>>(),
        "seconds": outcome.elapsed.as_secs_f64(),
        "stop_reason": reason.code(),
        "message": reason.to_string(),
        "error": outcome.error.as_ref().map(ToString::to_string),
    })
}

fn by_name<'a>(pairs: impl Iterator<Item = (&'a String, f64)>) -> Map<String, Value> {
    pairs.map(|(name, value)| (name.clone(), value.into())).collect()
}
