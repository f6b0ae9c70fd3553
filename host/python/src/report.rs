//! What an engine has found, as dictionaries.

use polymads::{Engine, FitStatistics, Record, Sensitivities};
use polymads_engine::{Limit, Optimum};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{buffer, dictionary};

/// The counts and the best point. Its cost does not grow with the history.
pub fn progress<'py>(py: Python<'py>, engine: &Engine) -> PyResult<Bound<'py, PyDict>> {
    let (problem, best) = (engine.problem(), engine.best());
    let unknown = vec![f64::NAN; problem.outputs().len()];
    Ok(dictionary!(py,
        "x" => buffer(py, best.map_or(&problem.starts()[0], |best| best.x))?,
        "outputs" => buffer(py, best.map_or(&unknown, |best| best.outputs))?,
        "fun" => best.map_or(f64::NAN, |best| best.objective),
        "goals" => problem.objectives(),
        "standard_error" => engine.standard_error(),
        "feasible" => best.is_some_and(|best| best.feasible()),
        "maxcv" => best.map_or(f64::NAN, |best| greatest_violation(engine, &best)),
        "nfev" => engine.evaluations(),
        "nit" => engine.iterations(),
        "restarts" => engine.restarts(),
    ))
}

/// [`progress`], with the history and the stop.
pub fn full<'py>(py: Python<'py>, engine: &Engine) -> PyResult<Bound<'py, PyDict>> {
    let column = |values: for<'a> fn(&Record<'a>) -> &'a [f64]| {
        buffer(
            py,
            &engine.records().flat_map(|record| values(&record)).copied().collect::<Vec<_>>(),
        )
    };
    let each =
        |value: fn(Record) -> f64| buffer(py, &engine.records().map(value).collect::<Vec<_>>());
    let problem = engine.problem();
    let skipped =
        engine.skipped().iter().map(|skipped| (&skipped.strategy, skipped.count, &skipped.reason));
    let optima = engine.optima().into_iter().map(|Optimum { record, converged, .. }| {
        (record.x, record.objective, record.outputs, converged)
    });
    Ok(dictionary!(py,
        "optima" => optima.collect::<Vec<_>>(),
        "front" => engine.front().into_iter().map(|it| (it.x, it.outputs, it.standard_errors)).collect::<Vec<_>>(),
        "variables" => crate::problem::describe(problem),
        "frame" => engine.final_frame(),
        "progress" => progress(py, engine)?,
        "stop" => engine.stopped().map(|reason| (reason.code(), reason.to_string())),
        "skipped" => skipped.collect::<Vec<_>>(),
        "variable_names" => problem.variables().iter().map(|variable| &variable.name).collect::<Vec<_>>(),
        "output_names" => problem.outputs().iter().map(|output| &output.name).collect::<Vec<_>>(),
        "points" => column(|record| record.x)?,
        "outputs" => column(|record| record.outputs)?,
        "objectives" => each(|record| record.objective)?,
        "violations" => each(|record| record.violation)?,
        "incomplete" => engine.records().filter(|record| !record.complete).map(|record| record.row).collect::<Vec<_>>(),
        "steps" => engine.records().map(|record| engine.step(&record)).collect::<Vec<_>>(),
    ))
}

/// What the best point rests on, as JSON.
pub fn sensitivities(engine: &Engine) -> String {
    serde_json::json!(Sensitivities::of(engine)).to_string()
}

/// The statistics of a fit, if the history supports them.
pub fn statistics<'py>(py: Python<'py>, engine: &Engine) -> PyResult<Option<Bound<'py, PyDict>>> {
    let Some(fit) = FitStatistics::of(engine) else { return Ok(None) };
    Ok(Some(dictionary!(py,
        "standard_errors" => fit.standard_errors,
        "correlations" => fit.correlations,
        "undetermined" => fit.undetermined,
        "jacobian" => fit.jacobian,
        "weights" => fit.weights,
        "gradient" => fit.gradient,
    )))
}

/// SciPy's `maxcv`, in which an equality has no tolerance.
fn greatest_violation(engine: &Engine, record: &Record) -> f64 {
    let limits = engine.problem().outputs().iter().map(|output| output.limit);
    let violation = |(limit, &output): (Option<Limit>, &f64)| match limit {
        Some(Limit::Equals { value, .. }) => (output - value).abs(),
        Some(range) => -range.margin(output),
        None => 0.0,
    };
    limits.zip(record.outputs).map(violation).filter(|&miss| miss > 0.0).fold(0.0, f64::max)
}
